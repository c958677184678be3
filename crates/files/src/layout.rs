//! How classes are stored in files and folders (specification, "File System Mapping of Package/Class").

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::storage::{Entry, EntryKind};

/// The file that makes a folder a package.
const PACKAGE_FILE: &str = "package.mo";
const ENCRYPTED_PACKAGE_FILE: &str = "package.moe";
const ORDER_FILE: &str = "package.order";

/// A larger `.mos` file is taken to be a table of data, which has the same extension, and is not read.
pub const MAX_SIMULATION_SCRIPT: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A `.mo` file.
    Model,
    /// A `.mos` file: a conversion script, a simulation script, or a table of data.
    Script,
    /// A `.moe` file.
    Encrypted,
}

impl FileKind {
    /// The kind that the extension says, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let kinds = [("mo", Self::Model), ("mos", Self::Script), ("moe", Self::Encrypted)];
        kinds.into_iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|(_, kind)| kind)
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// Whether a path has the extension of any file that belongs to the source of a library.
pub fn is_modelica_file(path: &Path) -> bool {
    FileKind::of(path).is_some() || has_extension(path, &["order"])
}

/// Whether a path has the extension of an archive in which libraries are published.
pub fn is_archive(path: &Path) -> bool {
    has_extension(path, &["zip", "gz", "tgz", "mol", "7z"])
}

/// Whether the name of a file or folder starts with a dot.
pub fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The `package.mo` of a folder.
pub fn package_file(folder: &Path) -> PathBuf {
    folder.join(PACKAGE_FILE)
}

/// The `package.order` of a folder.
pub fn order_file(folder: &Path) -> PathBuf {
    folder.join(ORDER_FILE)
}

/// The file in `folder` that stores the class `name` on its own.
pub fn class_file(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.mo"))
}

/// The name of a script file: `Convert.mos` for `Convert`.
pub fn script_file_name(stem: &str) -> String {
    format!("{stem}.mos")
}

/// Whether the last part of a path is `package.mo`.
#[inline]
pub fn is_package_file(path: &Path) -> bool {
    // Lookup asks this very often, and comparing bytes is much faster than splitting the path.
    match path.as_os_str().as_encoded_bytes().strip_suffix(PACKAGE_FILE.as_bytes()) {
        Some([]) => true,
        Some([.., last]) => std::path::is_separator(char::from(*last)),
        None => false,
    }
}

/// The folder of a `package.mo`; `None` for any other file.
pub fn package_folder(file: &Path) -> Option<&Path> {
    if is_package_file(file) { file.parent() } else { None }
}

/// The folder in which the class of a file stands beside others: `libs` for `libs/A.mo` and for `libs/A/package.mo`.
pub fn containing_folder(file: &Path) -> Option<&Path> {
    package_folder(file).unwrap_or(file).parent()
}

/// The name that the place of a file gives its class: `A` for `A.mo` and for `A/package.mo`.
pub fn class_stem(file: &Path) -> &OsStr {
    package_folder(file).map_or(file.file_stem(), Path::file_name).unwrap_or_default()
}

/// `A` for the file name `A.mo`. Letter case counts, as it does in lookup.
pub fn model_stem(file_name: &str) -> Option<&str> {
    file_name.strip_suffix(".mo")
}

/// A file name without `.mos`, if it ends so.
pub fn script_stem(file_name: &str) -> &str {
    file_name.strip_suffix(".mos").unwrap_or(file_name)
}

/// Whether a folder with these entries is a package.
pub fn holds_package(entries: &[Entry]) -> bool {
    entries.iter().any(|entry| entry.name == PACKAGE_FILE)
}

pub fn holds_encrypted_package(entries: &[Entry]) -> bool {
    entries.iter().any(|entry| entry.name == ENCRYPTED_PACKAGE_FILE)
}

/// How an entry of a package's folder stores a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoredAs {
    File,
    /// A subfolder, which is a class only if it [holds a package](holds_package).
    Folder,
    Encrypted,
}

/// The name of the class that an entry of a package's folder may store.
pub fn stored_member(entry: &Entry) -> Option<(&str, StoredAs)> {
    let name = entry.name.to_str()?;
    match (entry.kind, name.rsplit_once('.')) {
        (EntryKind::Folder, _) => Some((name, StoredAs::Folder)),
        (EntryKind::File, Some((stem, "mo"))) if name != PACKAGE_FILE => Some((stem, StoredAs::File)),
        (EntryKind::File, Some((stem, "moe"))) => Some((stem, StoredAs::Encrypted)),
        (EntryKind::File, _) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_is_named_after_its_file_or_its_folder() {
        for file in ["libs/A.mo", "libs/A/package.mo"].map(Path::new) {
            assert_eq!(class_stem(file), "A");
            assert_eq!(containing_folder(file), Some(Path::new("libs")));
        }
    }

    #[test]
    fn only_the_exact_name_is_a_package_file() {
        let answers =
            ["package.mo", "A/package.mo", "A/subpackage.mo", "A/package.mos"].map(Path::new).map(is_package_file);
        assert_eq!(answers, [true, true, false, false]);
    }
}
