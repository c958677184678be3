//! Where files come from: the disk, or texts in memory.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// The file that makes a folder a package.
pub const PACKAGE_FILE: &str = "package.mo";

/// The largest model or script that is read.
pub const MAX_FILE_SIZE: u64 = 128 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EntryKind {
    File,
    Folder,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub name: OsString,
    /// For a symbolic link, the kind of its target.
    pub kind: EntryKind,
    pub is_link: bool,
}

/// What the file system knows about a file. It differs after every change, unless that comes within one clock tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Stamp {
    size: u64,
    identity: u64,
    /// Since the Unix epoch.
    modified: Duration,
    changed: Duration,
}

impl Stamp {
    /// Whether the file was last changed so long before `moment` that any change since then shows.
    pub fn is_settled(self, moment: SystemTime) -> bool {
        let tick = if self.changed.subsec_nanos() == 0 { Duration::from_secs(3) } else { Duration::from_millis(30) };
        moment.duration_since(UNIX_EPOCH).is_ok_and(|moment| self.changed + tick < moment)
    }
}

pub trait Storage: Send + Sync + std::panic::RefUnwindSafe {
    /// Fails with [`io::ErrorKind::FileTooLarge`] beyond [`MAX_FILE_SIZE`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The files and folders in a folder, sorted by name. Devices, pipes and dangling links are left out.
    fn list(&self, path: &Path) -> io::Result<Vec<Entry>>;

    /// Like [`Storage::read`], but `None` for a file of more than `limit` bytes.
    fn read_small(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        self.read(path).map(|bytes| Some(bytes).filter(|bytes| bytes.len() <= limit))
    }

    /// `None` if there is no telling whether a file or folder has changed without reading it.
    fn stamp(&self, _path: &Path) -> Option<Stamp> {
        None
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind>;

    /// The one name of a file or folder that may have several.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;
}

pub struct Disk;

impl Storage for Disk {
    fn stamp(&self, path: &Path) -> Option<Stamp> {
        let metadata = std::fs::metadata(path).ok()?;
        let modified = metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?;
        #[cfg(unix)]
        let (identity, changed) = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?))
        };
        #[cfg(not(unix))]
        let (identity, changed) =
            (metadata.created().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos() as u64, modified);
        Some(Stamp { size: metadata.len(), identity, modified, changed })
    }

    fn read_small(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        // Asked before opening, which would wait for ever on a pipe.
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let Some(size) = usize::try_from(metadata.len()).ok().filter(|&size| size <= limit) else { return Ok(None) };
        // One read that ends where the file should end spares asking whether there is more.
        let (mut file, mut bytes) = (std::fs::File::open(path)?, vec![0; size + 1]);
        let count = file.read(&mut bytes)?;
        bytes.truncate(count);
        if count != size {
            file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        }
        Ok(Some(bytes).filter(|bytes| bytes.len() <= limit))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let message = || format!("it is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
        self.read_small(path, MAX_FILE_SIZE as usize)?
            .ok_or_else(|| io::Error::new(io::ErrorKind::FileTooLarge, message()))
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for entry in std::fs::read_dir(path)? {
            let entry = entry?;
            let own = entry.file_type()?;
            let target = if own.is_symlink() { entry.path().metadata().map(|meta| meta.file_type()) } else { Ok(own) };
            let kind = match target {
                Ok(target) if target.is_dir() => EntryKind::Folder,
                Ok(target) if target.is_file() => EntryKind::File,
                _ => continue,
            };
            entries.push(Entry { name: entry.file_name(), kind, is_link: own.is_symlink() });
        }
        entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        Ok(if path.metadata()?.is_dir() { EntryKind::Folder } else { EntryKind::File })
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        dunce::canonicalize(path)
    }
}

/// Files by their absolute paths. A folder exists when a file is in it.
#[derive(Default)]
pub struct Memory(std::sync::RwLock<BTreeMap<PathBuf, Vec<u8>>>);

impl Memory {
    /// Stores a file, or with `None` removes it.
    pub fn set(&self, path: PathBuf, bytes: Option<Vec<u8>>) {
        let mut files = self.0.write().unwrap_or_else(|poisoned| poisoned.into_inner());
        match bytes {
            Some(bytes) => files.insert(path, bytes),
            None => files.remove(&path),
        };
    }

    fn with<T>(&self, read: impl FnOnce(&BTreeMap<PathBuf, Vec<u8>>) -> Option<T>) -> io::Result<T> {
        let files = self.0.read().unwrap_or_else(|poisoned| poisoned.into_inner());
        read(&files).ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

impl Storage for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.with(|files| files.get(path).cloned())
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.with(|files| {
            let inside = files.range(path.to_owned()..).map_while(|(file, _)| file.strip_prefix(path).ok());
            let mut entries: Vec<Entry> = inside
                .filter_map(|relative| {
                    let mut parts = relative.iter();
                    let name = parts.next()?.to_owned();
                    let kind = if parts.next().is_some() { EntryKind::Folder } else { EntryKind::File };
                    Some(Entry { name, kind, is_link: false })
                })
                .collect();
            entries.dedup();
            (!entries.is_empty()).then_some(entries)
        })
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.with(|files| {
            let (first, _) = files.range(path.to_owned()..).next().filter(|(file, _)| file.starts_with(path))?;
            Some(if first == path { EntryKind::File } else { EntryKind::Folder })
        })
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        let mut plain = PathBuf::new();
        for part in path.components() {
            match part {
                std::path::Component::ParentDir => drop(plain.pop()),
                _ => plain.push(part),
            }
        }
        self.kind(&plain).map(|_| plain)
    }
}
