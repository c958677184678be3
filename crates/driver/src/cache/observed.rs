//! Remembers the content of a file or folder by a hash, and tells later whether it is still the same.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use moconv_files::{EntryKind, FileKind, MAX_FILE_SIZE, Stamp};
use moconv_project::Db;
use moconv_source::stored_text;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

/// How a run can know that a file is unchanged without reading it.
#[derive(Clone, Copy)]
pub(crate) enum ChangeDetection<'a> {
    /// By the file's stamp, where that can be trusted. `run_started` is a time before the run has read anything.
    Stamps { run_started: SystemTime },
    /// The session has been told about every change. These paths have changed since its last run.
    Notified(&'a FxHashSet<PathBuf>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Observed {
    pub(super) path: Arc<Path>,
    origin: Origin,
    /// `None` if the file could change without a change of its stamp: a very new file, and every file on Windows.
    stamp: Option<Stamp>,
    content: u64,
}

/// Where the content comes from. Only hashes of the same origin can be compared.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Origin {
    Listing,
    /// The text that the database holds.
    Text,
    /// The database does not keep the text of a simulation script or another companion that no rule changes.
    Storage,
}

impl Observed {
    pub(super) fn new(db: &dyn Db, detection: ChangeDetection<'_>, path: &Arc<Path>, kind: EntryKind) -> Self {
        let origin = match kind {
            EntryKind::Folder => Origin::Listing,
            EntryKind::File if FileKind::of(path) == Some(FileKind::Model) || db.files().has_read(path) => Origin::Text,
            EntryKind::File => Origin::Storage,
        };
        Self::from_origin(db, detection, path, origin)
    }

    fn from_origin(db: &dyn Db, detection: ChangeDetection<'_>, path: &Arc<Path>, origin: Origin) -> Self {
        let content = content_hash(db, path, origin);
        let stamp = match detection {
            ChangeDetection::Stamps { run_started } => {
                Stamp::of(path).filter(|stamp| stamp.shows_every_change_after(run_started))
            }
            ChangeDetection::Notified(_) => None,
        };
        Self { path: path.clone(), origin, stamp, content }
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
        let now = match self.origin {
            Origin::Listing | Origin::Text => Self::from_origin(db, detection, &self.path, self.origin),
            Origin::Storage => Self::new(db, detection, &self.path, EntryKind::File),
        };
        (now.origin == self.origin && now.content == self.content).then_some(now)
    }
}

fn content_hash(db: &dyn Db, path: &Path, origin: Origin) -> u64 {
    let files = db.files();
    let mut hasher = Xxh3::new();
    match origin {
        Origin::Listing => files.folder(db, path).listing(db).hash(&mut hasher),
        Origin::Text => match stored_text(db, path).content(db) {
            Ok((text, _)) => Ok(text),
            Err(error) => Err(error.to_string()),
        }
        .hash(&mut hasher),
        Origin::Storage => {
            let limit = FileKind::of(path).map_or(MAX_FILE_SIZE as usize, FileKind::size_limit);
            files.storage().read_small(path, limit).ok().flatten().hash(&mut hasher);
        }
    }
    hasher.finish()
}
