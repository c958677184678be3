//! The texts that a request gives in memory.
//!
//! They are placed in a folder that does not exist on the disk. So a folder is either wholly in memory or wholly on
//! the disk, and a request for `.` with one text does not also read the current folder.

use std::path::{Component, MAIN_SEPARATOR_STR, Path, PathBuf};
use std::sync::Arc;

use moconv_files::{Disk, Overlay, Storage};

pub(crate) struct MemoryTexts {
    storage: Arc<dyn Storage>,
}

impl MemoryTexts {
    pub(crate) fn new(texts: &[(PathBuf, String)]) -> Self {
        if texts.is_empty() {
            return Self { storage: Arc::new(Disk) };
        }
        let overlay = Overlay::new(Arc::new(Disk));
        for (path, text) in texts {
            overlay.replace(&below_root(path), text.as_str());
        }
        Self { storage: Arc::new(overlay) }
    }

    /// Where a path of the request is read: in memory if it names a text or a folder above one, otherwise on the disk.
    pub(crate) fn locate(&self, path: &Path) -> PathBuf {
        let in_memory = below_root(path);
        let leads_upward = path.components().any(|part| part == Component::ParentDir);
        if !leads_upward && self.storage.exists(&in_memory) { in_memory } else { path.to_owned() }
    }

    /// The disk together with the texts.
    pub(crate) fn into_storage(self) -> Arc<dyn Storage> {
        self.storage
    }
}

/// The folder that contains all texts.
pub(crate) fn root() -> PathBuf {
    Path::new(MAIN_SEPARATOR_STR).join("<memory>")
}

fn below_root(path: &Path) -> PathBuf {
    let mut placed = root();
    for part in path.components() {
        if let Component::Normal(name) = part {
            placed.push(name);
        }
    }
    placed
}

#[cfg(test)]
mod tests {
    use super::*;

    fn locate(path: &str) -> PathBuf {
        MemoryTexts::new(&[("P/M.mo".into(), "model M end M;".into())]).locate(Path::new(path))
    }

    #[test]
    fn a_text_and_the_folders_above_it_are_in_memory() {
        assert_eq!(locate("./P/M.mo"), root().join("P/M.mo"));
        assert_eq!(locate("P"), root().join("P"));
        assert_eq!(locate("."), root());
    }

    #[test]
    fn other_paths_stay_on_the_disk() {
        assert_eq!(locate("P/Other.mo"), Path::new("P/Other.mo"));
        assert_eq!(locate("../P"), Path::new("../P"));
    }
}
