//! The folder that holds the fetched libraries. `docs/fetching.md` describes its format.
//!
//! A library is unpacked in a hidden folder of the store, which no search for libraries enters. One rename then makes
//! it appear, so it is there whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_files::is_hidden;
use moconv_journal::{create_folder_for, rename, write_output};
use moconv_project::fetched_folder;
use moconv_rules::Version;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_64;

use crate::http::shown_url;
use crate::index::Entry;

const LOCK_FILE: &str = ".lock";
const SCRATCH_PREFIX: &str = ".scratch-";
const ORIGIN_FILE: &str = ".moconv-origin.json";
const MAX_VERSION_LENGTH: usize = 80;

pub struct Store {
    folder: PathBuf,
}

#[derive(Clone, Debug)]
pub struct StoredLibrary {
    pub name: String,
    /// As the index has it.
    pub version: String,
    pub folder: PathBuf,
    pub origin: Origin,
}

/// Where a library has come from. It is only for people to read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Origin {
    pub archive: Option<String>,
    pub commit: Option<String>,
}

/// The right to add libraries, with a folder for the downloads. Dropping it removes that folder, and then the lock.
pub(crate) struct Scratch {
    folder: TempDir,
    _lock: File,
}

impl Scratch {
    pub(crate) fn path(&self) -> &Path {
        self.folder.path()
    }
}

impl Store {
    /// The store of the current user. Its folder need not exist.
    pub fn of_user() -> Result<Self, Failure> {
        let no_home = || {
            Diagnostic::new(Code::Usage, "there is no home folder in which libraries could be kept")
                .help("set `XDG_DATA_HOME` to the full path of a folder")
        };
        Ok(Self { folder: fetched_folder().ok_or_else(no_home)? })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Sorted by name, and then by version.
    pub fn libraries(&self) -> Result<Vec<StoredLibrary>, Failure> {
        let names = match names_in(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            names => names.map_err(|error| Diagnostic::unreadable(&self.folder, error))?,
        };
        let mut libraries: Vec<StoredLibrary> = names.iter().filter_map(|name| self.library(name)).collect();
        libraries.sort_by_cached_key(|it| (it.name.clone(), Version::new(&it.version), it.version.clone()));
        Ok(libraries)
    }

    fn library(&self, folder_name: &str) -> Option<StoredLibrary> {
        let folder = self.folder.join(folder_name);
        let (name, version) = folder_name.split_once(' ').filter(|_| folder.is_dir())?;
        let origin = fs::read(folder.join(ORIGIN_FILE)).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let library =
            StoredLibrary { name: name.into(), version: version.into(), folder, origin: origin.unwrap_or_default() };
        (!is_hidden(folder_name.as_ref())).then_some(library)
    }

    pub(crate) fn has(&self, entry: &Entry) -> bool {
        self.folder.join(folder_name(entry)).is_dir()
    }

    /// Waits until no other run adds libraries, and removes what killed runs have left. `waiting` is called first if
    /// there is such a run.
    pub(crate) fn scratch(&self, waiting: &dyn Fn()) -> Result<Scratch, Failure> {
        let path = self.folder.join(LOCK_FILE);
        let unwritable = |error: io::Error| Diagnostic::unwritable(&self.folder, error);
        fs::create_dir_all(&self.folder).map_err(unwritable)?;
        let lock = File::options().create(true).truncate(false).write(true).open(path).map_err(unwritable)?;
        let is_locked = match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                waiting();
                lock.lock().is_ok()
            }
            // Some network shares have no locks. Two runs then only do the same work twice.
            result => result.is_ok(),
        };
        if is_locked {
            for name in names_in(&self.folder).map_err(unwritable)?.iter().filter(|it| it.starts_with(SCRATCH_PREFIX)) {
                // A folder that stays only takes space.
                let _ = fs::remove_dir_all(self.folder.join(name));
            }
        }
        let folder = tempfile::Builder::new().prefix(SCRATCH_PREFIX).tempdir_in(&self.folder).map_err(unwritable)?;
        Ok(Scratch { folder, _lock: lock })
    }

    /// Moves a library from the scratch folder to its place.
    pub(crate) fn add(&self, entry: &Entry, unpacked: &Path) -> Result<StoredLibrary, Failure> {
        let folder = self.folder.join(folder_name(entry));
        let origin = Origin { archive: Some(shown_url(&entry.url)), commit: entry.commit.clone() };
        let put_in_place = || {
            fs::write(unpacked.join(ORIGIN_FILE), serde_json::to_vec_pretty(&origin)?)?;
            rename(unpacked, &folder)
        };
        match put_in_place() {
            Err(error) if !self.has(entry) => Err(Diagnostic::unwritable(&folder, error).into()),
            _ => Ok(StoredLibrary { name: entry.name.to_string(), version: entry.version.to_string(), folder, origin }),
        }
    }

    /// The last index that has come from this address.
    pub(crate) fn saved_index(&self, url: &str) -> Option<Vec<u8>> {
        fs::read(self.index_file(url)).ok()
    }

    /// If this fails, only a later run with `--fetch` and without a network is affected.
    pub(crate) fn save_index(&self, url: &str, json: &[u8]) {
        let file = self.index_file(url);
        let _ = create_folder_for(&file).and_then(|()| write_output(&file, json));
    }

    fn index_file(&self, url: &str) -> PathBuf {
        self.folder.join(format!(".index-{:016x}.json", xxh3_64(url.as_bytes())))
    }
}

/// Such as `Modelica 4.1.0+maint.om`. The version comes from the index, so it may hold any character.
pub(crate) fn folder_name(entry: &Entry) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '+' | '-' | ' ');
    let safe = entry.version.as_str().chars().take(MAX_VERSION_LENGTH).map(|c| if is_safe(c) { c } else { '_' });
    let version: String = safe.collect();
    // The name must show that a branch is no release, or a conversion would take it as its target.
    let branch = if entry.is_release() || entry.version.is_pre_release() { "" } else { "-dev" };
    let (numbers, build) = version.split_at(version.find('+').unwrap_or(version.len()));
    let version = format!("{numbers}{branch}{build}");
    format!("{} {}", entry.name, Some(version.trim_matches(['.', ' '])).filter(|it| !it.is_empty()).unwrap_or("_"))
}

fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
}
