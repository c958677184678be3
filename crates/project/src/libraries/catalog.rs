//! The list of installed libraries.
//!
//! Making the list only lists folders. A library is read when its version is asked for, so the time of a run does
//! not depend on how many libraries are installed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_files::{Entry, EntryKind, is_hidden, model_stem, package_file};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Manifest, Version};
use moconv_source::{FileId, parse, stored_text};

use crate::db::Db;
use crate::folders::{entries, is_package, is_top_level_file};

/// One installed version of a library.
#[derive(Clone, Debug)]
pub struct Install {
    pub name: Symbol,
    /// Its `package.mo`, or its only file.
    pub file: FileId,
    pub path: Arc<Path>,
    pub manifest: Manifest,
}

impl Install {
    pub fn version(&self) -> Option<&Version> {
        self.manifest.version.as_ref()
    }
}

pub struct Catalog {
    /// Each file with the name of the library that it probably holds, in the order of the search.
    candidates: Vec<(Symbol, Arc<Path>)>,
    /// The first candidates come from `-L`. This is their number.
    given_count: usize,
}

impl Catalog {
    /// Searches the places given with `-L`, and then the default places. All paths must be canonical.
    pub(crate) fn new(db: &dyn Db, given: &[PathBuf], defaults: &[PathBuf]) -> Self {
        let mut catalog = Self { candidates: Vec::new(), given_count: 0 };
        for place in given {
            catalog.search(db, place);
        }
        catalog.given_count = catalog.candidates.len();
        for place in defaults {
            catalog.search(db, place);
        }
        catalog
    }

    /// A place is a `.mo` file, the folder of one library, or a folder of libraries.
    fn search(&mut self, db: &dyn Db, place: &Path) {
        if db.files().storage().is_file(place) {
            self.add_by_content(db, place);
        } else if is_package(db, place) {
            self.add_by_content(db, &package_file(place));
        } else {
            for entry in entries(db, place).iter().filter(|entry| !is_hidden(&entry.name)) {
                self.add_by_name(db, place, entry);
            }
        }
    }

    /// Adds an entry such as `Lib`, `Lib 2.0` or `Lib.mo` without reading it.
    fn add_by_name(&mut self, db: &dyn Db, folder: &Path, entry: &Entry) {
        let entry_name = entry.name.to_string_lossy();
        let mut path = folder.join(&entry.name);
        if entry.is_link {
            path = db.files().storage().canonical(&path).unwrap_or(path);
        }
        let (stem, file) = match (entry.kind, model_stem(&entry_name)) {
            (EntryKind::File, Some(stem)) => (stem, path),
            (EntryKind::Folder, _) if is_package(db, &path) => (&*entry_name, package_file(&path)),
            _ => return,
        };
        match stem.split(' ').next().and_then(NamePath::parse) {
            Some(name) if name.len() == 1 => self.add(name.head(), file.into()),
            _ => self.add_by_content(db, &file),
        }
    }

    fn add_by_content(&mut self, db: &dyn Db, path: &Path) {
        if is_top_level_file(db, path) {
            for class in parse(db, stored_text(db, path)).top_level() {
                self.add(class.name, path.into());
            }
        }
    }

    pub(crate) fn add(&mut self, name: Symbol, path: Arc<Path>) {
        let candidate = (name, path);
        if !self.candidates.contains(&candidate) {
            self.candidates.push(candidate);
        }
    }

    /// Reads every library given with `-L`. This finds those whose folder is not named after them.
    pub(crate) fn read_given(&mut self, db: &dyn Db) {
        let given = self.candidates[..self.given_count].to_vec();
        for (_, path) in given {
            self.add_by_content(db, &path);
        }
    }

    /// Whether the library with this top file was found through `-L`.
    pub(crate) fn is_given(&self, path: &Path) -> bool {
        self.candidates[..self.given_count].iter().any(|(_, known)| **known == *path)
    }

    /// Each top file with the name of the library that it probably holds, in the order of the search.
    pub fn candidates(&self) -> impl Iterator<Item = &(Symbol, Arc<Path>)> {
        self.candidates.iter()
    }

    /// Every version of a library, the newest first. Equal versions keep the order of the search.
    pub fn installs(&self, db: &dyn Db, name: Symbol) -> Vec<Install> {
        let mut installs = Vec::new();
        for (_, path) in self.candidates.iter().filter(|(other, _)| *other == name) {
            let text = stored_text(db, path);
            if let Some(class) = parse(db, text).top_level().find(|class| class.name == name) {
                let manifest = Manifest::read(&class.tree, text.source(db));
                installs.push(Install { name, file: text.file(db), path: path.clone(), manifest });
            }
        }
        installs.sort_by(|a, b| b.version().cmp(&a.version()));
        installs
    }
}
