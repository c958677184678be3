//! Files in memory on top of another storage: an editor's unsaved text, or the files as they will be after a rename.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use crate::memory::Memory;
use crate::storage::{Entry, EntryKind, Storage};

/// Replaces, adds or hides single files of a base storage. The other files of their folders stay visible.
///
/// The paths that are given to it must be canonical.
pub struct Overlay {
    base: Arc<dyn Storage>,
    replaced: Memory,
    hidden: RwLock<HashSet<PathBuf>>,
    /// The paths that lead to a replaced file through a symbolic link, each with the path of that file.
    links: RwLock<HashMap<PathBuf, PathBuf>>,
}

impl Overlay {
    pub fn new(base: Arc<dyn Storage>) -> Self {
        Self { base, replaced: Memory::default(), hidden: RwLock::default(), links: RwLock::default() }
    }

    /// Makes `path` a file with this content, whether or not the base has it.
    pub fn replace(&self, path: &Path, bytes: impl Into<Vec<u8>>) {
        self.hidden.write().unwrap_or_else(PoisonError::into_inner).remove(path);
        self.replaced.insert(path, bytes);
    }

    /// Says that `place` leads to the replaced file `path` through a symbolic link. Returns whether that is new.
    pub fn add_place(&self, path: &Path, place: &Path) -> bool {
        let mut links = self.links.write().unwrap_or_else(PoisonError::into_inner);
        place != path && links.insert(place.to_owned(), path.to_owned()).is_none()
    }

    /// `path`, and the places that have been added for it.
    pub fn places_of(&self, path: &Path) -> Vec<PathBuf> {
        let links = self.links.read().unwrap_or_else(PoisonError::into_inner);
        let places = links.iter().filter(|(_, target)| *target == path).map(|(place, _)| place.clone());
        [path.to_owned()].into_iter().chain(places).collect()
    }

    /// The replaced file that a place has been added for, or else the place itself.
    pub fn target_of<'p>(&self, place: &'p Path) -> Cow<'p, Path> {
        let links = self.links.read().unwrap_or_else(PoisonError::into_inner);
        links.get(place).map_or(place.into(), |target| target.clone().into())
    }

    /// Makes the file at `path` look removed.
    pub fn hide(&self, path: &Path) {
        self.replaced.remove(path);
        self.hidden.write().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned());
    }

    /// Shows `path` as the base has it again.
    pub fn restore(&self, path: &Path) {
        self.links.write().unwrap_or_else(PoisonError::into_inner).retain(|_, target| target != path);
        self.replaced.remove(path);
        self.hidden.write().unwrap_or_else(PoisonError::into_inner).remove(path);
    }

    fn is_hidden(&self, path: &Path) -> bool {
        self.hidden.read().unwrap_or_else(PoisonError::into_inner).contains(path)
    }

    /// The entries of a folder, given those that it has in the base.
    fn merge(&self, path: &Path, in_base: io::Result<Vec<Entry>>) -> io::Result<Vec<Entry>> {
        let mut entries = self.replaced.list(path).unwrap_or_default();
        match in_base.map_err(as_absence) {
            Ok(stored) => entries.extend(stored.into_iter().filter(|entry| !self.is_hidden(&path.join(&entry.name)))),
            Err(error) if entries.is_empty() || error.kind() != io::ErrorKind::NotFound => return Err(error),
            Err(_) => {}
        }
        // The sort is stable, so of two entries with one name the overlay's own is kept.
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        entries.dedup_by(|a, b| a.name == b.name);
        Ok(entries)
    }

    /// The base, unless `path` is hidden in it.
    fn base_for(&self, path: &Path) -> io::Result<&dyn Storage> {
        if self.is_hidden(path) { Err(io::ErrorKind::NotFound.into()) } else { Ok(&*self.base) }
    }
}

/// A folder in memory may have a name that the disk does not allow, such as `<memory>` on Windows. The disk then has
/// none of its files.
fn as_absence(error: io::Error) -> io::Error {
    const ERROR_INVALID_NAME: i32 = 123;
    let is_impossible_name = cfg!(windows) && error.raw_os_error() == Some(ERROR_INVALID_NAME);
    if is_impossible_name { io::ErrorKind::NotFound.into() } else { error }
}

impl Storage for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.replaced.read(&self.target_of(path)).or_else(|_| self.base_for(path)?.read(path).map_err(as_absence))
    }

    fn read_small(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        self.replaced
            .read_small(&self.target_of(path), limit)
            .or_else(|_| self.base_for(path)?.read_small(path, limit).map_err(as_absence))
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.merge(path, self.base.list(path))
    }

    fn list_with_broken_links(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.merge(path, self.base.list_with_broken_links(path))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.replaced.kind(path).or_else(|_| self.base_for(path)?.kind(path).map_err(as_absence))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        match self.base.canonical(path) {
            // Where letter case does not count, the base may answer with the hidden file that this one replaces.
            Ok(canonical) if self.is_hidden(&canonical) => self.replaced.canonical(path),
            Ok(canonical) => Ok(canonical),
            Err(error) => self.replaced.canonical(path).map_err(|_| as_absence(error)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overlay_on_package() -> Overlay {
        let base = Memory::default();
        for name in ["/P/package.mo", "/P/A.mo", "/P/B.mo"] {
            base.insert(name, "saved");
        }
        Overlay::new(Arc::new(base))
    }

    fn names(overlay: &Overlay, folder: &str) -> Vec<String> {
        overlay.list(Path::new(folder)).unwrap().into_iter().map(|entry| entry.name.into_string().unwrap()).collect()
    }

    #[test]
    fn one_file_of_a_package_is_replaced_and_the_others_stay() {
        let overlay = overlay_on_package();
        overlay.replace(Path::new("/P/A.mo"), "unsaved");
        assert_eq!(names(&overlay, "/P"), ["A.mo", "B.mo", "package.mo"]);
        assert_eq!(overlay.read(Path::new("/P/A.mo")).unwrap(), b"unsaved");
        assert_eq!(overlay.read(Path::new("/P/B.mo")).unwrap(), b"saved");

        overlay.restore(Path::new("/P/A.mo"));
        assert_eq!(overlay.read(Path::new("/P/A.mo")).unwrap(), b"saved");
    }

    #[test]
    fn a_file_can_be_moved_into_a_new_folder() {
        let overlay = overlay_on_package();
        overlay.hide(Path::new("/P/A.mo"));
        overlay.replace(Path::new("/P/New/A.mo"), "moved");
        assert_eq!(names(&overlay, "/P"), ["B.mo", "New", "package.mo"]);
        assert!(!overlay.exists(Path::new("/P/A.mo")) && overlay.read(Path::new("/P/A.mo")).is_err());
        assert!(overlay.is_folder(Path::new("/P/New")));
        assert_eq!(overlay.canonical(Path::new("/P/New/../New/A.mo")).unwrap(), Path::new("/P/New/A.mo"));
    }
}
