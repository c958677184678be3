//! Results go to standard output; diagnostics, progress and the summary to standard error.

use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use codespan_reporting::diagnostic::{self, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor};
use indicatif::{ProgressBar, ProgressStyle};
use moconv_diagnostics::Failure;
use moconv_diagnostics::printable;
use moconv_project::Progress;

use super::arguments::{Arguments, Format};
use super::{Status, machine};
use crate::report::{Diagnostic, File, Paths, Place, Report, Severity};

/// How many warnings of one code are shown without `-v`.
const WARNINGS_SHOWN: usize = 10;
const FILES_SHOWN: usize = 10;
/// A run that is shorter shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

pub(super) struct Console {
    pub(super) paths: Paths,
    pub(super) format: Format,
    pub(super) is_verbose: bool,
    is_quiet: bool,
    bar: Arc<OnceLock<ProgressBar>>,
    has_failed: AtomicBool,
}

impl Console {
    pub(super) fn new(arguments: &Arguments) -> Self {
        let (format, is_verbose, is_quiet) = (arguments.format, arguments.verbose, arguments.quiet);
        Self {
            paths: Paths::from_here(),
            format,
            is_verbose,
            is_quiet,
            bar: Arc::default(),
            has_failed: AtomicBool::new(false),
        }
    }

    /// A reader that has gone away, as `head` does, is no failure.
    pub(super) fn result(&self, bytes: &[u8]) {
        let mut out = io::stdout().lock();
        let shown = out.is_terminal().then(|| printable(&String::from_utf8_lossy(bytes).replace('\r', "")));
        let written = out.write_all(shown.as_ref().map_or(bytes, String::as_bytes)).and_then(|()| out.flush());
        if let Some(error) = written.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
            self.has_failed.store(true, Ordering::Relaxed);
            self.write(format!("error: cannot write the result: {error}\n").as_bytes());
        }
    }

    /// Whether the result could not be written.
    pub(super) fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }

    fn write(&self, bytes: &[u8]) {
        self.bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
        let _ = anstream::stderr().write_all(bytes);
    }

    pub(super) fn say(&self, line: &str) {
        if !self.is_quiet && !line.is_empty() {
            self.write(format!("{}\n", printable(line)).as_bytes());
        }
    }

    /// Names the files of a report: a few, or with `-v` all.
    pub(super) fn list(&self, verb: &str, report: &Report) {
        let shown = if self.is_verbose { usize::MAX } else { FILES_SHOWN };
        report.files.iter().take(shown).for_each(|file| self.say(&format!("{verb} {}", file.path)));
        if report.files.len() > shown {
            self.say(&format!("and {} more, which -v lists", report.files.len() - shown));
        }
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        let (bar, start) = (self.bar.clone(), Instant::now());
        let show = move |done: usize, total: usize| {
            if start.elapsed() > PATIENCE {
                let style = || {
                    ProgressStyle::with_template("{wide_bar} {percent:>3}%")
                        .unwrap_or_else(|_| ProgressStyle::default_bar())
                };
                bar.get_or_init(|| ProgressBar::new(total as u64).with_style(style())).set_position(done as u64);
            }
        };
        (io::stderr().is_terminal() && !self.is_quiet).then(|| Arc::new(show) as Progress)
    }

    /// Prints a report in the chosen format, and then the summary.
    pub(super) fn finish(&self, report: &Report, status: Status, summary: &str) -> Result<Status, Failure> {
        self.show(report, status, self.is_verbose);
        self.say(summary);
        Ok(status)
    }

    /// The same where the warnings are the result, so that none is left out.
    pub(super) fn finish_in_full(&self, report: &Report, status: Status, summary: &str) -> Result<Status, Failure> {
        self.show(report, status, true);
        self.say(summary);
        Ok(status)
    }

    pub(super) fn report(&self, diagnostics: &[moconv_diagnostics::Diagnostic]) -> Report {
        Report { diagnostics: self.paths.diagnostics(diagnostics), ..Report::default() }
    }

    /// For a command that changes whole files, and lists no change in them.
    pub(super) fn report_on(&self, files: &[PathBuf], diagnostics: &[moconv_diagnostics::Diagnostic]) -> Report {
        let file = |path: &PathBuf| File {
            path: self.paths.show(path),
            changes: Vec::new(),
            original: Vec::new(),
            converted: Vec::new(),
        };
        Report { files: files.iter().map(file).collect(), ..self.report(diagnostics) }
    }

    pub(super) fn failure(&self, failure: &Failure) -> Status {
        let report = self.report(failure);
        self.show(&report, Status::Failed, self.is_verbose);
        if self.format != Format::Text {
            self.diagnostics(&report.diagnostics, self.is_verbose);
        }
        Status::Failed
    }

    fn show(&self, report: &Report, status: Status, is_full: bool) {
        match self.format {
            Format::Text => self.diagnostics(&report.diagnostics, is_full),
            Format::Json => self.result(&machine::json(report, status)),
            Format::Sarif => self.result(&machine::sarif(report, status)),
        }
    }

    /// Errors come last, where they stay in view.
    fn diagnostics(&self, diagnostics: &[Diagnostic], is_full: bool) {
        let mut shown: Vec<&Diagnostic> =
            diagnostics.iter().filter(|it| !self.is_quiet || it.severity == Severity::Error).collect();
        shown.sort_by_key(|diagnostic| diagnostic.severity);
        let (mut out, mut counts) =
            (termcolor::Ansi::new(Vec::new()), std::collections::BTreeMap::<&str, usize>::new());
        for diagnostic in shown {
            let count = counts.entry(diagnostic.code).or_default();
            *count += usize::from(diagnostic.severity == Severity::Warning && !is_full);
            if *count <= WARNINGS_SHOWN || diagnostic.severity != Severity::Warning {
                render(diagnostic, &mut out);
            }
        }
        for (code, count) in counts.into_iter().filter(|(_, count)| *count > WARNINGS_SHOWN) {
            let _ = writeln!(out, "{} more `{code}` warnings are shown with -v.", count - WARNINGS_SHOWN);
        }
        self.write(out.get_ref());
    }
}

/// `text` as it may be shown: without control characters, and with no line of unreadable length.
pub(super) fn shortened(text: &str) -> String {
    const LONGEST: usize = 400;
    let line = |line: &str| {
        line.char_indices().nth(LONGEST).map_or_else(|| printable(line), |(at, _)| printable(&line[..at]) + "…")
    };
    text.lines().take(200).map(line).collect::<Vec<_>>().join("\n")
}

fn render(diagnostic: &Diagnostic, out: &mut termcolor::Ansi<Vec<u8>>) {
    let places = Excerpts(diagnostic.place.iter().chain(&diagnostic.rules).collect());
    let label = |(index, place): (usize, &&Place)| {
        let range = place.highlight.0 as usize..place.highlight.1 as usize;
        let is_rule = index > 0 || diagnostic.place.is_none();
        if is_rule { Label::secondary(index, range).with_message("the rule") } else { Label::primary(index, range) }
    };
    let severity = match diagnostic.severity {
        Severity::Note => diagnostic::Severity::Note,
        Severity::Warning => diagnostic::Severity::Warning,
        Severity::Error => diagnostic::Severity::Error,
    };
    let shown = diagnostic::Diagnostic::new(severity)
        .with_code(diagnostic.code)
        .with_message(shortened(&diagnostic.message))
        .with_labels(places.0.iter().enumerate().map(label).collect())
        .with_notes(diagnostic.help.iter().map(|help| shortened(help)).collect());
    let config = term::Config { chars: term::Chars::ascii(), ..term::Config::default() };
    // The labels lie in the excerpts, and the output is memory.
    let _ = term::emit_to_write_style(out, &config, &places, &shown);
}

/// Each place is a file of one line, which knows where in the real file it is.
struct Excerpts<'a>(Vec<&'a Place>);

impl<'a> Files<'a> for Excerpts<'a> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, files::Error> {
        Ok(printable(&self.0[id].path).replace('\n', " "))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].excerpt)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].line as usize)
    }

    fn column_number(&'a self, id: usize, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].column as usize)
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.0[id].excerpt.len())
    }
}
