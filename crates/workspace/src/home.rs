//! The `.moconv` folder of a tree: its lock, recovery from a run that was cut off, and undo.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::{Disk, Storage};
use rustc_hash::FxHashMap;

use crate::ledger::LEDGER_FILE;
use crate::outcome::Failure;
use crate::record::{Action, Header, RECORD_FOLDER, below, fingerprint};
use crate::transaction::{
    BeforeFileOperation, PENDING, Replacement, Transaction, UNDO, UNFINISHED, WriteError, mode_of, read_if_there,
};

const LOCK: &str = "lock";
const IGNORE: &str = ".gitignore";
const PATIENCE: Duration = Duration::from_secs(10);

/// A folder whose record is locked for as long as this lives.
pub struct StateDir {
    folder: PathBuf,
    lock: Option<File>,
    /// Whether files may have changed while it was opened: another run finished, or an unfinished one was undone.
    pub has_moved: bool,
    pub note: Option<Diagnostic>,
}

fn failure(error: &WriteError) -> Diagnostic {
    if matches!(error, WriteError::Io { error, .. } if error.kind() == io::ErrorKind::Interrupted) {
        return Diagnostic::new(Code::WriteFailed, "the run was interrupted");
    }
    Diagnostic::new(
        if matches!(error, WriteError::Record(..)) { Code::BadRecord } else { Code::WriteFailed },
        error.to_string(),
    )
}

pub(crate) fn is_unfinished(folder: &Path) -> bool {
    [PENDING, UNFINISHED].iter().any(|name| folder.join(RECORD_FOLDER).join(name).exists())
}

impl StateDir {
    /// Locks the record of a folder, which is made if need be, and rolls back what a run has left unfinished.
    pub fn open(folder: &Path) -> Result<Self, Failure> {
        let (record, start) = (folder.join(RECORD_FOLDER), Instant::now());
        let unwritable = |error| vec![failure(&WriteError::Io { path: record.clone(), error })];
        let mut home = Self { folder: folder.to_owned(), lock: None, has_moved: false, note: None };
        while home.lock.is_none() {
            match Self::try_lock(&record) {
                Ok(Some(lock)) => home.lock = Some(lock),
                Err(error) if error.kind() != io::ErrorKind::NotFound || start.elapsed() > PATIENCE => {
                    return Err(unwritable(error));
                }
                _ if start.elapsed() > PATIENCE => {
                    let error =
                        Diagnostic::new(Code::Busy, format!("another moconv is working in `{}`", folder.display()));
                    return Err(vec![error.help("try again when it has finished")]);
                }
                _ => {
                    home.has_moved = true;
                    std::thread::sleep(Duration::from_millis(20));
                }
            }
        }
        if fs::read(record.join(IGNORE)).map_or(true, |content| content.is_empty()) {
            fs::write(record.join(IGNORE), "*\n").map_err(unwritable)?;
        }
        if (Transaction { home: folder, probe: &|| Ok(()) }).roll_back().map_err(|error| vec![failure(&error)])? {
            let message =
                format!("an earlier run in `{}` was cut off; its changes have been rolled back", folder.display());
            (home.has_moved, home.note) = (true, Some(Diagnostic::new(Code::Recovered, message)));
        }
        Ok(home)
    }

    /// Rolls back what a run has left unfinished at or above a path, and says so.
    pub fn recover_around(path: &Path) -> Result<Vec<Diagnostic>, Failure> {
        let path = Disk.canonical(path).unwrap_or_default();
        let homes =
            path.ancestors().filter(|folder| !folder.as_os_str().is_empty() && is_unfinished(folder)).map(Self::open);
        homes.filter_map(|home| home.map(|home| home.note.clone()).transpose()).collect()
    }

    fn try_lock(record: &Path) -> io::Result<Option<File>> {
        fs::create_dir(record).or_else(|error| if record.is_dir() { Ok(()) } else { Err(error) })?;
        let lock = OpenOptions::new().create(true).append(true).open(record.join(LOCK))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => Ok(None),
            // Some network file systems have no locks. Each file is still compared before it is replaced.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(record.join(LOCK).exists().then_some(lock)),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Makes all replacements or none, and keeps the originals for [`undo`].
    pub fn commit(&self, files: &[Replacement], probe: Option<&BeforeFileOperation>) -> Result<(), Failure> {
        // A file that moves keeps its permissions.
        let removed = files.iter().filter(|file| file.after.is_none());
        let modes: FxHashMap<_, _> =
            removed.map(|file| ((file.path.file_name(), file.before.as_ref()), mode_of(&file.path))).collect();
        let mode = |file: &Replacement| {
            *modes.get(&(file.path.file_name(), file.after.as_ref().filter(|_| file.before.is_none())))?
        };
        self.transact(Action::Convert, files, &Vec::from_iter(files.iter().map(mode)), probe)
    }

    fn transact(
        &self,
        action: Action,
        files: &[Replacement],
        modes: &[Option<u32>],
        probe: Option<&BeforeFileOperation>,
    ) -> Result<(), Failure> {
        let ask = || probe.map_or(Ok(()), |probe| probe());
        let Err(error) = Transaction { home: &self.folder, probe: &ask }.commit(action, files, modes) else {
            return Ok(());
        };
        // A request to stop must not stop the way back.
        let ask =
            || ask().or_else(|error| if error.kind() == io::ErrorKind::Interrupted { Ok(()) } else { Err(error) });
        Err(vec![match (Transaction { home: &self.folder, probe: &ask }).roll_back() {
            Ok(_) => failure(&error).help("every file is as it was"),
            Err(second) => failure(&error)
                .help(format!("rolling back failed too ({second}); the next moconv command here completes it")),
        }])
    }

    /// The files that were restored; none if there is nothing to undo.
    fn undo(&self, force: bool, probe: Option<&BeforeFileOperation>) -> Result<Vec<PathBuf>, Failure> {
        let record = self.folder.join(RECORD_FOLDER).join(UNDO);
        let read = |path: &Path| {
            read_if_there(path).map_err(|error| {
                vec![Diagnostic::new(Code::Unreadable, format!("cannot read `{}`: {error}", path.display()))]
            })
        };
        let Some(bytes) = read(&record)? else { return Ok(Vec::new()) };
        let (header, originals) =
            Header::read(&bytes).map_err(|error| vec![failure(&WriteError::Record(record.clone(), error))])?;
        let (mut files, mut modes, mut edited) = (Vec::new(), Vec::new(), Vec::new());
        for (file, original) in header.files.iter().zip(originals).filter(|_| header.action == Action::Convert) {
            let path = below(&self.folder, &file.path).unwrap_or_default();
            let now = read(&path)?;
            if now.as_deref() != original {
                edited.extend(
                    (now.as_deref().map(fingerprint) != file.after && !path.ends_with(LEDGER_FILE))
                        .then(|| path.clone()),
                );
                files.push(Replacement { path, before: now, after: original.map(<[u8]>::to_vec) });
                modes.push(file.mode);
            }
        }
        if !edited.is_empty() && !force {
            let names: String = edited.iter().map(|path| format!("\n  {}", path.display())).collect();
            let error = Diagnostic::new(
                Code::EditedSince,
                format!("these files have been edited or removed since the conversion:{names}"),
            );
            return Err(vec![error.help("`moconv undo --force` restores them too, and loses those edits")]);
        }
        self.transact(Action::Undo, &files, &modes, probe)?;
        // A record of an undo means the same as none.
        let _ = fs::remove_file(&record);
        Ok(files.into_iter().map(|file| file.path).filter(|path| !path.ends_with(LEDGER_FILE)).collect())
    }
}

/// A record folder that holds no record is removed.
impl Drop for StateDir {
    fn drop(&mut self) {
        let record = self.folder.join(RECORD_FOLDER);
        let mut names = fs::read_dir(&record).into_iter().flatten().flatten().map(|entry| entry.file_name());
        if self.lock.is_some() && names.all(|name| name == LOCK || name == IGNORE) {
            let _ = fs::remove_file(record.join(IGNORE)).and_then(|()| fs::remove_file(record.join(LOCK)));
            self.lock = None;
            let _ = fs::remove_dir(record);
        }
    }
}

/// Restores what the last conversion at `path` changed. Returns the files, and notes.
pub fn undo(
    path: &Path,
    force: bool,
    probe: Option<&BeforeFileOperation>,
) -> Result<(Vec<PathBuf>, Vec<Diagnostic>), Failure> {
    let unreadable =
        |error| vec![Diagnostic::new(Code::Unreadable, format!("cannot read `{}`: {error}", path.display()))];
    let path = Disk.canonical(path).map_err(unreadable)?;
    let concerns_path = |folder: &Path| {
        let bytes = fs::read(folder.join(RECORD_FOLDER).join(UNDO));
        let touches = |header: Header| {
            header.files.iter().any(|it| below(folder, &it.path).is_some_and(|it| it.starts_with(&path)))
        };
        is_unfinished(folder)
            || bytes.is_ok_and(|bytes| Header::read(&bytes).map_or(true, |(header, _)| touches(header)))
    };
    let inside = fs::read_dir(&path).into_iter().flatten().flatten().map(|entry| entry.path());
    let homes = path.ancestors().map(Path::to_owned).chain(inside).filter(|folder| concerns_path(folder));
    let last_used = |folder: &PathBuf| {
        (is_unfinished(folder), folder.join(RECORD_FOLDER).join(UNDO).metadata().and_then(|it| it.modified()).ok())
    };
    let nothing = || {
        let error = Diagnostic::new(Code::Usage, format!("there is no conversion to undo in `{}`", path.display()));
        vec![error.help("give the path that was converted; only the last conversion there can be undone")]
    };
    let home = StateDir::open(&homes.max_by_key(last_used).ok_or_else(nothing)?)?;
    // Rolling back the run that was cut off is the undo that the user asks for.
    if let Some(note) = home.note.clone() {
        return Ok((Vec::new(), vec![note]));
    }
    let had_record = fs::read(home.folder.join(RECORD_FOLDER).join(UNDO))
        .is_ok_and(|it| Header::read(&it).map_or(true, |(it, _)| it.action == Action::Convert));
    let restored = home.undo(force, probe)?;
    if had_record { Ok((restored, Vec::new())) } else { Err(nothing()) }
}
