//! What is decided about a run before any file is converted.

use moconv_journal::Histories;
use moconv_project::{Inputs, LibrarySelection, Options, Schedule};

/// It does not change while the files go through the pipeline, so all threads share it.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) options: &'a Options,
    pub(crate) inputs: &'a Inputs,
    pub(crate) selection: &'a LibrarySelection,
    pub(crate) schedule: &'a Schedule,
    pub(crate) histories: &'a Histories,
}
