//! What a run is asked to do.

use std::path::PathBuf;
use std::sync::Arc;

/// Told how many files of how many are done.
pub type Progress = Arc<dyn Fn(usize, usize) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Options {
    pub paths: Vec<PathBuf>,
    /// Where libraries are. Nothing found here is written.
    pub library_paths: Vec<PathBuf>,
    /// Searched after those, and need not exist.
    pub default_places: Vec<PathBuf>,
    /// Libraries with the version to convert to.
    pub to: Vec<(String, String)>,
    /// Libraries with the version that the models are written for.
    pub from: Vec<(String, String)>,
    /// Applied in order, instead of the libraries' own.
    pub scripts: Vec<PathBuf>,
    pub keep_going: bool,
    /// Apply a script also to a file that it has converted before.
    pub force: bool,
    /// List every change, and not only the removals.
    pub details: bool,
    /// Diagnostics point into the converted text, and not into the original.
    pub in_converted_text: bool,
    /// A folder that is no input, though it may lie inside one.
    pub excluded: Option<PathBuf>,
    /// The folder for results that later processes may reuse.
    pub cache: Option<PathBuf>,
    pub progress: Option<Progress>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Convert,
    Check,
}
