//! The inputs of a run as salsa sees them: files, folders, and the classes in a file. Also edits to a text.
//!
//! A file is read, and a folder is listed, when a query first asks for it. This crate knows nothing of lookup or of
//! conversion rules.

mod class;
mod edit;
mod files;
mod input;
mod known_ids;
mod span;
#[cfg(test)]
mod test_db;
mod whitespace;

pub use crate::class::{ClassDef, class_tree, classes_in, parse, source_of};
pub use crate::edit::{Edit, InvalidEdit, apply_edits, range_after, range_before};
pub use crate::files::{Files, Mutability, stored_text};
pub use crate::input::{Content, FileId, Folder, StoredClass, Text, TextVersion};
pub use crate::known_ids::KnownIds;
pub use crate::span::NodeSpan;
pub use crate::whitespace::{Lines, reindent};

#[salsa::db]
pub trait Db: salsa::Database {
    fn files(&self) -> &std::sync::Arc<Files>;
}
