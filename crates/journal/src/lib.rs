//! Writes a user's files, and remembers what was written.
//!
//! This is the only crate that writes them. It knows nothing of Modelica: it sees paths and bytes.
//! `docs/record.md` describes what it stores in the state folder, `.moconv`. Every later release must be able to read
//! those files, so their names and fields do not change. A state folder may have come with a download, so nothing in
//! it is trusted.

mod access;
mod copy;
mod copy_list;
mod copy_target;
mod copy_tree;
mod copy_update;
mod file_state;
mod file_system;
mod history;
mod history_file;
mod interrupted;
mod lock;
mod locks;
mod moves;
mod new_tree;
mod output;
mod private_folder;
mod record;
mod recovery;
mod replacement;
mod retry;
mod scope;
mod staged_file;
mod state_dir;
mod state_folder;
mod stored_access;
mod stored_path;
#[cfg(test)]
mod test_folder;
mod transaction;
mod undo;
mod write_error;

pub use crate::copy::{ConvertedCopy, CopyLayout};
pub use crate::copy_update::Copied;
pub use crate::file_system::rename;
pub use crate::history::{ConvertedFile, Histories, HistoryStatus, RunChanges, ScriptToApply, SkippedFile, UsesGuard};
pub use crate::history_file::{AppliedScript, LibraryVersions};
pub use crate::interrupted::{EarlierReads, require_finished, require_finished_around};
pub use crate::locks::Locks;
pub use crate::moves::commit_moves;
pub use crate::new_tree::write_new_tree;
pub use crate::output::{StagedOutput, create_folder_for, write_output};
pub use crate::private_folder::{FolderLimits, store_privately};
pub use crate::record::fingerprint;
pub use crate::recovery::EditedFiles;
pub use crate::replacement::Replacement;
pub use crate::staged_file::BeforeFileOperation;
pub use crate::state_dir::StateDir;
pub use crate::state_folder::{has_history, has_interrupted_run, has_state, is_copy, state_folder};
pub use crate::undo::{Undone, undo};
