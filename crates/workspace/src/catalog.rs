//! The libraries at hand. Finding them lists their folders; a library is read only when its version is asked for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_files::{EntryKind, PACKAGE_FILE};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Manifest, Version};
use moconv_source::{Db, parse};

use crate::database::Database;
use crate::inputs::{enclosing_folders, entries, is_package};

/// One installed version of a library.
#[derive(Clone, Debug)]
pub struct Install {
    pub name: Symbol,
    /// Its `package.mo`, or its one file.
    pub path: Arc<Path>,
    pub manifest: Manifest,
}

impl Install {
    pub fn version(&self) -> Option<&Version> {
        self.manifest.version.as_ref()
    }
}

pub struct Catalog {
    /// Each file with the name that its place suggests, in the order of the search.
    candidates: Vec<(Symbol, Arc<Path>)>,
    /// How many of the candidates were given with `-L`.
    given: usize,
}

impl Catalog {
    /// The paths are canonical.
    pub fn new(db: &Database, given: &[PathBuf], defaults: &[PathBuf]) -> Self {
        let mut catalog = Self { candidates: Vec::new(), given: 0 };
        given.iter().for_each(|place| catalog.search(db, place));
        catalog.given = catalog.candidates.len();
        defaults.iter().for_each(|place| catalog.search(db, place));
        catalog
    }

    fn search(&mut self, db: &Database, place: &Path) {
        if db.files().storage().kind(place).is_ok_and(|kind| kind == EntryKind::File) {
            return self.add_by_content(db, place);
        }
        if is_package(db, place) {
            return self.add_by_content(db, &place.join(PACKAGE_FILE));
        }
        for entry in entries(db, place).iter().filter(|entry| !entry.name.as_encoded_bytes().starts_with(b".")) {
            let (name, mut path) = (entry.name.to_string_lossy(), place.join(&entry.name));
            if entry.is_link {
                path = db.files().storage().canonical(&path).unwrap_or(path);
            }
            let stem = match (entry.kind, name.strip_suffix(".mo")) {
                (EntryKind::File, Some(stem)) => stem,
                (EntryKind::Folder, _) if is_package(db, &path) => {
                    path.push(PACKAGE_FILE);
                    &name
                }
                _ => continue,
            };
            match stem.split(' ').next().and_then(NamePath::parse).filter(|name| name.len() == 1) {
                Some(name) => self.add(name.head(), path.into()),
                None => self.add_by_content(db, &path),
            }
        }
    }

    fn add_by_content(&mut self, db: &Database, path: &Path) {
        let file = parse(db, moconv_source::stored_text(db, path));
        if file.within.as_ref().is_none_or(|(within, _)| within.is_empty()) {
            file.top_level().for_each(|class| self.add(class.name, path.into()));
        }
    }

    pub(crate) fn add(&mut self, name: Symbol, path: Arc<Path>) {
        if !self.candidates.iter().any(|(other, known)| *other == name && *known == path) {
            self.candidates.push((name, path));
        }
    }

    /// Looks into the libraries given with `-L`, for one whose folder is not named after it.
    pub(crate) fn search_by_content(&mut self, db: &Database) {
        for index in 0..self.given {
            let path = self.candidates[index].1.clone();
            self.add_by_content(db, &path);
        }
    }

    /// What may have gone wrong in giving a library that was not found.
    pub(crate) fn near_miss(&self, db: &Database, given: &[PathBuf], name: Symbol) -> Option<String> {
        let is_alike = |other: Symbol| other.as_str().eq_ignore_ascii_case(name.as_str());
        if let Some((other, _)) = self.candidates.iter().find(|(other, _)| *other != name && is_alike(*other)) {
            return Some(format!("there is a library {other}; letter case counts"));
        }
        let is_archive =
            |it: &std::ffi::OsStr| ["zip", "gz", "tgz", "mol", "7z"].iter().any(|end| it.eq_ignore_ascii_case(end));
        if let Some(archive) = given.iter().find(|path| path.extension().is_some_and(is_archive)) {
            return Some(format!("unpack `{}`, and give the folder", archive.display()));
        }
        let inside = |path: &'_ PathBuf| {
            let folders = entries(db, path).iter().filter(|entry| entry.kind == EntryKind::Folder);
            folders.take(100).map(|entry| path.join(&entry.name)).collect::<Vec<_>>()
        };
        let mut near = given
            .iter()
            .flat_map(|path| inside(path).into_iter().chain(enclosing_folders(db, path).into_iter().take(1)));
        let holder =
            near.find(|it| Self::new(db, std::slice::from_ref(it), &[]).candidates().any(|(it, _)| *it == name))?;
        Some(format!("it is in `{}`: give that folder with -L", holder.display()))
    }

    pub(crate) fn is_given(&self, path: &Path) -> bool {
        self.candidates[..self.given].iter().any(|(_, known)| **known == *path)
    }

    pub fn candidates(&self) -> impl Iterator<Item = &(Symbol, Arc<Path>)> {
        self.candidates.iter()
    }

    /// Every version of a library, the newest first; of equal ones, the first found.
    pub fn installs(&self, db: &Database, name: Symbol) -> Vec<Install> {
        let read = |(_, path): &(Symbol, Arc<Path>)| {
            let text = moconv_source::stored_text(db, path);
            let class = parse(db, text).top_level().find(|class| class.name == name)?;
            Some(Install { name, path: path.clone(), manifest: Manifest::read(&class.tree, text.source(db)) })
        };
        let mut installs: Vec<Install> =
            self.candidates.iter().filter(|(it, _)| *it == name).filter_map(read).collect();
        installs.sort_by(|a, b| b.version().cmp(&a.version()));
        installs
    }
}
