//! Everything that the program prints goes through the console.
//!
//! Standard output gets only the result: a diff, a list of files, a script, JSON or SARIF. Diagnostics, progress and
//! the summary go to standard error. Control characters from a user's file never reach a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use moconv_diagnostics::{Diagnostic, printable};
use moconv_project::Progress;

use super::arguments::{Arguments, Format};
use super::progress::DelayedBar;
use super::status::Status;
use crate::output::diagnostics::{self, Selection};
use crate::output::{json, sarif};
use crate::paths::Paths;
use crate::results::Results;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

pub(super) struct Console {
    pub(super) paths: Paths,
    pub(super) format: Format,
    verbosity: Verbosity,
    progress_bar: DelayedBar,
    has_lost_output: AtomicBool,
}

impl Console {
    pub(super) fn new(arguments: &Arguments) -> Self {
        let verbosity = if arguments.quiet {
            Verbosity::Quiet
        } else if arguments.verbose {
            Verbosity::Verbose
        } else {
            Verbosity::Normal
        };
        Self {
            paths: Paths::from_here(),
            format: arguments.format,
            verbosity,
            progress_bar: DelayedBar::default(),
            has_lost_output: AtomicBool::new(false),
        }
    }

    pub(super) fn is_verbose(&self) -> bool {
        self.verbosity == Verbosity::Verbose
    }

    /// Whether a write to standard output has failed.
    pub(super) fn has_lost_output(&self) -> bool {
        self.has_lost_output.load(Ordering::Relaxed)
    }

    pub(super) fn shows_progress(&self) -> bool {
        self.verbosity != Verbosity::Quiet && io::stderr().is_terminal()
    }

    /// `None` if no progress bar is to be shown.
    pub(super) fn start_progress(&self) -> Option<Progress> {
        self.shows_progress().then(|| self.progress_bar.start())
    }

    /// Ends a command: prints its results in the chosen format, and then the summary. Returns `status`.
    pub(super) fn finish(&self, results: &Results<'_>, status: Status, summary: &str) -> Status {
        self.print_results(results, status, self.selection());
        self.say(summary);
        status
    }

    /// Like [`Self::finish`], but it shows all warnings even without `-v`. Use it if they are the command's result.
    pub(super) fn finish_with_all_warnings(&self, results: &Results<'_>, status: Status, summary: &str) -> Status {
        let selection = if self.verbosity == Verbosity::Quiet { Selection::ErrorsOnly } else { Selection::All };
        self.print_results(results, status, selection);
        self.say(summary);
        status
    }

    /// A failure is always printed as text too, because JSON and SARIF usually go to a file that nobody is watching.
    pub(super) fn print_failure(&self, failure: &[Diagnostic]) {
        self.print_results(&Results::of_diagnostics(failure), Status::Failed, self.selection());
        if self.format != Format::Text {
            self.write_stderr(&diagnostics::render(failure, self.selection(), &self.paths));
        }
    }

    /// Prints a line to standard error, unless `--quiet` is given.
    pub(super) fn say(&self, line: &str) {
        if self.verbosity != Verbosity::Quiet {
            self.write_stderr(format!("{}\n", printable(line)).as_bytes());
        }
    }

    /// A file or a pipe gets the bytes unchanged. A terminal gets them without control characters.
    pub(super) fn write_stdout(&self, bytes: &[u8]) {
        let mut stdout = io::stdout().lock();
        let written = if stdout.is_terminal() {
            let text = String::from_utf8_lossy(bytes).replace('\r', "");
            stdout.write_all(printable(&text).as_bytes())
        } else {
            stdout.write_all(bytes)
        };
        // A reader such as `head` closes the pipe when it has read enough. That is not an error.
        if let Err(error) = written.and_then(|()| stdout.flush())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            self.has_lost_output.store(true, Ordering::Relaxed);
            self.write_stderr(format!("error: cannot write the result: {error}\n").as_bytes());
        }
    }

    fn write_stderr(&self, bytes: &[u8]) {
        self.progress_bar.clear();
        // If this fails, there is no other place to report the error.
        let _ = anstream::stderr().write_all(bytes);
    }

    fn selection(&self) -> Selection {
        match self.verbosity {
            Verbosity::Quiet => Selection::ErrorsOnly,
            Verbosity::Normal => Selection::FirstOfEachCause,
            Verbosity::Verbose => Selection::All,
        }
    }

    /// The selection applies only to text. JSON and SARIF always have all diagnostics.
    fn print_results(&self, results: &Results<'_>, status: Status, selection: Selection) {
        let exit_code = status.exit_code();
        match self.format {
            Format::Text => self.write_stderr(&diagnostics::render(results.diagnostics, selection, &self.paths)),
            Format::Json => self.write_stdout(&json::render(results, exit_code, &self.paths)),
            Format::Sarif => {
                let invocation = sarif::Invocation { exit_code, is_successful: status != Status::Failed };
                self.write_stdout(&sarif::render(results, &invocation, &self.paths));
            }
        }
    }
}
