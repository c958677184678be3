//! Shows ZIP archives as folders, so that a library can be read from one without unpacking it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::archive::{Archive, ArchiveEntry};
use crate::layout::is_zip;
use crate::storage::{Entry, EntryKind, MAX_FILE_SIZE, Storage, file_too_large};

/// `base`, in which each ZIP file among `paths` is a folder. An archive is opened once, when it is first needed.
pub fn with_archives<'p>(base: Arc<dyn Storage>, paths: impl IntoIterator<Item = &'p PathBuf>) -> Arc<dyn Storage> {
    let files = paths.into_iter().filter(|path| is_zip(path) && base.is_file(path));
    let real_paths = files.filter_map(|path| base.canonical(path).ok());
    let mounts: Vec<Mount> = real_paths.map(|path| Mount { path, opened: OnceLock::new() }).collect();
    if mounts.is_empty() { base } else { Arc::new(Mounted { base, mounts }) }
}

struct Mounted {
    base: Arc<dyn Storage>,
    mounts: Vec<Mount>,
}

struct Mount {
    path: PathBuf,
    opened: OnceLock<Result<Opened, String>>,
}

struct Opened {
    archive: Mutex<Archive>,
    /// By their paths inside the archive. The files below one folder follow each other.
    files: BTreeMap<PathBuf, ArchiveEntry>,
}

impl Mount {
    fn open(&self) -> io::Result<&Opened> {
        let opened = self.opened.get_or_init(|| {
            let archive = Archive::open(&self.path).map_err(|error| error.to_string())?;
            let files = archive.entries().iter().map(|entry| (PathBuf::from(&entry.path), entry.clone())).collect();
            Ok(Opened { archive: Mutex::new(archive), files })
        });
        opened.as_ref().map_err(|reason| io::Error::other(reason.clone()))
    }

    /// The paths of the files at or below `inner`, each without `inner`.
    fn below<'a>(&'a self, inner: &'a Path) -> io::Result<impl Iterator<Item = &'a Path>> {
        Ok(self.open()?.files.range(inner.to_owned()..).map_while(move |(file, _)| file.strip_prefix(inner).ok()))
    }

    fn read_small(&self, inner: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let opened = self.open()?;
        let entry = opened.files.get(inner).ok_or(io::ErrorKind::NotFound)?;
        if entry.is_link {
            return Err(io::Error::other("it is a symbolic link in an archive; unpack the archive"));
        }
        if entry.size > limit as u64 {
            return Ok(None);
        }
        let mut bytes = Vec::with_capacity(entry.size as usize);
        let mut archive = opened.archive.lock().unwrap_or_else(PoisonError::into_inner);
        archive.copy(entry, &mut bytes).map_err(io::Error::other)?;
        Ok(Some(bytes))
    }

    fn list(&self, inner: &Path) -> io::Result<Vec<Entry>> {
        let mut entries: Vec<Entry> = Vec::new();
        for mut parts in self.below(inner)?.map(Path::iter) {
            if let Some(name) = parts.next().filter(|&name| entries.last().is_none_or(|last| last.name != name)) {
                let kind = if parts.next().is_some() { EntryKind::Folder } else { EntryKind::File };
                entries.push(Entry { name: name.to_owned(), kind, is_link: false });
            }
        }
        if entries.is_empty() && !is_top(inner) { Err(io::ErrorKind::NotFound.into()) } else { Ok(entries) }
    }

    fn kind(&self, inner: &Path) -> io::Result<EntryKind> {
        if is_top(inner) {
            return Ok(EntryKind::Folder);
        }
        let first = self.below(inner)?.next().ok_or(io::ErrorKind::NotFound)?;
        Ok(if is_top(first) { EntryKind::File } else { EntryKind::Folder })
    }
}

fn is_top(inner: &Path) -> bool {
    inner.as_os_str().is_empty()
}

impl Mounted {
    /// The archive that holds a path, and the path inside it.
    fn locate<'a>(&'a self, path: &'a Path) -> Option<(&'a Mount, &'a Path)> {
        self.mounts.iter().find_map(|mount| Some((mount, path.strip_prefix(&mount.path).ok()?)))
    }
}

impl Storage for Mounted {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.locate(path) {
            Some((mount, inner)) => mount.read_small(inner, MAX_FILE_SIZE as usize)?.ok_or_else(file_too_large),
            None => self.base.read(path),
        }
    }

    fn read_small(&self, path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
        self.locate(path).map_or_else(|| self.base.read_small(path, limit), |(it, inner)| it.read_small(inner, limit))
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.locate(path).map_or_else(|| self.base.list(path), |(mount, inner)| mount.list(inner))
    }

    fn list_with_broken_links(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.locate(path).map_or_else(|| self.base.list_with_broken_links(path), |(mount, inner)| mount.list(inner))
    }

    fn unlisted(&self, path: &Path) -> io::Result<Vec<OsString>> {
        if self.locate(path).is_some() { Ok(Vec::new()) } else { self.base.unlisted(path) }
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.locate(path).map_or_else(|| self.base.kind(path), |(mount, inner)| mount.kind(inner))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        match self.locate(path) {
            Some((mount, inner)) => mount.kind(inner).map(|_| path.to_owned()),
            None => self.base.canonical(path),
        }
    }
}
