//! Reads files from the disk, from a ZIP archive or from memory, and decodes them.
//!
//! This is the only crate that knows how Modelica stores classes in files: the extensions, `package.mo` and
//! `package.order`. It does not parse, and it never writes to the disk.

mod archive;
mod canonical;
mod code_page;
mod companion;
mod disk;
mod encoding;
mod layout;
mod memory;
mod mounted;
mod overlay;
mod path_order;
mod relative;
mod storage;
mod windows_names;

pub use crate::archive::{Archive, ArchiveEntry, ArchiveError};
pub use crate::companion::{
    Companion, MAX_OVERRIDES, SIGNAL_LIST, is_image, is_opaque_data, is_overrides, may_be_overrides,
};
pub use crate::disk::{Disk, Stamp};
pub use crate::encoding::{ByteOrder, Encoding, Unreadable, decode};
pub use crate::layout::{
    FileKind, MAX_SIMULATION_SCRIPT, StoredAs, class_file, class_stem, containing_folder, distance,
    encrypted_package_entry, folders_between, is_editable_file, is_generated_by_qt, is_hidden, is_modelica_file,
    is_order_file, is_other_archive, is_package_file, is_zip, may_name_modelica_file, model_stem, order_entry,
    order_file, package_entry, package_file, package_folder, script_file_name, script_stem, stored_member,
};
pub use crate::memory::Memory;
pub use crate::mounted::with_archives;
pub use crate::overlay::Overlay;
pub use crate::path_order::path_order;
pub use crate::relative::{joined, relative_path};
pub use crate::storage::{Entry, EntryKind, MAX_FILE_SIZE, Storage};
pub use crate::windows_names::{FILE_STEM_LIMIT, UnfitName, familiar_windows_path, without_needless_prefix};
