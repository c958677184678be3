//! Locks a folder against other runs of moconv, and runs transactions in it.
//!
//! While a [`StateDir`] exists, its folder has no transaction that an earlier run left unfinished.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{Disk, Storage};
use rustc_hash::FxHashMap;

use crate::file_system::mode_of;
use crate::record::Action;
use crate::staged_file::Operations;
use crate::state_folder::{GIT_IGNORE, LOCK, has_interrupted_run, state_file, state_folder};
use crate::transaction::{BeforeFileOperation, Change, Replacement, Transaction};
use crate::write_error::WriteError;

const LOCK_TIMEOUT: Duration = Duration::from_secs(10);
const LOCK_RETRY_INTERVAL: Duration = Duration::from_millis(20);

/// A folder whose state folder is locked for as long as this value lives.
pub struct StateDir {
    folder: PathBuf,
    lock: Option<File>,
    has_waited: bool,
    has_rolled_back: bool,
}

impl StateDir {
    /// Creates and locks the state folder of `folder`, and rolls back what an earlier run has left unfinished.
    pub fn open(folder: &Path) -> Result<Self, Failure> {
        let mut state = Self { folder: folder.to_owned(), lock: None, has_waited: false, has_rolled_back: false };
        state.wait_for_lock()?;
        state.hide_from_git()?;
        let transaction = Transaction { folder, operations: Operations { before_each: &|| Ok(()) } };
        state.has_rolled_back = transaction.roll_back().map_err(|error| error.to_diagnostic())?;
        Ok(state)
    }

    /// Rolls back what earlier runs have left unfinished at or above `path`. Returns a note for each such run.
    pub fn recover_around(path: &Path) -> Result<Vec<Diagnostic>, Failure> {
        let path = Disk.canonical(path).unwrap_or_default();
        let mut notes = Vec::new();
        for folder in path.ancestors() {
            if !folder.as_os_str().is_empty() && has_interrupted_run(folder) {
                notes.extend(Self::open(folder)?.recovery_note());
            }
        }
        Ok(notes)
    }

    /// The folder that holds the state folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether files that were read before [`StateDir::open`] must be read again. That is so if it had to wait for
    /// another run, or if it rolled one back.
    pub fn files_may_have_changed(&self) -> bool {
        self.has_waited || self.has_rolled_back
    }

    /// The note for the user, if [`StateDir::open`] has rolled back an earlier run.
    pub fn recovery_note(&self) -> Option<Diagnostic> {
        if !self.has_rolled_back {
            return None;
        }
        let message =
            message!["an earlier run in `", &self.folder, "` was interrupted; its changes have been rolled back"];
        Some(Diagnostic::new(Code::Recovered, message))
    }

    /// Makes all replacements or none, and keeps the original contents for [`crate::undo()`].
    pub fn commit(&self, files: &[Replacement], hook: Option<&BeforeFileOperation>) -> Result<(), Failure> {
        self.transact(Action::Convert, &with_modes_of_moved_files(files), hook)
    }

    pub(crate) fn transact(
        &self,
        action: Action,
        changes: &[Change<'_>],
        hook: Option<&BeforeFileOperation>,
    ) -> Result<(), Failure> {
        let call_hook = || hook.map_or(Ok(()), |hook| hook());
        let transaction = Transaction { folder: &self.folder, operations: Operations { before_each: &call_hook } };
        let Err(error) = transaction.commit(action, changes) else { return Ok(()) };

        // A request to stop must not stop the rollback.
        let ignore_interrupt = || match call_hook() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            result => result,
        };
        let rollback = Transaction { folder: &self.folder, operations: Operations { before_each: &ignore_interrupt } };
        let help = match rollback.roll_back() {
            Ok(_) => message!["every file is as it was"],
            Err(second_error) => message![
                "rolling back failed too (",
                second_error.to_diagnostic().message,
                "); the next moconv command here completes it"
            ],
        };
        Err(error.to_diagnostic().help(help).into())
    }

    fn wait_for_lock(&mut self) -> Result<(), Failure> {
        let start = Instant::now();
        loop {
            let attempt = try_lock(&self.folder);
            let has_timed_out = start.elapsed() > LOCK_TIMEOUT;
            match attempt {
                Ok(Some(lock)) => {
                    self.lock = Some(lock);
                    return Ok(());
                }
                Ok(None) if has_timed_out => {
                    let message = message!["another moconv is working in `", &self.folder, "`"];
                    return Err(Diagnostic::new(Code::Busy, message).help("try again when it has finished").into());
                }
                Ok(None) => {}
                // Another run has just finished and removed its empty state folder.
                Err(error) if error.kind() == io::ErrorKind::NotFound && !has_timed_out => {}
                Err(error) => return Err(self.unwritable(error)),
            }
            self.has_waited = true;
            std::thread::sleep(LOCK_RETRY_INTERVAL);
        }
    }

    fn hide_from_git(&self) -> Result<(), Failure> {
        let path = state_file(&self.folder, GIT_IGNORE);
        if fs::read(&path).is_ok_and(|content| !content.is_empty()) {
            return Ok(());
        }
        fs::write(&path, "*\n").map_err(|error| self.unwritable(error))
    }

    fn unwritable(&self, error: io::Error) -> Failure {
        WriteError::io(&state_folder(&self.folder), error).to_diagnostic().into()
    }

    fn holds_no_state(&self) -> bool {
        let Ok(entries) = fs::read_dir(state_folder(&self.folder)) else { return true };
        entries.flatten().all(|entry| entry.file_name() == LOCK || entry.file_name() == GIT_IGNORE)
    }
}

/// Removes a state folder that holds nothing but its lock, so that a run that changes nothing leaves nothing.
impl Drop for StateDir {
    fn drop(&mut self) {
        if self.lock.is_none() || !self.holds_no_state() {
            return;
        }
        if fs::remove_file(state_file(&self.folder, GIT_IGNORE)).is_ok() {
            let _ = fs::remove_file(state_file(&self.folder, LOCK));
        }
        // Windows cannot remove a folder while a file in it is open.
        self.lock = None;
        let _ = fs::remove_dir(state_folder(&self.folder));
    }
}

/// Returns `None` if another run holds the lock.
fn try_lock(folder: &Path) -> io::Result<Option<File>> {
    let state_folder = state_folder(folder);
    if let Err(error) = fs::create_dir(&state_folder)
        && !state_folder.is_dir()
    {
        return Err(error);
    }
    let path = state_file(folder, LOCK);
    let lock = OpenOptions::new().create(true).append(true).open(&path)?;
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => Ok(None),
        // The run that held the lock has removed the file, so this lock would keep nobody out.
        _ if !path.exists() => Ok(None),
        // Some network file systems have no locks. Each file is still compared before it is replaced.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(Some(lock)),
    }
}

/// A file that moves keeps its permissions. A move is a removed and a new file with the same name and content.
fn with_modes_of_moved_files(files: &[Replacement]) -> Vec<Change<'_>> {
    let mut modes_of_removed = FxHashMap::default();
    for file in files {
        if let (Some(content), None) = (&file.before, &file.after) {
            modes_of_removed.insert((file.path.file_name(), content), mode_of(&file.path));
        }
    }
    let mut changes = Vec::new();
    for file in files {
        let mode = match (&file.before, &file.after) {
            (None, Some(content)) => modes_of_removed.get(&(file.path.file_name(), content)).copied().flatten(),
            _ => None,
        };
        changes.push(Change { file, mode });
    }
    changes
}

#[cfg(test)]
mod tests;
