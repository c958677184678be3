//! The result of either command.

use std::path::PathBuf;

use moconv_diagnostics::Diagnostic;

pub struct Translated {
    /// How many of the user's classes were translated.
    pub class_count: usize,
    /// How many other classes an export holds, because the user's classes need them. It is zero for an import.
    pub library_class_count: usize,
    /// The files and folders that were written.
    pub written: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}
