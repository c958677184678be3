//! Restores the files that the last conversion changed.
//!
//! An undo is a transaction itself. It overwrites later edits only if the user asks for that.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{Disk, EntryKind, Storage, is_hidden};

use crate::file_system::read_if_exists;
use crate::record::{Action, Record, RecordedFile, fingerprint};
use crate::recovery::{EditedFiles, Goal, read_record};
use crate::replacement::Replacement;
use crate::scope::{ResourceMoves, is_resource};
use crate::staged_file::{BeforeFileOperation, access_to_restore};
use crate::state_dir::StateDir;
use crate::state_folder::{UNDO_RECORD, folder_of_history, has_interrupted_run, state_file};
use crate::transaction::Change;
use crate::write_error::one_per_line;

#[derive(Debug, Default)]
pub struct Undone {
    pub restored: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Restores what the last conversion at `path` changed.
pub fn undo(path: &Path, edited: EditedFiles, hook: Option<&BeforeFileOperation>) -> Result<Undone, Failure> {
    let path = Disk.canonical(path).map_err(|error| Diagnostic::unreadable(path, error))?;
    let folder = folder_of_last_conversion(&path)?.ok_or_else(|| nothing_to_undo(&path))?;
    let mut state = StateDir::open_for(&folder, Goal::Undo(edited), hook)?;
    let record_path = state_file(&folder, UNDO_RECORD);
    // The record of an undo means the same as no record, so it does no harm if it cannot be removed.
    let remove_record = || _ = fs::remove_file(&record_path);

    // Recovering from an interrupted run is the undo that the user asks for, unless it has rolled back an undo.
    if let Some(recovered) = state.recovered.take()
        && (recovered.action != Some(Action::Undo) || recovered.is_finished)
    {
        if recovered.is_finished {
            remove_record();
        }
        return Ok(Undone { restored: recovered.changed, diagnostics: recovered.diagnostics });
    }

    let bytes = read_if_exists(&record_path).map_err(|error| unreadable_record(&record_path, error))?;
    let bytes = bytes.ok_or_else(|| nothing_to_undo(&path))?;
    let record = read_record(&folder, &record_path, &bytes)?;
    if record.action == Action::Undo {
        remove_record();
        return Err(nothing_to_undo(&path).into());
    }
    let undone = restore(&state, &record, edited, hook)?;
    remove_record();
    Ok(undone)
}

fn restore(
    state: &StateDir,
    record: &Record<'_>,
    edited: EditedFiles,
    hook: Option<&BeforeFileOperation>,
) -> Result<Undone, Failure> {
    let moves = ResourceMoves::of(record);
    let mut reversals = Vec::new();
    let mut edited_paths = Vec::new();
    for file in &record.files {
        let current = read(&file.path)?;
        if current.as_deref() == file.original {
            continue;
        }
        if folder_of_history(&file.path).is_none() && current.as_deref().map(fingerprint) != file.entry.after {
            edited_paths.push(file.path.clone());
        }
        reversals.push((file, current));
    }
    if !edited_paths.is_empty() && edited == EditedFiles::Refuse {
        return Err(edited_since(&edited_paths).into());
    }

    let mut replacements = Vec::new();
    for (file, current) in reversals {
        if let Some(replacement) = reversal(file, current, &moves)? {
            let access = access_to_restore(&file.entry.access, replacement.moved_from.as_deref(), state.folder());
            replacements.push((replacement, access.map_err(|error| Diagnostic::unreadable(state.folder(), error))?));
        }
    }
    let changes: Vec<_> = replacements.iter().map(|(file, access)| Change { file, access: access.clone() }).collect();
    let diagnostics = state.transact(Action::Undo, &changes, hook)?;
    let paths = replacements.into_iter().map(|(file, _)| file.path);
    Ok(Undone { restored: paths.filter(|path| folder_of_history(path).is_none()).collect(), diagnostics })
}

/// The replacement that takes back the change of a file. `current` is its content now.
fn reversal(
    file: &RecordedFile<'_>,
    current: Option<Vec<u8>>,
    moves: &ResourceMoves<'_>,
) -> Result<Option<Replacement>, Failure> {
    let other_end = moves.other_end(file).map(|other| other.path.clone());
    let mut original = file.original.map(<[u8]>::to_vec);
    // A resource is never overwritten or lost. It moves back as it is now, if its old place is free.
    if is_resource(file) {
        let at_other_end = other_end.as_deref().map(read).transpose()?.flatten();
        let (at_old_place, at_new_place) =
            if original.is_some() { (&current, &at_other_end) } else { (&at_other_end, &current) };
        if at_old_place.is_some() || at_new_place.is_none() {
            return Ok(None);
        }
        original = at_other_end;
    }
    let moved_from = if current.is_none() { other_end } else { None };
    let written_for = file.entry.written_for.clone();
    Ok(Some(Replacement { moved_from, written_for, ..Replacement::new(file.path.clone(), current, original) }))
}

/// Looks at `path`, the folders above it and the folders directly inside it. An interrupted run wins, and then the
/// newest record.
fn folder_of_last_conversion(path: &Path) -> Result<Option<PathBuf>, Failure> {
    let mut folders: Vec<PathBuf> = path.ancestors().map(Path::to_owned).collect();
    if path.is_dir() {
        for entry in Disk.list(path).map_err(|error| Diagnostic::unreadable(path, error))? {
            let folder = path.join(&entry.name);
            let is_own_folder = entry.kind == EntryKind::Folder && !entry.is_link && !is_hidden(&entry.name);
            // No run of this user can have been in a folder that the user may not enter.
            if is_own_folder && fs::read_dir(&folder).is_ok() {
                folders.push(folder);
            }
        }
    }
    let mut candidates = Vec::new();
    for folder in folders {
        let is_interrupted = has_interrupted_run(&folder)?;
        if let Some(rank) = if is_interrupted { Some(Rank::Interrupted) } else { rank_of_record(&folder, path) } {
            candidates.push((rank, time_of_record(&folder), folder));
        }
    }
    Ok(candidates.into_iter().max().map(|(_, _, folder)| folder))
}

/// Why a folder may hold the run that the user wants to undo. A later variant wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    RecordOfOtherUser,
    Record,
    Interrupted,
}

/// A record that is damaged or cannot be read may be about any path, and the user must hear of it.
fn rank_of_record(folder: &Path, path: &Path) -> Option<Rank> {
    let is_about_path = match read_if_exists(&state_file(folder, UNDO_RECORD)) {
        Ok(None) => false,
        Ok(Some(bytes)) => match Record::parse(folder, &bytes) {
            Ok(record) => record.files.iter().any(|file| file.path.starts_with(path)),
            Err(_) => true,
        },
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return Some(Rank::RecordOfOtherUser),
        Err(_) => true,
    };
    is_about_path.then_some(Rank::Record)
}

fn time_of_record(folder: &Path) -> Option<SystemTime> {
    state_file(folder, UNDO_RECORD).symlink_metadata().ok()?.modified().ok()
}

fn read(path: &Path) -> Result<Option<Vec<u8>>, Failure> {
    read_if_exists(path).map_err(|error| Diagnostic::unreadable(path, error).into())
}

fn unreadable_record(path: &Path, error: io::Error) -> Diagnostic {
    let is_denied = error.kind() == ErrorKind::PermissionDenied;
    let error = Diagnostic::unreadable(path, error);
    if is_denied { error.help("the record is private, so only the user who made a run can undo it") } else { error }
}

fn nothing_to_undo(path: &Path) -> Diagnostic {
    Diagnostic::new(Code::Usage, message!["there is no conversion to undo in `", path, "`"])
        .help("give the path that was converted; only the last conversion there can be undone")
}

fn edited_since(paths: &[PathBuf]) -> Diagnostic {
    let message = message!["these files have been edited or removed since the conversion:", one_per_line(paths)];
    Diagnostic::new(Code::EditedSince, message).help("`moconv undo --force` restores them too, and loses those edits")
}

#[cfg(test)]
mod tests;
