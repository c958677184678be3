//! Files on the disk.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::storage::{Entry, EntryKind, MAX_FILE_SIZE, Storage};

pub struct Disk;

impl Storage for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_small(path, MAX_FILE_SIZE as usize)?.ok_or_else(|| {
            let message = format!("it is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
            io::Error::new(io::ErrorKind::FileTooLarge, message)
        })
    }

    fn read_small(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        // Opening a pipe would wait forever, so the kind of file is checked first.
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > limit as u64 {
            return Ok(None);
        }
        // Asking for one byte more than the size shows the end of the file without a second system call.
        let size = metadata.len() as usize;
        let mut file = File::open(path)?;
        let mut bytes = vec![0; size + 1];
        let count = file.read(&mut bytes)?;
        bytes.truncate(count);
        if count != size {
            file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        }
        Ok((bytes.len() <= limit).then_some(bytes))
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            let mut file_type = entry.file_type()?;
            let is_link = file_type.is_symlink();
            if is_link {
                let Ok(target) = entry.path().metadata() else { continue };
                file_type = target.file_type();
            }
            if file_type.is_dir() {
                entries.push(Entry { name: entry.file_name(), kind: EntryKind::Folder, is_link });
            } else if file_type.is_file() {
                entries.push(Entry { name: entry.file_name(), kind: EntryKind::File, is_link });
            }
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

/// The size, identity and times of a file or folder on the disk. They differ after every change of its content,
/// unless the change comes within one tick of the file system's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Stamp {
    size: u64,
    identity: u64,
    /// Both times count from the Unix epoch.
    modified: Duration,
    changed: Duration,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        let modified = metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?;
        #[cfg(unix)]
        let (identity, changed) = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?))
        };
        #[cfg(not(unix))]
        let (identity, changed) =
            (metadata.created().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos() as u64, modified);
        Some(Self { size: metadata.len(), identity, modified, changed })
    }

    /// Whether the last change is more than one clock tick before `moment`. Only then does every change after
    /// `moment` give another stamp.
    pub fn is_older_than(self, moment: SystemTime) -> bool {
        // Some file systems keep times in steps of up to two seconds.
        let tick = if self.changed.subsec_nanos() == 0 { Duration::from_secs(3) } else { Duration::from_millis(30) };
        moment.duration_since(UNIX_EPOCH).is_ok_and(|moment| self.changed + tick < moment)
    }
}
