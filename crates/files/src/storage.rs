//! The trait through which every file is read.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

/// The largest model or script that is read.
pub const MAX_FILE_SIZE: u64 = 128 << 20;

pub(crate) fn file_too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EntryKind {
    File,
    Folder,
}

/// A file or a folder inside a folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub name: OsString,
    /// For a symbolic link, the kind of its target.
    pub kind: EntryKind,
    pub is_link: bool,
}

pub trait Storage: Send + Sync + std::panic::RefUnwindSafe {
    /// Fails with [`io::ErrorKind::FileTooLarge`] for a file on the disk that is larger than [`MAX_FILE_SIZE`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Like [`Storage::read`], but returns `None` for a file of more than `limit` bytes.
    fn read_small(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let bytes = self.read(path)?;
        Ok((bytes.len() <= limit).then_some(bytes))
    }

    /// The files and folders in a folder, sorted by name. Devices, pipes and dangling links are left out.
    fn list(&self, path: &Path) -> io::Result<Vec<Entry>>;

    /// Like [`Storage::list`], but a link whose target cannot be reached is listed too, as a file that cannot be read.
    /// Such a link may stand for a member of a package.
    fn list_with_broken_links(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.list(path)
    }

    /// The names in a folder that [`Storage::list`] leaves out.
    fn unlisted(&self, _path: &Path) -> io::Result<Vec<OsString>> {
        Ok(Vec::new())
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind>;

    /// The absolute path without links and `..`. It is the same for all ways to reach a file or folder.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;

    fn exists(&self, path: &Path) -> bool {
        self.kind(path).is_ok()
    }

    fn is_file(&self, path: &Path) -> bool {
        self.kind(path).is_ok_and(|kind| kind == EntryKind::File)
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.kind(path).is_ok_and(|kind| kind == EntryKind::Folder)
    }
}
