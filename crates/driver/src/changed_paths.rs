//! Brings a database up to date after files or folders have changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_files::{Companion, FileKind, is_modelica_file};
use moconv_project::{Db, Inputs};
use rustc_hash::FxHashSet;

/// Why a path is thought to have changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReloadReason {
    /// The file system or an editor has reported a change there. The path may be a folder that has moved.
    Event,
    /// Nothing was reported, but an event may have been missed. Only a file that the session has read, and the folder
    /// that holds it, are compared.
    PossiblyMissed,
}

/// Reads `path` again, and adds what has changed to `changed`. Returns whether the result of a run may differ now.
///
/// `linked_names` are the file names that links in the models end with, in lower case.
pub(crate) fn reload(
    db: &mut dyn Db,
    inputs: &Inputs,
    linked_names: &FxHashSet<String>,
    path: &Path,
    reason: ReloadReason,
    changed: &mut FxHashSet<PathBuf>,
) -> bool {
    let files = db.files().clone();
    let was_read = files.has_read(path);
    let is_file = was_read || files.storage().is_file(path);
    let mut matters = false;

    // The database does not keep the text of most simulation scripts and other companions, so it cannot compare them.
    let is_companion = FileKind::of(path) == Some(FileKind::Script)
        || Companion::of(path).is_some()
        || inputs.position_of(path).is_some_and(|position| !inputs.files[position].kind.is_class());
    if reason == ReloadReason::Event && is_companion && inputs.covers(path) {
        changed.insert(path.to_owned());
        matters = true;
    }

    let mut same_or_inside: Vec<Arc<Path>> = Vec::new();
    if reason == ReloadReason::Event && !is_file {
        same_or_inside = [files.read_files(), files.listed_folders()].concat();
        same_or_inside.retain(|known| known.starts_with(path));
        for script in inputs.files.iter().filter(|file| !file.kind.is_class() && file.path.starts_with(path)) {
            changed.insert(script.path.to_path_buf());
            matters = true;
        }
    }
    same_or_inside.push(path.into());
    for known in same_or_inside {
        if files.reload(db, &known) {
            changed.insert(known.to_path_buf());
            matters = true;
        }
    }

    // A new or removed resource changes the listing of its folder, but no result unless a link names it.
    let is_linked = path.file_name().is_some_and(|name| linked_names.contains(&name.to_string_lossy().to_lowercase()));
    let is_resource = is_file && !was_read && !is_modelica_file(path) && !is_linked;
    let levels = if reason == ReloadReason::Event { usize::MAX } else { 1 };
    for folder in path.ancestors().skip(1).take(levels) {
        if files.reload(db, folder) {
            changed.insert(folder.to_owned());
            matters |= !is_resource;
        }
    }
    // A link may now lead to another place, although its folder lists the same names.
    matters || reason == ReloadReason::Event && !is_resource && is_listed_link(db, path)
}

fn is_listed_link(db: &dyn Db, path: &Path) -> bool {
    let Some(folder) = path.parent().filter(|folder| db.files().has_listed(folder)) else { return false };
    let entries = db.files().folder(db, folder).entries(db);
    entries.iter().any(|entry| entry.is_link && Some(&*entry.name) == path.file_name())
}
