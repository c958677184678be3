//! The result of each file in the last run, and the decision which of them are still right.
//!
//! - If anything but an input file has changed, such as a library or a script, no result is reused.
//! - If an edit leaves the [`FileInterface`] of a file as it is, and no pass has read more of the file than that, only
//!   that file is computed again.
//! - Otherwise every file that can reach it is computed again too.

use std::ffi::OsStr;
use std::sync::Arc;

use moconv_files::{EntryKind, FileKind};
use moconv_project::{Db, FileSurvey, InputFile, parallel_map};
use moconv_source::TextVersion;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::context::{may_use_inputs, new_context_paths, setup_hash};
use super::interface::{FileInterface, outlines_hash};
use super::observed::{ChangeDetection, Observed};
use crate::outcome::FileResult;
use crate::reach::{Candidate, Dependence, NameHash, Visibility, dependence};
use crate::run::Run;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CachedResults {
    /// See [`setup_hash`].
    setup: u64,
    /// What the run has read besides its inputs: libraries, scripts, and the rest of a package.
    context: Vec<Observed>,
    /// Whether a model in the context may use an input. One input can then reach another through that model.
    context_uses_inputs: bool,
    files: Vec<Arc<CachedFile>>,
}

#[derive(Clone, Serialize, Deserialize)]
struct CachedFile {
    observed: Observed,
    /// The name by which other files reach this one.
    stem: NameHash,
    interface: FileInterface,
    /// Whether the result of some file depends on more of this file than its outlines.
    is_read_by_others: bool,
    survey: Option<Arc<FileSurvey>>,
    /// See [`InputFile::models`].
    models: Vec<String>,
    result: Arc<FileResult>,
}

/// What a run takes over from the cache.
pub(crate) struct Reuse {
    /// One entry for each input file.
    files: Vec<FileReuse>,
    context: Vec<Observed>,
    context_uses_inputs: bool,
}

#[derive(Clone)]
enum FileReuse {
    Reused(Arc<CachedFile>),
    /// The file is computed again. The reuse of the other files assumes that its converted outlines stay the same.
    ComputedAlone(Arc<CachedFile>),
    /// The file is computed again, and so is every file that reaches it.
    Computed,
}

impl Reuse {
    fn nothing(run: Run<'_>) -> Self {
        Self {
            files: vec![FileReuse::Computed; run.inputs.files.len()],
            context: Vec::new(),
            context_uses_inputs: false,
        }
    }

    /// Whether the reuse rests on an assumption that only [`CachedResults::after_run`] can confirm.
    pub(crate) fn is_unconfirmed(&self) -> bool {
        self.files.iter().any(|file| matches!(file, FileReuse::ComputedAlone(_)))
    }

    /// For each input file, its result if that is still right.
    pub(crate) fn results(&self) -> Vec<Option<Arc<FileResult>>> {
        let result = |file: &FileReuse| match file {
            FileReuse::Reused(cached) => Some(cached.result.clone()),
            FileReuse::ComputedAlone(_) | FileReuse::Computed => None,
        };
        self.files.iter().map(result).collect()
    }
}

impl CachedResults {
    /// Gives the survey of each file that is known to be unchanged.
    pub(crate) fn known_surveys<'a>(
        &'a self,
        detection: ChangeDetection<'a>,
    ) -> impl Fn(&InputFile) -> Option<Arc<FileSurvey>> + Send + Sync {
        let by_path: FxHashMap<&OsStr, &CachedFile> =
            self.files.iter().map(|cached| (cached.observed.path.as_os_str(), &**cached)).collect();
        move |file| by_path.get(file.path.as_os_str()).filter(|it| it.observed.is_untouched(detection))?.survey.clone()
    }

    pub(crate) fn reuse(&self, db: &dyn Db, run: Run<'_>, detection: ChangeDetection<'_>) -> Reuse {
        let Some(context) = self.unchanged_context(db, run, detection) else { return Reuse::nothing(run) };
        let mut unmatched: FxHashMap<&OsStr, &Arc<CachedFile>> =
            self.files.iter().map(|cached| (cached.observed.path.as_os_str(), cached)).collect();
        let pairs: Vec<(&InputFile, Option<&Arc<CachedFile>>)> =
            run.inputs.files.iter().map(|file| (file, unmatched.remove(file.path.as_os_str()))).collect();
        let removed: FxHashSet<NameHash> = unmatched.values().map(|cached| cached.stem).collect();

        let mut files = parallel_map(db, &pairs, |db, &(file, cached)| match cached {
            Some(cached) => compare_file(db, run, detection, file, cached),
            None => FileReuse::Computed,
        });
        // No model depends on a simulation script or another companion. A conversion script is a part of the context.
        let is_origin =
            |file: &InputFile, reuse: &FileReuse| matches!(reuse, FileReuse::Computed) && file.kind.is_class();
        let mut candidates = Vec::new();
        for (&(file, cached), reuse) in pairs.iter().zip(&files) {
            let is_read_by_others = cached.is_some_and(|cached| cached.is_read_by_others);
            candidates.push(Candidate {
                is_origin: is_origin(file, reuse),
                names: cached.map(|cached| &cached.interface.names),
                private_names: if is_read_by_others { Visibility::Exposed } else { Visibility::Private },
            });
        }
        if removed.is_empty() && !candidates.iter().any(|candidate| candidate.is_origin) {
            return Reuse { files, context, context_uses_inputs: self.context_uses_inputs };
        }
        if has_rules_for_inputs(run) || self.context_uses_inputs {
            return Reuse::nothing(run);
        }
        let dependences = dependence(run.inputs, &candidates, removed);
        for ((file, reuse), dependence) in run.inputs.files.iter().zip(&mut files).zip(dependences) {
            *reuse = after_change_elsewhere(file, reuse, dependence);
        }
        Reuse { files, context, context_uses_inputs: self.context_uses_inputs }
    }

    fn unchanged_context(&self, db: &dyn Db, run: Run<'_>, detection: ChangeDetection<'_>) -> Option<Vec<Observed>> {
        if self.setup != setup_hash(db, run) {
            return None;
        }
        let context = parallel_map(db, &self.context, |db, observed| {
            if observed.is_untouched(detection) { Some(observed.clone()) } else { observed.reread(db, detection) }
        });
        context.into_iter().collect()
    }

    /// The cache after a run. `results` has one entry for each input file.
    ///
    /// Returns `None` if the run has reused results that may be wrong, because a file that was computed alone has other
    /// converted outlines than before. The run must then be repeated without a cache.
    pub(crate) fn after_run(
        db: &dyn Db,
        run: Run<'_>,
        detection: ChangeDetection<'_>,
        reuse: Reuse,
        results: &[Arc<FileResult>],
    ) -> Option<Self> {
        let rows: Vec<_> = run.inputs.files.iter().zip(&reuse.files).zip(results).collect();
        let files = parallel_map(db, &rows, |db, &((file, reuse), result)| {
            let is_read_by_others = db.files().is_read_by_others(file.file);
            match reuse {
                FileReuse::Reused(cached) if cached.is_read_by_others || !is_read_by_others => Some(cached.clone()),
                FileReuse::Reused(cached) => {
                    Some(Arc::new(CachedFile { is_read_by_others, ..CachedFile::clone(cached) }))
                }
                FileReuse::ComputedAlone(before) => {
                    let mut cached = new_entry(db, detection, file, result);
                    // The files that have read it may be reused, and then they have recorded nothing in this run.
                    cached.is_read_by_others |= before.is_read_by_others;
                    let is_as_assumed = cached.interface.converted_outlines == before.interface.converted_outlines;
                    is_as_assumed.then(|| Arc::new(cached))
                }
                FileReuse::Computed => Some(Arc::new(new_entry(db, detection, file, result))),
            }
        });
        let files = files.into_iter().collect::<Option<_>>()?;
        let mut context = reuse.context;
        let new_paths = new_context_paths(db, run, &context);
        context.extend(parallel_map(db, &new_paths, |db, (path, kind)| Observed::new(db, detection, path, *kind)));
        let context_uses_inputs = reuse.context_uses_inputs || may_use_inputs(db, run, &new_paths);
        Some(Self { setup: setup_hash(db, run), context, context_uses_inputs, files })
    }
}

fn new_entry(db: &dyn Db, detection: ChangeDetection<'_>, file: &InputFile, result: &Arc<FileResult>) -> CachedFile {
    let interface = match file.kind {
        FileKind::Model => FileInterface::of(db, file.file, &result.edits),
        FileKind::Script | FileKind::Companion(_) | FileKind::Encrypted => FileInterface::default(),
    };
    CachedFile {
        observed: Observed::new(db, detection, &file.path, EntryKind::File),
        stem: NameHash::of(file.stem()),
        interface,
        is_read_by_others: db.files().is_read_by_others(file.file),
        survey: file.survey.clone(),
        models: file.models.iter().map(ToString::to_string).collect(),
        result: result.clone(),
    }
}

/// Decides the reuse of a file from its own content.
fn compare_file(
    db: &dyn Db,
    run: Run<'_>,
    detection: ChangeDetection<'_>,
    file: &InputFile,
    cached: &Arc<CachedFile>,
) -> FileReuse {
    if !file.models.iter().map(ToString::to_string).eq(cached.models.iter().map(String::as_str)) {
        return FileReuse::Computed;
    }
    if cached.observed.is_untouched(detection) {
        return FileReuse::Reused(cached.clone());
    }
    if let Some(observed) = cached.observed.reread(db, detection) {
        return FileReuse::Reused(Arc::new(CachedFile { observed, ..CachedFile::clone(cached) }));
    }
    // Which files `--keep-going` leaves out depends on all names in the declarations, also on those in values.
    let may_block_others = run.options.keep_going;
    // A history knows a file by its exact text, and tells lookup which library version the file is written for.
    let has_history = run.histories.contents().next().is_some();
    let affects_others = file.kind != FileKind::Model
        || cached.is_read_by_others
        || may_block_others
        || has_history
        || has_rules_for_inputs(run)
        || outlines_hash(db, db.files().text(db, file.file, TextVersion::STORED)) != cached.interface.stored_outlines;
    if affects_others { FileReuse::Computed } else { FileReuse::ComputedAlone(cached.clone()) }
}

/// Corrects the reuse of a file after the interface of some file has changed.
fn after_change_elsewhere(file: &InputFile, reuse: &FileReuse, dependence: Dependence) -> FileReuse {
    if dependence == Dependence::Exposed || !file.kind.is_class() {
        return FileReuse::Computed;
    }
    match reuse {
        // A diagnostic may suggest any name, also one that the file does not hold.
        FileReuse::Reused(cached) if dependence == Dependence::Private || !cached.result.diagnostics.is_empty() => {
            FileReuse::ComputedAlone(cached.clone())
        }
        _ => reuse.clone(),
    }
}

/// Whether rules can lead to classes of the inputs. A file can then reach another one without naming it.
fn has_rules_for_inputs(run: Run<'_>) -> bool {
    !run.options.scripts.is_empty()
        || run.selection.libraries.values().any(|library| run.inputs.is_project_file(library.chosen.file))
}
