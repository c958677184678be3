//! What a run has worked out. Nothing has been written yet.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Diagnostic, Location};
use moconv_plan::ChangeKind;
use moconv_source::Edit;
use serde::{Deserialize, Serialize};

use crate::ledger::Application;

/// A run that cannot go on. Nothing was written.
pub type Failure = Vec<Diagnostic>;

/// Libraries, each with a version.
type Versions = Vec<(String, String)>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// The files that change, sorted by path.
    pub files: Vec<(Arc<Path>, Arc<FileResult>)>,
    /// Those of the run first, then those of each file.
    pub diagnostics: Vec<Diagnostic>,
    pub upgrades: Vec<Upgraded>,
    /// If there is no upgrade: the newest version found of each library that is used, and its file.
    pub newest: Vec<(String, Arc<Path>)>,
    /// How many models were read.
    pub model_files: usize,
    /// The files that could not be converted, each with the versions that it stays written for.
    pub skipped: Vec<(Arc<Path>, Versions)>,
    /// How many files were worked on, and not taken from an earlier run.
    pub worked_files: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Upgraded {
    pub library: String,
    pub from: String,
    pub to: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileResult {
    /// What turns each stage that changes the file into the next.
    pub edits: Vec<(u16, Arc<[Edit]>)>,
    pub counts: Vec<(ChangeKind, u32)>,
    pub changes: Vec<ChangeRecord>,
    pub diagnostics: Vec<Diagnostic>,
    /// For the ledger of a run that writes.
    pub(crate) applied: Vec<Application>,
    /// Whether it could not be read or parsed, and was left as it is.
    pub is_skipped: bool,
    /// Whether the record of an earlier run kept a script from it.
    pub is_spared: bool,
    /// The top-level classes that the converted text names.
    pub libraries: Vec<String>,
    /// The top-level classes that rules have brought into it.
    pub gained: Vec<String>,
    /// The first identifiers of dotted names that lead nowhere, and may be libraries.
    pub strangers: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeRecord {
    pub kind: ChangeKind,
    /// In the original text.
    pub place: Location,
    pub old: String,
    pub new: String,
    /// The rule in standard syntax, and where it is written.
    pub rule: Option<(String, Location)>,
}

impl FileResult {
    pub(crate) fn count(&mut self, kind: ChangeKind) {
        match self.counts.iter_mut().find(|(other, _)| *other == kind) {
            Some((_, count)) => *count += 1,
            None => self.counts.push((kind, 1)),
        }
    }
}
