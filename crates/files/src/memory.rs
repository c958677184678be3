//! Files in memory.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use crate::storage::{Entry, EntryKind, Storage};

type Contents = BTreeMap<PathBuf, Vec<u8>>;

/// Files by their absolute paths. A folder exists as long as a file is in it.
#[derive(Default)]
pub struct Memory(RwLock<Contents>);

impl Memory {
    pub fn insert(&self, path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) {
        self.0.write().unwrap_or_else(PoisonError::into_inner).insert(path.into(), bytes.into());
    }

    pub fn remove(&self, path: &Path) {
        self.0.write().unwrap_or_else(PoisonError::into_inner).remove(path);
    }

    fn contents(&self) -> RwLockReadGuard<'_, Contents> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }
}

fn not_found() -> io::Error {
    io::ErrorKind::NotFound.into()
}

impl Storage for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.contents().get(path).cloned().ok_or_else(not_found)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for (file, _) in self.contents().range(path.to_owned()..) {
            let Ok(relative) = file.strip_prefix(path) else { break };
            let mut parts = relative.iter();
            let Some(name) = parts.next() else { continue };
            let kind = if parts.next().is_some() { EntryKind::Folder } else { EntryKind::File };
            entries.push(Entry { name: name.to_owned(), kind, is_link: false });
        }
        entries.dedup();
        if entries.is_empty() { Err(not_found()) } else { Ok(entries) }
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        match self.contents().range(path.to_owned()..).next() {
            Some((first, _)) if first == path => Ok(EntryKind::File),
            Some((first, _)) if first.starts_with(path) => Ok(EntryKind::Folder),
            _ => Err(not_found()),
        }
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        let mut canonical = PathBuf::new();
        for part in path.components() {
            if part == Component::ParentDir {
                canonical.pop();
            } else {
                canonical.push(part);
            }
        }
        self.kind(&canonical)?;
        Ok(canonical)
    }
}
