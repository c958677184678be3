//! The inputs of a run, as salsa sees them: files with their encodings, folders, and the classes in a file.
//! Also the diagnostic type that every pass reports with. Knows nothing of rules.
//!
//! A file is read, and a folder listed, when a query first asks for it.

mod change;
mod class;
mod code;
mod diagnostic;
mod edit;
mod encoding;
mod files;
mod place;
mod storage;

pub use crate::change::{Operation, Piece};
pub use crate::class::{ClassDef, class_tree, parse, source_of, syntax, top_level_classes};
pub use crate::code::Code;
pub use crate::diagnostic::{Diagnostic, Severity, Spot};
pub use crate::edit::{Edit, apply_edits, range_after, range_before};
pub use crate::encoding::{Encoding, Unreadable, decode};
pub use crate::files::{Content, File, Files, Folder, Stage, Stored, Text, folder_listing};
pub use crate::place::{LineIndex, Place, printable};
pub use crate::storage::{Disk, Entry, EntryKind, MAX_FILE_SIZE, Memory, PACKAGE_FILE, Stamp, Storage};

#[salsa::db]
pub trait Db: salsa::Database {
    fn files(&self) -> &std::sync::Arc<Files>;
}
