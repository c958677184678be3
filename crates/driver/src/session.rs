//! A database with its options. It can run once, or again and again while files change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_files::Storage;
use moconv_journal::{
    BeforeFileOperation, Copied, EarlierReads, Histories, Locks, Replacement, StateDir, require_finished,
    require_finished_around,
};
use moconv_project::{
    Inputs, Mode, Options, Schedule, find_inputs, find_models_of_companions, plan_upgrades, select_libraries,
    survey_inputs,
};
use moconv_rewrite::override_files;
use moconv_source::{Db, Mutability};
use moconv_verify::ResourceLink;
use rustc_hash::FxHashSet;

use crate::cache::{CacheFile, CachedResults, ChangeDetection};
use crate::changed_paths::{self, ReloadReason};
use crate::database::Database;
use crate::fixes::{Fixes, safe_fixes};
use crate::outcome::Outcome;
use crate::pipeline;
use crate::run::Run;
use crate::state_dirs::{folders_with_state, for_transaction, require_finished_libraries};
use crate::write;

pub struct Session {
    db: Database,
    options: Options,
    mutability: Mutability,
    /// `None` if the session leaves state folders alone, as it must when its files are not those on the disk.
    locks: Option<Locks>,
    /// What the user must know about the recoveries in the last run.
    recovery_notes: Vec<Diagnostic>,
    /// The inputs, the folders with state and the histories of the last run.
    inputs: Inputs,
    state_folders: Vec<PathBuf>,
    histories: Histories,
    /// The results of the last run that succeeded, and the paths that have changed since.
    cached: Option<CachedResults>,
    changed: FxHashSet<PathBuf>,
    /// The file names in the links to resources, in lower case. Only a session that runs again keeps them.
    linked_names: FxHashSet<String>,
}

/// How an attempt to run has ended, if it has not failed.
enum Attempt {
    Done(Box<Outcome>),
    /// Another run, or the recovery from one, may have changed the files that were read.
    FilesOutdated,
    /// The result has shown that a reused result may be outdated.
    CacheOutdated,
}

impl Session {
    /// A session that will run more than once needs [`Mutability::Changing`].
    pub fn new(storage: Arc<dyn Storage>, options: Options, mutability: Mutability) -> Self {
        Self {
            db: Database::new(options.with_archives(storage), mutability),
            options,
            mutability,
            locks: None,
            recovery_notes: Vec::new(),
            inputs: Inputs::default(),
            state_folders: Vec::new(),
            histories: Histories::default(),
            cached: None,
            changed: FxHashSet::default(),
            linked_names: FxHashSet::default(),
        }
    }

    /// Says that the inputs are the files on the disk. A run in place then locks them until the session ends, and first
    /// recovers from an interrupted run. Any other run fails if it finds one.
    pub fn on_disk(self) -> Self {
        Self { locks: Some(Locks::default()), ..self }
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    /// The inputs of the last run.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// What the last run has said about its recoveries. The user must hear that even if the writing fails.
    pub fn recovery_notes(&self) -> &[Diagnostic] {
        &self.recovery_notes
    }

    /// Reads these files or folders again. Returns those whose change can affect the result.
    pub fn reload(&mut self, paths: &[PathBuf], reason: ReloadReason) -> Vec<PathBuf> {
        let mut relevant = paths.to_vec();
        let Self { db, inputs, linked_names, changed, .. } = self;
        relevant.retain(|path| changed_paths::reload(db, inputs, linked_names, path, reason, changed));
        relevant
    }

    /// Computes the result. It does not write it.
    pub fn run(&mut self) -> Result<Outcome, Failure> {
        let mut notes = Vec::new();
        loop {
            match self.attempt(&mut notes) {
                Ok(Attempt::Done(mut outcome)) => {
                    outcome.diagnostics.splice(0..0, notes.iter().cloned());
                    self.recovery_notes = notes;
                    return Ok(*outcome);
                }
                Ok(Attempt::FilesOutdated) => {
                    self.reset_database();
                    self.cached = None;
                }
                Ok(Attempt::CacheOutdated) => {
                    // A fixed database cannot take other edits for a version that it has already read.
                    if self.mutability == Mutability::Fixed {
                        self.reset_database();
                    }
                    self.cached = Some(CachedResults::default());
                }
                Err(failure) => return Err([notes, failure].concat()),
            }
        }
    }

    fn reset_database(&mut self) {
        self.db = Database::new(self.db.files().storage().clone(), self.mutability);
    }

    fn attempt(&mut self, notes: &mut Vec<Diagnostic>) -> Result<Attempt, Failure> {
        let run_started = SystemTime::now();
        self.inputs = match find_inputs(&self.db, &self.options) {
            Ok(inputs) => inputs,
            // An interrupted rename may have moved an input away.
            Err(_) if self.settle_around_given_paths(notes)? == EarlierReads::Outdated => {
                return Ok(Attempt::FilesOutdated);
            }
            Err(failure) => return Err(failure),
        };
        if self.settle(notes)? == EarlierReads::Outdated {
            return Ok(Attempt::FilesOutdated);
        }
        self.histories = Histories::read(&**self.db.files().storage(), &self.state_folders)?;

        let is_on_disk = self.locks.is_some();
        let Self { db, options, inputs, state_folders, histories, cached, .. } = self;
        let (cache_file, detection) = match self.mutability {
            Mutability::Fixed => (CacheFile::new(options, &inputs.paths), ChangeDetection::Stamps { run_started }),
            Mutability::Changing => (None, ChangeDetection::Notified(&self.changed)),
        };
        let load_cache = |cached: &mut Option<CachedResults>| {
            *cached = cached.take().or_else(|| cache_file.as_ref()?.load());
        };
        let mut selection = if options.mode.converts() {
            load_cache(cached);
            survey_inputs(db, inputs, cached.get_or_insert_default().known_surveys(detection));
            find_models_of_companions(db, inputs, override_files);
            select_libraries(db, options, inputs)?
        } else {
            let (handle, options, inputs) = (db.clone(), &*options, &mut *inputs);
            rayon::join(move || select_libraries(&handle, options, inputs), || load_cache(cached)).0?
        };
        if is_on_disk && require_finished_libraries(&selection)? == EarlierReads::Outdated {
            return Ok(Attempt::FilesOutdated);
        }
        if options.mode.converts() {
            plan_upgrades(db, options, inputs, &mut selection, histories)?;
        }
        let schedule = Schedule::new(db, inputs, &selection, if options.force { None } else { Some(histories) });
        let run = Run { options, inputs, selection: &selection, schedule: &schedule, histories };

        // After a failure, the cached results and the changed paths stay as they are, and serve the next run.
        let reuse = cached.get_or_insert_default().reuse(db, run, detection);
        let finished = match pipeline::execute(db, run, reuse.results()) {
            Ok(finished) => finished,
            Err(_) if reuse.is_unconfirmed() => return Ok(Attempt::CacheOutdated),
            Err(failure) => return Err(failure),
        };
        // A run without locks may have read some files before another run converted them, and some after it.
        if is_on_disk && options.mode != Mode::InPlace {
            let is_finished = require_finished(state_folders)? == EarlierReads::Valid;
            if !is_finished || !histories.are_unchanged(&**db.files().storage(), state_folders)? {
                return Ok(Attempt::FilesOutdated);
            }
        }
        if self.mutability == Mutability::Changing || cache_file.is_some() {
            let Some(results) = CachedResults::after_run(db, run, detection, reuse, &finished.file_results) else {
                return Ok(Attempt::CacheOutdated);
            };
            if let Some(cache_file) = cache_file {
                // Without the file, the next run is slower and gives the same result.
                let _ = cache_file.store(&results);
            }
            *cached = Some(results);
        }
        if self.mutability == Mutability::Changing {
            let links = finished.file_results.iter().flat_map(|result| &result.resource_links);
            self.linked_names = links.map(ResourceLink::lowercase_file_name).collect();
        }
        self.changed.clear();
        Ok(Attempt::Done(Box::new(finished.outcome)))
    }

    /// Finds the folders with state, and makes sure that no transaction in them is unfinished. Only a run in place
    /// writes for that.
    fn settle(&mut self, notes: &mut Vec<Diagnostic>) -> Result<EarlierReads, Failure> {
        let find_folders = || folders_with_state(&self.db, &self.inputs);
        if let (Some(locks), Mode::InPlace) = (&mut self.locks, &self.options.mode) {
            let (folders, earlier_reads) = locks.acquire(find_folders, notes)?;
            self.state_folders = folders;
            return Ok(earlier_reads);
        }
        self.state_folders = find_folders()?;
        if self.locks.is_some() { require_finished(&self.state_folders) } else { Ok(EarlierReads::Valid) }
    }

    /// Like [`Self::settle`], for a run that has not found its inputs.
    fn settle_around_given_paths(&self, notes: &mut Vec<Diagnostic>) -> Result<EarlierReads, Failure> {
        let mut earlier_reads = EarlierReads::Valid;
        if self.locks.is_none() {
            return Ok(earlier_reads);
        }
        for path in &self.options.paths {
            if self.options.mode != Mode::InPlace {
                earlier_reads = earlier_reads.max(require_finished_around(path)?);
                continue;
            }
            let recovered = StateDir::recover_around(path, None)?;
            if !recovered.is_empty() {
                earlier_reads = EarlierReads::Outdated;
            }
            notes.extend(recovered);
        }
        Ok(earlier_reads)
    }

    /// The old and the new bytes of each changed file that is `wanted`, in the file's own encoding.
    pub fn replacements(&self, outcome: &Outcome, wanted: impl Fn(&Path) -> bool) -> Result<Vec<Replacement>, Failure> {
        write::replacements(&self.db, outcome, wanted)
    }

    /// The safe fixes among `diagnostics`, which the last run has made.
    pub fn safe_fixes(&self, diagnostics: &[Diagnostic]) -> Result<Fixes, Failure> {
        safe_fixes(&self.db, &self.inputs, diagnostics)
    }

    /// Replaces the files, all of them or none. The session must be [on the disk](Self::on_disk), and run in place.
    ///
    /// Returns the errors that came after the files were replaced.
    pub fn write_in_place(
        &self,
        outcome: &Outcome,
        hook: Option<&BeforeFileOperation>,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let mut files = self.replacements(outcome, |_| true)?;
        for file in &mut files {
            if let Some(versions) = outcome.start_versions.get(&*file.path) {
                file.written_for = self.histories.written_for(&file.path, versions);
            }
        }
        let no_locks = Locks::default();
        let locks = self.locks.as_ref().unwrap_or(&no_locks);
        let state_dir = match for_transaction(locks, &self.state_folders, &self.inputs, &self.histories) {
            Ok(state_dir) => state_dir,
            // A folder that cannot be written is no error if nothing in it changes.
            Err(_) if files.is_empty() => return Ok(Vec::new()),
            Err(failure) => return Err(failure),
        };
        let changes = write::run_changes(&self.db, outcome)?;
        files.extend(self.histories.updated(state_dir.folder(), &changes, |path| self.inputs.covers(path)));
        if files.is_empty() {
            return Ok(Vec::new());
        }
        state_dir.commit(&files, hook)
    }

    /// Makes `out` hold the converted inputs. If `changed` is given, no other file has changed since the last call.
    pub fn write_copy(&self, outcome: &Outcome, out: &Path, changed: Option<&[PathBuf]>) -> Result<Copied, Failure> {
        write::write_copy(&self.db, &self.inputs, &self.histories, outcome, out, changed)
    }

    /// Releases the locks, but does not free the memory. That takes long, and is of no use just before the process
    /// ends.
    pub fn abandon(mut self) {
        self.locks = None;
        std::mem::forget(self);
    }
}
