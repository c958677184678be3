//! `moconv convert` and `moconv check`.

use std::path::PathBuf;
use std::sync::Arc;

use moconv_diagnostics::Failure;
use moconv_diagnostics::{Code, Diagnostic, printable};
use moconv_driver::{NewestVersion, Outcome, Session, cache_folder};
use moconv_files::{Disk, Storage};
use moconv_journal::Copied;
use moconv_project::{Mode, Options};
use moconv_source::Mutability;

use super::arguments::{Convert, Format};
use super::console::Console;
use super::summary::{Verb, counted, summary};
use super::{Status, diff, html, interrupt, watch};
use crate::report::Report;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    Convert,
    Check,
}

pub(super) struct Job<'a> {
    pub(super) arguments: &'a Convert,
    pub(super) task: Task,
    pub(super) console: &'a Console,
}

pub(super) fn run(arguments: &Convert, task: Task, console: &Console) -> Result<Status, Failure> {
    let (job, models) = (Job { arguments, task, console }, &arguments.models);
    let usage = |message: &str| Err(vec![Diagnostic::new(Code::Usage, message)]);
    if models.watch && job.verb() == Verb::Converted {
        return usage("--watch needs --check, --diff or --out, so that it never changes a file that you are editing");
    }
    if arguments.diff && console.format != Format::Text {
        return usage("--diff and --format would both print to standard output; the JSON of --check has every change");
    }
    let is_source = |it: &std::ffi::OsStr| ["mo", "mos", "moe", "order"].iter().any(|end| it.eq_ignore_ascii_case(end));
    if models.report.as_ref().and_then(|path| path.extension()).is_some_and(is_source) {
        return usage("--report takes the name of the page to write, such as review.html, and not a Modelica file");
    }
    let options = Options {
        paths: models.inputs.clone(),
        to: arguments.to.clone(),
        from: arguments.from.clone(),
        scripts: arguments.script.clone(),
        keep_going: arguments.keep_going,
        force: arguments.force,
        list_all_changes: console.is_verbose || console.format != Format::Text || models.report.is_some(),
        mode: match (job.verb(), &arguments.out) {
            (Verb::Checked, _) => Mode::Check,
            (Verb::WouldConvert, _) => Mode::Preview,
            (_, Some(out)) => Mode::Copy { out: out.clone() },
            (_, None) => Mode::InPlace,
        },
        cache: cache_folder().filter(|_| !models.no_cache),
        progress: console.progress(),
        ..models.libraries.project_options()
    };
    let mut session =
        Session::new(Arc::new(Disk), options, if models.watch { Mutability::Changing } else { Mutability::Fixed })
            .on_disk();
    let result = if models.watch {
        watch::run(&job, &mut session)
    } else {
        session.run().and_then(|it| job.deliver(&session, &it, None))
    };
    session.abandon();
    result
}

impl Job<'_> {
    fn verb(&self) -> Verb {
        match self.task {
            Task::Check => Verb::Checked,
            Task::Convert if self.arguments.check || self.arguments.diff => Verb::WouldConvert,
            Task::Convert if self.arguments.out.is_some() => Verb::Copied,
            Task::Convert => Verb::Converted,
        }
    }

    /// Writes and prints what the run has worked out. With `only`, no other file has changed since the last time.
    pub(super) fn deliver(
        &self,
        session: &Session,
        outcome: &Outcome,
        only: Option<&[PathBuf]>,
    ) -> Result<Status, Failure> {
        let (arguments, console) = (self.arguments, self.console);
        let needs_all = arguments.diff || arguments.models.report.is_some();
        let replacements = session.replacements(outcome, |_| needs_all)?;
        let mut report = Report::new(outcome, replacements, &console.paths);
        for file in report.files.iter().filter(|file| arguments.diff && !diff::is_text(file)) {
            let error = Diagnostic::new(
                Code::NotConverted,
                format!("`{}` changes too, but a diff cannot hold UTF-16", file.path),
            );
            report
                .diagnostics
                .extend(console.paths.diagnostics(&[error.help("convert in place, or save the file as UTF-8 first")]));
        }
        let mut text = summary(&report, self.verb(), console.is_verbose);
        for NewestVersion { library, version, path } in
            outcome.newest_versions.iter().filter(|_| self.task == Task::Convert)
        {
            let path = console.paths.show(path);
            text += &format!("\n{library} {version} is the newest version found, in {path}. Give a newer one with -L.");
        }
        // The page comes first, as a run that fails must have changed no model.
        let earlier_page = arguments.models.report.as_ref().map(|path| (path, std::fs::read(path).ok()));
        if let Some(path) = &arguments.models.report {
            let page = html::page(&report, self.verb())
                .map_err(|error| vec![Diagnostic::new(Code::WriteFailed, error.to_string())])?;
            super::write_file(path, page.as_bytes())?;
        }
        let restore_page = |_: &Failure| match &earlier_page {
            Some((path, Some(page))) => drop(std::fs::write(path, page)),
            Some((path, None)) => drop(std::fs::remove_file(path)),
            None => {}
        };
        if let Some(out) = &arguments.out {
            let Copied { written, removed } = session.write_copy(outcome, out, only).inspect_err(restore_page)?;
            text += &format!("\nWrote {} in {}.", counted(written, "file"), out.display());
            text.extend(
                (removed > 0).then(|| format!(" Removed {} there that the input lacks.", counted(removed, "file"))),
            );
        } else if self.verb() == Verb::Converted {
            session.write_in_place(outcome, Some(&interrupt::probe())).inspect_err(restore_page)?;
        }
        if arguments.diff {
            // To git, the content of a link is where it leads.
            for (file, path) in report
                .files
                .iter_mut()
                .zip(outcome.changed_files.iter().map(|it| &it.path))
                .filter(|(_, path)| path.is_symlink())
            {
                file.path = console.paths.show(&Disk.canonical(path).unwrap_or_else(|_| path.to_path_buf()));
            }
            console.result(&diff::patch(&report.files));
        } else if arguments.check && console.format == Format::Text {
            console.result(report.files.iter().map(|file| printable(&file.path) + "\n").collect::<String>().as_bytes());
        }
        let status = if arguments.check && !report.files.is_empty() { Status::Attention } else { Status::of(&report) };
        console.finish(&report, status, &text)
    }
}
