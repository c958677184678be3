//! Files on the disk.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::canonical::canonical;
use crate::storage::{Entry, EntryKind, MAX_FILE_SIZE, Storage, file_too_large};

pub struct Disk;

impl Storage for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_small(path, MAX_FILE_SIZE as usize)?.ok_or_else(file_too_large)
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
        list(path, None)
    }

    fn list_with_broken_links(&self, path: &Path) -> io::Result<Vec<Entry>> {
        list(path, Some(EntryKind::File))
    }

    fn unlisted(&self, path: &Path) -> io::Result<Vec<OsString>> {
        let mut names = Vec::new();
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            if !entry.path().metadata().is_ok_and(|target| target.is_dir() || target.is_file()) {
                names.push(entry.file_name());
            }
        }
        names.sort_unstable();
        Ok(names)
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        Ok(if path.metadata()?.is_dir() { EntryKind::Folder } else { EntryKind::File })
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        canonical(path)
    }
}

/// A link whose target cannot be reached gets the kind `of_broken_links`, and is left out if that is `None`.
fn list(path: &Path, of_broken_links: Option<EntryKind>) -> io::Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let file_type = entry.file_type()?;
        let is_link = file_type.is_symlink();
        let file_type = if is_link { entry.path().metadata().map(|target| target.file_type()) } else { Ok(file_type) };
        let kind = match file_type {
            Ok(file_type) if file_type.is_dir() => Some(EntryKind::Folder),
            Ok(file_type) => file_type.is_file().then_some(EntryKind::File),
            Err(_) => of_broken_links,
        };
        if let Some(kind) = kind {
            entries.push(Entry { name: entry.file_name(), kind, is_link });
        }
    }
    entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}

/// The size, identity and times of a file or folder on the disk. If they differ, it has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Stamp {
    size: u64,
    identity: u64,
    /// Both times count from the Unix epoch. Any program can set this one, and copying a file often does.
    modified: Duration,
    /// The time of the last change, which only the system sets.
    ///
    /// Windows has no such time. A program may set its `ChangeTime` or keep it from being updated, and Windows
    /// promises right times only after the writer has closed the file (`FILE_BASIC_INFORMATION` and "File Times").
    changed: Option<Duration>,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        let modified = metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?;
        #[cfg(unix)]
        let (identity, changed) = {
            use std::os::unix::fs::MetadataExt;
            let changed = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
            (metadata.ino(), Some(changed))
        };
        #[cfg(not(unix))]
        let (identity, changed) = {
            let created = metadata.created().ok().and_then(|created| created.duration_since(UNIX_EPOCH).ok());
            (created.unwrap_or_default().as_nanos() as u64, None)
        };
        Some(Self { size: metadata.len(), identity, modified, changed })
    }

    /// Whether every change after `moment` gives another stamp. For that, the last change must be more than one tick
    /// of the file system's clock before `moment`. On Windows it is never so, and contents must be compared.
    pub fn shows_every_change_after(self, moment: SystemTime) -> bool {
        let Some(changed) = self.changed else { return false };
        // Some file systems keep times in steps of up to two seconds.
        let tick = if changed.subsec_nanos() == 0 { Duration::from_secs(3) } else { Duration::from_millis(30) };
        moment.duration_since(UNIX_EPOCH).is_ok_and(|moment| changed + tick < moment)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_trusted(changed_millis: Option<u64>, now_millis: u64) -> bool {
        let changed = changed_millis.map(Duration::from_millis);
        let stamp = Stamp { size: 1, identity: 1, modified: Duration::ZERO, changed };
        stamp.shows_every_change_after(UNIX_EPOCH + Duration::from_millis(now_millis))
    }

    #[test]
    fn a_stamp_is_trusted_one_tick_after_the_last_change() {
        assert_eq!([1520, 1540].map(|now| is_trusted(Some(1500), now)), [false, true]);
        assert_eq!([3900, 4100].map(|now| is_trusted(Some(1000), now)), [false, true]);
    }

    #[test]
    fn a_stamp_without_a_change_time_is_never_trusted() {
        assert!(!is_trusted(None, 1_000_000));
    }
}
