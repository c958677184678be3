//! The commands and their options. The doc comments here are the help texts, and the source of `docs/commands.md`.
//!
//! Users' scripts depend on the spellings. Add to them, but never change or remove one.

use std::path::PathBuf;

use clap::{ArgGroup, Args, CommandFactory, Parser, Subcommand, ValueEnum};
use moconv_diagnostics::Code;
use moconv_project::code_named;

const MAX_THREADS: u16 = 512;

const AFTER_HELP: &str = "\
Examples:
  moconv convert MyLibrary --fetch --diff   Download the libraries, and show what would change
  moconv convert MyLibrary                  Convert the files in place
  moconv undo MyLibrary                     Restore the files
  moconv check MyLibrary -L path/to/MSL     Check that every name resolves, with a library of your own choice

Exit codes:
  0  Success, or there was nothing to do. There may be warnings.
  1  Something needs manual review, or `convert --check` found files to convert.
     For `script lint` and `script verify`, a warning also gives 1.
  2  The command failed, and nothing was written.";

const CONVERT_EXAMPLES: &str = "\
Examples:
  moconv convert MyLibrary --fetch
  moconv convert . -L MSL.zip --exclude Archive
  moconv convert Model.mo -L path/to/MSL --from Modelica=3.2.3
  moconv convert . -L libraries --to Buildings=9.0.0 --out ../converted --report review.html
  moconv convert . --script Convert_1_to_2.mos --diff";

const RENAME_EXAMPLES: &str = "\
Examples:
  moconv rename Hydro Hydro.Pump Hydro.Machines.Pump
  moconv rename Hydro Hydro.Tank.level height --diff
  moconv rename Hydro --from-file renames.txt --also HydroTests";

const CHECK_EXAMPLES: &str = "\
Examples:
  moconv check MyLibrary -L path/to/MSL --format sarif
  moconv check MyLibrary --fix --diff
  moconv check MyLibrary --baseline known.txt --deny missing-resource --deny package-order";

/// Upgrades Modelica models when the libraries under them change.
#[derive(Parser)]
#[command(name = "moconv", version, after_help = AFTER_HELP)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,

    /// The format of the output
    #[arg(long, global = true, value_enum, default_value_t = Format::Text, help_heading = "Output")]
    pub(super) format: Format,

    /// List every change and every diagnostic
    #[arg(short, long, global = true, help_heading = "Output")]
    pub(super) verbose: bool,

    /// Print only errors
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

    /// Restore the files that the last conversion, rename or fix changed
    #[command(after_help = "Example:\n  moconv undo MyLibrary")]
    Undo(Undo),

    /// Report names that do not resolve, dead links, and faults in package.order and `uses`
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),

    /// Print the cause and the cure of a diagnostic, with an example. Without a code, list all codes
    #[command(after_help = "Example:\n  moconv explain missing-resource")]
    Explain {
        /// The code, as a diagnostic shows it
        #[arg(value_parser = code_named)]
        code: Option<Code>,
    },

    /// Download libraries, with those that they use. Without a library, list what has been downloaded
    #[command(after_help = "Examples:\n  moconv fetch Modelica=3.2.3 Modelica Buildings\n  moconv fetch")]
    Fetch(Fetch),

    /// Lint, verify or generate a conversion script
    #[command(subcommand)]
    Script(Script),

    /// Rename or move a class, or rename a component, in your own library, and write the conversion rule
    #[command(after_help = RENAME_EXAMPLES)]
    Rename(Rename),

    /// Run the language server, on standard input and output. An editor starts it
    Lsp(Lsp),

    /// Translate to or from SysML
    #[command(subcommand)]
    Sysml(Sysml),

    /// Print a script that makes a shell complete the commands and options
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },

    /// Print the man page
    Manual,
}

#[derive(Args, Clone, Default)]
pub(super) struct Libraries {
    /// Where to look for libraries: a folder of libraries, the folder of one library, a .mo file or a .zip. Can be
    /// repeated
    #[arg(short = 'L', long = "library-path", value_name = "DIR")]
    pub(super) paths: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Lsp {
    #[command(flatten)]
    pub(super) libraries: Libraries,

    /// Has no effect. Some editors give it to every server
    #[arg(long, hide = true)]
    stdio: bool,
}

// The arguments that `convert` and `check` share.
#[derive(Args, Clone, Default)]
pub(super) struct Models {
    /// A .mo file, a package, or a folder that contains such files or packages
    #[arg(default_value = ".", value_name = "PATH")]
    pub(super) inputs: Vec<PathBuf>,

    #[command(flatten)]
    pub(super) libraries: Libraries,

    /// Download the library versions that the run needs and does not find
    #[arg(long)]
    pub(super) fetch: bool,

    /// Leave out the files and folders that match this pattern, which is written as in .gitignore. Can be repeated
    #[arg(long, value_name = "GLOB")]
    pub(super) exclude: Vec<String>,

    /// Do not report the findings with this code. Can be repeated
    #[arg(long, value_name = "CODE", value_parser = code_named)]
    pub(super) allow: Vec<Code>,

    /// Report the findings with this code as errors. Can be repeated
    #[arg(long, value_name = "CODE", value_parser = code_named)]
    pub(super) deny: Vec<Code>,

    /// Run again whenever a file changes. With `convert`, this needs --check, --diff or --out
    #[arg(long)]
    pub(super) watch: bool,

    /// Do not read or write the cache of results
    #[arg(long)]
    pub(super) no_cache: bool,

    /// Write an HTML page for reviewing the changes and diagnostics
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub(super) report: Option<PathBuf>,
}

#[derive(Args, Default)]
#[command(group(ArgGroup::new("dry").args(["diff", "check"]).multiple(true).conflicts_with("out")))]
pub(super) struct Convert {
    #[command(flatten)]
    pub(super) models: Models,

    /// The version of a library to convert to [default: the newest release found]
    #[arg(long, value_name = "LIB=VERSION", value_parser = library_version)]
    pub(super) to: Vec<(String, String)>,

    /// The version of a library that the models are written for [default: from `uses`, or else from the code]
    #[arg(long, value_name = "LIB=VERSION", value_parser = library_version)]
    pub(super) from: Vec<(String, String)>,

    /// Apply this conversion script instead of the library's own. It works without the library. Several scripts
    /// are applied in order
    #[arg(long, value_name = "FILE")]
    pub(super) script: Vec<PathBuf>,

    /// Print the changes as a diff for `git apply`, and change no model
    #[arg(long)]
    pub(super) diff: bool,

    /// List the files that would change, and change no model. The exit code is 1 if there are any
    #[arg(long)]
    pub(super) check: bool,

    /// Write a converted copy with all resources to this folder, and do not change the input
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,

    /// Where a default has changed, write the old one as a modifier
    #[arg(long)]
    pub(super) keep_defaults: bool,

    /// Convert the other files of a package when one of them cannot be read or parsed
    #[arg(long)]
    pub(super) keep_going: bool,

    /// Apply the rules even to files that they have converted before
    #[arg(long)]
    pub(super) force: bool,
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub(super) models: Models,

    #[command(flatten)]
    pub(super) baseline: BaselineOptions,

    /// Apply the fixes that cannot change what a model means, and report what is left
    #[arg(long, conflicts_with = "watch")]
    pub(super) fix: bool,

    /// With --fix, print the fixes as a diff for `git apply`, and change no file
    #[arg(long, requires = "fix")]
    pub(super) diff: bool,
}

#[derive(Args, Default)]
pub(super) struct BaselineOptions {
    /// Do not count the findings that this file lists
    #[arg(long = "baseline", value_name = "FILE")]
    pub(super) file: Option<PathBuf>,

    /// Write the present findings to the baseline
    #[arg(long = "update-baseline", conflicts_with = "watch")]
    pub(super) update: bool,
}

#[derive(Args)]
pub(super) struct Fetch {
    /// A library, or a library and its version [default version: the newest release]
    #[arg(value_name = "LIB[=VERSION]", value_parser = library_and_optional_version)]
    pub(super) libraries: Vec<(String, Option<String>)>,
}

#[derive(Args)]
pub(super) struct Undo {
    /// The path that was converted
    #[arg(default_value = ".")]
    pub(super) path: PathBuf,

    /// Also restore the files that have been edited since the conversion, and lose those edits
    #[arg(short, long)]
    pub(super) force: bool,
}

#[derive(Subcommand)]
pub(super) enum Script {
    /// Find mistakes in a script, or in the `conversion` annotation of a package and all its scripts
    #[command(after_help = "Example:\n  moconv script lint MyLibrary")]
    Lint {
        /// A conversion script, or a package
        #[arg(value_name = "FILE|PACKAGE")]
        path: PathBuf,

        #[command(flatten)]
        libraries: Libraries,
    },

    /// Report the changes between two versions of a library that the script does not cover
    #[command(after_help = "Example:\n  moconv script verify --old v1/MyLibrary --new v2/MyLibrary")]
    Verify {
        #[command(flatten)]
        versions: Versions,

        /// The script to verify [default: the one that the new version names for the old version]
        #[arg(long, value_name = "FILE")]
        script: Option<PathBuf>,
    },

    /// Generate a script by comparing two versions of a library
    #[command(after_help = "Example:\n  moconv script generate --old v1/MyLibrary --new v2/MyLibrary -o 1_to_2.mos")]
    Generate {
        #[command(flatten)]
        versions: Versions,

        /// Write the script to this new file instead of standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub(super) struct Versions {
    /// The old version of the library
    #[arg(long, value_name = "PACKAGE")]
    pub(super) old: PathBuf,

    /// The new version of the library
    #[arg(long, value_name = "PACKAGE")]
    pub(super) new: PathBuf,

    #[command(flatten)]
    pub(super) libraries: Libraries,
}

#[derive(Args)]
pub(super) struct Rename {
    /// The folder or file of your library
    pub(super) package: PathBuf,

    /// The full name of a class, a component, an enumeration literal or the library itself
    #[arg(required_unless_present = "from_file")]
    pub(super) old: Option<String>,

    /// The new full name, or only its last identifier
    #[arg(required_unless_present = "from_file")]
    pub(super) new: Option<String>,

    /// Take the renames from this file, which has an old and a new name on each line. All are made, or none
    #[arg(long, value_name = "FILE", conflicts_with_all = ["old", "new"])]
    pub(super) from_file: Option<PathBuf>,

    /// Also update this code that uses the library: a .mo file, a package, or a folder. Can be repeated
    #[arg(long, value_name = "PATH")]
    pub(super) also: Vec<PathBuf>,

    /// The script to add the rules to [default: the one that converts to the library's current version]
    #[arg(long, value_name = "FILE")]
    pub(super) script: Option<PathBuf>,

    /// Print the changes as a diff, and change no file
    #[arg(long)]
    pub(super) diff: bool,

    #[command(flatten)]
    pub(super) libraries: Libraries,
}

#[derive(Subcommand)]
pub(super) enum Sysml {
    /// Write a model or a package as XMI, and write the profile next to it
    #[command(after_help = "Example:\n  moconv sysml export MyLibrary -o MyLibrary.uml -L path/to/MSL")]
    Export {
        /// A .mo file or a package
        path: PathBuf,

        /// The file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,

        /// The kind of XMI to write [default: omg for an .xmi file, otherwise papyrus]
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

        /// The folder in which the package is created
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Dialect {
    /// Eclipse UML2, as Papyrus writes it
    Papyrus,
    /// The namespaces of the OMG standard, as Cameo writes them
    Omg,
}

impl Command {
    /// Whether the command writes models when it succeeds.
    pub(super) fn changes_files(&self) -> bool {
        match self {
            Self::Convert(convert) => !convert.check && !convert.diff,
            Self::Rename(rename) => !rename.diff,
            Self::Undo(_) | Self::Sysml(_) => true,
            Self::Check(check) => check.fix && !check.diff,
            Self::Explain { .. }
            | Self::Fetch(_)
            | Self::Lsp(_)
            | Self::Script(_)
            | Self::Completions { .. }
            | Self::Manual => false,
        }
    }
}

fn library_version(text: &str) -> Result<(String, String), &'static str> {
    let (library, version) = text.split_once('=').unwrap_or_default();
    if library.trim().is_empty() || version.trim().is_empty() {
        return Err("expected LIB=VERSION, such as Modelica=3.2.3");
    }
    Ok((library.trim().to_owned(), version.trim().to_owned()))
}

fn library_and_optional_version(text: &str) -> Result<(String, Option<String>), &'static str> {
    if text.contains('=') || text.trim().is_empty() {
        return library_version(text).map(|(library, version)| (library, Some(version)));
    }
    Ok((text.trim().to_owned(), None))
}

fn thread_count(text: &str) -> Result<u16, String> {
    match text.parse() {
        Ok(count @ 1..=MAX_THREADS) => Ok(count),
        _ => Err(format!("expected a number from 1 to {MAX_THREADS}")),
    }
}

/// clap's description of the whole command line, for the man page and the command reference.
pub(crate) fn command_tree() -> clap::Command {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    program
}

/// The commands that a user can run. For example, `script lint` is one of them, and `script` is not.
pub(crate) fn runnable_commands(parent: &clap::Command) -> Vec<&clap::Command> {
    let mut commands = Vec::new();
    for command in parent.get_subcommands() {
        if command.has_subcommands() {
            commands.extend(runnable_commands(command));
        } else {
            commands.push(command);
        }
    }
    commands
}
