//! Single operations on the disk. Only "there is no such file" counts as absence; every other error stays an error.

use std::fs::{self, File, FileType};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use moconv_files::{Disk, Storage};

use crate::access::allow_replacing;
use crate::retry::with_retries;

/// Turns the error for a path that does not exist into `None`.
pub(crate) fn if_exists<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
        Err(error) => Err(error),
    }
}

/// What is at `path`. A link is not followed. On Windows, a junction counts as a link too.
pub(crate) fn type_of(path: &Path) -> io::Result<Option<FileType>> {
    Ok(if_exists(with_retries(|| path.symlink_metadata()))?.map(|metadata| metadata.file_type()))
}

/// Fails for a link, a pipe or a device, so that a read never leads elsewhere and never waits.
pub(crate) fn read_if_exists(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match type_of(path)? {
        None => Ok(None),
        Some(kind) if kind.is_file() => if_exists(with_retries(|| fs::read(path))),
        Some(_) => Err(io::Error::other("it is not a regular file")),
    }
}

pub(crate) fn remove_if_exists(path: &Path) -> io::Result<()> {
    let remove = || match fs::remove_file(path) {
        // On Windows, only some file systems remove a read-only file.
        Err(error) if error.kind() == ErrorKind::PermissionDenied && path.symlink_metadata()?.is_file() => {
            allow_replacing(path).and_then(|()| fs::remove_file(path))
        }
        result => result,
    };
    match with_retries(remove) {
        // A read-only disk refuses the removal even if there is nothing to remove.
        Err(error) if type_of(path)?.is_some() => Err(error),
        _ => Ok(()),
    }
}

/// On Windows, this waits a few seconds for a virus scanner that holds a file.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    with_retries(|| fs::rename(from, to))
}

/// Creates a file with `create`, which must fail if the path exists. So nothing is written through a link.
pub(crate) fn create_anew(path: &Path, create: impl Fn(&Path) -> io::Result<File>) -> io::Result<File> {
    with_retries(|| match create(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            remove_if_exists(path)?;
            create(path)
        }
        result => result,
    })
}

/// The folders that must be created so that `folder` exists, the outermost first.
pub(crate) fn missing_folders(folder: &Path) -> io::Result<Vec<&Path>> {
    let mut missing = Vec::new();
    for ancestor in folder.ancestors() {
        if ancestor.as_os_str().is_empty() || type_of(ancestor)?.is_some() {
            break;
        }
        missing.push(ancestor);
    }
    missing.reverse();
    Ok(missing)
}

/// Removes the folders between `top` and a removed file that have become empty. Returns the nearest one that remains.
///
/// A folder that cannot be removed stays. That is the usual case, because most folders are not empty.
pub(crate) fn remove_empty_folders_above<'p>(top: &Path, removed_file: &'p Path) -> &'p Path {
    let mut folders = removed_file.ancestors().skip(1);
    let remaining = folders.find(|&folder| folder == top || if_exists(fs::remove_dir(folder)).is_err());
    remaining.unwrap_or(removed_file)
}

/// Resolves the links in the part of `path` that exists.
pub(crate) fn canonical_even_if_absent(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    for existing in absolute.ancestors() {
        if let (Some(canonical), Ok(rest)) = (if_exists(Disk.canonical(existing))?, absolute.strip_prefix(existing)) {
            return Ok(canonical.join(rest).components().collect());
        }
    }
    Ok(absolute.components().collect())
}

/// Makes the renames in a folder survive a power cut.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    // Windows documents no way to sync a folder. There, moconv assumes that the file system keeps renames in order.
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // These two say that the file system has no such operation for folders, as with some network shares.
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        result => result,
    }
}
