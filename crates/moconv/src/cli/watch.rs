//! `--watch`: one round at the start, and one after each change.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use moconv_diagnostics::Failure;
use moconv_driver::{Evidence, Outcome, Session, Watcher};
use moconv_files::{Disk, Storage};

use super::Status;
use super::convert::Job;
use super::summary::counted;

/// How many of the files that changed are named.
const NAMED: usize = 5;

/// Returns only if there is nothing to watch, or watching fails.
pub(super) fn run(job: &Job<'_>, session: &mut Session) -> Result<Status, Failure> {
    let (console, mut watcher) = (job.console, Watcher::new()?);
    let mut last: Option<Outcome> = None;
    let mut changed: Vec<PathBuf> = Vec::new();
    loop {
        let start = Instant::now();
        let round = session.run().and_then(|outcome| {
            let only = last.as_ref().map(|last| [&changed[..], &differing(last, &outcome)].concat());
            job.deliver(session, &outcome, only.as_deref()).map(|_| outcome)
        });
        match &round {
            Err(failure) if session.inputs().paths.is_empty() => return Err(failure.clone()),
            Err(failure) => drop(console.failure(failure)),
            Ok(_) => {}
        }
        last = round.ok();
        let resolutions = session.db().take_resolved_classes();
        let classes: BTreeSet<&String> = resolutions.planned.iter().chain(&resolutions.verified).collect();
        let elapsed = start.elapsed().as_secs_f64() * 1e3;
        let own: Vec<PathBuf> = job
            .arguments
            .out
            .iter()
            .chain(&job.arguments.models.report)
            .filter_map(|it| Disk.canonical(it).ok())
            .collect();
        // What the round has written is no change to react to.
        session.reload(&own, Evidence::Suspicion);
        let unseen = watcher.follow(session)?;
        changed = session.reload(&unseen, Evidence::Suspicion);
        console.say(&format!(
            "{} re-resolved in {elapsed:.1} ms. Watching for changes; Ctrl-C stops.",
            counted(classes.len(), "class")
        ));

        while changed.is_empty() {
            let mut paths = watcher.wait()?;
            paths.retain(|path| !own.iter().any(|own| path.starts_with(own)));
            changed = session.reload(&paths, Evidence::Event);
            // A copy holds resources too, which nothing else reads.
            let is_copied = |path: &PathBuf| job.arguments.out.is_some() && session.inputs().covers(path);
            paths.retain(|path| is_copied(path) && !changed.contains(path));
            changed.extend(paths);
        }
        let mut names: Vec<String> = changed.iter().take(NAMED).map(|path| console.paths.show(path)).collect();
        names.extend((changed.len() > NAMED).then(|| format!("and {} more", changed.len() - NAMED)));
        console.say(&format!("\nChanged: {}", names.join(", ")));
    }
}

/// The files that one of two rounds converts differently.
fn differing(last: &Outcome, now: &Outcome) -> Vec<PathBuf> {
    let only_in = |one: &Outcome, other: &Outcome| -> Vec<PathBuf> {
        let twin = |path: &std::path::Path| {
            other.changed_files.binary_search_by(|it| it.path.as_os_str().cmp(path.as_os_str())).ok()
        };
        let differs = one
            .changed_files
            .iter()
            .filter(|it| twin(&it.path).is_none_or(|at| other.changed_files[at].result.edits != it.result.edits));
        differs.map(|it| it.path.to_path_buf()).collect()
    };
    [only_in(last, now), only_in(now, last)].concat()
}
