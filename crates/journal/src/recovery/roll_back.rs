//! Puts back the files that an interrupted transaction has replaced.

use std::borrow::Cow;
use std::fs::File;

use crate::file_state::{FileState, FoundFile};
use crate::file_system::{create_anew, read_if_exists, remove_empty_folders_above, remove_if_exists, sync_folder};
use crate::record::{Record, RecordedFile};
use crate::scope::{ResourceMoves, is_resource};
use crate::staged_file::{Origin, StagedFile, access_to_restore, remove_temporaries, rollback_path, temporary_path};
use crate::state_folder::{INCOMPLETE_RECORD, PENDING_RECORD, folder_of_history, state_file, state_folder};
use crate::transaction::Transaction;
use crate::write_error::WriteError;

/// Returns the files that were restored. The caller has decided that edits of replaced files may be lost.
pub(super) fn roll_back<'f>(
    transaction: Transaction<'_>,
    record: &Record<'_>,
    files: &'f [FoundFile<'f>],
) -> Result<Vec<&'f FoundFile<'f>>, WriteError> {
    let mut restored: Vec<&FoundFile<'_>> = files.iter().filter(|file| needs_restoring(file)).collect();
    // The histories come last, so that they know of every file that is still new. A file that has moved is put back
    // before it is removed from its new place.
    restored.sort_by_key(|file| (folder_of_history(&file.recorded.path).is_some(), file.recorded.original.is_none()));

    let moves = ResourceMoves::of(record);
    let mut contents = Vec::new();
    for file in &restored {
        contents.push(content_to_restore(transaction, file.recorded, &moves)?);
    }
    let mut done = Vec::new();
    // The files are restored one by one, because the disk may be full.
    for (file, content) in restored.iter().zip(contents) {
        done.push(restore(transaction, file, content.as_deref(), &moves)?);
    }
    transaction.operations.prune_and_sync_folders(transaction.folder, &done)?;
    transaction.rename_record(PENDING_RECORD, INCOMPLETE_RECORD)?;
    discard(transaction, record)?;
    Ok(restored)
}

fn needs_restoring(file: &FoundFile<'_>) -> bool {
    let path = &file.recorded.path;
    match file.state {
        FileState::Old => false,
        FileState::New => true,
        FileState::EditedOld => folder_of_history(path).is_some(),
        FileState::EditedNew => !is_resource(file.recorded),
    }
}

/// A resource only moves back, so its content comes from the disk. From the record, it could be any program.
fn content_to_restore<'r>(
    transaction: Transaction<'_>,
    file: &RecordedFile<'r>,
    moves: &ResourceMoves<'_>,
) -> Result<Option<Cow<'r, [u8]>>, WriteError> {
    if file.original.is_none() || !is_resource(file) {
        return Ok(file.original.map(Cow::Borrowed));
    }
    let new_place = moves.other_end(file).map(|other| &other.path);
    for path in new_place.into_iter().flat_map(|path| [path.clone(), temporary_path(path)]) {
        if let Some(content) = transaction.operations.run(&path, || read_if_exists(&path))? {
            return Ok(Some(Cow::Owned(content)));
        }
    }
    let record = state_file(transaction.folder, PENDING_RECORD);
    Err(WriteError::MissingResource { record, path: file.path.clone() })
}

fn restore<'f>(
    transaction: Transaction<'_>,
    file: &'f FoundFile<'_>,
    content: Option<&[u8]>,
    moves: &ResourceMoves<'_>,
) -> Result<StagedFile<'f>, WriteError> {
    let Transaction { folder, operations } = transaction;
    let recorded = file.recorded;
    let target = &recorded.path;
    let staged = StagedFile {
        target,
        temporary: rollback_path(target),
        is_removal: recorded.original.is_none(),
        expected: file.current.as_deref(),
    };
    if let Some(content) = content {
        let moved_from = moves.other_end(recorded).map(|other| other.path.as_path());
        let access = operations.run(target, || access_to_restore(&recorded.entry.access, moved_from, folder))?;
        let origin = Origin { moved_from, access };
        // `file_state` relies on the order of these steps.
        remove_temporaries(operations, target)?;
        staged.write_temporary(operations, content, &origin)?;
        staged.sync_temporary(operations)?;
        operations.run(target, || create_anew(&temporary_path(target), |path| File::create_new(path)))?;
    }
    staged.put_in_place(operations)?;
    Ok(staged)
}

/// Removes the temporary files and the record of a transaction none of whose files is replaced.
pub(super) fn discard(transaction: Transaction<'_>, record: &Record<'_>) -> Result<(), WriteError> {
    let Transaction { folder, operations } = transaction;
    for file in &record.files {
        remove_temporaries(operations, &file.path)?;
    }
    // The folders for a new file may exist although the file itself was never put in place.
    for file in record.files.iter().filter(|file| file.original.is_none()) {
        operations.run(&file.path, || Ok(remove_empty_folders_above(folder, &file.path)))?;
    }
    let path = state_file(folder, INCOMPLETE_RECORD);
    operations.run(&path, || {
        remove_if_exists(&path)?;
        sync_folder(&state_folder(folder))
    })
}
