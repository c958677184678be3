//! Shows the files as they will be after a rename, so that it can be checked before it is written.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_files::{Entry, EntryKind, Storage};

use crate::transaction::Replacement;

pub(super) struct Preview {
    stored: Arc<dyn Storage>,
    replaced: BTreeMap<PathBuf, Option<Vec<u8>>>,
}

impl Preview {
    pub(super) fn new(stored: Arc<dyn Storage>, files: &[Replacement]) -> Self {
        Self { stored, replaced: files.iter().map(|file| (file.path.clone(), file.after.clone())).collect() }
    }
}

impl Storage for Preview {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.replaced
            .get(path)
            .map_or_else(|| self.stored.read(path), |bytes| bytes.clone().ok_or(io::ErrorKind::NotFound.into()))
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        let mut entries = self.stored.list(path).unwrap_or_default();
        entries.retain(|entry| !self.replaced.contains_key(&path.join(&entry.name)));
        for (file, _) in self.replaced.iter().filter(|(_, bytes)| bytes.is_some()) {
            let mut names = file.strip_prefix(path).into_iter().flatten();
            let entry = names.next().map(|name| Entry {
                name: name.to_owned(),
                kind: if names.next().is_some() { EntryKind::Folder } else { EntryKind::File },
                is_link: false,
            });
            entries.extend(entry);
        }
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        entries.dedup_by(|a, b| a.name == b.name);
        Ok(entries)
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.stored.kind(path)
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.stored.canonical(path)
    }
}
