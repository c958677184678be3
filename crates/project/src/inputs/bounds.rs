//! Where the search for inputs starts, and which places it must leave alone.

use std::path::{Path, PathBuf};

use moconv_diagnostics::Failure;
use moconv_files::{EntryKind, is_hidden, is_package_file, package_folder};

use super::excludes::Excludes;
use super::wording;
use crate::db::Db;
use crate::folders::{canonical, entries, top_file};
use crate::options::{Mode, Options};

/// Why a path inside the inputs is not searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exclusion {
    /// The command line gives it with `-L` or `--out`, or a pattern excludes it.
    Requested,
    /// It is one of the default places for libraries.
    Installed,
}

/// All paths are canonical.
pub(super) struct Bounds {
    pub(super) given: Vec<PathBuf>,
    /// The given paths that the search does not reach from another one.
    pub(super) starts: Vec<PathBuf>,
    pub(super) library_paths: Vec<PathBuf>,
    default_places: Vec<PathBuf>,
    excluded: Vec<(PathBuf, Exclusion)>,
    pub(super) patterns: Excludes,
}

impl Bounds {
    pub(super) fn new(db: &dyn Db, options: &Options) -> Result<Self, Failure> {
        let storage = db.files().storage();
        let mut library_paths = Vec::new();
        for path in &options.library_paths {
            library_paths.push(canonical(db, path, "the library path")?);
        }
        // The catalog reports a default place that exists and cannot be read.
        let default_places = options.default_places.iter().filter_map(|it| storage.canonical(it).ok()).collect();
        let given = given_paths(db, options)?;
        let starts = starts(&given);
        if options.mode.converts()
            && let Some(hidden) =
                starts.iter().find(|&it| starts.iter().any(|outer| outer != it && it.starts_with(outer)))
        {
            return Err(wording::hidden_input(hidden).into());
        }

        let patterns = Excludes::new(&**storage, &options.excludes, &given)?;
        let mut bounds = Self { given, starts, library_paths, default_places, excluded: Vec::new(), patterns };
        bounds.excluded.extend(bounds.inside_inputs(&bounds.library_paths, Exclusion::Requested));
        if let Mode::Copy { out } = &options.mode
            && let Ok(out) = storage.canonical(out)
        {
            bounds.excluded.push((out, Exclusion::Requested));
        }
        if options.mode.converts() {
            bounds.excluded.extend(bounds.inside_inputs(&bounds.default_places, Exclusion::Installed));
        }
        Ok(bounds)
    }

    /// Those of `places` that lie inside an input and hold no given path.
    fn inside_inputs(&self, places: &[PathBuf], exclusion: Exclusion) -> Vec<(PathBuf, Exclusion)> {
        let inside = places.iter().filter(|place| self.given.iter().any(|given| place.starts_with(given)));
        inside.filter(|place| !self.holds_given_path(place)).map(|place| (place.clone(), exclusion)).collect()
    }

    /// Lets the search enter the default places. Returns whether that makes a difference.
    pub(super) fn admit_installed(&mut self) -> bool {
        let before = self.excluded.len();
        self.excluded.retain(|&(_, exclusion)| exclusion != Exclusion::Installed);
        self.excluded.len() < before
    }

    pub(super) fn exclusion_of(&self, db: &dyn Db, path: &Path, kind: EntryKind) -> Option<Exclusion> {
        if !self.patterns.is_empty() && !self.holds_given_path(path) && self.matches_pattern(db, path, kind) {
            return Some(Exclusion::Requested);
        }
        let found = self.excluded.iter().find(|(excluded, _)| excluded.as_os_str() == path.as_os_str());
        found.map(|&(_, exclusion)| exclusion)
    }

    /// The members of a package cannot be inputs without its own file.
    fn matches_pattern(&self, db: &dyn Db, path: &Path, kind: EntryKind) -> bool {
        let is_folder = kind == EntryKind::Folder;
        self.patterns.cover(path, is_folder)
            || (is_folder && top_file(db, path).is_some_and(|file| self.patterns.cover(file, false)))
    }

    pub(super) fn holds_given_path(&self, folder: &Path) -> bool {
        self.given.iter().any(|given| given.starts_with(folder))
    }

    /// Whether the search gets to a path without following a link.
    pub(super) fn reaches(&self, path: &Path) -> bool {
        self.starts.iter().any(|start| is_visible_from(start, path))
            && !self.excluded.iter().any(|(excluded, _)| path.starts_with(excluded))
            && !self.patterns.cover(path, false)
    }

    /// The places for libraries, and the targets of the links in them.
    pub(super) fn library_places(&self, db: &dyn Db) -> Vec<PathBuf> {
        let mut places = Vec::new();
        for place in self.library_paths.iter().chain(&self.default_places) {
            let links = entries(db, place).iter().filter(|entry| entry.is_link);
            places.extend(links.filter_map(|link| db.files().storage().canonical(&place.join(&link.name)).ok()));
            places.push(place.clone());
        }
        places
    }
}

/// The canonical input paths. A `package.mo` stands for its folder.
fn given_paths(db: &dyn Db, options: &Options) -> Result<Vec<PathBuf>, Failure> {
    let mut paths = Vec::new();
    for given in &options.paths {
        let path = canonical(db, given, "the input")?;
        // If the file is a link, the folder of the link is meant, and not that of its target.
        let unresolved =
            || Some(db.files().storage().canonical(&given.parent()?.join(".")).ok()?.join(given.file_name()?));
        let places = [is_package_file(given).then(unresolved).flatten(), Some(path.clone())];
        let package = places.iter().flatten().find_map(|file| {
            package_folder(file).filter(|folder| top_file(db, folder).is_some_and(|top| **top == **file))
        });
        paths.push(package.map_or(path, Path::to_owned));
    }
    Ok(paths)
}

/// The paths that the search does not reach from another one, each once.
fn starts(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut kept = Vec::new();
    for path in paths {
        if !paths.iter().any(|other| other != path && is_visible_from(other, path)) && !kept.contains(path) {
            kept.push(path.clone());
        }
    }
    kept
}

/// Whether `path` is `start` or lies inside it, with nothing hidden in between.
pub(super) fn is_visible_from(start: &Path, path: &Path) -> bool {
    path.strip_prefix(start).is_ok_and(|inner| !inner.iter().any(is_hidden))
}
