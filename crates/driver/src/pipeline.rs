//! Takes the input files through all steps of a run, and verifies the result.
//!
//! All files finish one step before any file starts the next, because lookup in a step must see every file in the same
//! version. Within a step the files are independent, and run in parallel.

mod blocked_files;
mod changed_classes;
mod check;
mod class_results;
mod companions;
mod convert;
mod file_conversion;
mod linked_files;
mod lints;
mod meaning;
mod missing_libraries;
mod missing_uses;
mod mixed_versions;
mod namesakes;
#[cfg(test)]
mod permission_tests;
mod project_result;
mod repeated_rules;
mod some_files;
mod summary;
#[cfg(test)]
mod tests;
mod uses;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_project::{Db, Handle, InputFile, Preflight, Project, preflight};
use moconv_source::TextVersion;
use rayon::prelude::*;

use self::file_conversion::FileConversion;
use self::project_result::{ProjectResults, project_results};
pub(crate) use self::some_files::{LibraryMentions, check_files};
use crate::outcome::{FileResult, Outcome};
use crate::run::Run;

/// Files differ much in size, so threads take them in small batches.
const BATCH_SIZE: usize = 32;

pub(crate) struct Finished {
    pub(crate) outcome: Outcome,
    /// The result of each input file, for the cache. It lacks the changes to `uses`, which depend on all files.
    pub(crate) file_results: Vec<Arc<FileResult>>,
}

/// `reused` has one entry for each input file: its result from an earlier run, if that is still right.
pub(crate) fn execute(
    db: &mut dyn Db,
    run: Run<'_>,
    reused: Vec<Option<Arc<FileResult>>>,
) -> Result<Finished, Failure> {
    let mut pipeline = Pipeline::new(run, reused);
    let mut is_preflight_done = false;
    if run.options.keep_going && !run.options.force && !run.schedule.steps.is_empty() {
        pipeline.skip_unusable_and_blocked_files(db);
        is_preflight_done = true;
    }
    // There is one round for each step, and a last one that verifies.
    let rounds = run.schedule.steps.iter().map(Some).chain([None]);
    for (number, step) in rounds.enumerate() {
        pipeline.round(db, |db, conversion| {
            if number == 0 && !is_preflight_done {
                conversion.record_preflight(admit(db, run, conversion.file));
            }
            match step {
                Some(step) => convert::convert_file(db, run, step, conversion),
                None if conversion.file.kind.is_class() => check::check_file(db, run, conversion),
                None => companions::raise_loaded_versions(db, run, conversion),
            }
        });
        // The last round makes edits too, where they keep the meaning of a place.
        pipeline.make_next_version(db, step.map_or(run.schedule.final_version(), |step| step.version));
    }
    pipeline.finish(db)
}

/// The files of a project that stays are skipped. The run reports the errors of such a project with the project.
fn admit(db: &dyn Db, run: Run<'_>, file: &InputFile) -> Preflight {
    if file.project.is_some_and(|project| run.selection.staying.contains_key(&project)) {
        return Preflight { diagnostics: Vec::new(), is_unusable: true };
    }
    let mut found = preflight(db, run.inputs, file);
    if run.options.mode.converts() && !found.is_unusable {
        found.diagnostics = found.diagnostics.into_iter().map(Diagnostic::preexisting).collect();
    }
    found
}

enum FileState<'a> {
    Reused(Arc<FileResult>),
    InProgress(Box<FileConversion<'a>>),
}

impl FileState<'_> {
    fn result(&self) -> &FileResult {
        match self {
            Self::Reused(result) => result,
            Self::InProgress(conversion) => &conversion.result,
        }
    }
}

struct Pipeline<'a> {
    run: Run<'a>,
    /// One entry for each input file.
    files: Vec<FileState<'a>>,
    /// How often a file has finished a round.
    progress: AtomicUsize,
}

impl<'a> Pipeline<'a> {
    fn new(run: Run<'a>, reused: Vec<Option<Arc<FileResult>>>) -> Self {
        let state = |(file, reused): (&'a InputFile, Option<Arc<FileResult>>)| match reused {
            Some(result) => FileState::Reused(result),
            None => FileState::InProgress(Box::new(FileConversion::new(file, FileResult::default()))),
        };
        Self { run, files: run.inputs.files.iter().zip(reused).map(state).collect(), progress: AtomicUsize::new(0) }
    }

    fn results(&self) -> Vec<&FileResult> {
        self.files.iter().map(FileState::result).collect()
    }

    /// Runs `work` on all files that are not reused, and reports the progress.
    fn round(&mut self, db: &dyn Db, work: impl Fn(&dyn Db, &mut FileConversion<'a>) + Send + Sync) {
        let in_progress = self.files.iter().filter(|state| matches!(state, FileState::InProgress(_))).count();
        let total = in_progress * (self.run.schedule.steps.len() + 1);
        for_each_in_progress(db, &mut self.files, |db, conversion| {
            work(db, conversion);
            if let Some(report) = &self.run.options.progress {
                report(self.progress.fetch_add(1, Ordering::Relaxed) + 1, total);
            }
        });
    }

    /// With `--keep-going`, all unusable files must be known before any file is converted.
    fn skip_unusable_and_blocked_files(&mut self, db: &dyn Db) {
        let run = self.run;
        for_each_in_progress(db, &mut self.files, |db, conversion| {
            conversion.record_preflight(admit(db, run, conversion.file));
        });
        let blocked = blocked_files::find_blocked_files(db, run, &self.results());
        for (state, blocked_at) in self.files.iter_mut().zip(blocked) {
            if let (FileState::InProgress(conversion), Some(range)) = (state, blocked_at) {
                blocked_files::skip_blocked_file(conversion, range);
            }
        }
    }

    /// Tells the database the edits of the step that has read `version`, so that the next step sees their result.
    fn make_next_version(&self, db: &mut dyn Db, version: TextVersion) {
        let files = self.run.inputs.files.iter().zip(&self.files);
        let edits = files.filter_map(|(file, state)| Some((file.file, state.result().edits_of(version)?.clone())));
        db.files().clone().set_edits(db, version.next(), edits);
    }

    fn finish(self, db: &dyn Db) -> Result<Finished, Failure> {
        let run = self.run;
        let projects = project_results(run.inputs, run.inputs.files.iter().zip(self.results()));
        let mut notes = missing_libraries::check_libraries(db, run, &projects)?;
        notes.extend(namesakes::find_ties(run.inputs, &projects));
        let mut file_results = Vec::new();
        let mut final_results = Vec::new();
        let computed_files = self.files.iter().filter(|state| matches!(state, FileState::InProgress(_))).count();
        for (file, state) in run.inputs.files.iter().zip(self.files) {
            let with_uses = with_updated_uses(db, run, &projects, file, &state);
            let result = match state {
                FileState::Reused(result) => result,
                FileState::InProgress(conversion) => Arc::new(conversion.finish(db, &run.options.mode)),
            };
            final_results.push(with_uses.map_or_else(|| result.clone(), Arc::new));
            file_results.push(result);
        }
        lints::check_folders(db, run, &Vec::from_iter(&run.inputs.files), &mut final_results);
        if run.options.mode.converts() {
            notes.extend(companions::list_other_files(db, run));
        } else {
            notes.extend(missing_uses::check_uses(db, run, &projects));
        }
        notes.extend(linked_files::settle(run, &mut final_results)?);
        let outcome = summary::summarize(run, notes, final_results)?;
        Ok(Finished { outcome: Outcome { computed_files, ..outcome }, file_results })
    }
}

fn for_each_in_progress<'a>(
    db: &dyn Db,
    files: &mut [FileState<'a>],
    work: impl Fn(&dyn Db, &mut FileConversion<'a>) + Send + Sync,
) {
    let mut open: Vec<&mut FileConversion<'a>> = Vec::new();
    for state in files {
        if let FileState::InProgress(conversion) = state {
            open.push(conversion);
        }
    }
    open.into_par_iter().with_max_len(BATCH_SIZE).for_each_with(Handle::new(db), |db, it| work(&**db, it));
}

/// The result of a file with the changes to its `uses` annotations. `None` if it can have none.
fn with_updated_uses(
    db: &dyn Db,
    run: Run<'_>,
    projects: &ProjectResults,
    file: &InputFile,
    state: &FileState<'_>,
) -> Option<FileResult> {
    let project = file.project?;
    let Project { file: top_file, inner_uses, .. } = &run.inputs.projects[project];
    if *top_file != file.file && inner_uses.iter().all(|inner| inner.file != file.file) {
        return None;
    }
    let mut conversion = match state {
        FileState::Reused(result) => FileConversion::new(file, FileResult::clone(result)),
        FileState::InProgress(conversion) => FileConversion::clone(conversion),
    };
    uses::update_uses(db, run, project, &projects[project], &mut conversion);
    Some(conversion.finish(db, &run.options.mode))
}
