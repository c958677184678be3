//! Texts in memory, in a folder of their own beside the files on the disk.

use std::io;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use moconv_files::{Disk, Entry, EntryKind, Memory, Storage};

pub(crate) struct Overlay {
    pub(crate) root: PathBuf,
    memory: Memory,
}

impl Overlay {
    pub(crate) fn new(texts: &[(PathBuf, String)]) -> Self {
        let overlay = Self { root: Path::new(MAIN_SEPARATOR_STR).join("<memory>"), memory: Memory::default() };
        texts.iter().for_each(|(path, text)| overlay.memory.insert(overlay.inside(path), text.clone()));
        overlay
    }

    fn inside(&self, path: &Path) -> PathBuf {
        self.root
            .join(path.components().filter(|it| matches!(it, std::path::Component::Normal(_))).collect::<PathBuf>())
    }

    /// The path in memory if there is one of that name, and otherwise the one on the disk.
    pub(crate) fn locate(&self, path: &Path) -> PathBuf {
        let is_plain = !path.components().any(|it| it == std::path::Component::ParentDir);
        Some(self.inside(path)).filter(|it| is_plain && self.memory.kind(it).is_ok()).unwrap_or_else(|| path.to_owned())
    }

    fn storage(&self, path: &Path) -> &dyn Storage {
        if path.starts_with(&self.root) { &self.memory } else { &Disk }
    }
}

impl Storage for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.storage(path).read(path)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.storage(path).list(path)
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.storage(path).kind(path)
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.storage(path).canonical(path)
    }
}
