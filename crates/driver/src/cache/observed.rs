//! Remembers the content of a file or folder by a hash, and tells later whether it is still the same.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use moconv_files::{EntryKind, FileKind, MAX_SIMULATION_SCRIPT, Stamp};
use moconv_project::Db;
use moconv_source::stored_text;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

/// How a run can know that a file is unchanged without reading it.
#[derive(Clone, Copy)]
pub(crate) enum ChangeDetection<'a> {
    /// By the file's stamp. `run_started` is a time before the run has read anything.
    Stamps { run_started: SystemTime },
    /// The session has been told about every change. These paths have changed since its last run.
    Notified(&'a FxHashSet<PathBuf>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Observed {
    pub(super) path: Arc<Path>,
    is_folder: bool,
    /// `None` if the file is so new that it could change again without a change of its stamp.
    stamp: Option<Stamp>,
    content: u64,
}

impl Observed {
    pub(super) fn new(db: &dyn Db, detection: ChangeDetection<'_>, path: &Arc<Path>, kind: EntryKind) -> Self {
        let content = content_hash(db, path, kind);
        let stamp = match detection {
            ChangeDetection::Stamps { run_started } => Stamp::of(path).filter(|stamp| stamp.is_older_than(run_started)),
            ChangeDetection::Notified(_) => None,
        };
        Self { path: path.clone(), is_folder: kind == EntryKind::Folder, stamp, content }
    }

    /// If this is false, the content may still be the same.
    pub(super) fn is_untouched(&self, detection: ChangeDetection<'_>) -> bool {
        match detection {
            ChangeDetection::Stamps { .. } => self.stamp.is_some() && Stamp::of(&self.path) == self.stamp,
            // The set is small, and comparing bytes is faster than hashing a path.
            ChangeDetection::Notified(changed) => !changed.iter().any(|it| it.as_os_str() == self.path.as_os_str()),
        }
    }

    /// Reads the file again. Returns it with its present stamp if the content is the same.
    pub(super) fn reread(&self, db: &dyn Db, detection: ChangeDetection<'_>) -> Option<Self> {
        let kind = if self.is_folder { EntryKind::Folder } else { EntryKind::File };
        let now = Self::new(db, detection, &self.path, kind);
        (now.content == self.content).then_some(now)
    }
}

fn content_hash(db: &dyn Db, path: &Path, kind: EntryKind) -> u64 {
    let files = db.files();
    let mut hasher = Xxh3::new();
    if kind == EntryKind::Folder {
        files.folder(db, path).listing(db).hash(&mut hasher);
    } else if FileKind::of(path) == Some(FileKind::Model) || files.has_read(path) {
        match stored_text(db, path).content(db) {
            Ok((text, _)) => Ok(text),
            Err(error) => Err(error.to_string()),
        }
        .hash(&mut hasher);
    } else {
        // The database does not keep the text of a simulation script that no rule changes.
        files.storage().read_small(path, MAX_SIMULATION_SCRIPT).ok().flatten().hash(&mut hasher);
    }
    hasher.finish()
}
