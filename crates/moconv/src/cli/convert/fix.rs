//! `moconv check --fix`: applies the safe fixes in memory, writes them in one transaction, and reports what is left.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Applicability, Code, Diagnostic, Failure};
use moconv_driver::{Outcome, Session, confirm_uses};
use moconv_files::{Disk, Overlay};
use moconv_journal::{Replacement, StateDir, commit_moves};
use moconv_project::{Inputs, Mode, Options};
use moconv_source::Mutability;

use super::job::Job;
use crate::cli::interrupt::roll_back_on_ctrl_c;
use crate::cli::patch::Patch;
use crate::cli::status::Status;
use crate::output::words::counted;

/// Fixes that meet each other need one round each.
const MAX_ROUNDS: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FixMode {
    Write,
    Diff,
}

pub(super) fn run(job: &Job<'_>, options: Options, mode: FixMode) -> Result<Status, Failure> {
    let mut notes = Vec::new();
    for path in options.paths.iter().filter(|_| mode == FixMode::Write) {
        notes.extend(StateDir::recover_around(path, None)?);
    }
    // The cache knows files by their stamps on the disk, which the fixes in memory do not change.
    let options = Options { cache: None, ..options };
    let overlay = Arc::new(Overlay::new(Arc::new(Disk)));
    let mut files: BTreeMap<PathBuf, Replacement> = BTreeMap::new();
    let mut count = 0;
    let new_session = |options: Options| Session::new(overlay.clone(), options, Mutability::Fixed).on_disk();
    let mut session = new_session(options.clone());
    let mut outcome = session.run()?;
    let as_stored = (mode == FixMode::Diff).then(|| outcome.clone());
    for _ in 0..MAX_ROUNDS {
        let mut wanted = job.filter.without_allowed(&outcome.diagnostics);
        if wanted.iter().any(is_unconfirmed_uses)
            && let Ok(conversion) = new_session(Options { mode: Mode::Preview, ..options.clone() }).run()
        {
            confirm_uses(&mut wanted, &conversion);
        }
        let fixes = session.safe_fixes(&wanted)?;
        if fixes.files.is_empty() {
            break;
        }
        count += fixes.count;
        for file in fixes.files {
            overlay.replace(&file.path, file.after.clone().unwrap_or_default());
            let after = file.after.clone();
            files.entry(file.path.clone()).or_insert(file).after = after;
        }
        session = new_session(options.clone());
        outcome = session.run()?;
    }

    let files: Vec<Replacement> = files.into_values().collect();
    let what = format!("{} in {}", counted(count, "finding"), counted(files.len(), "file"));
    let mut lines = Vec::new();
    if files.is_empty() {
        lines.push("No finding has a fix that is safe.".to_owned());
    } else if mode == FixMode::Diff {
        let mut patch = Patch::new(&files, &BTreeMap::new(), &job.console.paths);
        job.console.write_stdout(&patch.bytes);
        notes.append(&mut patch.errors);
        lines.push(format!("Would fix {what}."));
        lines.extend(patch.summary_line(&job.console.paths));
    } else {
        notes.extend(commit_moves(&record_folder(session.inputs(), &files), &files, Some(&roll_back_on_ctrl_c()))?);
        lines.push(format!("Fixed {what}. `moconv undo` takes that back."));
    }
    let mut outcome: Outcome = as_stored.unwrap_or(outcome);
    outcome.diagnostics.splice(0..0, notes);
    let status = job.report(&session, &mut outcome, &files, lines);
    session.abandon();
    Ok(status)
}

fn is_unconfirmed_uses(diagnostic: &Diagnostic) -> bool {
    let needs_review = diagnostic.fix.as_ref().is_some_and(|fix| fix.applicability == Applicability::NeedsReview);
    diagnostic.code == Code::MissingUses && needs_review
}

/// As for a conversion, this is the folder of the top-level package, or the one that holds all that change.
fn record_folder(inputs: &Inputs, files: &[Replacement]) -> PathBuf {
    let changes = |place: &&Path| files.iter().any(|file| file.path.starts_with(place));
    let projects = inputs.projects.values().filter(|project| changes(&project.place()));
    let folders: Vec<&Path> = projects.filter_map(|project| project.path.parent()).collect();
    let mut candidates = folders.first().into_iter().flat_map(|first| first.ancestors());
    candidates.find(|folder| folders.iter().all(|other| other.starts_with(folder))).unwrap_or(Path::new("")).to_owned()
}
