//! The names of the state folder and of the files in it, and what their presence means.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_files::Entry;

use crate::file_system::type_of;

const STATE_FOLDER: &str = ".moconv";

pub(crate) const LOCK: &str = "lock";
/// Exists while a run works in a folder whose file system has no locks.
pub(crate) const LOCK_MARKER: &str = "running";
pub(crate) const GIT_IGNORE: &str = ".gitignore";
/// The undo record while no file is replaced: before the first one is, and after a rollback. Temporary files may exist.
pub(crate) const INCOMPLETE_RECORD: &str = "pending.new";
/// The undo record while files are being replaced. All temporary files were complete before it got this name.
pub(crate) const PENDING_RECORD: &str = "pending";
/// The undo record of the last finished transaction.
pub(crate) const UNDO_RECORD: &str = "undo";
pub(crate) const HISTORY: &str = "ledger.json";
/// Marks a folder that `--out` made, and lists the files that were put there.
pub(crate) const COPY_LIST: &str = "copy";
/// The fingerprints of the files that `--out` has written.
pub(crate) const COPY_FINGERPRINTS: &str = "copy.json";
/// The folder for the replaced files of a copy that has no fingerprints.
pub(crate) const REPLACED_FILES: &str = "replaced";

pub(crate) const STATE_FILES: [&str; 9] = [
    LOCK,
    LOCK_MARKER,
    GIT_IGNORE,
    INCOMPLETE_RECORD,
    PENDING_RECORD,
    UNDO_RECORD,
    HISTORY,
    COPY_LIST,
    COPY_FINGERPRINTS,
];

/// The place of the state folder of `folder`. It need not exist.
pub fn state_folder(folder: &Path) -> PathBuf {
    folder.join(STATE_FOLDER)
}

pub(crate) fn state_file(folder: &Path, name: &str) -> PathBuf {
    state_folder(folder).join(name)
}

/// Whether a folder with these entries has a state folder.
pub fn has_state(entries: &[Entry]) -> bool {
    entries.iter().any(|entry| entry.name == STATE_FOLDER)
}

/// Whether a state folder with these entries belongs to a copy that `--out` made.
pub fn is_copy(state_entries: &[Entry]) -> bool {
    state_entries.iter().any(|entry| entry.name == COPY_LIST)
}

/// If `path` is a history file, the folder that it is about.
pub(crate) fn folder_of_history(path: &Path) -> Option<&Path> {
    let state_folder = path.parent()?;
    if path.ends_with(HISTORY) && state_folder.ends_with(STATE_FOLDER) { state_folder.parent() } else { None }
}

/// Whether a transaction in `folder` has begun and is not finished. Opening the folder's `StateDir` recovers from it.
pub fn has_interrupted_run(folder: &Path) -> Result<bool, Failure> {
    // A transaction renames its record in this order, so it cannot slip between the two tests.
    for name in [INCOMPLETE_RECORD, PENDING_RECORD] {
        let path = state_file(folder, name);
        if type_of(&path).map_err(|error| Diagnostic::unreadable(&path, error))?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the state folder of `folder` has a history.
pub fn has_history(storage: &dyn moconv_files::Storage, folder: &Path) -> bool {
    storage.exists(&state_file(folder, HISTORY))
}
