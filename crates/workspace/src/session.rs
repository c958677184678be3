//! A database with its options, which can run again and again as files change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::{EntryKind, Storage};
use moconv_source::{Db, apply_edits_unchecked};
use rustc_hash::FxHashSet;

use crate::cache::Cache;
use crate::copy::{Copied, Destination};
use crate::database::Database;
use crate::home::{StateDir, is_unfinished};
use crate::inputs::{Inputs, canonical, enclosing_folders};
use crate::ledger::Histories;
use crate::options::{Options, Task};
use crate::outcome::{Failure, Outcome};
use crate::record::RECORD_FOLDER;
use crate::run::Run;
use crate::schedule::Schedule;
use crate::setting::LibrarySelection;
use crate::snapshot::{CachedResults, Clock};
use crate::transaction::{BeforeFileOperation, Replacement};

pub struct Session {
    db: Database,
    options: Options,
    task: Task,
    /// Whether the files are on the disk, where a run may have left a transaction unfinished.
    is_on_disk: bool,
    /// Whether it will run again.
    is_incremental: bool,
    snapshot: Option<CachedResults>,
    touched: FxHashSet<PathBuf>,
    inputs: Inputs,
    ledgers: Histories,
    /// The first is the one that is written. An error counts only once there is something to write.
    locks: Vec<Result<StateDir, Failure>>,
    notes: Vec<Diagnostic>,
}

impl Session {
    /// With `is_lasting`, it keeps what a later [`Session::run`] can reuse, and counts what it resolves.
    pub fn new(storage: Arc<dyn Storage>, options: Options, task: Task, is_incremental: bool) -> Self {
        let (db, touched, inputs, ledgers) =
            (Database::new(storage, is_incremental), FxHashSet::default(), Inputs::default(), Histories::default());
        Self {
            db,
            options,
            task,
            is_on_disk: false,
            is_incremental,
            snapshot: None,
            touched,
            inputs,
            ledgers,
            locks: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Says whether the inputs are on the disk, where they can be locked and written.
    pub fn on_disk(self, is_on_disk: bool) -> Self {
        Self { is_on_disk, ..self }
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    /// Those of the last run.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// Tells the session that these files or folders may have changed. Returns those that matter to it; with
    /// `if_differing`, only those that it had read and finds different.
    pub fn touch(&mut self, paths: &[PathBuf], if_differing: bool) -> Vec<PathBuf> {
        let (files, mut changed) = (self.db.files().clone(), Vec::new());
        for path in paths {
            let path_is_model =
                path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mo") || it.eq_ignore_ascii_case("moe"));
            // A folder that is moved takes everything in it along.
            let is_file = files.has_read(path) || files.storage().kind(path).is_ok_and(|kind| kind == EntryKind::File);
            let known = if is_file || if_differing {
                Vec::new()
            } else {
                [files.read_files(), files.listed_folders()].concat()
            };
            let inside = known.iter().map(|it| &**it).filter(|it| it.starts_with(path));
            // Simulation scripts are read past the database.
            let is_script = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mos"));
            let mut matters = is_script && !if_differing && self.inputs.covers(path);
            self.touched.extend(matters.then(|| path.clone()));
            let is_read = files.has_read(path);
            for (depth, path) in inside
                .map(|it| (0, it))
                .chain(path.ancestors().take(if if_differing { 2 } else { usize::MAX }).enumerate())
            {
                if files.reload(&mut self.db, path) {
                    self.touched.insert(path.to_owned());
                    matters |= depth == 0 || is_read || !is_file || is_script || path_is_model;
                }
            }
            changed.extend(matters.then(|| path.clone()));
        }
        changed
    }

    /// Works out the result, and writes nothing.
    pub fn run(&mut self) -> Result<Outcome, Failure> {
        let result = self.attempt();
        let notes = std::mem::take(&mut self.notes);
        match result {
            Ok(outcome) => Ok(Outcome { diagnostics: [notes, outcome.diagnostics].concat(), ..outcome }),
            Err(failure) => Err([notes, failure].concat()),
        }
    }

    fn attempt(&mut self) -> Result<Outcome, Failure> {
        let started = SystemTime::now();
        let given = self.options.library_paths.iter().map(|path| canonical(&self.db, path, "the library path"));
        let given: Vec<PathBuf> = given.collect::<Result<_, _>>()?;
        self.inputs = Inputs::find(&self.db, &self.options, &given)?;
        let homes = self.homes();
        if self.is_on_disk && self.locks.is_empty() && self.lock(&homes)? {
            (self.db, self.snapshot) = (Database::new(self.db.files().storage().clone(), self.is_incremental), None);
            return self.attempt();
        }
        let cache = Cache::new(&self.options, self.task, &self.inputs.paths)
            .filter(|_| !self.is_incremental && !self.options.in_converted_text);
        self.ledgers = Histories::read(&self.db, &homes)?;
        let (db, options, task, inputs, ledgers) =
            (self.db.clone(), &self.options, self.task, &mut self.inputs, &self.ledgers);
        let (setting, stored) = rayon::join(
            move || LibrarySelection::new(&db, options, task, &given, inputs, ledgers),
            || cache.as_ref().and_then(Cache::load),
        );
        let setting = setting?;
        let schedule =
            Schedule::new(&mut self.db, &self.inputs, &setting, Some(&self.ledgers).filter(|_| !self.options.force));
        let run = Run {
            options: &self.options,
            task,
            inputs: &self.inputs,
            setting: &setting,
            schedule: &schedule,
            ledgers: &self.ledgers,
        };

        let clock = Clock { started, touched: self.is_incremental.then_some(&self.touched) };
        let earlier = self.snapshot.take().or(stored).unwrap_or_default();
        let reusable = earlier.reusable(&self.db, &run, clock);
        let known = reusable.results();
        let worked_files = known.iter().filter(|it| it.is_none()).count();
        let executed = run.execute(&mut self.db, known);
        let Ok((outcome, results)) = executed else {
            // What was touched stays marked, so the snapshot is still good for the next round.
            self.snapshot = Some(earlier);
            return executed.map(|(outcome, _)| outcome);
        };
        if self.is_incremental || cache.is_some() {
            let snapshot = CachedResults::new(&self.db, &run, clock, reusable, &results);
            cache.and_then(|cache| cache.store(&snapshot));
            self.snapshot = Some(snapshot);
        }
        self.touched.clear();
        Ok(Outcome { worked_files, ..outcome })
    }

    /// The folder that gets this run's record, and then every other around the inputs that has one.
    fn homes(&self) -> Vec<PathBuf> {
        let storage = self.db.files().storage();
        let own = self.inputs.paths.iter().filter_map(|path| {
            let is_folder = storage.kind(path).is_ok_and(|kind| kind == EntryKind::Folder);
            enclosing_folders(&self.db, path)
                .into_iter()
                .next()
                .or_else(|| path.ancestors().nth(usize::from(!is_folder)).map(Path::to_owned))
        });
        let common = own.reduce(|a, b| a.ancestors().find(|folder| b.starts_with(folder)).unwrap_or(&a).to_owned());
        let tops = self.inputs.projects.iter().filter(|project| project.host.is_none()).map(|project| &*project.path);
        let mut around: Vec<&Path> = tops
            .flat_map(|path| path.ancestors().skip(1))
            .chain(self.inputs.homes.iter().map(PathBuf::as_path))
            .collect();
        around.sort_unstable();
        around.dedup();
        around.retain(|folder| Some(*folder) != common.as_deref() && storage.kind(&folder.join(RECORD_FOLDER)).is_ok());
        common.iter().cloned().chain(around.into_iter().map(Path::to_owned)).collect()
    }

    /// Locks the homes if the run will write, and recovers them in any case. Returns whether files may have changed.
    fn lock(&mut self, homes: &[PathBuf]) -> Result<bool, Failure> {
        let (writes, mut has_moved) = (self.options.in_converted_text, false);
        let mut opened: Vec<(usize, Result<StateDir, Failure>)> = Vec::new();
        let mut order: Vec<usize> = (0..homes.len()).filter(|&at| writes || is_unfinished(&homes[at])).collect();
        // In one order for all runs, so that no two wait for each other.
        order.sort_by_key(|&at| &homes[at]);
        for at in order {
            let home = StateDir::open(&homes[at]);
            match &home {
                Ok(home) => {
                    has_moved |= home.has_moved;
                    self.notes.extend(home.note.clone());
                }
                Err(failure) if is_unfinished(&homes[at]) || failure[0].code == Code::Busy => {
                    return Err(failure.clone());
                }
                Err(_) => {}
            }
            opened.push((at, home));
        }
        opened.sort_by_key(|(at, _)| *at);
        self.locks = opened.into_iter().map(|(_, home)| home).filter(|_| writes).collect();
        Ok(has_moved)
    }

    /// The bytes of each `wanted` file that changes, in the file's own encoding.
    pub fn replacements(&self, outcome: &Outcome, wanted: impl Fn(&Path) -> bool) -> Result<Vec<Replacement>, Failure> {
        let files: Vec<_> = outcome.files.iter().filter(|(path, _)| wanted(path)).collect();
        let replacements = self.db.map(&files, |db, (path, result)| {
            let failure = |reason: String| {
                vec![Diagnostic::new(Code::WriteFailed, format!("cannot convert `{}`: {reason}", path.display()))]
            };
            let (text, encoding) = moconv_source::stored_text(db, path)
                .content(db)
                .as_ref()
                .map_err(|error| failure(error.to_string()))?;
            let converted =
                result.edits.iter().fold(text.clone(), |text, (_, edits)| apply_edits_unchecked(&text, edits));
            let lacking = || failure(format!("its encoding, {}, lacks a character of the new text", encoding.name()));
            Ok(Replacement {
                path: path.to_path_buf(),
                before: encoding.encode(text),
                after: Some(encoding.encode(&converted).ok_or_else(lacking)?),
            })
        });
        replacements.into_iter().collect()
    }

    /// Converts the files in place. The options must have `in_converted_text`, which makes the run take the lock.
    pub fn write(&self, outcome: &Outcome, probe: Option<&BeforeFileOperation>) -> Result<(), Failure> {
        let mut files = self.replacements(outcome, |_| true)?;
        // One transaction must reach every ledger that lists a file as skipped.
        let own = self.locks.first().and_then(|it| it.as_ref().ok());
        let is_above = |home: &&StateDir| own.is_some_and(|own| own.folder().starts_with(home.folder()));
        let skipping = self.locks.iter().filter(|lock| {
            lock.as_ref()
                .ok()
                .filter(is_above)
                .is_some_and(|home| self.ledgers.skipping(&self.inputs).any(|it| it == home.folder()))
        });
        let outermost = skipping.min_by_key(|lock| lock.as_ref().map(|home| home.folder().as_os_str().len()).ok());
        let home = match outermost.or(self.locks.first()) {
            Some(Ok(home)) => home,
            _ if files.is_empty() => return Ok(()),
            Some(Err(failure)) => return Err(failure.clone()),
            None => return Err(vec![Diagnostic::new(Code::WriteFailed, "the run was not set up to write")]),
        };
        files.extend(self.ledgers.after(&self.db, home.folder(), &self.inputs, outcome));
        if files.is_empty() { Ok(()) } else { home.commit(&files, probe) }
    }

    /// Makes `out` hold the converted inputs. With `only`, no other file has changed since the last call.
    pub fn write_copy(&self, outcome: &Outcome, out: &Path, only: Option<&[PathBuf]>) -> Result<Copied, Failure> {
        let is_whole = matches!(&self.inputs.paths[..], [only] if only.is_dir());
        let copy =
            Destination { inputs: &self.inputs.paths, is_whole, libraries: &self.options.library_paths, out, only };
        // No script must be applied to the copy again.
        let ledger = self.ledgers.of_copy(&self.db, outcome, |path| copy.name(path));
        copy.write(ledger, |due| self.replacements(outcome, |path| due.contains(path)))
    }

    /// Ends the session without freeing its memory, which takes long and is of no use before the process exits.
    pub fn abandon(mut self) {
        self.locks.clear();
        std::mem::forget(self);
    }
}
