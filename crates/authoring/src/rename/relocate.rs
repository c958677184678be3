//! Moves a declaration to where its new name says that it is stored: its file or folder, or its text inside a file.
//! Also updates `within` clauses and `package.order`, and moves the files that are named after a class.
//!
//! The names in all texts, including the name in the declaration itself, must have been changed before.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_files::{FileKind, Storage, class_file};
use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{NamePath, Symbol, parse_file};
use moconv_resolve::{Class, Resolver};
use moconv_source::{Db, Edit};

use super::change::NameChange;
use super::changed_files::ChangedFiles;
use super::companion_moves::companion_moves;
use super::folder_content::{FolderContent, left_behind_warning, library_stays_warning};
use super::free_place::check_free_place;
use super::line_break::usual_line_break;
use super::move_text::cut_class;
use super::package_order;
use super::refusal::Refusal;

/// Returns a warning for each file that should move and cannot.
pub(super) fn relocate(
    library: &LoadedPackage,
    files: &mut ChangedFiles<'_>,
    change: &NameChange,
) -> Result<Vec<Diagnostic>, Failure> {
    let line_break = usual_line_break(library);
    let class = StoredClass::find(library, &change.old);
    let companions =
        class.as_ref().map(|it| companion_moves(library, it.class, change)).transpose()?.unwrap_or_default();
    for (from, to) in &companions.folders {
        files.note_moved_folder(from, to);
    }
    let mut mover = Mover { library, files, change, line_break, companions: companions.files, warnings: Vec::new() };
    if let Some(class) = class.as_ref().filter(|_| change.is_of_library()) {
        mover.move_library(class)?;
        return mover.finish();
    }
    let Some(old_parent) = StoredClass::find(library, change.old.parent()) else { return Ok(Vec::new()) };
    let Some(new_parent) = StoredClass::find(library, change.new.parent()) else { return Ok(Vec::new()) };
    // A component or a literal is not stored on its own, but a constant is listed in `package.order`.
    if let Some(class) = &class {
        mover.move_class(class, &new_parent)?;
    }
    let old_name = change.old.leaf().as_str();
    let new_name = change.new.leaf().as_str();
    if change.is_move() {
        mover.edit_order(&old_parent, |order| package_order::without(order, old_name));
        mover.edit_order(&new_parent, |order| package_order::with_last(order, new_name, line_break));
    } else {
        mover.edit_order(&old_parent, |order| package_order::renamed(order, old_name, new_name));
    }
    mover.finish()
}

/// Where a class is stored before the rename.
struct StoredClass<'db> {
    class: Class<'db>,
    file: PathBuf,
    /// The names from the top of the file down to the class.
    path_in_file: NamePath,
    /// The folder, if the class is a package that is stored as one.
    folder: Option<PathBuf>,
}

impl<'db> StoredClass<'db> {
    /// Returns `None` unless a class is declared under exactly this full name.
    fn find(library: &'db LoadedPackage, path: &[Symbol]) -> Option<Self> {
        let db = &library.db;
        let class = Resolver::new(db, library.package(db)).global(path).class().found()?;
        if *class.path(db) != *path {
            return None;
        }
        let (definition, _) = class.syntax(db)?;
        Some(Self {
            class,
            file: definition.text(db).path(db).to_path_buf(),
            path_in_file: definition.path_in_file(db),
            folder: class.folder(db).map(|folder| folder.path(db).to_path_buf()),
        })
    }

    fn has_own_file(&self) -> bool {
        self.path_in_file.len() == 1
    }

    /// The folder or the file that holds only this class.
    fn own_place(&self) -> Option<&Path> {
        self.folder.as_deref().or(self.has_own_file().then_some(&self.file))
    }
}

struct Mover<'a, 'db> {
    library: &'a LoadedPackage,
    files: &'a mut ChangedFiles<'db>,
    change: &'a NameChange,
    /// For a file that has no line break of its own.
    line_break: &'static str,
    /// The files that are named after the class and have not moved yet, with their new paths.
    companions: BTreeMap<PathBuf, PathBuf>,
    warnings: Vec<Diagnostic>,
}

impl Mover<'_, '_> {
    fn storage(&self) -> &dyn Storage {
        &**self.library.db.files().storage()
    }

    fn finish(mut self) -> Result<Vec<Diagnostic>, Failure> {
        for (from, to) in std::mem::take(&mut self.companions) {
            self.move_file(&from, &to)?;
        }
        Ok(self.warnings)
    }

    /// The file or folder of a library is called `Lib` or `Lib 1.0`. One with another name keeps it.
    fn move_library(&mut self, class: &StoredClass<'_>) -> Result<(), Failure> {
        let NameChange { old, new } = self.change;
        let Some(from) = class.own_place() else { return Ok(()) };
        let name = from.file_name().unwrap_or_default().to_string_lossy();
        let rest = name.strip_prefix(old.leaf().as_str()).filter(|it| it.is_empty() || it.starts_with([' ', '.']));
        if let Some(to) = rest.map(|rest| from.with_file_name(format!("{new}{rest}"))) {
            check_free_place(self.storage(), new.leaf(), &to, Some(from))?;
            if class.folder.is_none() {
                self.move_file(from, &to)?;
            } else if let Some(content) = FolderContent::of_library(self.storage(), from)? {
                self.move_content(&content, from, &to)?;
            } else {
                self.warnings.push(library_stays_warning(from, &to));
            }
        }
        // The files that have not moved, and parts of the library that are stored apart from it.
        for file in self.library.inputs.files.iter().filter(|file| file.kind == FileKind::Model) {
            if let Some(edit) = self.files.text(&file.path).and_then(|text| within_edit(text, self.change)) {
                self.files.edit(&file.path, &[edit])?;
            }
        }
        Ok(())
    }

    fn move_class(&mut self, class: &StoredClass<'_>, destination: &StoredClass<'_>) -> Result<(), Failure> {
        let NameChange { old, new } = self.change;
        let own_place = class.own_place();
        if let Some(link) = own_place.filter(|place| place.is_symlink()) {
            return Err(Refusal::SymbolicLink(link.to_owned()).into());
        }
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
        let place = if class.folder.is_some() { folder.join(name) } else { class_file(folder, name) };
        check_free_place(self.storage(), new.leaf(), &place, own_place)?;
        if let Some(own_folder) = &class.folder {
            self.move_content(&FolderContent::of(self.storage(), own_folder)?, own_folder, &place)
        } else if class.has_own_file() {
            self.move_file(&class.file, &place)
        } else {
            self.move_text(class, destination)
        }
    }

    /// Cuts a class out of its file. It gets a new file if the destination is a folder.
    fn move_text(&mut self, class: &StoredClass<'_>, destination: &StoredClass<'_>) -> Result<(), Failure> {
        let NameChange { old, new } = self.change;
        let refusal = || Refusal::CannotLeaveClass(old.clone());
        let renamed_path = NamePath::from(class.path_in_file.parent()).child(new.leaf());
        let cut = self.files.text(&class.file).and_then(|text| cut_class(text, &renamed_path)).ok_or_else(refusal)?;
        match cut.removal {
            Some(range) => self.files.edit(&class.file, &[Edit::new(range, "")])?,
            None => self.files.remove(&class.file),
        }
        if let Some(folder) = &destination.folder {
            let text = cut.as_file(new.parent(), self.line_break);
            self.files.move_text(&class.file, &class_file(folder, new.leaf().as_str()), text);
            return Ok(());
        }
        let text = self.files.text(&destination.file);
        let insertion = text
            .and_then(|text| cut.insert_into(text, &destination.path_in_file, self.line_break))
            .ok_or_else(refusal)?;
        self.files.edit(&destination.file, &[insertion])
    }

    fn move_content(&mut self, content: &FolderContent, from: &Path, to: &Path) -> Result<(), Failure> {
        for relative in &content.left_behind {
            self.warnings.push(left_behind_warning(&from.join(relative), &to.join(relative)));
        }
        self.files.note_moved_folder(from, to);
        for relative in &content.files {
            let path = from.join(relative);
            let renamed = self.companions.remove(&path);
            let new_relative = renamed.as_ref().and_then(|it| it.strip_prefix(from).ok()).unwrap_or(relative);
            self.move_file(&path, &to.join(new_relative))?;
        }
        Ok(())
    }

    fn move_file(&mut self, from: &Path, to: &Path) -> Result<(), Failure> {
        if FileKind::of(from) == Some(FileKind::Model)
            && let Some(text) = self.files.text(from)
        {
            let edit = within_edit(text, self.change);
            self.files.edit(from, edit.as_slice())?;
        }
        Ok(self.files.move_file(from, to)?)
    }

    /// Does nothing if the package has no `package.order`.
    fn edit_order(&mut self, package: &StoredClass<'_>, edit: impl FnOnce(&str) -> String) {
        let Some(folder) = &package.folder else { return };
        let db = &self.library.db;
        let path = db.files().folder(db, folder).order_file(db);
        if let Some(order) = self.files.text(&path).map(edit) {
            self.files.set_text(&path, order);
        }
    }
}

/// The edit of the `within` clause of a file that moves. The file holds the renamed class, or a class inside it.
fn within_edit(text: &str, change: &NameChange) -> Option<Edit> {
    let NameChange { old, new } = change;
    let end_of_clause = significant_tokens(text).find(|token| token.kind == TokenKind::Semicolon)?.range.end();
    let (within, range) = &parse_file(&text[..end_of_clause.into()]).within?;
    let is_renamed_class = **within == *old.parent() && parse_file(text).top_level().next()?.name == new.leaf();
    let new_within = if is_renamed_class { new.parent().into() } else { new.join(within.strip_prefix(&**old)?) };
    if new_within == *within { None } else { Some(Edit::new(*range, new_within.to_string())) }
}
