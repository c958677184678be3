//! Replaces one file in three steps: write a temporary file beside it, sync that file, and rename it.
//!
//! The target has its whole old content until the rename, and its whole new content after it.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::file_system::{create_parent_folders, inherit_permissions, remove_if_exists};
use crate::record::fingerprint;
use crate::write_error::WriteError;

/// Runs file operations, and asks the caller's hook before each one.
#[derive(Clone, Copy)]
pub(crate) struct Operations<'a> {
    pub(crate) before_each: &'a (dyn Fn() -> io::Result<()> + Sync),
}

impl Operations<'_> {
    /// `path` is the file that an error names.
    pub(crate) fn run<T>(self, path: &Path, operation: impl FnOnce() -> io::Result<T>) -> Result<T, WriteError> {
        (self.before_each)().and_then(|()| operation()).map_err(|error| WriteError::io(path, error))
    }
}

/// A file that is about to get new content, or to be removed.
pub(crate) struct StagedFile<'a> {
    pub(crate) target: PathBuf,
    /// `None` removes the file.
    pub(crate) content: Option<&'a [u8]>,
    /// The Unix permissions that the file gets if it does not exist yet.
    mode: Option<u32>,
}

impl<'a> StagedFile<'a> {
    pub(crate) fn new(path: &Path, content: Option<&'a [u8]>, mode: Option<u32>) -> Self {
        let target = if content.is_some() { follow_link(path) } else { path.to_owned() };
        Self { target, content, mode }
    }

    /// The temporary file that an interrupted transaction may have left for `path`.
    pub(crate) fn leftover_of(path: &Path) -> PathBuf {
        temporary_path(&follow_link(path))
    }

    pub(crate) fn write_temporary(&self, operations: Operations<'_>) -> Result<(), WriteError> {
        let Some(content) = self.content else { return Ok(()) };
        let target = &self.target;
        // A rename would also replace a read-only file. Opening the file for writing respects its protection.
        let is_new = operations.run(target, || match OpenOptions::new().append(true).open(target) {
            Ok(_) => Ok(false),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(true),
            Err(error) => Err(error),
        })?;
        let mut temporary = operations.run(target, || {
            if is_new {
                create_parent_folders(target)?;
            }
            create_anew(&temporary_path(target))
        })?;
        operations.run(target, || {
            inherit_permissions(&temporary, target, self.mode)?;
            temporary.write_all(content)
        })
    }

    /// This is a step of its own because, once all files are written, the first sync makes most of the others cheap.
    pub(crate) fn sync_temporary(&self, operations: Operations<'_>) -> Result<(), WriteError> {
        if self.content.is_none() {
            return Ok(());
        }
        // Windows syncs only a file that is open for writing.
        operations.run(&self.target, || {
            OpenOptions::new().read(cfg!(unix)).append(!cfg!(unix)).open(temporary_path(&self.target))?.sync_all()
        })
    }

    pub(crate) fn put_in_place(&self, operations: Operations<'_>) -> Result<(), WriteError> {
        operations.run(&self.target, || match self.content {
            Some(_) => fs::rename(temporary_path(&self.target), &self.target),
            None => remove_if_exists(&self.target),
        })
    }
}

/// New content goes to the file that a symbolic link leads to, so that the link stays a link.
fn follow_link(path: &Path) -> PathBuf {
    if path.is_symlink()
        && let Ok(target) = path.canonicalize()
    {
        return target;
    }
    path.to_owned()
}

/// The name is hidden, and it is short however long the target's name is. Recovery computes it again to find the
/// file, so it is part of the stored format.
fn temporary_path(target: &Path) -> PathBuf {
    let hash = fingerprint(target.file_name().unwrap_or_default().as_encoded_bytes());
    target.with_file_name(format!(".{}.moconv-tmp", &hash[..16]))
}

/// Creates a file without writing through a link or a leftover file of the same name.
fn create_anew(path: &Path) -> io::Result<File> {
    if let Ok(file) = File::create_new(path) {
        return Ok(file);
    }
    remove_if_exists(path)?;
    File::create_new(path)
}
