//! The names of the state folder and of the files in it, and what their presence means.

use std::path::{Path, PathBuf};

use moconv_files::Entry;

const STATE_FOLDER: &str = ".moconv";

pub(crate) const LOCK: &str = "lock";
pub(crate) const GIT_IGNORE: &str = ".gitignore";
/// The undo record while it is being written. No other file has changed yet.
pub(crate) const INCOMPLETE_RECORD: &str = "pending.new";
/// The undo record of a transaction that has begun and is not finished.
pub(crate) const PENDING_RECORD: &str = "pending";
/// The undo record of the last finished transaction.
pub(crate) const UNDO_RECORD: &str = "undo";
pub(crate) const HISTORY: &str = "ledger.json";
/// Marks a folder that `--out` made, and lists the files that were put there.
pub(crate) const COPY_LIST: &str = "copy";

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

/// Whether a transaction in `folder` has begun and is not finished. Opening the folder's `StateDir` rolls it back.
pub fn has_interrupted_run(folder: &Path) -> bool {
    state_file(folder, PENDING_RECORD).exists() || state_file(folder, INCOMPLETE_RECORD).exists()
}
