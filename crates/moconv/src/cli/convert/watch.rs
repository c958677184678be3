//! `--watch`: runs one round at the start, and another after each change of a file.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use moconv_diagnostics::Failure;
use moconv_driver::{Outcome, ReloadReason, Session, Watcher};
use moconv_files::{Disk, Storage, path_order};

use super::job::Job;
use crate::cli::console::Console;
use crate::cli::status::Status;
use crate::output::words::counted;

/// The number of changed files that are named before a round.
const MAX_NAMED_FILES: usize = 5;

/// This returns only with a failure: when the inputs are not found at all, or when the files cannot be watched.
pub(super) fn run(job: &Job<'_>, session: &mut Session) -> Result<Status, Failure> {
    let mut watcher = Watcher::new()?;
    let mut previous: Option<Outcome> = None;
    let mut changed: Vec<PathBuf> = Vec::new();
    loop {
        let start = Instant::now();
        previous = match run_round(job, session, previous.as_ref(), &changed) {
            Ok(outcome) => Some(outcome),
            Err(failure) if session.inputs().paths.is_empty() => return Err(failure),
            Err(failure) => {
                job.console.print_failure(&failure);
                None
            }
        };
        let statistics = round_statistics(session, start.elapsed());

        // The files that the round has written must not start another round.
        let outputs = output_paths(job);
        session.reload(&outputs, ReloadReason::PossiblyMissed);
        changed = follow(&mut watcher, session)?;

        job.console.say(&format!("{statistics} Watching for changes. Press Ctrl-C to stop."));
        while changed.is_empty() {
            let mut paths = watcher.wait()?;
            paths.retain(|path| !outputs.iter().any(|output| path.starts_with(output)));
            changed = reload(job, session, paths);
            if changed.is_empty() {
                // A folder may have been replaced by an equal one, which is not watched yet.
                changed = follow(&mut watcher, session)?;
            }
        }
        print_changed(&changed, job.console);
    }
}

/// Watches all that the session has read. Returns the files that changed before the watcher knew of them.
fn follow(watcher: &mut Watcher, session: &mut Session) -> Result<Vec<PathBuf>, Failure> {
    let newly_watched = watcher.follow(session.db(), &session.inputs().paths)?;
    Ok(session.reload(&newly_watched, ReloadReason::PossiblyMissed))
}

/// `previous` is the outcome of the round before, if that round succeeded.
fn run_round(
    job: &Job<'_>,
    session: &mut Session,
    previous: Option<&Outcome>,
    changed: &[PathBuf],
) -> Result<Outcome, Failure> {
    let mut outcome = session.run()?;
    // A change in one file can also change how other files are converted.
    let outdated = previous.map(|previous| {
        [changed.to_vec(), with_other_edits(previous, &outcome), with_other_edits(&outcome, previous)].concat()
    });
    job.write_and_print(session, &mut outcome, outdated.as_deref())?;
    Ok(outcome)
}

/// The files that `outcome` changes, and that `other` changes differently or not at all.
fn with_other_edits(outcome: &Outcome, other: &Outcome) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for file in &outcome.changed_files {
        let found = other.changed_files.binary_search_by(|it| path_order(&it.path, &file.path));
        let has_same_edits = found.is_ok_and(|index| other.changed_files[index].result.edits == file.result.edits);
        if !has_same_edits {
            paths.push(file.path.to_path_buf());
        }
    }
    paths
}

fn round_statistics(session: &Session, elapsed: Duration) -> String {
    let resolved = session.db().take_resolved_classes();
    let classes: BTreeSet<&String> = resolved.planned.iter().chain(&resolved.verified).collect();
    format!("{} re-resolved in {:.1} ms.", counted(classes.len(), "class"), elapsed.as_secs_f64() * 1000.0)
}

/// The folder of `--out` and the page of `--report`.
fn output_paths(job: &Job<'_>) -> Vec<PathBuf> {
    let given = job.arguments.out.iter().chain(&job.arguments.models.report);
    given.filter_map(|path| Disk.canonical(path).ok()).collect()
}

/// Reads the paths again, and returns those whose change needs a new round.
fn reload(job: &Job<'_>, session: &mut Session, paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut changed = session.reload(&paths, ReloadReason::Event);
    if job.arguments.out.is_some() {
        // A copy also contains the resources, which the session never reads.
        for path in paths {
            if session.inputs().covers(&path) && !changed.contains(&path) {
                changed.push(path);
            }
        }
    }
    changed
}

fn print_changed(changed: &[PathBuf], console: &Console) {
    let mut names: Vec<String> = changed.iter().take(MAX_NAMED_FILES).map(|path| console.paths.show(path)).collect();
    if changed.len() > MAX_NAMED_FILES {
        names.push(format!("and {} more", changed.len() - MAX_NAMED_FILES));
    }
    console.say(&format!("\nChanged: {}", names.join(", ")));
}
