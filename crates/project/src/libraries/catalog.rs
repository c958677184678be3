//! The list of installed libraries.
//!
//! Making the list only lists folders. A library is read when its version is asked for, so the time of a run does
//! not depend on how many libraries are installed.

use std::cmp::Reverse;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{Entry, EntryKind, FileKind, class_stem, encrypted_package_entry, is_hidden, is_zip, stored_member};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Manifest, Version};
use moconv_source::{FileId, parse, stored_text};
use moconv_verify::missing_content;

use super::archives::folders_with_libraries;
use crate::db::Db;
use crate::folders::{canonical, is_top_level_file, top_file, unlistable};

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

    /// Whether its annotation, or a folder name such as `Lib 3.0.0-master`, says that it is no release.
    pub fn is_pre_release(&self) -> bool {
        let in_name = version_in_name(class_stem(&self.path));
        self.version().into_iter().chain(&in_name).any(Version::is_pre_release)
    }
}

/// How the search has come to a library. An earlier kind of place is preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    /// It is given with `-L`.
    Given,
    BesideInput,
    /// `MODELICAPATH`, or a folder in which a tool installs libraries.
    Installed,
    /// It is an input itself.
    Input,
}

/// A top file, with the name of the library that it probably holds.
struct Candidate {
    name: Symbol,
    path: Arc<Path>,
    place: Place,
}

/// Something that is stored like a library, and cannot be read.
#[derive(Clone)]
pub(crate) struct Unusable {
    pub(crate) name: Symbol,
    /// What follows the name of the library in the name of its file or folder.
    pub(crate) version: Option<Version>,
    pub(crate) place: Place,
    pub(crate) reason: Diagnostic,
}

#[derive(Default)]
pub struct Catalog {
    /// In the order of the search.
    candidates: Vec<Candidate>,
    /// Those that have no top file to read.
    unusable: Vec<Unusable>,
}

impl Catalog {
    /// The libraries in one place.
    pub fn of_place(db: &dyn Db, path: &Path) -> Result<Self, Failure> {
        let mut catalog = Self::default();
        catalog.search(db, &canonical(db, path, "the library path")?, Place::Installed)?;
        Ok(catalog)
    }

    /// Adds a `.mo` file, the folder of one library, a folder of libraries or a ZIP archive. The path must be
    /// canonical. Fails if it is a folder or an archive that cannot be listed.
    pub(crate) fn search(&mut self, db: &dyn Db, path: &Path, place: Place) -> Result<(), Failure> {
        let kind = db.files().storage().kind(path).map_err(|error| Diagnostic::unreadable(path, error))?;
        let entry = Entry { name: path.file_name().unwrap_or_default().to_owned(), kind, is_link: false };
        match (stored_library(db, path.to_owned(), &entry), kind) {
            (Some(Ok(file)), _) => self.add_by_content(db, &file, place),
            (Some(Err(reason)), _) if reason.code == Code::Encrypted => {
                // A `package.moe` is named by its folder, as a `package.mo` is.
                let as_source = path.with_extension("mo");
                let stem = if kind == EntryKind::File { class_stem(&as_source) } else { &entry.name };
                self.add_unusable(stem, place, reason);
            }
            (Some(Err(reason)), _) => return Err(reason.into()),
            (None, EntryKind::Folder) if is_zip(path) => {
                for folder in folders_with_libraries(db, path) {
                    self.search_folder_of_libraries(db, &folder, place);
                }
            }
            (None, EntryKind::Folder) => self.search_folder_of_libraries(db, path, place),
            (None, EntryKind::File) => self.add_by_content(db, path, place),
        }
        Ok(())
    }

    /// OpenModelica installs several builds of one version side by side. It prefers `Lib 2.0+build.2` to `Lib 2.0`, and
    /// that to `Lib 2.0-beta` (its User's Guide, "The Package Manager").
    fn search_folder_of_libraries(&mut self, db: &dyn Db, folder: &Path, place: Place) {
        let mut entries: Vec<&Entry> = db.files().folder(db, folder).entries(db).iter().collect();
        entries.retain(|entry| !is_hidden(&entry.name));
        entries.sort_by_cached_key(|entry| {
            let version = version_in_name(entry_stem(entry));
            (version.as_ref().is_some_and(Version::is_pre_release), Reverse(version.and_then(|it| it.build())))
        });
        for entry in entries {
            self.add_by_name(db, folder, entry, place);
        }
    }

    /// Adds an entry such as `Lib`, `Lib 2.0` or `Lib.mo` without reading it.
    fn add_by_name(&mut self, db: &dyn Db, folder: &Path, entry: &Entry, place: Place) {
        let stem = entry_stem(entry);
        let mut path = folder.join(&entry.name);
        if entry.is_link {
            match db.files().storage().canonical(&path) {
                Ok(target) => path = target,
                Err(error) => return self.add_unusable(stem, place, Diagnostic::unreadable(&path, error)),
            }
        }
        match (stored_library(db, path, entry), library_name(stem)) {
            (Some(Ok(file)), Some(name)) => self.add(name, file, place),
            (Some(Ok(file)), None) => self.add_by_content(db, &file, place),
            (Some(Err(reason)), _) => self.add_unusable(stem, place, reason),
            (None, _) => {}
        }
    }

    fn add_by_content(&mut self, db: &dyn Db, path: &Path, place: Place) {
        if !is_top_level_file(db, path) {
            return;
        }
        let file = parse(db, stored_text(db, path));
        for class in file.top_level() {
            self.add(class.name, path.into(), place);
        }
        // The name of its place is all that is left of a damaged library.
        if file.classes.is_empty()
            && let Some(name) = library_name(class_stem(path))
        {
            self.add(name, path.into(), place);
        }
    }

    pub(crate) fn add(&mut self, name: Symbol, path: Arc<Path>, place: Place) {
        if !self.candidates.iter().any(|known| known.name == name && known.path == path) {
            let position = self.candidates.partition_point(|known| known.place <= place);
            self.candidates.insert(position, Candidate { name, path, place });
        }
    }

    fn add_unusable(&mut self, stem: &OsStr, place: Place, reason: Diagnostic) {
        if let Some(name) = library_name(stem) {
            self.unusable.push(Unusable { name, version: version_in_name(stem), place, reason });
        }
    }

    /// Takes over the libraries of `other` that are `wanted`. It gets their names and their top files.
    pub(crate) fn merge(&mut self, other: Self, wanted: impl Fn(Symbol, &Path) -> bool) {
        for Candidate { name, path, place } in other.candidates {
            if wanted(name, &path) {
                self.add(name, path, place);
            }
        }
        self.unusable.extend(other.unusable);
    }

    /// Reads every library given with `-L`. This finds those whose folder is not named after them.
    pub(crate) fn read_given(&mut self, db: &dyn Db) {
        let given: Vec<Arc<Path>> = self.in_place(Place::Given).map(|(_, path)| path.clone()).collect();
        for path in given {
            self.add_by_content(db, &path, Place::Given);
        }
    }

    /// The names and the top files of the libraries in one kind of place.
    pub(crate) fn in_place(&self, place: Place) -> impl Iterator<Item = (Symbol, &Arc<Path>)> {
        self.candidates.iter().filter(move |it| it.place == place).map(|it| (it.name, &it.path))
    }

    /// Whether the library with this top file was found in this kind of place.
    pub(crate) fn is_in(&self, place: Place, path: &Path) -> bool {
        self.in_place(place).any(|(_, known)| **known == *path)
    }

    /// Each top file with the name of the library that it probably holds, in the order of the search.
    pub fn candidates(&self) -> impl Iterator<Item = (Symbol, &Arc<Path>)> {
        self.candidates.iter().map(|candidate| (candidate.name, &candidate.path))
    }

    /// Every version of a library, the newest first. Equal versions keep the order of the search.
    pub fn installs(&self, db: &dyn Db, name: Symbol) -> Vec<Install> {
        let mut installs = Vec::new();
        for (_, path) in self.candidates().filter(|(other, _)| *other == name) {
            let text = stored_text(db, path);
            if let Some(class) = parse(db, text).top_level().find(|class| class.name == name) {
                let manifest = Manifest::read(&class.tree, text.source(db));
                installs.push(Install { name, file: text.file(db), path: path.clone(), manifest });
            }
        }
        installs.sort_by(|a, b| b.version().cmp(&a.version()));
        installs
    }

    /// What is stored under the name of a library, and is missing from [`Self::installs`] because it cannot be read.
    pub(crate) fn unusable(&self, db: &dyn Db, name: Symbol) -> Vec<Unusable> {
        let mut found = Vec::new();
        for Candidate { path, place, .. } in self.candidates.iter().filter(|it| it.name == name) {
            if let Some(reason) = missing_content(db, stored_text(db, path)) {
                found.push(Unusable { name, version: version_in_name(class_stem(path)), place: *place, reason });
            }
        }
        found.extend(self.unusable.iter().filter(|it| it.name == name).cloned());
        found
    }
}

/// The top file of the library that `entry` stores at `path`, or why it cannot be read. `None` if it stores none.
fn stored_library(db: &dyn Db, path: PathBuf, entry: &Entry) -> Option<Result<Arc<Path>, Diagnostic>> {
    let encrypted = |file: &Path| Diagnostic::new(Code::Encrypted, message!["`", file, "` is encrypted"]);
    if entry.kind == EntryKind::File {
        return match FileKind::of(entry.name.as_ref())? {
            FileKind::Model => Some(Ok(path.into())),
            FileKind::Encrypted => Some(Err(encrypted(&path))),
            FileKind::Script | FileKind::Companion(_) => None,
        };
    }
    match (top_file(db, &path), db.files().folder(db, &path).listing(db)) {
        (_, Err(error)) => Some(Err(unlistable(&path, error))),
        (Some(file), _) => Some(Ok(file.clone())),
        (None, Ok(entries)) => Some(Err(encrypted(&path.join(&encrypted_package_entry(entries)?.name)))),
    }
}

/// The name of an entry without the extension of a Modelica file.
pub(super) fn entry_stem(entry: &Entry) -> &OsStr {
    stored_member(entry).map_or(&entry.name, |(stem, _)| stem.as_ref())
}

/// `Lib` for `Lib` and for `Lib 2.0`.
pub(super) fn library_name(stem: &OsStr) -> Option<Symbol> {
    let name = NamePath::parse(stem.to_str()?.split(' ').next()?)?;
    (name.len() == 1).then(|| name.head())
}

/// `2.0+build.2` for `Lib 2.0+build.2`.
fn version_in_name(stem: &OsStr) -> Option<Version> {
    stem.to_str()?.split_once(' ').map(|(_, version)| Version::new(version))
}
