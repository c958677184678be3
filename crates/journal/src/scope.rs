//! Decides which files a record may touch. A record may have come with a download, and its author may be anybody.
//!
//! A transaction passes the same check before it starts, so that whatever moconv writes can also be undone.

use std::io;
use std::path::{Path, PathBuf};

use moconv_files::{
    Companion, Disk, Storage, is_editable_file, is_hidden, is_overrides, may_be_overrides, package_folder,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::file_system::type_of;
use crate::record::{Record, RecordedFile};
use crate::state_folder::{folder_of_history, state_folder};

/// Why a file must not be touched.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Forbidden {
    #[error("is hidden, or lies in a hidden folder")]
    Hidden,
    #[error("is a link, or is reached through one")]
    Link,
    #[error("is not a regular file")]
    NotRegular,
    #[error("is not of a kind that moconv converts")]
    OtherKind,
    #[error("is named twice")]
    Repeated,
    #[error("cannot be examined: {0}")]
    Unknown(#[from] io::Error),
}

/// Checks the way from one folder to files inside it.
pub(crate) struct Tree<'a> {
    top: &'a Path,
    checked_folders: FxHashSet<PathBuf>,
}

impl<'a> Tree<'a> {
    /// `top` itself may be hidden or a link, because the user has chosen it.
    pub(crate) fn new(top: &'a Path) -> Self {
        Self { top, checked_folders: FxHashSet::from_iter([top.to_owned()]) }
    }

    /// Accepts a folder, also an absent one, if no folder on the way to it is hidden or a link.
    pub(crate) fn check_folder(&mut self, folder: &Path) -> Result<(), Forbidden> {
        if self.checked_folders.contains(folder) {
            return Ok(());
        }
        let (Some(parent), Some(name)) = (folder.parent(), folder.file_name()) else { return Err(Forbidden::Link) };
        self.check_folder(parent)?;
        if is_hidden(name) {
            return Err(Forbidden::Hidden);
        }
        match type_of(folder)? {
            Some(kind) if kind.is_symlink() => return Err(Forbidden::Link),
            // Windows also knows `.git` by a short name, such as `GIT~1`.
            Some(kind) if kind.is_dir() && Disk.canonical(folder)?.file_name().is_some_and(is_hidden) => {
                return Err(Forbidden::Hidden);
            }
            _ => {}
        }
        self.checked_folders.insert(folder.to_owned());
        Ok(())
    }

    /// Accepts a regular or an absent file in a folder that [`Tree::check_folder`] accepts, or a history of one.
    pub(crate) fn check_file(&mut self, path: &Path) -> Result<(), Forbidden> {
        match folder_of_history(path) {
            Some(folder) => {
                self.check_folder(folder)?;
                if type_of(&state_folder(folder))?.is_some_and(|kind| kind.is_symlink()) {
                    return Err(Forbidden::Link);
                }
            }
            None => self.check_folder(path.parent().unwrap_or(self.top))?,
        }
        match type_of(path)? {
            Some(kind) if kind.is_symlink() => Err(Forbidden::Link),
            Some(kind) if !kind.is_file() => Err(Forbidden::NotRegular),
            _ => Ok(()),
        }
    }
}

/// Returns the first file of a record that must not be touched.
pub(crate) fn check_scope(folder: &Path, record: &Record<'_>) -> Result<(), (PathBuf, Forbidden)> {
    let mut tree = Tree::new(folder);
    let moves = ResourceMoves::of(record);
    let mut seen = FxHashSet::default();
    for file in &record.files {
        let checked = if seen.insert(&file.path) { tree.check_file(&file.path) } else { Err(Forbidden::Repeated) };
        checked.and_then(|()| check_kind(file, &moves)).map_err(|reason| (file.path.clone(), reason))?;
    }
    Ok(())
}

/// Whether the name and the place of a file show that it is of a kind that moconv edits.
pub(crate) fn is_edited_kind(path: &Path) -> bool {
    let is_known = is_editable_file(path) || Companion::of(path).is_some();
    folder_of_history(path).is_some() || (is_known && !path.file_name().is_some_and(is_hidden))
}

/// Whether a file is of no kind that moconv edits. A record may only move such a file.
pub(crate) fn is_resource(file: &RecordedFile<'_>) -> bool {
    // A list of overrides can have any name. So the record may write only such a list into it, and may not create it.
    let is_list_of_overrides = may_be_overrides(&file.path)
        && !file.path.file_name().is_some_and(is_hidden)
        && file.entry.after.is_some()
        && file.original.is_some_and(is_overrides);
    !is_edited_kind(&file.path) && !is_list_of_overrides
}

fn check_kind(file: &RecordedFile<'_>, moves: &ResourceMoves<'_>) -> Result<(), Forbidden> {
    if !is_resource(file) {
        return Ok(());
    }
    let name = file.path.file_name().unwrap_or_default();
    let is_moved_whole = moves
        .other_end(file)
        .is_some_and(|other| other.entry.before == file.entry.after && other.entry.after == file.entry.before);
    // A `.git` file tells git where to find a repository, and so which hooks to run.
    if is_moved_whole && !name.eq_ignore_ascii_case(".git") {
        return Ok(());
    }
    Err(if is_hidden(name) { Forbidden::Hidden } else { Forbidden::OtherKind })
}

/// The two places of each resource that a record moves.
///
/// An entry can name the place that it moves from. Without that, a record holds the move of a package as one package
/// folder that it removes, and one that it creates.
pub(crate) struct ResourceMoves<'r> {
    /// Each end of a named move, by the path of the other end.
    named: FxHashMap<&'r Path, &'r RecordedFile<'r>>,
    removed: Side<'r>,
    created: Side<'r>,
}

struct Side<'r> {
    files: FxHashMap<&'r Path, &'r RecordedFile<'r>>,
    /// The folders of the packages that lie in no other package of this side.
    packages: Vec<&'r Path>,
}

impl<'r> Side<'r> {
    fn of(files: impl Iterator<Item = &'r RecordedFile<'r>>) -> Self {
        let files: FxHashMap<_, _> = files.map(|file| (file.path.as_path(), file)).collect();
        // The package that holds the state folder never moves.
        let inner = files.values().filter(|file| file.entry.path.contains('/'));
        let mut packages: Vec<&Path> = inner.filter_map(|file| package_folder(&file.path)).collect();
        packages.sort_unstable();
        packages.dedup_by(|inner, outer| inner.starts_with(outer));
        Self { files, packages }
    }
}

impl<'r> ResourceMoves<'r> {
    pub(crate) fn of(record: &'r Record<'r>) -> Self {
        let files = || record.files.iter().filter(|file| file.entry.before.is_some() != file.entry.after.is_some());
        let removed = files().filter(|file| file.entry.after.is_none());
        let created = files().filter(|file| file.entry.before.is_none());
        let mut origins: FxHashMap<&str, _> = removed.clone().map(|file| (&*file.entry.path, file)).collect();
        let mut named = FxHashMap::default();
        for file in created.clone() {
            if let Some(origin) = file.entry.moved_from.as_deref().and_then(|path| origins.remove(path))
                && keeps_its_kind(&origin.path, &file.path)
            {
                named.extend([(&*file.path, origin), (&*origin.path, file)]);
            }
        }
        Self { named, removed: Side::of(removed), created: Side::of(created) }
    }

    /// For a resource that moves: its new place if it is removed, and its old place if it is created.
    pub(crate) fn other_end(&self, file: &RecordedFile<'_>) -> Option<&'r RecordedFile<'r>> {
        if let Some(other) = self.named.get(&*file.path) {
            return Some(other);
        }
        let (own, other) = match (&file.entry.before, &file.entry.after) {
            (Some(_), None) => (&self.removed, &self.created),
            (None, Some(_)) => (&self.created, &self.removed),
            _ => return None,
        };
        let (&[own_package], &[other_package]) = (&own.packages[..], &other.packages[..]) else { return None };
        other.files.get(other_package.join(file.path.strip_prefix(own_package).ok()?).as_path()).copied()
    }
}

/// A move must not turn an image into a program, or into a file that a tool finds by its name, such as `Makefile`.
fn keeps_its_kind(from: &Path, to: &Path) -> bool {
    let is_hidden_file = |path: &Path| path.file_name().is_some_and(is_hidden);
    let has_same_extension = from.extension().is_some() && from.extension() == to.extension();
    from.file_name() == to.file_name() || (has_same_extension && !is_hidden_file(from) && !is_hidden_file(to))
}

#[cfg(test)]
mod tests;
