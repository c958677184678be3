//! Restores the files that the last conversion changed.
//!
//! An undo is a transaction itself. It overwrites later edits only if the user asks for that.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use moconv_diagnostics::{Code, Diagnostic, Failure, Message, message};
use moconv_files::{Disk, Storage};

use crate::file_system::read_if_exists;
use crate::record::{Action, Record, fingerprint};
use crate::state_dir::StateDir;
use crate::state_folder::{HISTORY, UNDO_RECORD, has_interrupted_run, state_file};
use crate::transaction::{BeforeFileOperation, Change, Replacement};

/// What to do if files have been edited since the conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditedFiles {
    /// Fail, and restore no file.
    Refuse,
    /// Restore these files too. The edits are lost.
    Overwrite,
}

#[derive(Debug, Default)]
pub struct Undone {
    pub restored: Vec<PathBuf>,
    pub notes: Vec<Diagnostic>,
}

/// Restores what the last conversion at `path` changed.
pub fn undo(path: &Path, edited: EditedFiles, hook: Option<&BeforeFileOperation>) -> Result<Undone, Failure> {
    let path = Disk.canonical(path).map_err(|error| Diagnostic::unreadable(path, error))?;
    let folder = folder_of_last_conversion(&path).ok_or_else(|| nothing_to_undo(&path))?;
    let state = StateDir::open(&folder)?;
    // Rolling back a run that was interrupted is the undo that the user asks for.
    if let Some(note) = state.recovery_note() {
        return Ok(Undone { restored: Vec::new(), notes: vec![note] });
    }

    let record_path = state_file(&folder, UNDO_RECORD);
    let bytes = read(&record_path)?.ok_or_else(|| nothing_to_undo(&path))?;
    let record = Record::parse(&folder, &bytes).map_err(|error| error.to_diagnostic(&record_path))?;
    // The record of an undo means the same as no record, so it does no harm if it cannot be removed.
    if record.action == Action::Undo {
        state.transact(Action::Undo, &[], hook)?;
        let _ = fs::remove_file(&record_path);
        return Err(nothing_to_undo(&path).into());
    }
    let restored = restore(&state, &record, edited, hook)?;
    let _ = fs::remove_file(&record_path);
    Ok(Undone { restored, notes: Vec::new() })
}

/// Returns the user's files that were restored.
fn restore(
    state: &StateDir,
    record: &Record<'_>,
    edited: EditedFiles,
    hook: Option<&BeforeFileOperation>,
) -> Result<Vec<PathBuf>, Failure> {
    let mut replacements = Vec::new();
    let mut modes = Vec::new();
    let mut restored = Vec::new();
    let mut edited_paths = Vec::new();
    for file in &record.files {
        let current = read(&file.path)?;
        if current.as_deref() == file.original {
            continue;
        }
        if !file.path.ends_with(HISTORY) {
            restored.push(file.path.clone());
            if current.as_deref().map(fingerprint) != file.after {
                edited_paths.push(file.path.as_path());
            }
        }
        let original = file.original.map(<[u8]>::to_vec);
        replacements.push(Replacement { path: file.path.clone(), before: current, after: original });
        modes.push(file.mode);
    }
    if !edited_paths.is_empty() && edited == EditedFiles::Refuse {
        return Err(edited_since(&edited_paths).into());
    }
    let changes: Vec<_> = replacements.iter().zip(modes).map(|(file, mode)| Change { file, mode }).collect();
    state.transact(Action::Undo, &changes, hook)?;
    Ok(restored)
}

/// Looks at `path`, the folders above it and the folders directly inside it. An interrupted run wins, and then the
/// newest record.
fn folder_of_last_conversion(path: &Path) -> Option<PathBuf> {
    let mut candidates: Vec<PathBuf> = path.ancestors().map(Path::to_owned).collect();
    if let Ok(entries) = fs::read_dir(path) {
        candidates.extend(entries.flatten().map(|entry| entry.path()));
    }
    candidates.retain(|folder| has_interrupted_run(folder) || has_record_about(folder, path));
    candidates.into_iter().max_by_key(|folder| (has_interrupted_run(folder), time_of_record(folder)))
}

fn has_record_about(folder: &Path, path: &Path) -> bool {
    let Ok(bytes) = fs::read(state_file(folder, UNDO_RECORD)) else { return false };
    match Record::parse(folder, &bytes) {
        Ok(record) => record.files.iter().any(|file| file.path.starts_with(path)),
        // A damaged record may be about any path, and the user must hear of the damage.
        Err(_) => true,
    }
}

fn time_of_record(folder: &Path) -> Option<SystemTime> {
    state_file(folder, UNDO_RECORD).metadata().ok()?.modified().ok()
}

fn read(path: &Path) -> Result<Option<Vec<u8>>, Failure> {
    read_if_exists(path).map_err(|error| Diagnostic::unreadable(path, error).into())
}

fn nothing_to_undo(path: &Path) -> Diagnostic {
    Diagnostic::new(Code::Usage, message!["there is no conversion to undo in `", path, "`"])
        .help("give the path that was converted; only the last conversion there can be undone")
}

fn edited_since(paths: &[&Path]) -> Diagnostic {
    let list: Message = paths.iter().map(|&path| message!["\n  ", path]).collect();
    Diagnostic::new(Code::EditedSince, message!["these files have been edited or removed since the conversion:", list])
        .help("`moconv undo --force` restores them too, and loses those edits")
}

#[cfg(test)]
mod tests;
