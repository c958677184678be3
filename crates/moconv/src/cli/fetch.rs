//! `moconv fetch`, and what `--fetch` shows.

use std::cell::Cell;

use moconv_diagnostics::{Diagnostic, Failure, printable};
use moconv_fetch::{Event, Store, StoredLibrary, fetch_for_run, fetch_named};
use moconv_project::Options;

use super::arguments::{Fetch, Format};
use super::console::Console;
use super::progress::ByteBar;
use super::status::Status;
use crate::output::words::counted;
use crate::results::Results;

pub(super) fn run(arguments: &Fetch, console: &Console) -> Result<Status, Failure> {
    let store = Store::of_user()?;
    let folder = console.paths.show(store.folder());
    if arguments.libraries.is_empty() {
        return Ok(list(&store.libraries()?, &folder, console));
    }
    let fetched = with_progress(console, |report| fetch_named(&arguments.libraries, report))?;
    let summary = match fetched.added.len() {
        0 => format!("Nothing was missing in {folder}."),
        count => format!("Fetched {} into {folder}.", counted(count, "library")),
    };
    let results = Results { libraries: Some(&fetched.added), ..Results::of_diagnostics(&fetched.notes) };
    Ok(console.finish(&results, Status::Success, &summary))
}

/// Returns what the user should know.
pub(super) fn fetch_first(options: &Options, console: &Console) -> Result<Vec<Diagnostic>, Failure> {
    Ok(with_progress(console, |report| fetch_for_run(options, report))?.notes)
}

fn list(libraries: &[StoredLibrary], folder: &str, console: &Console) -> Status {
    if console.format == Format::Text {
        let title = |library: &StoredLibrary| format!("{} {}", library.name, library.version);
        let width = libraries.iter().map(|library| title(library).len()).max().unwrap_or(0);
        let line = |it: &StoredLibrary| format!("{:width$}  {}\n", title(it), console.paths.show(&it.folder));
        console.write_stdout(printable(&libraries.iter().map(line).collect::<String>()).as_bytes());
    }
    let summary = match libraries.len() {
        0 => format!("No library has been fetched into {folder}."),
        count => format!("{} in {folder}. To remove one, delete its folder.", counted(count, "library")),
    };
    console.finish(&Results { libraries: Some(libraries), ..Results::default() }, Status::Success, &summary)
}

fn with_progress<T>(console: &Console, work: impl FnOnce(&dyn Fn(Event<'_>)) -> T) -> T {
    let bar = ByteBar::default();
    let has_said = Cell::new(false);
    let say = |line: &str| {
        has_said.set(true);
        bar.clear();
        console.say(line);
    };
    let result = work(&|event| match event {
        Event::Waiting => say("Waiting for another moconv that is fetching libraries."),
        Event::Added(library) => say(&format!("Fetched {} {}.", library.name, library.version)),
        Event::Progress { activity, done, total } if console.shows_progress() => bar.show(activity, done, total),
        Event::Progress { .. } => {}
    });
    bar.clear();
    if has_said.get() {
        console.say("");
    }
    result
}
