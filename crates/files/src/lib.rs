//! Reads files from the disk, from memory, or from both through an overlay, and decodes them.
//!
//! This is the only crate that knows how Modelica stores classes in files: the extensions, `package.mo` and
//! `package.order`. It does not parse, and it never writes to the disk.

mod code_page;
mod disk;
mod encoding;
mod layout;
mod memory;
mod overlay;
mod storage;

pub use crate::disk::{Disk, Stamp};
pub use crate::encoding::{ByteOrder, Encoding, Unreadable, decode};
pub use crate::layout::{
    FileKind, MAX_SIMULATION_SCRIPT, StoredAs, class_file, class_stem, containing_folder, holds_encrypted_package,
    holds_package, is_archive, is_hidden, is_modelica_file, is_package_file, model_stem, order_file, package_file,
    package_folder, script_file_name, script_stem, stored_member,
};
pub use crate::memory::Memory;
pub use crate::overlay::Overlay;
pub use crate::storage::{Entry, EntryKind, MAX_FILE_SIZE, Storage};
