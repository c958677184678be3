//! Replaces many files so that, whatever fails, the next command finds them all old or all new.
//!
//! The original contents go into the record `pending` first. The change is made at the moment when `pending` is
//! renamed to `undo`. As long as `pending` exists, every command rolls back from it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use crate::file_system::{mode_of, read_if_exists, remove_if_exists, sync_folder};
use crate::record::{Action, FORMAT, Header, HeaderEntry, Record, fingerprint, stored_path};
use crate::staged_file::{Operations, StagedFile};
use crate::state_folder::{INCOMPLETE_RECORD, PENDING_RECORD, UNDO_RECORD, state_file, state_folder};
use crate::write_error::WriteError;

/// Syncs that wait at the same time share one commit of the file system's journal, so many threads help on few cores.
const MAX_SYNC_THREADS: usize = 32;
const SYNCS_PER_THREAD: usize = 8;
const RECORD_BUFFER_SIZE: usize = 1 << 20;

/// Is called before every operation on a file. An error stops the transaction as if the operation had failed.
pub type BeforeFileOperation = Arc<dyn Fn() -> io::Result<()> + Send + Sync>;

/// A change of one file. `None` means that the file does not exist.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub path: PathBuf,
    pub before: Option<Vec<u8>>,
    pub after: Option<Vec<u8>>,
}

/// A replacement, with the Unix permissions that its file gets if it has to be created.
pub(crate) struct Change<'a> {
    pub(crate) file: &'a Replacement,
    pub(crate) mode: Option<u32>,
}

pub(crate) struct Transaction<'a> {
    /// The folder that holds the state folder. All changed files are inside it.
    pub(crate) folder: &'a Path,
    pub(crate) operations: Operations<'a>,
}

impl Transaction<'_> {
    /// After an error, the caller must call [`Transaction::roll_back`].
    pub(crate) fn commit(&self, action: Action, changes: &[Change<'_>]) -> Result<(), WriteError> {
        let operations = self.operations;
        let mut staged = Vec::new();
        for Change { file, mode } in changes {
            staged.push(StagedFile::new(&file.path, file.after.as_deref(), *mode));
        }
        self.write_pending_record(action, changes)?;
        staged.par_iter().try_for_each(|file| file.write_temporary(operations))?;
        sync_each(&staged, |file| file.sync_temporary(operations))?;
        for (Change { file, .. }, staged) in changes.iter().zip(&staged) {
            // The comparison comes as late as possible, so that an editor that has saved meanwhile loses nothing.
            if operations.run(&file.path, || read_if_exists(&file.path))? != file.before {
                return Err(WriteError::ChangedMeanwhile(file.path.clone()));
            }
            staged.put_in_place(operations)?;
        }
        self.prune_and_sync_folders(&staged)?;

        let undo = state_file(self.folder, UNDO_RECORD);
        operations.run(&undo, || fs::rename(state_file(self.folder, PENDING_RECORD), &undo))?;
        // The change is made. If this sync fails, a power cut can at worst roll back the whole change.
        let _ = operations.run(&undo, || sync_folder(&state_folder(self.folder)));
        Ok(())
    }

    /// Puts back what an unfinished transaction has changed. Returns whether there was such a transaction.
    pub(crate) fn roll_back(&self) -> Result<bool, WriteError> {
        let operations = self.operations;
        let incomplete = state_file(self.folder, INCOMPLETE_RECORD);
        let had_begun = incomplete.exists();
        operations.run(&incomplete, || remove_if_exists(&incomplete))?;

        let pending = state_file(self.folder, PENDING_RECORD);
        let Some(bytes) = operations.run(&pending, || read_if_exists(&pending))? else { return Ok(had_begun) };
        let record = Record::parse(self.folder, &bytes)
            .map_err(|error| WriteError::BadRecord { path: pending.clone(), error })?;
        self.restore_originals(&record)?;
        operations.run(&pending, || {
            fs::remove_file(&pending)?;
            sync_folder(&state_folder(self.folder))
        })?;
        Ok(true)
    }

    fn restore_originals(&self, record: &Record<'_>) -> Result<(), WriteError> {
        let operations = self.operations;
        let mut restored = Vec::new();
        let mut never_created = Vec::new();
        for file in &record.files {
            let leftover = StagedFile::leftover_of(&file.path);
            operations.run(&leftover, || remove_if_exists(&leftover))?;
            // A file that has neither its old nor its new content has been edited since, and stays as it is.
            let current = operations.run(&file.path, || read_if_exists(&file.path))?;
            if current.as_deref().map(fingerprint) == file.after {
                restored.push(StagedFile::new(&file.path, file.original, file.mode));
            } else if current.is_none() && file.original.is_none() {
                never_created.push(StagedFile::new(&file.path, None, None));
            }
        }
        // The files are restored one by one, because the disk may be full.
        for file in &restored {
            file.write_temporary(operations)?;
            file.sync_temporary(operations)?;
            file.put_in_place(operations)?;
        }
        // The folders for a new file may exist although the file itself was never put in place.
        restored.extend(never_created);
        self.prune_and_sync_folders(&restored)
    }

    fn write_pending_record(&self, action: Action, changes: &[Change<'_>]) -> Result<(), WriteError> {
        let files = changes.iter().map(|change| self.header_entry(change.file)).collect::<Result<_, _>>()?;
        let header = Header { format: FORMAT, action, files };
        let incomplete = state_file(self.folder, INCOMPLETE_RECORD);
        self.write_record(&incomplete, &header, changes)?;

        let pending = state_file(self.folder, PENDING_RECORD);
        self.operations.run(&pending, || fs::rename(&incomplete, &pending))?;
        self.operations.run(&pending, || {
            sync_folder(&state_folder(self.folder))?;
            sync_folder(self.folder)
        })
    }

    fn header_entry(&self, file: &Replacement) -> Result<HeaderEntry, WriteError> {
        let Some(path) = stored_path(self.folder, &file.path) else {
            return Err(WriteError::io(&file.path, io::Error::other("its name is not valid Unicode")));
        };
        Ok(HeaderEntry {
            path,
            size: file.before.as_ref().map_or(0, Vec::len),
            before: file.before.as_deref().map(fingerprint),
            after: file.after.as_deref().map(fingerprint),
            mode: if file.after.is_none() { mode_of(&file.path) } else { None },
        })
    }

    fn write_record(&self, path: &Path, header: &Header, changes: &[Change<'_>]) -> Result<(), WriteError> {
        let file = self.operations.run(path, || File::create(path))?;
        let mut out = BufWriter::with_capacity(RECORD_BUFFER_SIZE, file);
        self.operations.run(path, || {
            serde_json::to_writer(&mut out, header)?;
            out.write_all(b"\n")
        })?;
        self.operations.run(path, || {
            for original in changes.iter().filter_map(|change| change.file.before.as_ref()) {
                out.write_all(original)?;
            }
            Ok(())
        })?;
        self.operations.run(path, || {
            out.flush()?;
            out.get_ref().sync_all()
        })
    }

    /// Removes the folders that have become empty, and makes the renames in the other folders durable.
    fn prune_and_sync_folders(&self, files: &[StagedFile<'_>]) -> Result<(), WriteError> {
        let mut changed_folders = BTreeSet::new();
        for file in files {
            let folder = match file.content {
                Some(_) => file.target.parent(),
                None => self.remove_empty_folders_above(&file.target),
            };
            changed_folders.extend(folder);
        }
        let changed_folders = Vec::from_iter(changed_folders);
        sync_each(&changed_folders, |folder| self.operations.run(folder, || sync_folder(folder)))
    }

    /// Returns the nearest folder that remains.
    fn remove_empty_folders_above<'p>(&self, removed_file: &'p Path) -> Option<&'p Path> {
        for folder in removed_file.ancestors().skip(1) {
            if folder == self.folder {
                return Some(folder);
            }
            if fs::remove_dir(folder).is_err() && folder.exists() {
                return Some(folder);
            }
        }
        None
    }
}

/// Calls `sync` for each item, on threads of their own if there are many items.
fn sync_each<T: Sync>(
    items: &[T],
    sync: impl Fn(&T) -> Result<(), WriteError> + Send + Sync,
) -> Result<(), WriteError> {
    let threads = (items.len() / SYNCS_PER_THREAD).min(MAX_SYNC_THREADS);
    if threads > 1
        && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).build()
    {
        return pool.install(|| items.par_iter().try_for_each(sync));
    }
    items.iter().try_for_each(sync)
}
