//! The result of a run. It exists in memory only, until the caller asks to write it.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Diagnostic, Location};
use moconv_journal::{AppliedScript, LibraryVersions};
use moconv_plan::ChangeKind;
use moconv_project::StayReason;
use moconv_source::{Edit, InvalidEdit, TextVersion, apply_edits};
use moconv_verify::{Closeness, ResourceLink};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// Sorted by path.
    pub changed_files: Vec<ChangedFile>,
    /// Those about the whole run come first, and then those of each file.
    pub diagnostics: Vec<Diagnostic>,
    pub upgrades: Vec<Upgraded>,
    /// The library classes in use whose code has changed. Those that the user's own equations call come first.
    pub changed_classes: Vec<ChangedClass>,
    /// What a conversion does with each top-level class, sorted by path.
    pub classes: Vec<ClassResult>,
    /// The used libraries in which no names were looked up, because they were not found.
    pub unchecked_libraries: Vec<String>,
    /// If there is nothing to upgrade, these are the used libraries, so that the user sees which ones were found.
    pub newest_versions: Vec<NewestVersion>,
    /// Whether the run was asked to write old defaults as modifiers.
    pub keeps_defaults: bool,
    /// The number of `.mo` files among the inputs.
    pub model_files: usize,
    /// The files that could not be converted, each with the versions that it is still written for.
    pub skipped_files: Vec<(Arc<Path>, LibraryVersions)>,
    /// After a run in place, the versions that each changed file is written for before the run.
    pub start_versions: FxHashMap<Arc<Path>, LibraryVersions>,
    /// The number of files whose result was computed, and not taken from an earlier run.
    pub computed_files: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangedFile {
    pub path: Arc<Path>,
    pub result: Arc<FileResult>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Upgraded {
    pub library: String,
    pub from: String,
    pub to: String,
    /// The installed old version that the result was compared with. Without one, only the new version was read.
    pub compared_with: Option<String>,
}

/// A library class with other equations, or a constant with another value.
///
/// Only its name and its closeness are filled in, unless the options ask for a list of the changed classes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangedClass {
    pub name: String,
    pub old_name: String,
    pub closeness: Closeness,
    /// The equations, statements and modifiers that only the old version has.
    pub old: Vec<String>,
    pub new: Vec<String>,
    /// The user's models that depend on it at any depth, sorted. The result of a single file has none.
    pub models: Vec<String>,
}

/// What one class of the user depends on directly.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ClassDependencies {
    pub(crate) name: String,
    pub(crate) enclosing: Option<String>,
    pub(crate) is_model: bool,
    /// Other classes of the user.
    pub(crate) used_classes: Vec<String>,
    pub(crate) changed_classes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassResult {
    pub name: String,
    /// Its folder, or its only file.
    pub path: PathBuf,
    pub status: ClassStatus,
    /// Why the class stays, or why it is not converted for one of its libraries.
    pub reasons: Vec<StayReason>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassStatus {
    Converted,
    /// It needs no change.
    Unchanged,
    /// It cannot be converted, and none of its files changes.
    Stays,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NewestVersion {
    pub library: String,
    pub version: String,
    /// The top file of the library.
    pub path: Arc<Path>,
}

/// All that a run finds out about one file. The cache stores it, so it holds no ids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileResult {
    /// One entry for each step that changes the file, in order.
    pub edits: Vec<StepEdits>,
    /// The number of changes of each kind.
    pub counts: Vec<(ChangeKind, u32)>,
    /// The changes that are listed one by one.
    pub changes: Vec<ChangeRecord>,
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) changed_classes: Vec<ChangedClass>,
    /// It is empty unless the options ask for a list of the changed classes.
    pub(crate) dependencies: Vec<ClassDependencies>,
    /// The entries for the history, if the run keeps one.
    pub(crate) applied: Vec<AppliedScript>,
    /// Whether the file is left as it is, because its project stays, or because it or a file that it needs
    /// cannot be read or parsed.
    pub(crate) is_skipped: bool,
    /// Whether a script was not applied, because the history says that it has been applied before.
    pub(crate) was_converted_before: bool,
    /// Whether a name is not found, and is not known to have been wrong before.
    pub(crate) has_missing_names: bool,
    /// The top-level classes that the converted text names.
    pub(crate) libraries: Vec<String>,
    /// The top-level classes that rules have written into the text.
    pub(crate) gained_libraries: Vec<String>,
    /// The first identifiers of dotted names that were not found. They may be libraries.
    pub(crate) unknown_names: Vec<String>,
    /// The links to files, in the converted text. Each run checks them anew, because the cache does not know the files.
    pub(crate) resource_links: Vec<ResourceLink>,
    /// What a `package.mo` declares. Only a check fills it in, and compares it anew with the folder in each run.
    pub(crate) declared_members: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StepEdits {
    /// The version of the text to which the edits apply. They make the next version.
    pub version: TextVersion,
    pub edits: Arc<[Edit]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeRecord {
    pub kind: ChangeKind,
    /// In the stored text.
    pub location: Location,
    pub old: String,
    pub new: String,
    pub rule: Option<AppliedRule>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AppliedRule {
    /// The rule as one call in the standard syntax.
    pub text: String,
    pub location: Location,
}

impl FileResult {
    /// The text after all steps.
    pub(crate) fn converted_text<'t>(&self, stored: &'t str) -> Result<Cow<'t, str>, InvalidEdit> {
        let mut text = Cow::Borrowed(stored);
        for step in &self.edits {
            text = apply_edits(&text, &step.edits)?.into();
        }
        Ok(text)
    }

    /// The edits that turn `version` into the next one, if there are any.
    pub(crate) fn edits_of(&self, version: TextVersion) -> Option<&Arc<[Edit]>> {
        self.edits.iter().find(|step| step.version == version).map(|step| &step.edits)
    }
}

/// The error for edits that overlap or do not fit their text. It stops the run.
pub(crate) fn invalid_edit(path: &Path, error: InvalidEdit) -> Diagnostic {
    Diagnostic::internal_error(moconv_diagnostics::message!["in `", path, format!("`, {error}")])
}
