//! Writes the files and prints the results of one run of `convert` or `check`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Failure, printable};
use moconv_driver::{Outcome, Session};
use moconv_journal::{Copied, Replacement, StagedOutput};
use moconv_project::Mode;

use super::filter::Filter;
use crate::cli::arguments::{Convert, Format};
use crate::cli::console::Console;
use crate::cli::interrupt::roll_back_on_ctrl_c;
use crate::cli::patch::Patch;
use crate::cli::status::Status;
use crate::output::html;
use crate::output::summary::{self, Listing};
use crate::results::Results;

/// What the user has asked for.
pub(super) struct Job<'a> {
    pub(super) arguments: &'a Convert,
    pub(super) mode: Mode,
    pub(super) console: &'a Console,
    /// What was found before the run: in the settings, and while libraries were fetched.
    pub(super) notes: Vec<Diagnostic>,
    pub(super) filter: Filter,
}

impl Job<'_> {
    /// If `changed` is given, no other file has changed since the last call, so a copy needs to update only those.
    pub(super) fn write_and_print(
        &self,
        session: &Session,
        outcome: &mut Outcome,
        changed: Option<&[PathBuf]>,
    ) -> Result<Status, Failure> {
        outcome.diagnostics.splice(0..0, self.notes.iter().cloned());
        let hidden = self.filter.apply(&mut outcome.diagnostics, session.inputs(), &self.console.paths)?;
        let page_path = self.arguments.models.report.as_deref();
        let needs_contents = self.arguments.diff || page_path.is_some();
        let replacements = session.replacements(outcome, |_| needs_contents)?;
        let mut patch = Patch::default();
        if self.arguments.diff {
            patch = Patch::new(&replacements, &BTreeMap::new(), &self.console.paths);
            outcome.diagnostics.append(&mut patch.errors);
        }

        // The page is prepared before the models are written, so that a failed run has changed neither.
        let page = page_path.map(|path| self.stage_page(path, &Results::of_run(outcome), &replacements)).transpose()?;
        let copied = self.write_models(session, outcome, changed)?;
        if let Some(Err(failure)) = page.map(StagedOutput::put_in_place) {
            if matches!(self.mode, Mode::Check | Mode::Preview) {
                return Err(failure);
            }
            outcome.diagnostics.extend(failure);
        }

        let results = Results::of_run(outcome);
        let mut summary = self.summary(&results, outcome);
        summary.extend(hidden);
        if let (Some(copied), Mode::Copy { out }) = (&copied, &self.mode) {
            summary.push(summary::copy_line(copied, out));
        }
        if self.arguments.diff {
            self.console.write_stdout(&patch.bytes);
            summary.extend(patch.summary_line(&self.console.paths));
        } else if self.arguments.check && self.console.format == Format::Text {
            self.print_changed_paths(&results);
        }
        Ok(self.console.finish(&results, self.status(&results), &summary.join("\n")))
    }

    /// Prints the results of a check whose fixes have changed, or would change, `fixed`. `lines` say so.
    pub(super) fn report(
        &self,
        session: &Session,
        outcome: &mut Outcome,
        fixed: &[Replacement],
        mut lines: Vec<String>,
    ) -> Status {
        outcome.diagnostics.splice(0..0, self.notes.iter().cloned());
        // The files are written by now, so an error must not give the exit code that says they are not.
        match self.filter.apply(&mut outcome.diagnostics, session.inputs(), &self.console.paths) {
            Ok(hidden) => lines.extend(hidden),
            Err(failure) => outcome.diagnostics.extend(failure),
        }
        if let Some(path) = &self.arguments.models.report {
            let written = self.stage_page(path, &Results::of_run(outcome), &[]).and_then(StagedOutput::put_in_place);
            outcome.diagnostics.extend(written.err().unwrap_or_default());
        }
        let summary = [self.summary(&Results::of_run(outcome), outcome), lines].concat().join("\n");
        let files = Results::of_files(fixed.iter().map(|file| &file.path), &[]).files;
        let results = Results { files, ..Results::of_run(outcome) };
        self.console.finish(&results, Status::of(results.diagnostics), &summary)
    }

    fn stage_page(&self, path: &Path, results: &Results<'_>, files: &[Replacement]) -> Result<StagedOutput, Failure> {
        let page = html::page(results, files, &self.mode, &self.console.paths)
            .map_err(|error| Diagnostic::unwritable(path, error))?;
        StagedOutput::new(path, page.as_bytes())
    }

    /// Adds to `outcome` what the user must know about the writing.
    fn write_models(
        &self,
        session: &Session,
        outcome: &mut Outcome,
        changed: Option<&[PathBuf]>,
    ) -> Result<Option<Copied>, Failure> {
        match &self.mode {
            Mode::Check | Mode::Preview => Ok(None),
            Mode::Copy { out } => {
                let mut copied = session.write_copy(outcome, out, changed)?;
                outcome.diagnostics.append(&mut copied.diagnostics);
                Ok(Some(copied))
            }
            Mode::InPlace => {
                let errors = session.write_in_place(outcome, Some(&roll_back_on_ctrl_c()))?;
                outcome.diagnostics.extend(errors);
                Ok(None)
            }
        }
    }

    fn summary(&self, results: &Results<'_>, outcome: &Outcome) -> Vec<String> {
        let paths = &self.console.paths;
        let listing = if self.console.is_verbose() { Listing::AllChanges } else { Listing::FirstRemovals };
        let mut lines = summary::lines(results, &self.mode, listing, paths);
        if self.mode.converts() {
            for newest in &outcome.newest_versions {
                lines.push(summary::newest_version_line(newest, paths));
            }
        }
        lines
    }

    fn print_changed_paths(&self, results: &Results<'_>) {
        let mut list = String::new();
        for file in &results.files {
            list += &printable(&self.console.paths.show(file.path));
            list.push('\n');
        }
        self.console.write_stdout(list.as_bytes());
    }

    fn status(&self, results: &Results<'_>) -> Status {
        if self.arguments.check && !results.files.is_empty() {
            return Status::NeedsReview;
        }
        Status::of(results.diagnostics)
    }
}
