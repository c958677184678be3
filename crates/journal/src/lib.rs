//! Writes a user's files, and remembers what was written.
//!
//! This is the only crate that changes a user's files. It knows nothing of Modelica: it sees paths and bytes.
//! `docs/record.md` describes what it stores in the state folder, `.moconv`. Every later release must be able to read
//! those files, so their names and fields do not change.

mod copy;
mod copy_tree;
mod file_system;
mod history;
mod history_file;
mod output;
mod record;
mod staged_file;
mod state_dir;
mod state_folder;
#[cfg(test)]
mod test_folder;
mod transaction;
mod undo;
mod write_error;

pub use crate::copy::{ConvertedCopy, Copied, CopyLayout};
pub use crate::history::{ConvertedFile, Histories, HistoryStatus, RunChanges, ScriptToApply, SkippedFile, UsesGuard};
pub use crate::history_file::{AppliedScript, LibraryVersions};
pub use crate::output::{SavedContent, replace_whole, write_in_place, write_new_tree};
pub use crate::record::fingerprint;
pub use crate::state_dir::StateDir;
pub use crate::state_folder::{has_interrupted_run, has_state, is_copy, state_folder};
pub use crate::transaction::{BeforeFileOperation, Replacement};
pub use crate::undo::{EditedFiles, Undone, undo};
