//! Replaces many files so that, whatever fails, the next command finds them all old or all new.
//!
//! The originals go into `pending` first. Renaming that to `undo` is the moment at which the change is made;
//! as long as `pending` exists, every command rolls back from it.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use crate::record::{Action, FORMAT, Header, RECORD_FOLDER, Recorded, below, fingerprint, relative};

pub(crate) const PENDING: &str = "pending";
pub(crate) const UNDO: &str = "undo";
pub(crate) const UNFINISHED: &str = "pending.new";

/// Syncs that wait at the same time share one commit of the file system's journal.
const WRITERS: usize = 32;

/// Asked before every operation on a file; an error stops the transaction as if the operation had failed.
pub type BeforeFileOperation = Arc<dyn Fn() -> io::Result<()> + Send + Sync>;

/// `None` is the absence of the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub path: PathBuf,
    pub before: Option<Vec<u8>>,
    pub after: Option<Vec<u8>>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    #[error("cannot write `{}`: {error}", path.display())]
    Io { path: PathBuf, error: io::Error },
    #[error("`{}` was changed by something else after it was read", .0.display())]
    Changed(PathBuf),
    #[error("cannot read `{}`: {}", .0.display(), .1)]
    Record(PathBuf, crate::record::BadRecord),
}

pub(crate) struct Transaction<'a> {
    pub(crate) home: &'a Path,
    pub(crate) probe: &'a (dyn Fn() -> io::Result<()> + Sync),
}

/// A file that is about to get new content.
struct Staged<'a> {
    /// Where a symbolic link leads, so that the link stays.
    target: PathBuf,
    content: Option<&'a [u8]>,
    mode: Option<u32>,
}

impl<'a> Staged<'a> {
    fn new(path: &Path, content: Option<&'a [u8]>, mode: Option<u32>) -> Self {
        let is_link = content.is_some() && path.is_symlink();
        Self {
            target: is_link.then(|| path.canonicalize().ok()).flatten().unwrap_or_else(|| path.to_owned()),
            content,
            mode,
        }
    }

    /// Hidden, and short whatever the length of the target's name.
    fn temporary(&self) -> PathBuf {
        let name = fingerprint(self.target.file_name().unwrap_or_default().as_encoded_bytes());
        self.target.with_file_name(format!(".{}.moconv-tmp", &name[..16]))
    }
}

pub(crate) fn read_if_there(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => Ok(None),
        other => other.map(Some),
    }
}

fn remove_if_there(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|error| if path.symlink_metadata().is_err() { Ok(()) } else { Err(error) })
}

#[cfg(unix)]
pub(crate) fn mode_of(path: &Path) -> Option<u32> {
    Some(std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o7777)
}

#[cfg(not(unix))]
pub(crate) fn mode_of(_: &Path) -> Option<u32> {
    None
}

/// Gives a new file the owner and permissions of the one that it replaces, or else those recorded.
#[cfg(unix)]
fn inherit(file: &File, staged: &Staged<'_>) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let Ok(old) = staged.target.metadata() else {
        return staged.mode.map_or(Ok(()), |mode| file.set_permissions(fs::Permissions::from_mode(mode)));
    };
    // Only root may give a file away; others can at most keep its group.
    let _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    file.set_permissions(old.permissions())
}

#[cfg(not(unix))]
fn inherit(file: &File, staged: &Staged<'_>) -> io::Result<()> {
    let _ = staged.mode;
    staged.target.metadata().map_or(Ok(()), |old| file.set_permissions(old.permissions()))
}

/// Windows cannot open a folder to sync it, and journals its renames.
fn sync_folder(folder: &Path) -> io::Result<()> {
    match cfg!(unix).then(|| File::open(folder)?.sync_all()) {
        Some(Err(error))
            if !matches!(
                error.kind(),
                io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput | io::ErrorKind::NotFound
            ) =>
        {
            Err(error)
        }
        _ => Ok(()),
    }
}

fn on_writers<T: Sync>(
    items: &[T],
    work: impl Fn(&T) -> Result<(), WriteError> + Send + Sync,
) -> Result<(), WriteError> {
    match rayon::ThreadPoolBuilder::new().num_threads((items.len() / 8).min(WRITERS)).build() {
        Ok(pool) if items.len() >= 16 => pool.install(|| items.par_iter().try_for_each(work)),
        _ => items.iter().try_for_each(work),
    }
}

impl Transaction<'_> {
    fn step<T>(&self, path: &Path, operation: impl FnOnce() -> io::Result<T>) -> Result<T, WriteError> {
        (self.probe)().and_then(|()| operation()).map_err(|error| WriteError::Io { path: path.to_owned(), error })
    }

    pub(crate) fn record(&self, name: &str) -> PathBuf {
        self.home.join(RECORD_FOLDER).join(name)
    }

    /// After an error, [`Transaction::roll_back`] is due. `modes` has an entry for each file that is made again.
    pub(crate) fn commit(
        &self,
        action: Action,
        files: &[Replacement],
        modes: &[Option<u32>],
    ) -> Result<(), WriteError> {
        let mode = |index: usize| modes.get(index).copied().flatten();
        let staged: Vec<Staged<'_>> =
            files.iter().enumerate().map(|(at, it)| Staged::new(&it.path, it.after.as_deref(), mode(at))).collect();
        self.write_record(action, files)?;
        staged.par_iter().try_for_each(|file| self.stage(file))?;
        on_writers(&staged, |file| self.sync(file))?;
        // As late as can be, so that an editor that saved in the meantime loses nothing.
        files.iter().zip(&staged).try_for_each(|(file, staged)| {
            if self.step(&file.path, || read_if_there(&file.path))? != file.before {
                return Err(WriteError::Changed(file.path.clone()));
            }
            self.put_in_place(staged)
        })?;
        self.settle(&staged)?;
        let (pending, undo) = (self.record(PENDING), self.record(UNDO));
        self.step(&undo, || fs::rename(&pending, &undo))?;
        // The change is made. If this fails, a power cut can at worst roll it back whole.
        let _ = self.step(&undo, || sync_folder(&self.home.join(RECORD_FOLDER)));
        Ok(())
    }

    fn write_record(&self, action: Action, files: &[Replacement]) -> Result<(), WriteError> {
        let recorded = |file: &Replacement| {
            let unnamable =
                || WriteError::Io { path: file.path.clone(), error: io::Error::other("its name is not valid Unicode") };
            let (before, after) = (file.before.as_deref(), file.after.as_deref());
            let (path, size) = (relative(self.home, &file.path).ok_or_else(unnamable)?, before.map_or(0, <[u8]>::len));
            let mode = after.is_none().then(|| mode_of(&file.path)).flatten();
            Ok(Recorded { path, size, before: before.map(fingerprint), after: after.map(fingerprint), mode })
        };
        let header = Header { format: FORMAT, action, files: files.iter().map(recorded).collect::<Result<_, _>>()? };
        let (unfinished, pending) = (self.record(UNFINISHED), self.record(PENDING));
        let mut out = io::BufWriter::with_capacity(1 << 20, self.step(&unfinished, || File::create(&unfinished))?);
        self.step(&unfinished, || {
            serde_json::to_writer(&mut out, &header)?;
            out.write_all(b"\n")
        })?;
        self.step(&unfinished, || {
            files.iter().flat_map(|file| &file.before).try_for_each(|bytes| out.write_all(bytes))
        })?;
        self.step(&unfinished, || out.flush().and_then(|()| out.get_ref().sync_all()))?;
        drop(out);
        self.step(&pending, || fs::rename(&unfinished, &pending))?;
        self.step(&pending, || sync_folder(&self.home.join(RECORD_FOLDER)).and_then(|()| sync_folder(self.home)))
    }

    fn stage(&self, file: &Staged<'_>) -> Result<(), WriteError> {
        let (Some(content), path) = (file.content, &file.target) else { return Ok(()) };
        // Renaming would get round a file's protection, which must be respected.
        let is_new = self.step(path, || match OpenOptions::new().append(true).open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(true),
            other => other.map(|_| false),
        })?;
        let mut out = self.step(path, || {
            path.parent().filter(|_| is_new).map_or(Ok(()), fs::create_dir_all)?;
            let create = || File::create_new(file.temporary());
            create().or_else(|_| remove_if_there(&file.temporary()).and_then(|()| create()))
        })?;
        self.step(path, || inherit(&out, file).and_then(|()| out.write_all(content)))
    }

    /// Apart from writing, so that the first sync makes most of the others cheap.
    fn sync(&self, file: &Staged<'_>) -> Result<(), WriteError> {
        let open = || OpenOptions::new().read(cfg!(unix)).append(!cfg!(unix)).open(file.temporary());
        file.content.map_or(Ok(()), |_| self.step(&file.target, || open()?.sync_all()))
    }

    fn put_in_place(&self, file: &Staged<'_>) -> Result<(), WriteError> {
        self.step(&file.target, || match file.content {
            Some(_) => fs::rename(file.temporary(), &file.target),
            None => remove_if_there(&file.target),
        })
    }

    /// Removes the folders that have become empty, and makes the renames durable.
    fn settle(&self, files: &[Staged<'_>]) -> Result<(), WriteError> {
        let mut folders = BTreeSet::new();
        for file in files {
            let mut above = file.target.ancestors().skip(1);
            let is_pruned = |folder: &&Path| {
                file.content.is_none() && *folder != self.home && (fs::remove_dir(folder).is_ok() || !folder.exists())
            };
            folders.extend(above.find(|folder| !is_pruned(folder)));
        }
        on_writers(&Vec::from_iter(folders), |folder| self.step(folder, || sync_folder(folder)))
    }

    /// Puts back what an unfinished transaction has changed. Returns whether there was one.
    pub(crate) fn roll_back(&self) -> Result<bool, WriteError> {
        let (unfinished, pending) = (self.record(UNFINISHED), self.record(PENDING));
        let had_begun = unfinished.exists();
        self.step(&unfinished, || remove_if_there(&unfinished))?;
        let Some(bytes) = self.step(&pending, || read_if_there(&pending))? else { return Ok(had_begun) };
        let (header, originals) = Header::read(&bytes).map_err(|error| WriteError::Record(pending.clone(), error))?;
        let (mut staged, mut absent) = (Vec::new(), Vec::new());
        for (file, original) in header.files.iter().zip(originals) {
            let path = below(self.home, &file.path).unwrap_or_default();
            let temporary = Staged::new(&path, Some(&[]), None).temporary();
            self.step(&temporary, || remove_if_there(&temporary))?;
            // A file that is neither old nor new has been edited since, and stays.
            let now = self.step(&path, || read_if_there(&path))?.as_deref().map(fingerprint);
            if now == file.after {
                staged.push(Staged::new(&path, original, file.mode));
            } else if now.is_none() && original.is_none() {
                absent.push(Staged::new(&path, None, None));
            }
        }
        // One by one, as the disk may be full.
        staged.iter().try_for_each(|file| {
            self.stage(file).and_then(|()| self.sync(file)).and_then(|()| self.put_in_place(file))
        })?;
        staged.extend(absent);
        self.settle(&staged)?;
        self.step(&pending, || fs::remove_file(&pending).and_then(|()| sync_folder(&self.home.join(RECORD_FOLDER))))?;
        Ok(true)
    }
}
