//! Lists the files and folders that a copy consists of. It leaves out hidden folders and the copy itself.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_files::{Disk, EntryKind, Storage};

pub(crate) struct CopyTree<'a> {
    /// The canonical folder of the copy.
    out: &'a Path,
    pub(crate) source_by_target: BTreeMap<PathBuf, PathBuf>,
    pub(crate) target_folders: Vec<PathBuf>,
    /// The canonical folders that are being listed. A link back to one of them is not followed.
    open_folders: Vec<PathBuf>,
}

impl<'a> CopyTree<'a> {
    pub(crate) fn new(out: &'a Path) -> Self {
        Self { out, source_by_target: BTreeMap::new(), target_folders: Vec::new(), open_folders: Vec::new() }
    }

    pub(crate) fn has_target(&self, target: &Path) -> bool {
        self.source_by_target.contains_key(target) || self.target_folders.iter().any(|folder| folder == target)
    }

    /// Adds a file, or a folder with its content.
    pub(crate) fn add(&mut self, source: &Path, target: PathBuf) -> Result<(), Failure> {
        if !source.is_dir() {
            self.source_by_target.insert(target, source.to_owned());
            return Ok(());
        }
        let canonical = Disk.canonical(source).map_err(|error| Diagnostic::unreadable(source, error))?;
        if canonical.starts_with(self.out) || self.open_folders.iter().any(|open| open.starts_with(&canonical)) {
            return Ok(());
        }
        self.open_folders.push(canonical);
        for entry in Disk.list(source).map_err(|error| Diagnostic::unreadable(source, error))? {
            match entry.kind {
                EntryKind::File => {
                    self.source_by_target.insert(target.join(&entry.name), source.join(&entry.name));
                }
                EntryKind::Folder if entry.name.as_encoded_bytes().starts_with(b".") => {}
                EntryKind::Folder => self.add(&source.join(&entry.name), target.join(&entry.name))?,
            }
        }
        self.open_folders.pop();
        self.target_folders.push(target);
        Ok(())
    }
}
