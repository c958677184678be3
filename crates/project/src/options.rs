//! What a run is asked to do.

use std::path::PathBuf;
use std::sync::Arc;

use moconv_files::{Storage, with_archives};
use moconv_parser::Symbol;
use moconv_rules::Version;

/// Is called with the number of files that are done, and the number of all files.
pub type Progress = Arc<dyn Fn(usize, usize) + Send + Sync>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Look up every name, and convert nothing.
    #[default]
    Check,
    /// Convert in memory only.
    Preview,
    /// Convert into the folder `out`. That folder is no input, even if it lies inside one.
    Copy { out: PathBuf },
    /// Replace the files. The run locks them and uses no cache, and its diagnostics point into the converted text.
    InPlace,
}

impl Mode {
    pub fn converts(&self) -> bool {
        *self != Self::Check
    }

    /// Whether the result is stored, so that the history must record which scripts were applied.
    pub fn keeps_history(&self) -> bool {
        matches!(self, Self::Copy { .. } | Self::InPlace)
    }
}

/// A pattern in the syntax of `.gitignore`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exclude {
    pub pattern: String,
    /// The canonical folder of the settings file that has the pattern. A pattern of the command line has none. It is
    /// relative to the current folder, and to each input folder.
    pub folder: Option<PathBuf>,
}

/// What the error for a missing library says about downloads.
#[derive(Clone, Debug, Default)]
pub enum FetchAdvice {
    /// The command cannot fetch, so `moconv fetch` must come first.
    #[default]
    SeparateCommand,
    /// This command line does the same, and fetches first.
    Command(String),
    /// The run has tried to fetch.
    None,
}

#[derive(Clone, Default)]
pub struct Options {
    pub mode: Mode,
    /// The files and folders to work on.
    pub paths: Vec<PathBuf>,
    /// What is left out of `paths`. Of several patterns that match, the last one counts.
    pub excludes: Vec<Exclude>,
    /// The places given with `-L`. A library that is found there is never written.
    pub library_paths: Vec<PathBuf>,
    /// How many at the end of `library_paths` come from a settings file. They add no version to a library that one of
    /// the others has.
    pub library_paths_from_settings: usize,
    /// These places are searched after `library_paths`, and need not exist.
    pub default_places: Vec<PathBuf>,
    /// Libraries, each with the version to convert to.
    pub to: Vec<(String, String)>,
    /// Libraries, each with the version that the models are written for.
    pub from: Vec<(String, String)>,
    /// These scripts are applied in order, instead of the libraries' own.
    pub scripts: Vec<PathBuf>,
    /// Whether the other files are converted when one cannot be read or parsed.
    pub keep_going: bool,
    /// Whether a script is applied also to a file that it has converted before.
    pub force: bool,
    /// Whether an old default is written as a modifier, where the new one would change a model.
    pub keep_defaults: bool,
    /// Whether the outcome says how the equations of library classes have changed, and which models depend on them.
    pub list_changed_classes: bool,
    /// Whether every change is listed. Otherwise only removed modifiers are, and the rest is counted.
    pub list_all_changes: bool,
    /// The folder for results that later processes may reuse.
    pub cache: Option<PathBuf>,
    pub progress: Option<Progress>,
    pub fetch_advice: FetchAdvice,
}

impl Options {
    /// `storage`, in which each ZIP archive among the places for libraries can be read like a folder.
    pub fn with_archives(&self, storage: Arc<dyn Storage>) -> Arc<dyn Storage> {
        with_archives(storage, self.library_paths.iter().chain(&self.default_places))
    }
}

/// The version that a list such as [`Options::to`] gives for a library. The last entry counts.
pub(crate) fn version_for(list: &[(String, String)], library: Symbol) -> Option<Version> {
    list.iter().rfind(|(name, _)| name == library.as_str()).map(|(_, version)| Version::new(version))
}
