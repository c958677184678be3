//! The changes of all renames so far, as one change from the files on the disk. Everything stays in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_driver::LoadedPackage;
use moconv_files::{Overlay, Storage, path_order};
use moconv_journal::Replacement;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct PendingFiles {
    files: FxHashMap<PathBuf, Replacement>,
    /// The first path of each file that has moved whole, by its present path.
    origins: FxHashMap<PathBuf, PathBuf>,
    /// The other paths by which the library has a changed file, if it has symbolic links.
    other_places: FxHashMap<PathBuf, Vec<PathBuf>>,
}

impl PendingFiles {
    /// Adds the changes of one more rename. `origins` has the old path of each file that it moves, by the new path.
    pub(super) fn add(
        &mut self,
        library: &LoadedPackage,
        files: Vec<Replacement>,
        origins: &FxHashMap<PathBuf, PathBuf>,
    ) {
        let first_origin = |old: &PathBuf| self.origins.get(old).unwrap_or(old).clone();
        let moved: Vec<_> = origins.iter().map(|(new, old)| (new.clone(), first_origin(old))).collect();
        self.origins.extend(moved);

        let first_source = |old: &PathBuf| self.files.get(old).and_then(|it| it.moved_from.clone());
        let sources: Vec<_> = files.iter().map(|file| file.moved_from.as_ref().and_then(first_source)).collect();
        for (mut file, source) in files.into_iter().zip(sources) {
            let others = library.places_of(&file.path).filter(|place| *place != file.path).map(Path::to_owned);
            self.other_places.insert(file.path.clone(), others.collect());
            file.moved_from = source.or(file.moved_from);
            if let Some(earlier) = self.files.remove(&file.path) {
                file.before = earlier.before;
                file.moved_from = file.moved_from.or(earlier.moved_from);
            }
            self.files.insert(file.path.clone(), file);
        }
    }

    /// The files as they will be.
    pub(super) fn storage(&self, base: &Arc<dyn Storage>) -> Arc<dyn Storage> {
        if self.files.is_empty() {
            return base.clone();
        }
        let overlay = Overlay::new(base.clone());
        for file in self.files.values() {
            for place in self.other_places[&file.path].iter().chain([&file.path]) {
                match &file.after {
                    Some(bytes) => overlay.replace(place, bytes.clone()),
                    None => overlay.hide(place),
                }
            }
        }
        // The transaction removes each folder that it has emptied. Inner folders come later in the order of paths.
        let removed = self.files.values().filter(|file| file.after.is_none());
        let parents: FxHashSet<&Path> = removed.filter_map(|file| file.path.parent()).collect();
        let folders: BTreeSet<&Path> = parents.into_iter().flat_map(Path::ancestors).collect();
        for folder in folders.into_iter().rev() {
            if overlay.list(folder).is_ok_and(|entries| entries.is_empty()) {
                overlay.hide(folder);
            }
        }
        Arc::new(overlay)
    }

    /// The files that differ from those on the disk, sorted by path, and the old path of each that moves whole.
    pub(super) fn finish(mut self) -> (Vec<Replacement>, BTreeMap<PathBuf, PathBuf>) {
        self.files.retain(|_, file| file.before != file.after);
        let is_created = |path: &PathBuf| self.files.get(path).is_some_and(|file| file.before.is_none());
        let is_removed = |path: &PathBuf| self.files.get(path).is_some_and(|file| file.after.is_none());
        self.origins.retain(|new, old| is_created(new) && is_removed(old));
        for file in self.files.values_mut().filter(|file| file.after.is_none()) {
            file.moved_from = None;
        }
        let mut files: Vec<Replacement> = self.files.into_values().collect();
        files.sort_unstable_by(|a, b| path_order(&a.path, &b.path));
        (files, self.origins.into_iter().collect())
    }
}
