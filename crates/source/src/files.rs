//! Creates the inputs of files and folders on demand, and keeps them up to date.
//!
//! A run converts in steps. Each step turns one [`TextVersion`] of the files into the next, in memory. A version
//! that does not change a file shares the [`Text`] of the version before it.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use moconv_files::{Entry, FileKind, Storage, Unreadable, decode};
use moconv_parser::{parse_file, parse_script};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};

use crate::Db;
use crate::edit::{Edit, apply_edits};
use crate::input::{Content, FileId, Folder, Text, TextVersion};

/// Whether the files can change while a database lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    /// For a single run. salsa then records no dependencies, which saves much time and memory. Nothing may be
    /// reloaded, and the edits of each version must be set before that version is read.
    Fixed,
    /// For `--watch` and for an editor.
    Changing,
}

/// The text of a file as it is stored.
pub fn stored_text(db: &dyn Db, path: &Path) -> Text {
    db.files().text(db, db.files().id(path), TextVersion::STORED)
}

/// Which text a file has in one version. It is an input of its own, so that a version can change between sharing
/// the text before it and having its own.
#[salsa::input(debug)]
struct VersionedFile {
    #[returns(copy)]
    text: Text,
}

#[derive(Clone, Default)]
struct VersionState {
    /// `None` until something asks for this version.
    input: Option<VersionedFile>,
    /// The text that was made for this version. It is used again when the version changes the file again.
    own_text: Option<Text>,
    /// The edits that turn the previous version into this one.
    edits: Option<Arc<[Edit]>>,
}

struct FileState {
    path: Arc<Path>,
    versions: Mutex<Vec<VersionState>>,
    is_read_by_others: AtomicBool,
}

/// Hashing the bytes of a path is much faster than hashing its components.
type PathMap<T> = Mutex<FxHashMap<Box<OsStr>, T>>;
type EditsByFile = FxHashMap<FileId, Arc<[Edit]>>;

/// The table of all files and folders that a database has asked for.
pub struct Files {
    number: u64,
    storage: Arc<dyn Storage>,
    durability: Durability,
    ids: PathMap<FileId>,
    states: boxcar::Vec<FileState>,
    folders: PathMap<Folder>,
    edits: Mutex<FxHashMap<TextVersion, EditsByFile>>,
}

impl Files {
    pub fn new(storage: Arc<dyn Storage>, mutability: Mutability) -> Self {
        let durability = match mutability {
            Mutability::Fixed => Durability::NEVER_CHANGE,
            Mutability::Changing => Durability::LOW,
        };
        static NEXT_NUMBER: AtomicU64 = AtomicU64::new(0);
        Self {
            number: NEXT_NUMBER.fetch_add(1, Ordering::Relaxed),
            storage,
            durability,
            ids: Mutex::default(),
            states: boxcar::Vec::new(),
            folders: Mutex::default(),
            edits: Mutex::default(),
        }
    }

    /// No other database of this process has the same number.
    pub(crate) fn number(&self) -> u64 {
        self.number
    }

    /// The durability for every input of this database.
    pub fn durability(&self) -> Durability {
        self.durability
    }

    pub fn storage(&self) -> &Arc<dyn Storage> {
        &self.storage
    }

    /// The id of a path. This does not read the file.
    pub fn id(&self, path: &Path) -> FileId {
        let mut ids = self.ids.lock();
        if let Some(&id) = ids.get(path.as_os_str()) {
            return id;
        }
        let state = FileState { path: path.into(), versions: Mutex::default(), is_read_by_others: false.into() };
        let id = FileId(self.states.push(state) as u32);
        ids.insert(path.as_os_str().into(), id);
        id
    }

    #[inline]
    pub fn path(&self, file: FileId) -> &Arc<Path> {
        &self.state(file).path
    }

    pub fn folder(&self, db: &dyn Db, path: &Path) -> Folder {
        if let Some(&folder) = self.folders.lock().get(path.as_os_str()) {
            return folder;
        }
        let folder = Folder::builder(path.into(), self.list(path)).durability(self.durability).new(db);
        *self.folders.lock().entry(path.as_os_str().into()).or_insert(folder)
    }

    pub fn text(&self, db: &dyn Db, file: FileId, version: TextVersion) -> Text {
        let state = self.with_version(file, version, |state| state.clone());
        if let Some(input) = state.input {
            return input.text(db);
        }
        // The file is read outside the lock. If two threads race, the first to finish provides the input.
        let (text, own_text) = match self.new_content(db, file, version, &state) {
            NewContent::Shared(text) => (text, None),
            NewContent::Own(content) => {
                let text = Text::builder(file, content).durability(self.durability).new(db);
                (text, Some(text))
            }
        };
        let input = VersionedFile::builder(text).durability(self.durability).new(db);
        let input = self.with_version(file, version, |state| {
            state.own_text = state.own_text.or(own_text);
            *state.input.get_or_insert(input)
        });
        input.text(db)
    }

    /// Sets the edits that turn the previous version into `version`. Files that are not listed stay as they are.
    pub fn set_edits(
        &self,
        db: &mut dyn Db,
        version: TextVersion,
        edits: impl IntoIterator<Item = (FileId, Arc<[Edit]>)>,
    ) {
        let new: EditsByFile = edits.into_iter().collect();
        let old = self.edits.lock().insert(version, new.clone()).unwrap_or_default();
        let dropped = old.keys().filter(|file| !new.contains_key(file));
        let changed = new.keys().filter(|file| old.get(file) != new.get(file));
        for &file in dropped.chain(changed) {
            let is_in_use = self.with_version(file, version, |state| {
                state.edits = new.get(&file).cloned();
                state.input.is_some()
            });
            if is_in_use {
                self.update_inputs(db, file, version);
            }
        }
    }

    /// Reads a file or lists a folder again, if something has asked for it before. Returns whether it has changed.
    pub fn reload(&self, db: &mut dyn Db, path: &Path) -> bool {
        let mut has_changed = false;
        let folder = self.folders.lock().get(path.as_os_str()).copied();
        if let Some(folder) = folder {
            let listing = self.list(path);
            if *folder.listing(db) != listing {
                let _previous = folder.set_listing(db).to(listing);
                has_changed = true;
            }
        }
        if let Some(file) = self.known_id(path) {
            has_changed |= self.update_inputs(db, file, TextVersion::STORED);
        }
        has_changed
    }

    pub fn has_read(&self, path: &Path) -> bool {
        self.known_id(path).is_some_and(|file| self.state(file).has_been_read())
    }

    pub fn has_listed(&self, folder: &Path) -> bool {
        self.folders.lock().contains_key(folder.as_os_str())
    }

    /// A number that grows whenever the database meets another file or folder.
    pub fn known_count(&self) -> usize {
        self.states.count() + self.folders.lock().len()
    }

    /// Every file that has been read, in no particular order.
    pub fn read_files(&self) -> Vec<Arc<Path>> {
        let states = self.states.iter().map(|(_, state)| state);
        states.filter(|state| state.has_been_read()).map(|state| state.path.clone()).collect()
    }

    /// Every folder that has been listed, in no particular order.
    pub fn listed_folders(&self) -> Vec<Arc<Path>> {
        self.folders.lock().keys().map(|path| Path::new(path).into()).collect()
    }

    /// Records that a pass has reached this file through lookup, and has read more of it than its outlines.
    /// The cache of results then lets every edit of the file affect the files that can reach it.
    #[inline]
    pub fn record_read_by_others(&self, file: FileId) {
        // Loading first keeps the threads from writing to the same cache line again and again.
        if !self.is_read_by_others(file) {
            self.state(file).is_read_by_others.store(true, Ordering::Relaxed);
        }
    }

    #[inline]
    pub fn is_read_by_others(&self, file: FileId) -> bool {
        self.state(file).is_read_by_others.load(Ordering::Relaxed)
    }

    #[inline]
    fn state(&self, file: FileId) -> &FileState {
        &self.states[file.0 as usize]
    }

    fn known_id(&self, path: &Path) -> Option<FileId> {
        self.ids.lock().get(path.as_os_str()).copied()
    }

    fn with_version<T>(&self, file: FileId, version: TextVersion, access: impl FnOnce(&mut VersionState) -> T) -> T {
        let mut versions = self.state(file).versions.lock();
        if versions.len() <= version.steps() {
            versions.resize(version.steps() + 1, VersionState::default());
        }
        access(&mut versions[version.steps()])
    }

    /// Brings the existing inputs of a file up to date, from `first` on. Returns whether a text has changed.
    fn update_inputs(&self, db: &mut dyn Db, file: FileId, first: TextVersion) -> bool {
        let states = self.state(file).versions.lock().clone();
        let mut has_changed = false;
        for (steps, state) in states.iter().enumerate().skip(first.steps()) {
            let Some(input) = state.input else { break };
            let version = TextVersion::after_steps(steps);
            let text = match (self.new_content(db, file, version, state), state.own_text) {
                (NewContent::Shared(text), _) => text,
                (NewContent::Own(content), Some(text)) => {
                    if *text.content(db) != content {
                        let _previous = text.set_content(db).to(content);
                        has_changed = true;
                    }
                    text
                }
                (NewContent::Own(content), None) => {
                    let text = Text::new(db, file, content);
                    self.with_version(file, version, |state| *state.own_text.insert(text))
                }
            };
            if input.text(db) != text {
                input.set_text(db).to(text);
            }
        }
        has_changed
    }

    fn new_content(&self, db: &dyn Db, file: FileId, version: TextVersion, state: &VersionState) -> NewContent {
        let Some(previous) = version.previous() else { return NewContent::Own(self.read(self.path(file))) };
        let previous = self.text(db, file, previous);
        let Some(edits) = &state.edits else { return NewContent::Shared(previous) };
        NewContent::Own(match previous.content(db) {
            // After a file was reloaded, its old edits may not fit it. The next run replaces them before it reads this.
            Ok((text, encoding)) => match apply_edits(text, edits) {
                Ok(edited) => Ok((edited, *encoding)),
                Err(error) => Err(Unreadable::Io(error.to_string())),
            },
            Err(error) => Err(error.clone()),
        })
    }

    fn read(&self, path: &Path) -> Content {
        let bytes = self.storage.read(path).map_err(|error| Unreadable::Io(error.to_string()))?;
        match FileKind::of(path) {
            Some(FileKind::Model) => decode(bytes, |text| parse_file(text).errors.is_empty()),
            _ => decode(bytes, |text| parse_script(text).errors.is_empty()),
        }
    }

    fn list(&self, path: &Path) -> Result<Vec<Entry>, String> {
        self.storage.list_with_broken_links(path).map_err(|error| error.to_string())
    }
}

impl FileState {
    fn has_been_read(&self) -> bool {
        self.versions.lock().first().is_some_and(|stored| stored.input.is_some())
    }
}

/// What a version of a file holds now.
enum NewContent {
    /// The text of the version before it.
    Shared(Text),
    Own(Content),
}

#[cfg(test)]
mod tests;
