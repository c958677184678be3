//! Moves a declaration to where its new name says that it is stored: its file or folder, or its text inside a file.
//! Also updates `within` clauses, `package.order`, and links to files in a moved folder.
//!
//! The names in all texts, including the name in the declaration itself, must have been changed before.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use moconv_diagnostics::Failure;
use moconv_driver::LoadedPackage;
use moconv_files::{EntryKind, Storage, class_file, is_package_file, model_stem, order_file};
use moconv_parser::{NamePath, Symbol, parse_file};
use moconv_resolve::Resolver;
use moconv_source::{Db, Edit};

use super::change::NameChange;
use super::changed_files::ChangedFiles;
use super::move_text::cut_class;
use super::package_order;
use super::refusal::Refusal;

pub(super) fn relocate(
    library: &LoadedPackage,
    files: &mut ChangedFiles<'_>,
    change: &NameChange,
) -> Result<(), Failure> {
    let Some(old_parent) = StoredClass::find(library, change.old.parent()) else { return Ok(()) };
    let Some(new_parent) = StoredClass::find(library, change.new.parent()) else { return Ok(()) };
    let mut mover = Mover { library, files, change };
    // A component or a literal is not stored on its own, but a constant is listed in `package.order`.
    if let Some(class) = StoredClass::find(library, &change.old) {
        mover.move_class(&class, &new_parent)?;
    }
    let old_name = change.old.leaf().as_str();
    let new_name = change.new.leaf().as_str();
    if change.is_move() {
        mover.edit_order(&old_parent, |order| package_order::without(order, old_name));
        mover.edit_order(&new_parent, |order| package_order::with_last(order, new_name));
    } else {
        mover.edit_order(&old_parent, |order| package_order::renamed(order, old_name, new_name));
    }
    Ok(())
}

/// Where a class is stored before the rename.
struct StoredClass {
    file: PathBuf,
    /// The names from the top of the file down to the class.
    path_in_file: NamePath,
    /// The folder, if the class is a package that is stored as one.
    folder: Option<PathBuf>,
}

impl StoredClass {
    /// Returns `None` unless a class is declared under exactly this full name.
    fn find(library: &LoadedPackage, path: &[Symbol]) -> Option<Self> {
        let db = &library.db;
        let class = Resolver::new(db, library.package(db)).global(path).class().found()?;
        if *class.path(db) != *path {
            return None;
        }
        let (definition, _) = class.syntax(db)?;
        Some(Self {
            file: definition.text(db).path(db).to_path_buf(),
            path_in_file: definition.path_in_file(db),
            folder: class.folder(db).map(|folder| folder.path(db).to_path_buf()),
        })
    }

    fn has_own_file(&self) -> bool {
        self.path_in_file.len() == 1
    }
}

struct Mover<'a, 'db> {
    library: &'a LoadedPackage,
    files: &'a mut ChangedFiles<'db>,
    change: &'a NameChange,
}

impl Mover<'_, '_> {
    fn move_class(&mut self, class: &StoredClass, destination: &StoredClass) -> Result<(), Failure> {
        let NameChange { old, new } = self.change;
        let Some(folder) = &destination.folder else {
            if class.folder.is_some() {
                return Err(Refusal::FolderIntoFile { old: old.clone(), destination: new.parent().into() }.into());
            }
            return if self.change.is_move() { self.move_text(class, destination) } else { Ok(()) };
        };
        if !class.has_own_file() && !self.change.is_move() {
            return Ok(());
        }
        let name = new.leaf().as_str();
        if name.starts_with('\'') || is_package_file(&class_file(folder, &name.to_ascii_lowercase())) {
            return Err(Refusal::BadFileName(new.leaf()).into());
        }
        if let Some(own_folder) = &class.folder {
            self.update_links_into_folder();
            self.move_entry(own_folder, &folder.join(name))
        } else if class.has_own_file() {
            self.move_entry(&class.file, &class_file(folder, name))
        } else {
            self.move_text(class, destination)
        }
    }

    /// Cuts a class out of its file. It gets a new file if the destination is a folder.
    fn move_text(&mut self, class: &StoredClass, destination: &StoredClass) -> Result<(), Failure> {
        let NameChange { old, new } = self.change;
        let refusal = || Refusal::CannotLeaveClass(old.clone());
        let renamed_path = NamePath::from(class.path_in_file.parent()).child(new.leaf());
        let cut = self.files.text(&class.file).and_then(|text| cut_class(text, &renamed_path)).ok_or_else(refusal)?;
        match cut.removal {
            Some(range) => self.files.edit(&class.file, &[Edit::new(range, "")])?,
            None => self.files.remove(&class.file),
        }
        if let Some(folder) = &destination.folder {
            self.files.set_text(&class_file(folder, new.leaf().as_str()), cut.as_file(new.parent()));
            return Ok(());
        }
        let text = self.files.text(&destination.file);
        let insertion = text.and_then(|text| cut.insert_into(text, &destination.path_in_file)).ok_or_else(refusal)?;
        self.files.edit(&destination.file, &[insertion])
    }

    /// Moves a file, or a folder with everything in it.
    fn move_entry(&mut self, from: &Path, to: &Path) -> Result<(), Failure> {
        let storage = &**self.library.db.files().storage();
        check_move(storage, from, to)?;
        let unreadable = |error| Refusal::Unreadable(from.to_owned(), error);
        if storage.kind(from).map_err(unreadable)? == EntryKind::Folder {
            for entry in storage.list(from).map_err(unreadable)? {
                self.move_entry(&from.join(&entry.name), &to.join(&entry.name))?;
            }
            return Ok(());
        }
        if model_stem(&from.to_string_lossy()).is_some()
            && let Some(text) = self.files.text(from)
        {
            let edit = within_edit(text, self.change);
            self.files.edit(from, edit.as_slice())?;
        }
        Ok(self.files.move_file(from, to)?)
    }

    /// A link such as `modelica://Lib/Parts/pump.png` reaches a file through folders, which no rule renames.
    fn update_links_into_folder(&mut self) {
        let NameChange { old, new } = self.change;
        let shared_length = old.iter().zip(new.iter()).take_while(|(old, new)| old == new).count();
        for model in self.library.models() {
            let Some(original) = self.files.text(&model.path) else { continue };
            let mut text = original.to_owned();
            for class_length in 1..old.len() {
                text = text.replace(&link(old, class_length), &link(new, class_length.min(shared_length)));
            }
            if text != original {
                self.files.set_text(&model.path, text);
            }
        }
    }

    /// Does nothing if the package has no `package.order`.
    fn edit_order(&mut self, package: &StoredClass, edit: impl FnOnce(&str) -> String) {
        let Some(folder) = &package.folder else { return };
        let path = order_file(folder);
        if let Some(order) = self.files.text(&path).map(edit) {
            self.files.set_text(&path, order);
        }
    }
}

/// The start of a link into the folder of a package, without the scheme. The first `class_length` identifiers are
/// written as a class name, and the others as folders: `://A.B/C/` for `A.B.C` and 2.
fn link(package: &[Symbol], class_length: usize) -> String {
    let (class, folders) = package.split_at(class_length);
    let folders: String = folders.iter().map(|name| format!("{name}/")).collect();
    format!("://{}/{folders}", NamePath::from(class))
}

/// The edit of the `within` clause of a file that moves. The file holds the renamed class, or a class inside it.
fn within_edit(text: &str, change: &NameChange) -> Option<Edit> {
    let NameChange { old, new } = change;
    let file = parse_file(text);
    let (within, range) = file.within.as_ref()?;
    let class = file.top_level().next()?;
    let is_renamed_class = **within == *old.parent() && class.name == new.leaf();
    let new_within = if is_renamed_class { new.parent().into() } else { new.join(within.strip_prefix(&**old)?) };
    if new_within == *within { None } else { Some(Edit::new(*range, new_within.to_string())) }
}

/// The result must be the same on Windows and macOS, where names that differ only in letter case are one file.
fn check_move(storage: &dyn Storage, from: &Path, to: &Path) -> Result<(), Refusal> {
    if from.as_os_str().eq_ignore_ascii_case(to) {
        return Err(Refusal::OnlyLetterCase);
    }
    let is_in_the_way = |name: &OsStr| {
        to.file_name().is_some_and(|new_name| new_name.eq_ignore_ascii_case(name))
            && !is_empty_tree(storage, &to.with_file_name(name))
    };
    let siblings = to.parent().and_then(|folder| storage.list(folder).ok()).unwrap_or_default();
    if siblings.iter().any(|entry| is_in_the_way(&entry.name)) {
        return Err(Refusal::FileExists(to.to_owned()));
    }
    if from.is_symlink() {
        return Err(Refusal::SymbolicLink(from.to_owned()));
    }
    Ok(())
}

/// Whether a path is a folder that holds nothing but empty folders.
fn is_empty_tree(storage: &dyn Storage, path: &Path) -> bool {
    let Ok(entries) = storage.list(path) else { return false };
    entries.iter().all(|entry| !entry.is_link && is_empty_tree(storage, &path.join(&entry.name)))
}
