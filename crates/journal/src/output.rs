//! Writes the files that a user names as the output of a command. They have no undo record.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use rayon::prelude::*;

use crate::file_system::create_parent_folders;

/// Opens `path` and writes to it, so `path` may also be a pipe or a device such as `/dev/stdout`.
pub fn write_in_place(path: &Path, content: &[u8]) -> Result<(), Failure> {
    fs::write(path, content).map_err(|error| Diagnostic::unwritable(path, error).into())
}

/// Writes the whole file or nothing, so that an earlier file survives a full disk. Missing folders are created.
pub fn replace_whole(path: &Path, content: &[u8]) -> Result<(), Failure> {
    write_and_rename(path, content).map_err(|error| Diagnostic::unwritable(path, error).into())
}

fn write_and_rename(path: &Path, content: &[u8]) -> io::Result<()> {
    create_parent_folders(path)?;
    let folder = path.parent().unwrap_or(path);
    // `File::create_new` gives the file the usual permissions. A file that tempfile creates is for its owner only.
    let mut temporary = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    temporary.as_file_mut().write_all(content)?;
    temporary.persist(path)?;
    Ok(())
}

/// The content of a file before [`write_in_place`], so that a run that fails later can put it back.
pub struct SavedContent {
    path: PathBuf,
    /// `None` if the file could not be read.
    content: Option<Vec<u8>>,
}

impl SavedContent {
    pub fn of(path: &Path) -> Self {
        Self { path: path.to_owned(), content: fs::read(path).ok() }
    }

    /// Errors are ignored, because the run has a more important failure to report.
    pub fn restore(&self) {
        let _ = match &self.content {
            Some(content) => fs::write(&self.path, content),
            None => fs::remove_file(&self.path),
        };
    }
}

/// Creates `files`, each a path relative to `folder` and its text. Nothing is overwritten, and after a failure the new
/// files are removed again.
///
/// Returns the files and folders that were created directly in `folder`.
pub fn write_new_tree(folder: &Path, files: &[(PathBuf, String)]) -> Result<Vec<PathBuf>, Failure> {
    let mut top_entries: Vec<PathBuf> =
        files.iter().filter_map(|(path, _)| Some(folder.join(path.iter().next()?))).collect();
    top_entries.dedup();
    if let Some(existing) = top_entries.iter().find(|path| path.symlink_metadata().is_ok()) {
        let error = Diagnostic::new(Code::Usage, message!["`", existing, "` exists, and is not overwritten"]);
        return Err(error.help("give -o another folder").into());
    }
    let written = files.par_iter().try_for_each(|(path, text)| {
        let path = folder.join(path);
        create_file(&path, text).map_err(|error| Failure::from(Diagnostic::unwritable(&path, error)))
    });
    if let Err(failure) = written {
        for path in &top_entries {
            if fs::remove_dir_all(path).is_err() {
                let _ = fs::remove_file(path);
            }
        }
        return Err(failure);
    }
    Ok(top_entries)
}

fn create_file(path: &Path, text: &str) -> io::Result<()> {
    create_parent_folders(path)?;
    File::create_new(path)?.write_all(text.as_bytes())
}

#[cfg(test)]
mod tests;
