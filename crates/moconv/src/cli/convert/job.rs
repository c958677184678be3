//! Writes the files and prints the results of one run of `convert` or `check`.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure, message, printable};
use moconv_driver::{Outcome, Session};
use moconv_files::{Disk, Storage};
use moconv_journal::{Replacement, SavedContent};
use moconv_project::Mode;
use rayon::prelude::*;

use crate::cli::arguments::{Convert, Format};
use crate::cli::console::Console;
use crate::cli::interrupt::roll_back_on_ctrl_c;
use crate::cli::status::Status;
use crate::output::summary::{self, Listing};
use crate::output::{diff, html};
use crate::results::Results;

/// What the user has asked for.
pub(super) struct Job<'a> {
    pub(super) arguments: &'a Convert,
    pub(super) mode: Mode,
    pub(super) console: &'a Console,
}

impl Job<'_> {
    /// If `changed` is given, no other file has changed since the last call, so a copy needs to update only those.
    pub(super) fn write_and_print(
        &self,
        session: &Session,
        outcome: &mut Outcome,
        changed: Option<&[PathBuf]>,
    ) -> Result<Status, Failure> {
        let page_path = self.arguments.models.report.as_deref();
        let needs_contents = self.arguments.diff || page_path.is_some();
        let replacements = session.replacements(outcome, |_| needs_contents)?;
        if self.arguments.diff {
            for file in replacements.iter().filter(|file| !fits_in_diff(file)) {
                outcome.diagnostics.push(missing_from_diff(&file.path));
            }
        }
        let results = Results::of_run(outcome);

        // The page is written first. If it failed after the models, a failed run would have changed them.
        let earlier_page = page_path.map(SavedContent::of);
        if let Some(path) = page_path {
            self.write_page(path, &results, &replacements)?;
        }
        let mut summary = self.summary(&results, outcome);
        if let Err(failure) = self.write_models(session, outcome, changed, &mut summary) {
            if let Some(page) = earlier_page {
                page.restore();
            }
            return Err(failure);
        }

        if self.arguments.diff {
            self.print_diff(&replacements);
        } else if self.arguments.check && self.console.format == Format::Text {
            self.print_changed_paths(&results);
        }
        Ok(self.console.finish(&results, self.status(&results), &summary.join("\n")))
    }

    fn write_page(&self, path: &Path, results: &Results<'_>, replacements: &[Replacement]) -> Result<(), Failure> {
        let page = html::page(results, replacements, &self.mode, &self.console.paths)
            .map_err(|error| Diagnostic::unwritable(path, error))?;
        moconv_journal::write_in_place(path, page.as_bytes())
    }

    /// For a copy, this adds a line to the summary.
    fn write_models(
        &self,
        session: &Session,
        outcome: &Outcome,
        changed: Option<&[PathBuf]>,
        summary: &mut Vec<String>,
    ) -> Result<(), Failure> {
        match &self.mode {
            Mode::Check | Mode::Preview => {}
            Mode::Copy { out } => {
                let copied = session.write_copy(outcome, out, changed)?;
                summary.push(summary::copy_line(&copied, out));
            }
            Mode::InPlace => session.write_in_place(outcome, Some(&roll_back_on_ctrl_c()))?,
        }
        Ok(())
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

    fn print_diff(&self, replacements: &[Replacement]) {
        let paths = &self.console.paths;
        let diffs: Vec<Vec<u8>> = replacements
            .par_iter()
            .filter(|file| fits_in_diff(file))
            .map(|file| {
                let path = paths.show(&path_for_git(&file.path));
                diff::unified(&path, file.before.as_deref(), file.after.as_deref())
            })
            .collect();
        self.console.write_stdout(&diffs.concat());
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

fn fits_in_diff(file: &Replacement) -> bool {
    file.before.as_deref().is_none_or(diff::is_text)
}

fn missing_from_diff(path: &Path) -> Diagnostic {
    Diagnostic::new(Code::NotConverted, message!["`", path, "` would change too, but a diff cannot contain UTF-16"])
        .help("convert in place, or save the file as UTF-8 first")
}

/// For git, the content of a symbolic link is the path of its target. So a diff must name the target.
fn path_for_git(path: &Path) -> PathBuf {
    if path.is_symlink()
        && let Ok(target) = Disk.canonical(path)
    {
        return target;
    }
    path.to_owned()
}
