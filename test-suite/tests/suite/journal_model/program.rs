//! Runs the real passes and the real journal on a package on the disk. A kill makes all further file operations fail.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use moconv_authoring::{Loader, NamePair, RenameRequest, prepare_rename};
use moconv_diagnostics::{Code, Failure};
use moconv_driver::Session;
use moconv_files::{Disk, Storage};
use moconv_journal::{BeforeFileOperation, EditedFiles, StateDir, commit_moves, has_interrupted_run};
use moconv_project::{Mode, Options};
use moconv_source::Mutability;

use crate::pipes::{pipe_model, pipes};
use crate::sandbox::{Sandbox, Tree, tree};

/// The script that gets the rules of the renames. The model does not predict its text.
const RULES: &str = "rules.mos";

/// Where the rules of a conversion come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Library,
    /// With `--script`, `uses` stays as it is, and only the history prevents a second conversion.
    Script,
}

/// When a command is killed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kill {
    AfterOperations(usize),
    /// Only the operations count during which the files are being replaced or put back.
    WhileReplacing(usize),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Done,
    /// The command was killed and has left its record.
    Interrupted,
    /// The command was killed before it had written anything.
    NotBegun,
    Refused(Code),
}

pub(super) struct Program {
    sandbox: Sandbox,
    package: PathBuf,
    pub(super) source: Source,
}

impl Program {
    pub(super) fn new(source: Source) -> Self {
        let sandbox = pipes();
        sandbox.write("Neighbour.mo", pipe_model("Neighbour", "P")).write("P/.git/Old.mo", pipe_model("Old", "P"));
        let package = Disk.canonical(&sandbox.work.join("P")).unwrap();
        Self { sandbox, package, source }
    }

    /// Temporary files count too, unless a run is interrupted.
    pub(super) fn package(&self) -> Tree {
        let is_interrupted = has_interrupted_run(&self.package).unwrap();
        let mut files = tree(&self.package);
        files.retain(|path, _| path != RULES && !path.starts_with(".git/"));
        files.retain(|path, _| !(is_interrupted && path.ends_with(".moconv-tmp")));
        files
    }

    pub(super) fn outside(&self) -> Tree {
        let mut files = self.sandbox.tree();
        files.retain(|path, _| !path.starts_with("P/") || path.starts_with("P/.git/"));
        files
    }

    pub(super) fn append(&self, path: &str, line: &str) {
        self.sandbox.append(&format!("P/{path}"), line);
    }

    pub(super) fn recover(&self, kill: Option<Kill>) -> Ending {
        self.run(kill, |hook| StateDir::recover_around(&self.package, Some(hook)).map(drop))
    }

    /// Also returns the files in which the run reports that it cannot tell whether they are converted, or `None` for
    /// such a report about a file that is gone.
    pub(super) fn convert(&self, kill: Option<Kill>) -> (Ending, Vec<Option<String>>) {
        let mut options = Options { paths: vec![self.package.clone()], mode: Mode::InPlace, ..self.options() };
        if self.source == Source::Script {
            options.scripts.push(self.sandbox.work.join("lib/Fluid/1to2.mos"));
        }
        let mut session = Session::new(Arc::new(Disk), options, Mutability::Fixed).on_disk();
        let outcome = session.run().unwrap();
        let mut named_files = Vec::new();
        for diagnostic in outcome.diagnostics.iter().filter(|it| matches!(it.code, Code::EditedSince | Code::Deferred))
        {
            let path = diagnostic.location.as_ref().map(|place| place.path.strip_prefix(&self.package).unwrap());
            named_files.push(path.map(|path| path.to_str().unwrap().replace('\\', "/")));
        }
        (self.run(kill, |hook| session.write_in_place(&outcome, Some(hook)).map(drop)), named_files)
    }

    pub(super) fn rename(&self, old: &str, new: &str, kill: Option<Kill>) -> Ending {
        let loader = Loader { storage: Arc::new(Disk), options: self.options() };
        let script = self.package.join(RULES);
        let prepared = prepare_rename(
            &loader,
            RenameRequest {
                package: &self.package,
                also: &[],
                renames: &[NamePair::new(old, new)],
                script: Some(&script),
            },
        );
        let prepared = prepared.unwrap_or_else(|failure| panic!("{failure:?}"));
        self.run(kill, |hook| commit_moves(&prepared.folder, &prepared.files, Some(hook)).map(drop))
    }

    pub(super) fn undo(&self, kill: Option<Kill>) -> Ending {
        self.run(kill, |hook| moconv_journal::undo(&self.package, EditedFiles::Refuse, Some(hook)).map(drop))
    }

    fn options(&self) -> Options {
        Options { library_paths: vec![self.sandbox.work.join("lib")], ..Options::default() }
    }

    fn run(&self, kill: Option<Kill>, command: impl FnOnce(&BeforeFileOperation) -> Result<(), Failure>) -> Ending {
        let count = AtomicUsize::new(0);
        let pending = self.package.join(".moconv/pending");
        let hook: BeforeFileOperation = Arc::new(move || {
            let limit = match kill {
                Some(Kill::AfterOperations(limit)) => limit,
                Some(Kill::WhileReplacing(limit)) if pending.exists() => limit,
                _ => return Ok(()),
            };
            if count.fetch_add(1, Ordering::Relaxed) < limit { Ok(()) } else { Err(io::Error::other("killed")) }
        });
        match command(&hook) {
            Ok(()) => Ending::Done,
            Err(failure) if !failure[0].message.to_string().ends_with("killed") => Ending::Refused(failure[0].code),
            Err(_) if has_interrupted_run(&self.package).unwrap() => Ending::Interrupted,
            Err(_) => Ending::NotBegun,
        }
    }
}
