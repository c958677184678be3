//! Finds the state folders (`.moconv`) that concern a run, and locks them.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_journal::{Histories, StateDir, has_interrupted_run, state_folder};
use moconv_project::{Db, Inputs, Mode, enclosing_packages};

/// The folder that gets the record of this run, and then every other folder above or inside the inputs that has a state
/// folder.
pub(crate) fn folders_with_state(db: &dyn Db, inputs: &Inputs) -> Vec<PathBuf> {
    let own = inputs.paths.iter().filter_map(|path| top_folder(db, path)).reduce(|a, b| common_ancestor(&a, &b));
    let unhosted = inputs.projects.values().filter(|project| project.host.is_none());
    let mut others: Vec<&Path> = unhosted.flat_map(|project| project.path.ancestors().skip(1)).collect();
    others.extend(inputs.folders_with_state.iter().map(PathBuf::as_path));
    others.sort_unstable();
    others.dedup();
    others.retain(|&folder| Some(folder) != own.as_deref() && db.files().storage().exists(&state_folder(folder)));
    own.iter().cloned().chain(others.into_iter().map(Path::to_owned)).collect()
}

/// The outermost package around an input, or else the input's own folder.
fn top_folder(db: &dyn Db, input: &Path) -> Option<PathBuf> {
    if let Some(outermost) = enclosing_packages(db, input).into_iter().next() {
        return Some(outermost);
    }
    let folder = if db.files().storage().is_folder(input) { input } else { input.parent()? };
    Some(folder.to_owned())
}

fn common_ancestor(a: &Path, b: &Path) -> PathBuf {
    a.ancestors().find(|folder| b.starts_with(folder)).unwrap_or(a).to_owned()
}

/// The locks that a session holds.
#[derive(Default)]
pub(crate) struct Locks {
    /// In the order of [`folders_with_state`]. A folder that cannot be locked is an error only if the run must write
    /// it.
    state_dirs: Vec<Result<StateDir, Failure>>,
}

/// Whether the files that were read before locking are still as they were.
#[derive(PartialEq, Eq)]
pub(crate) enum EarlierReads {
    Valid,
    Outdated,
}

impl Locks {
    pub(crate) fn is_empty(&self) -> bool {
        self.state_dirs.is_empty()
    }

    /// Rolls back the interrupted runs in `folders`, and adds a note for each. A run in place also locks all of them.
    pub(crate) fn acquire(
        &mut self,
        folders: &[PathBuf],
        mode: &Mode,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<EarlierReads, Failure> {
        let keeps_locks = *mode == Mode::InPlace;
        let mut needed: Vec<(usize, &PathBuf)> = folders.iter().enumerate().collect();
        needed.retain(|(_, folder)| keeps_locks || has_interrupted_run(folder));
        // All runs lock in the order of the paths, so that two runs never wait for each other.
        needed.sort_by_key(|&(_, folder)| folder);

        let mut earlier_reads = EarlierReads::Valid;
        let mut opened = Vec::new();
        for (position, folder) in needed {
            let state_dir = StateDir::open(folder);
            match &state_dir {
                Ok(state_dir) if state_dir.files_may_have_changed() => {
                    earlier_reads = EarlierReads::Outdated;
                    notes.extend(state_dir.recovery_note());
                }
                Err(failure) if has_interrupted_run(folder) || failure.iter().any(|it| it.code == Code::Busy) => {
                    return Err(failure.clone());
                }
                Ok(_) | Err(_) => {}
            }
            opened.push((position, state_dir));
        }
        if keeps_locks {
            opened.sort_by_key(|&(position, _)| position);
            self.state_dirs = opened.into_iter().map(|(_, state_dir)| state_dir).collect();
        }
        Ok(earlier_reads)
    }

    /// The folder in which the transaction of the run takes place.
    ///
    /// That is the run's own folder, unless a history further up lists an input as skipped. The transaction must then
    /// change that history too, so it takes place in the outermost such folder.
    pub(crate) fn for_transaction(&self, inputs: &Inputs, histories: &Histories) -> Result<&StateDir, Failure> {
        let own = match self.state_dirs.first() {
            Some(own) => own.as_ref().map_err(Failure::clone)?,
            None => return Err(Diagnostic::internal_error("the run holds no lock, and so cannot write").into()),
        };
        let with_skipped = histories.folders_with_skipped(|path| inputs.covers(path));
        let above = self.state_dirs.iter().flatten().filter(|other| own.folder().starts_with(other.folder()));
        let candidates = above.filter(|other| with_skipped.contains(&other.folder()));
        Ok(candidates.min_by_key(|other| other.folder().as_os_str().len()).unwrap_or(own))
    }
}
