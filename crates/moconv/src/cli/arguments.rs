//! Commands and options. Their spellings are a contract: add to them, and never change them.

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::{ArgGroup, Args, CommandFactory, Parser, Subcommand, ValueEnum};
use moconv_workspace::{Options, default_places};

const AFTER_HELP: &str = "\
Examples:
  moconv convert MyLibrary -L path/to/MSL --diff   Show what would change
  moconv convert MyLibrary -L path/to/MSL          Convert in place
  moconv undo MyLibrary                            Take that back
  moconv check MyLibrary -L path/to/MSL            Look every name up

Exit codes:
  0  Done, or nothing to do; there may be warnings
  1  Done, but a person must look; or --check, check, lint or verify found something
  2  Nothing was written";

const CONVERT_EXAMPLES: &str = "\
Examples:
  moconv convert MyLibrary -L path/to/MSL
  moconv convert Model.mo -L path/to/MSL --from Modelica=3.2.3
  moconv convert . -L libraries --to Buildings=9.0.0 --out ../converted --report review.html
  moconv convert . --script Convert_1_to_2.mos --diff";

/// Upgrades Modelica models when the libraries under them change.
#[derive(Parser)]
#[command(name = "moconv", version, after_help = AFTER_HELP)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,

    /// How to print the result
    #[arg(long, global = true, value_enum, default_value_t = Format::Text, help_heading = "Output")]
    pub(super) format: Format,

    /// List every change and every warning
    #[arg(short, long, global = true, help_heading = "Output")]
    pub(super) verbose: bool,

    /// Print errors only
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Output")]
    pub(super) quiet: bool,

    /// The number of threads [default: one for each processor]
    #[arg(short, long, global = true, value_name = "N", value_parser = thread_count)]
    pub(super) jobs: Option<u16>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    Sarif,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Convert models to newer versions of the libraries that they use
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert(Convert),

    /// Restore what the last conversion changed
    #[command(after_help = "Example:\n  moconv undo MyLibrary")]
    Undo {
        /// The path that was converted
        #[arg(default_value = ".")]
        path: PathBuf,

        /// Restore also the files that have been edited since
        #[arg(short, long)]
        force: bool,
    },

    /// Report every name that does not resolve
    #[command(after_help = "Example:\n  moconv check MyLibrary -L path/to/MSL --format sarif")]
    Check(Models),

    /// Lint, verify or generate a conversion script
    #[command(subcommand)]
    Script(Script),

    /// Rename or move a class, or rename a component, in your own library, and record the rule
    #[command(
        after_help = "Examples:\n  moconv rename Hydro Hydro.Pump Hydro.Machines.Pump\n  moconv rename Hydro Hydro.Tank.level height --diff"
    )]
    Rename(Rename),

    /// Translate to or from SysML
    #[command(subcommand)]
    Sysml(Sysml),

    /// Print the completions for a shell
    Completions { shell: clap_complete::Shell },

    /// Print the man page
    Manual,
}

#[derive(Args, Clone, Default)]
pub(super) struct Libraries {
    /// A folder of libraries, one library's folder, or a .mo file; repeatable
    #[arg(short = 'L', long = "library-path", value_name = "DIR")]
    pub(super) paths: Vec<PathBuf>,
}

#[derive(Args, Clone, Default)]
pub(super) struct Models {
    /// A .mo file, a package, or a folder that holds some
    #[arg(default_value = ".", value_name = "PATH")]
    pub(super) inputs: Vec<PathBuf>,

    #[command(flatten)]
    pub(super) libraries: Libraries,

    /// Run again on every change; `convert` needs --check, --diff or --out for this
    #[arg(long)]
    pub(super) watch: bool,

    /// Neither read nor write the results of earlier runs
    #[arg(long)]
    pub(super) no_cache: bool,

    /// Write a page for a reviewer
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub(super) report: Option<PathBuf>,
}

#[derive(Args, Default)]
#[command(group(ArgGroup::new("dry").args(["diff", "check"]).multiple(true).conflicts_with("out")))]
pub(super) struct Convert {
    #[command(flatten)]
    pub(super) models: Models,

    /// The version to convert to [default: the newest found]
    #[arg(long, value_name = "LIB=VERSION", value_parser = library_version)]
    pub(super) to: Vec<(String, String)>,

    /// The version that the models are written for; supplies or overrides `uses`
    #[arg(long, value_name = "LIB=VERSION", value_parser = library_version)]
    pub(super) from: Vec<(String, String)>,

    /// Apply this script instead of the library's own; repeatable, in order; needs no library
    #[arg(long, value_name = "FILE")]
    pub(super) script: Vec<PathBuf>,

    /// Print a unified diff that `git apply` takes; write nothing
    #[arg(long)]
    pub(super) diff: bool,

    /// List the files that would change, and exit with 1 if there are any; write nothing
    #[arg(long)]
    pub(super) check: bool,

    /// Write a converted copy, resources included, and leave the input alone
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,

    /// Convert the other files when one cannot be read or parsed
    #[arg(long)]
    pub(super) keep_going: bool,

    /// Apply the rules also to files that they have converted before
    #[arg(long)]
    pub(super) force: bool,
}

#[derive(Subcommand)]
pub(super) enum Script {
    /// Find the faults of a script, or of a package's `conversion` annotation and all its scripts
    #[command(after_help = "Example:\n  moconv script lint MyLibrary")]
    Lint {
        #[arg(value_name = "FILE|PACKAGE")]
        path: PathBuf,

        #[command(flatten)]
        libraries: Libraries,
    },

    /// Report what the old version offers and the script does not convert
    #[command(after_help = "Example:\n  moconv script verify --old v1/MyLibrary --new v2/MyLibrary")]
    Verify {
        #[command(flatten)]
        versions: Versions,

        /// The script [default: the one that the new version names for the old]
        #[arg(long, value_name = "FILE")]
        script: Option<PathBuf>,
    },

    /// Infer a script from two versions
    #[command(after_help = "Example:\n  moconv script generate --old v1/MyLibrary --new v2/MyLibrary -o 1_to_2.mos")]
    Generate {
        #[command(flatten)]
        versions: Versions,

        /// Write the script to this new file, and not to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub(super) struct Versions {
    /// The old version of the library
    #[arg(long, value_name = "PACKAGE")]
    pub(super) old: PathBuf,

    /// The new version
    #[arg(long, value_name = "PACKAGE")]
    pub(super) new: PathBuf,

    #[command(flatten)]
    pub(super) libraries: Libraries,
}

#[derive(Args)]
pub(super) struct Rename {
    /// The folder or file of your library
    pub(super) package: PathBuf,

    /// The full name of a class, a component or an enumeration literal
    pub(super) old: String,

    /// The new full name, or just the new last identifier
    pub(super) new: String,

    /// The script that gets the rules [default: the one that ends at the library's version]
    #[arg(long, value_name = "FILE")]
    pub(super) script: Option<PathBuf>,

    /// Print a unified diff; write nothing
    #[arg(long)]
    pub(super) diff: bool,

    #[command(flatten)]
    pub(super) libraries: Libraries,
}

#[derive(Subcommand)]
pub(super) enum Sysml {
    /// Write a model or package as XMI, with the profile beside it
    #[command(after_help = "Example:\n  moconv sysml export MyLibrary -o MyLibrary.uml -L path/to/MSL")]
    Export {
        /// A .mo file or a package
        path: PathBuf,

        /// The file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,

        /// [default: omg for an .xmi file, otherwise papyrus]
        #[arg(long, value_enum)]
        dialect: Option<Dialect>,

        #[command(flatten)]
        libraries: Libraries,
    },

    /// Write a SysML model as a Modelica package
    #[command(after_help = "Example:\n  moconv sysml import Architecture.mdzip -o models")]
    Import {
        /// A .uml, .xmi or .mdzip file
        file: PathBuf,

        /// The folder that gets the package
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Dialect {
    /// Eclipse UML2, as Papyrus writes it
    Papyrus,
    /// The OMG's namespaces, as Cameo writes them
    Omg,
}

impl Libraries {
    pub(super) fn project_options(&self) -> moconv_project::Options {
        moconv_project::Options {
            library_paths: self.paths.clone(),
            default_places: moconv_project::default_places(),
            ..Default::default()
        }
    }

    /// TRANSITION: use `project_options`.
    pub(super) fn options(&self) -> Options {
        Options { library_paths: self.paths.clone(), default_places: default_places(), ..Options::default() }
    }
}

impl From<Models> for Convert {
    fn from(models: Models) -> Self {
        Self { models, ..Self::default() }
    }
}

fn library_version(text: &str) -> Result<(String, String), &'static str> {
    let (library, version) = text.split_once('=').unwrap_or_default();
    let is_whole = !library.trim().is_empty() && !version.trim().is_empty();
    is_whole
        .then(|| (library.trim().to_owned(), version.trim().to_owned()))
        .ok_or("expected LIB=VERSION, such as Modelica=3.2.3")
}

fn thread_count(text: &str) -> Result<u16, &'static str> {
    text.parse().ok().map(NonZeroU16::get).filter(|&count| count <= 512).ok_or("expected a number from 1 to 512")
}

/// One page, with a section for each command.
pub(super) fn manual() -> Vec<u8> {
    let (mut command, mut page) = (Arguments::command().disable_help_subcommand(true), Vec::new());
    command.build();
    // Writing to memory cannot fail.
    let _ = clap_mangen::Man::new(command.clone()).render(&mut page);
    let leaves = command
        .get_subcommands()
        .flat_map(|it| if it.has_subcommands() { it.get_subcommands().collect() } else { vec![it] });
    for leaf in leaves {
        let (man, mut section) = (clap_mangen::Man::new(leaf.clone()), Vec::new());
        let _ = man.render_synopsis_section(&mut section).and_then(|()| man.render_options_section(&mut section));
        page.extend(format!(".SH \"{}\"\n", leaf.get_bin_name().unwrap_or(leaf.get_name()).to_uppercase()).bytes());
        page.extend(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").bytes());
    }
    page
}
