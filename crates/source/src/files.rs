//! The files and folders that have been asked for, as salsa inputs.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use moconv_parser::{Symbol, parse_file, parse_script};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};

use crate::Db;
use crate::edit::{Edit, apply_edits};
use crate::encoding::{Encoding, Unreadable, decode};
use crate::storage::{Entry, EntryKind, PACKAGE_FILE, Storage};

/// How many steps of a run a text has been through. Stage 0 is what is stored.
pub type Stage = u16;

pub type Content = Result<(String, Encoding), Unreadable>;

/// One version of a file.
#[salsa::input(debug)]
pub struct Text {
    pub path: Arc<Path>,
    pub content: Content,
}

impl Text {
    /// The text, which is empty for an unreadable file.
    pub fn source(self, db: &dyn Db) -> &str {
        self.content(db).as_ref().map_or("", |(text, _)| text)
    }
}

/// A file at one stage. Stages that leave it alone share its text, and so its syntax tree.
#[salsa::input(debug)]
pub struct File {
    #[returns(copy)]
    pub text: Text,
}

#[salsa::input(debug)]
pub struct Folder {
    pub path: Arc<Path>,
    pub entries: Result<Vec<Entry>, String>,
}

/// How a member of a package is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stored {
    File(Arc<Path>),
    /// The `package.mo` that a subfolder has if it is a package.
    Folder(Arc<Path>),
    Encrypted,
}

/// The names that a package's folder may hold classes for.
#[salsa::tracked]
pub fn folder_listing(db: &dyn Db, folder: Folder) -> FxHashMap<Symbol, Stored> {
    let mut listing = FxHashMap::default();
    for entry in folder.entries(db).iter().flatten() {
        let (Some(name), path) = (entry.name.to_str(), folder.path(db).join(&entry.name)) else { continue };
        match (entry.kind, name.rsplit_once('.')) {
            (EntryKind::Folder, _) => {
                listing.entry(Symbol::new(name)).or_insert_with(|| Stored::Folder(path.join(PACKAGE_FILE).into()));
            }
            (EntryKind::File, Some((stem, "mo"))) if name != PACKAGE_FILE => {
                listing.insert(Symbol::new(stem), Stored::File(path.into()));
            }
            (EntryKind::File, Some((stem, "moe"))) => {
                listing.entry(Symbol::new(stem)).or_insert(Stored::Encrypted);
            }
            _ => {}
        }
    }
    listing
}

#[derive(Clone, Default)]
struct Version {
    file: Option<File>,
    /// The text that belongs to this stage, kept for reuse when the stage stops changing the file.
    own: Option<Text>,
    /// What turns the previous stage into this one.
    edits: Option<Arc<[Edit]>>,
}

/// Hashing a path's bytes is much quicker than hashing its components.
type PathMap<T> = Mutex<FxHashMap<Box<OsStr>, T>>;

type StageEdits = FxHashMap<Box<OsStr>, Arc<[Edit]>>;

/// Hands out one input for each path and stage.
pub struct Files {
    storage: Arc<dyn Storage>,
    durability: Durability,
    files: PathMap<Vec<Version>>,
    folders: PathMap<Folder>,
    stages: Mutex<FxHashMap<Stage, StageEdits>>,
}

impl Files {
    /// Unless the files `may_change`, salsa need not record what depends on them, which saves much time and memory.
    /// Then nothing may be reloaded, and each stage must be set before it is read.
    pub fn new(storage: Arc<dyn Storage>, may_change: bool) -> Self {
        let durability = if may_change { Durability::LOW } else { Durability::NEVER_CHANGE };
        Self { storage, durability, files: Mutex::default(), folders: Mutex::default(), stages: Mutex::default() }
    }

    pub fn durability(&self) -> Durability {
        self.durability
    }

    pub fn storage(&self) -> &dyn Storage {
        &*self.storage
    }

    pub fn shared_storage(&self) -> Arc<dyn Storage> {
        self.storage.clone()
    }

    pub fn folder(&self, db: &dyn Db, path: &Path) -> Folder {
        if let Some(&folder) = self.folders.lock().get(path.as_os_str()) {
            return folder;
        }
        let folder = Folder::builder(path.into(), self.list(path)).durability(self.durability).new(db);
        *self.folders.lock().entry(path.as_os_str().into()).or_insert(folder)
    }

    /// The text of a file at a stage.
    pub fn text(&self, db: &dyn Db, path: &Path, stage: Stage) -> Text {
        self.file(db, path, stage).text(db)
    }

    fn file(&self, db: &dyn Db, path: &Path, stage: Stage) -> File {
        let version = self.version(path, stage, |version| version.clone());
        if let Some(file) = version.file {
            return file;
        }
        // Reading happens outside the lock. If two threads race, the first to finish provides the input.
        let own = self
            .content(db, path, stage, &version)
            .map(|content| Text::builder(path.into(), content).durability(self.durability).new(db));
        let file =
            File::builder(own.unwrap_or_else(|| self.text(db, path, stage - 1))).durability(self.durability).new(db);
        self.version(path, stage, |version| {
            version.own = version.own.or(own);
            *version.file.get_or_insert(file)
        })
    }

    /// Says which files `stage` changes, and how.
    pub fn set_stage(&self, db: &mut dyn Db, stage: Stage, edits: impl Iterator<Item = (Arc<Path>, Arc<[Edit]>)>) {
        let new: StageEdits = edits.map(|(path, edits)| (path.as_os_str().into(), edits)).collect();
        let old = std::mem::replace(self.stages.lock().entry(stage).or_default(), new.clone());
        let dropped = old.keys().filter(|path| !new.contains_key(*path)).map(|path| (path, None));
        let changed =
            new.iter().filter(|(path, edits)| old.get(*path) != Some(edits)).map(|(path, it)| (path, Some(it)));
        for (path, edits) in dropped.chain(changed) {
            let is_in_use = self.version(path.as_ref().as_ref(), stage, |version| {
                version.edits = edits.cloned();
                version.file.is_some()
            });
            if is_in_use {
                self.renew(db, path.as_ref().as_ref(), stage);
            }
        }
    }

    /// Reads a file or lists a folder again, if it has been asked for. Returns whether it changed.
    pub fn reload(&self, db: &mut dyn Db, path: &Path) -> bool {
        let folder = self.folders.lock().get(path.as_os_str()).copied();
        let mut changed = false;
        if let Some(folder) = folder {
            let entries = self.list(path);
            changed = *folder.entries(db) != entries;
            if changed {
                drop(folder.set_entries(db).to(entries));
            }
        }
        self.renew(db, path, 0) || changed
    }

    pub fn has_read(&self, path: &Path) -> bool {
        self.files.lock().get(path.as_os_str()).is_some_and(|versions| versions[0].file.is_some())
    }

    /// Every file that has been read.
    pub fn read_files(&self) -> Vec<Arc<Path>> {
        let files = self.files.lock();
        files
            .iter()
            .filter(|(_, versions)| versions[0].file.is_some())
            .map(|(path, _)| Path::new(path).into())
            .collect()
    }

    /// Every folder that has been listed.
    pub fn listed_folders(&self) -> Vec<Arc<Path>> {
        self.folders.lock().keys().map(|path| Path::new(path).into()).collect()
    }

    /// Brings the existing inputs of a file up to date, from stage `first` on.
    fn renew(&self, db: &mut dyn Db, path: &Path, first: Stage) -> bool {
        let versions = self.files.lock().get(path.as_os_str()).cloned().unwrap_or_default();
        let mut changed = false;
        for (stage, version) in (0..).zip(&versions).skip(first.into()) {
            let Some(file) = version.file else { break };
            let text = match (self.content(db, path, stage, version), version.own) {
                (None, _) => self.text(db, path, stage - 1),
                (Some(content), Some(own)) => {
                    if *own.content(db) != content {
                        drop(own.set_content(db).to(content));
                        changed = true;
                    }
                    own
                }
                (Some(content), None) => {
                    let own = Text::new(db, path.into(), content);
                    self.version(path, stage, |version| *version.own.insert(own))
                }
            };
            if file.text(db) != text {
                file.set_text(db).to(text);
            }
        }
        changed
    }

    /// What a stage's own text holds; `None` if it has none.
    fn content(&self, db: &dyn Db, path: &Path, stage: Stage, version: &Version) -> Option<Content> {
        if stage == 0 {
            return Some(self.read(path));
        }
        let edits = version.edits.as_ref()?;
        let previous = self.text(db, path, stage - 1).content(db).as_ref();
        Some(previous.map(|(text, encoding)| (apply_edits(text, edits), *encoding)).map_err(Clone::clone))
    }

    fn read(&self, path: &Path) -> Content {
        let bytes = self.storage.read(path).map_err(|error| Unreadable::Io(error.to_string()))?;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mo")) {
            decode(bytes, |text| parse_file(text).errors.is_empty())
        } else {
            decode(bytes, |text| parse_script(text).errors.is_empty())
        }
    }

    fn list(&self, path: &Path) -> Result<Vec<Entry>, String> {
        self.storage.list(path).map_err(|error| error.to_string())
    }

    fn version<T>(&self, path: &Path, stage: Stage, access: impl FnOnce(&mut Version) -> T) -> T {
        let (mut files, stage) = (self.files.lock(), usize::from(stage));
        let versions = match files.get_mut(path.as_os_str()) {
            Some(versions) => versions,
            None => files.entry(path.as_os_str().into()).or_default(),
        };
        if versions.len() <= stage {
            versions.resize(stage + 1, Version::default());
        }
        access(&mut versions[stage])
    }
}
