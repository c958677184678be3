//! How classes are stored in files and folders (specification, "File System Mapping of Package/Class").
//!
//! Windows takes `Base.MO` for `Base.mo`, and `Package.mo` for `package.mo`. So letter case counts only in the part of
//! a name that is the name of a class, and a package has the same members on every system.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::companion::Companion;
use crate::storage::{Entry, EntryKind, MAX_FILE_SIZE, Storage};

/// The file that makes a folder a package.
const PACKAGE_FILE: &str = "package.mo";
const PACKAGE_STEM: &str = "package";
const ORDER_FILE: &str = "package.order";

/// A larger `.mos` file is taken to be a table of data, which has the same extension, and is not read.
pub const MAX_SIMULATION_SCRIPT: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A `.mo` file.
    Model,
    /// A `.mos` file: a conversion script, a simulation script, or a table of data.
    Script,
    /// A `.moe` file of Dymola, or a `.moc` file of OpenModelica.
    Encrypted,
    /// Its extension does not show that, so [`FileKind::of`] never gives it.
    Companion(Companion),
}

impl FileKind {
    /// Whether a file of this kind stores a class.
    pub fn is_class(self) -> bool {
        matches!(self, Self::Model | Self::Encrypted)
    }

    /// The size above which a file of this kind is not read.
    pub fn size_limit(self) -> usize {
        if self == Self::Script { MAX_SIMULATION_SCRIPT } else { MAX_FILE_SIZE as usize }
    }

    /// The kind that the extension says, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let kinds = [("mo", Self::Model), ("mos", Self::Script), ("moe", Self::Encrypted), ("moc", Self::Encrypted)];
        kinds.into_iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|(_, kind)| kind)
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// Whether a path has the extension of any file that belongs to the source of a library.
pub fn is_modelica_file(path: &Path) -> bool {
    FileKind::of(path).is_some() || is_order_file(path)
}

/// Whether a path has the extension of a `package.order`.
pub fn is_order_file(path: &Path) -> bool {
    has_extension(path, &["order"])
}

/// Like [`is_modelica_file`], for a path that a user has typed. Windows ignores dots and spaces at the end of a name,
/// and takes `M.mo::$DATA` for `M.mo`.
pub fn may_name_modelica_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name_on_windows = name.split(':').next().unwrap_or_default().trim_end_matches(['.', ' ']);
    is_modelica_file(path) || cfg!(windows) && is_modelica_file(name_on_windows.as_ref())
}

/// Whether a file is of a kind that moconv edits: a model, a script or a `package.order`.
pub fn is_editable_file(path: &Path) -> bool {
    matches!(FileKind::of(path), Some(FileKind::Model | FileKind::Script))
        || path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(ORDER_FILE))
}

pub fn is_zip(path: &Path) -> bool {
    has_extension(path, &["zip"])
}

/// Whether a path has the extension of an archive in which libraries are published, and which moconv cannot read.
pub fn is_other_archive(path: &Path) -> bool {
    has_extension(path, &["gz", "tgz", "mol", "7z"])
}

/// Whether a file only shares its extension with encrypted Modelica. Qt writes C++ into `.moc` files, and leaves one
/// empty if it has nothing to generate. But an empty file in the folder of a package may be a damaged member.
pub fn is_generated_by_qt(storage: &dyn Storage, path: &Path, is_in_package: bool) -> bool {
    has_extension(path, &["moc"])
        && storage.read(path).is_ok_and(|bytes| bytes.starts_with(b"/****") || bytes.is_empty() && !is_in_package)
}

/// Whether the name of a file or folder starts with a dot.
pub fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The `package.mo` of a folder, as a new one is spelled. [`package_entry`] finds one that exists.
pub fn package_file(folder: &Path) -> PathBuf {
    folder.join(PACKAGE_FILE)
}

/// The `package.order` of a folder, as a new one is spelled. [`order_entry`] finds one that exists.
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

/// Whether the last part of a path is `package.mo`, in any letter case.
#[inline]
pub fn is_package_file(path: &Path) -> bool {
    // Lookup asks this very often, and comparing bytes is much faster than splitting the path.
    let Some((before, name)) = path.as_os_str().as_encoded_bytes().split_last_chunk::<{ PACKAGE_FILE.len() }>() else {
        return false;
    };
    name.eq_ignore_ascii_case(PACKAGE_FILE.as_bytes())
        && before.last().is_none_or(|&last| std::path::is_separator(char::from(last)))
}

/// The folder of a `package.mo`; `None` for any other file.
pub fn package_folder(file: &Path) -> Option<&Path> {
    if is_package_file(file) { file.parent() } else { None }
}

/// The folder in which the class of a file stands beside others: `libs` for `libs/A.mo` and for `libs/A/package.mo`.
pub fn containing_folder(file: &Path) -> Option<&Path> {
    package_folder(file).unwrap_or(file).parent()
}

/// How far the class in the top file `to` is from the file `from`. A class beside it is nearest, then one in a folder
/// below, and then one in the folder above.
pub fn distance(from: &Path, to: &Path) -> impl Ord + Copy + use<> {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    (std::cmp::Reverse(shared), containing_folder(to).map_or(0, |folder| folder.components().count()))
}

/// How many steps up and down lead from the class in the top file `from` to the one in the top file `to`.
pub fn folders_between(from: &Path, to: &Path) -> usize {
    let [from, to] = [from, to].map(|file| containing_folder(file).unwrap_or(file).components());
    let shared = from.clone().zip(to.clone()).take_while(|(a, b)| a == b).count();
    from.count() + to.count() - 2 * shared
}

/// The name that the place of a file gives its class: `A` for `A.mo` and for `A/package.mo`.
pub fn class_stem(file: &Path) -> &OsStr {
    package_folder(file).map_or(file.file_stem(), Path::file_name).unwrap_or_default()
}

/// `A` for the file name `A.mo`.
pub fn model_stem(file_name: &str) -> Option<&str> {
    stem_if(file_name, FileKind::Model)
}

/// A file name without `.mos`, if it ends so.
pub fn script_stem(file_name: &str) -> &str {
    stem_if(file_name, FileKind::Script).unwrap_or(file_name)
}

fn stem_if(file_name: &str, kind: FileKind) -> Option<&str> {
    let (stem, _) = file_name.rsplit_once('.')?;
    (FileKind::of(Path::new(file_name)) == Some(kind)).then_some(stem)
}

/// The `package.mo` among the entries of a folder.
pub fn package_entry(entries: &[Entry]) -> Option<&Entry> {
    file_named(entries, PACKAGE_FILE)
}

/// The `package.order` among the entries of a folder.
pub fn order_entry(entries: &[Entry]) -> Option<&Entry> {
    file_named(entries, ORDER_FILE)
}

/// The exact spelling goes first.
fn file_named<'e>(entries: &'e [Entry], name: &str) -> Option<&'e Entry> {
    let matching = entries.iter().filter(|it| it.kind == EntryKind::File && it.name.eq_ignore_ascii_case(name));
    matching.min_by_key(|entry| entry.name != name)
}

/// The `package.moe` or `package.moc` among the entries of a folder.
pub fn encrypted_package_entry(entries: &[Entry]) -> Option<&Entry> {
    entries.iter().find(|entry| match stored_member(entry) {
        Some((stem, StoredAs::Encrypted)) => stem.eq_ignore_ascii_case(PACKAGE_STEM),
        _ => false,
    })
}

/// How an entry of a package's folder stores a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoredAs {
    File,
    /// A subfolder, which is a class only if it has a [`package.mo`](package_entry).
    Folder,
    Encrypted,
}

/// The name of the class that an entry of a package's folder may store.
pub fn stored_member(entry: &Entry) -> Option<(&str, StoredAs)> {
    let name = entry.name.to_str()?;
    if entry.kind == EntryKind::Folder {
        return Some((name, StoredAs::Folder));
    }
    let (stem, _) = name.rsplit_once('.')?;
    match FileKind::of(Path::new(name))? {
        FileKind::Model if name != PACKAGE_FILE => Some((stem, StoredAs::File)),
        FileKind::Encrypted => Some((stem, StoredAs::Encrypted)),
        FileKind::Model | FileKind::Script | FileKind::Companion(_) => None,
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
    fn only_the_whole_name_is_a_package_file() {
        let names = ["package.mo", "A/package.mo", "A/PACKAGE.MO", "A/subpackage.mo", "A/package.mos"];
        assert_eq!(names.map(Path::new).map(is_package_file), [true, true, true, false, false]);
    }

    #[test]
    fn an_extension_may_have_capitals() {
        assert_eq!(model_stem("Base.MO"), Some("Base"));
        assert_eq!(model_stem("Base.MOS"), None);
        assert_eq!(script_stem("1_to_2.MOS"), "1_to_2");
    }

    #[test]
    fn the_exact_spelling_of_a_special_file_goes_first() {
        let file = |name: &str| Entry { name: name.into(), kind: EntryKind::File, is_link: false };
        let entries = ["Package.Order", "Package.mo", "package.mo"].map(file);
        assert_eq!(package_entry(&entries), Some(&entries[2]));
        assert_eq!(order_entry(&entries), Some(&entries[0]));
    }
}
