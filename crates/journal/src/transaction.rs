//! Replaces many files so that, whatever fails, the next run that writes can make them all old or all new.
//!
//! 1. The original contents go into the record `pending.new`, and each new content into a temporary file.
//! 2. The record is renamed to `pending`.
//! 3. The temporary files are renamed: the histories first, and the removals last.
//! 4. The record is renamed to `undo`. At this moment the change is made.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, message};
use rayon::prelude::*;

use crate::access::{Access, create_for_contents_of};
use crate::file_system::{canonical_even_if_absent, create_anew, rename, sync_folder};
use crate::record::{Action, Entry, Record, RecordedFile, fingerprint};
use crate::replacement::Replacement;
use crate::scope::{Forbidden, Tree, check_scope, is_edited_kind};
use crate::staged_file::{Operations, Origin, StagedFile, sync_each, temporary_path};
use crate::state_folder::{
    INCOMPLETE_RECORD, PENDING_RECORD, UNDO_RECORD, folder_of_history, state_file, state_folder,
};
use crate::stored_access::StoredAccess;
use crate::stored_path::stored_path;
use crate::write_error::WriteError;

const RECORD_BUFFER_SIZE: usize = 1 << 20;

/// A replacement, with the permissions that its file gets if it has to be created.
pub(crate) struct Change<'a> {
    pub(crate) file: &'a Replacement,
    pub(crate) access: Option<Access>,
}

#[derive(Clone, Copy)]
pub(crate) struct Transaction<'a> {
    /// The folder that holds the state folder. All changed files are inside it.
    pub(crate) folder: &'a Path,
    pub(crate) operations: Operations<'a>,
}

impl Transaction<'_> {
    /// After an error, the caller must roll back. See [`Transaction::conclude`] for the result.
    pub(crate) fn commit(&self, action: Action, changes: &[Change<'_>]) -> Result<Vec<Diagnostic>, WriteError> {
        let operations = self.operations;
        let record = self.record_of(action, changes)?;
        self.write_record(&record)?;

        let mut staged: Vec<StagedFile<'_>> = record.files.iter().map(staged_file).collect();
        staged.par_iter().zip(changes).try_for_each(|(staged, Change { file, access })| {
            let Some(content) = &file.after else { return Ok(()) };
            let origin = Origin { moved_from: file.moved_from.as_deref(), access: access.clone() };
            staged.write_temporary(operations, content, &origin)
        })?;
        sync_each(&staged, |file| file.sync_temporary(operations))?;
        // A file that already has its new content must stop the run now. Later, the rollback would take it for one that
        // this run has replaced.
        staged.par_iter().try_for_each(|file| file.require_unchanged(operations))?;
        self.rename_record(INCOMPLETE_RECORD, PENDING_RECORD)?;

        self.put_in_place(&mut staged)?;
        self.conclude()
    }

    /// The histories come first, so that they know of every file that is replaced. The removals come last, so that a
    /// file that moves is always in one of its two places.
    pub(crate) fn put_in_place(&self, staged: &mut [StagedFile<'_>]) -> Result<(), WriteError> {
        staged.sort_by_key(|file| (folder_of_history(file.target).is_none(), file.is_removal));
        for file in &*staged {
            file.put_in_place(self.operations)?;
        }
        self.operations.prune_and_sync_folders(self.folder, staged)
    }

    /// Makes the change. Returns an error for the user if it is made, but may not have reached the disk.
    pub(crate) fn conclude(&self) -> Result<Vec<Diagnostic>, WriteError> {
        let undo = state_file(self.folder, UNDO_RECORD);
        self.operations.run(&undo, || rename(&state_file(self.folder, PENDING_RECORD), &undo))?;
        let operations = Operations { ignores_interrupt: true, ..self.operations };
        let Err(error) = operations.run(&undo, || sync_folder(&state_folder(self.folder))) else {
            return Ok(Vec::new());
        };
        let message = message!["all files are changed, but the last step failed: ", error.to_diagnostic().message];
        let help = "check the disk; after a power cut, the next run may find this one interrupted";
        Ok(vec![Diagnostic::new(Code::WriteFailed, message).help(help)])
    }

    pub(crate) fn rename_record(&self, from: &str, to: &str) -> Result<(), WriteError> {
        let path = state_file(self.folder, to);
        self.operations.run(&path, || rename(&state_file(self.folder, from), &path))?;
        self.operations.run(&path, || {
            sync_folder(&state_folder(self.folder))?;
            sync_folder(self.folder)
        })
    }

    /// The record has one file for each change, in the same order.
    fn record_of<'c>(&self, action: Action, changes: &[Change<'c>]) -> Result<Record<'c>, WriteError> {
        let mut tree = Tree::new(self.folder);
        let mut files = Vec::new();
        for Change { file, .. } in changes {
            files.push(self.recorded_file(file, self.real_path(&mut tree, file)?)?);
        }
        let record = Record { action, files };
        check_scope(self.folder, &record).map_err(|(path, reason)| WriteError::ForbiddenChange { path, reason })?;
        Ok(record)
    }

    /// New content goes to the file that a link leads to, so that the link stays a link. The record names that file.
    fn real_path(&self, tree: &mut Tree<'_>, file: &Replacement) -> Result<PathBuf, WriteError> {
        let path = &file.path;
        let may_follow = file.after.is_some() && folder_of_history(path).is_none();
        if may_follow && matches!(tree.check_file(path), Err(Forbidden::Link)) {
            return canonical_even_if_absent(path).map_err(|error| WriteError::io(path, error));
        }
        Ok(path.clone())
    }

    fn recorded_file<'c>(&self, file: &'c Replacement, path: PathBuf) -> Result<RecordedFile<'c>, WriteError> {
        if !path.starts_with(self.folder) {
            return Err(WriteError::Outside { path, folder: self.folder.to_owned() });
        }
        let Some(stored) = stored_path(self.folder, &path) else {
            return Err(WriteError::io(&path, io::Error::other("its name is not valid Unicode")));
        };
        let access = match file.after {
            Some(_) => StoredAccess::default(),
            None => Access::of(&path).map_err(|error| WriteError::io(&path, error))?.to_stored(),
        };
        let origin = file.moved_from.as_deref().filter(|_| !is_edited_kind(&path));
        let entry = Entry {
            moved_from: origin.and_then(|origin| stored_path(self.folder, origin)),
            path: stored,
            size: file.before.as_ref().map_or(0, Vec::len),
            before: file.before.as_deref().map(fingerprint),
            after: file.after.as_deref().map(fingerprint),
            access,
            written_for: file.written_for.clone(),
        };
        Ok(RecordedFile { path, original: file.before.as_deref(), entry })
    }

    fn write_record(&self, record: &Record<'_>) -> Result<(), WriteError> {
        let place = state_file(self.folder, INCOMPLETE_RECORD);
        // A record that is cut off does not tell its action, and counts as that of a conversion. So the record of an
        // undo gets its name only when it is whole.
        let path = if record.action == Action::Undo { temporary_path(&place) } else { place.clone() };
        let existing = record.files.iter().filter(|file| file.original.is_some());
        let originals: Vec<&Path> = existing.map(|file| file.path.as_path()).collect();
        let file = self.operations.run(&path, || create_anew(&path, |it| create_for_contents_of(it, &originals)))?;
        let mut out = BufWriter::with_capacity(RECORD_BUFFER_SIZE, file);
        self.operations.run(&path, || record.write_to(&mut out))?;
        self.operations.run(&path, || {
            out.flush()?;
            out.get_ref().sync_all()
        })?;
        drop(out);
        if path == place { Ok(()) } else { self.operations.run(&place, || rename(&path, &place)) }
    }
}

/// The step from the original content of a file to its new content.
pub(crate) fn staged_file<'r>(file: &'r RecordedFile<'_>) -> StagedFile<'r> {
    StagedFile {
        target: &file.path,
        temporary: temporary_path(&file.path),
        is_removal: file.entry.after.is_none(),
        expected: file.entry.before.as_deref(),
    }
}
