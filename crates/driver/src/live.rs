//! A check that stays in memory while an editor changes files, and that works only on the files that it is asked about.
//!
//! A [`crate::Session`] searches for its inputs and libraries in each run. That takes too long to follow the keys, so
//! this check keeps them until a change can affect them.

mod converter;
mod old_code;
mod placement;
mod revealed;
mod signature;
mod statements;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_files::{FileKind, Storage, is_order_file};
use moconv_journal::Histories;
use moconv_project::{
    InputFile, Inputs, Library, LibrarySelection, Mode, Options, Schedule, find_inputs, select_libraries,
};
use moconv_source::{Db, Mutability};
use rustc_hash::FxHashSet;

pub use self::converter::CodeChange;
pub use self::old_code::OldCodeFix;
use self::signature::Signature;
use crate::changed_paths::{self, ReloadReason};
use crate::database::Database;
use crate::pipeline::{LibraryMentions, check_files};
use crate::run::Run;

pub struct LiveCheck {
    db: Database,
    options: Options,
    /// `None` while it has to be made again.
    setup: Option<Result<Setup, Failure>>,
    mentions: LibraryMentions,
}

/// What a run decides before it looks at single files.
struct Setup {
    inputs: Inputs,
    selection: LibrarySelection,
    schedule: Schedule,
    /// The positions of the input files that are reached through a symbolic link.
    linked: Vec<usize>,
}

impl LiveCheck {
    pub fn new(storage: Arc<dyn Storage>, options: Options) -> Self {
        let db = Database::new(options.with_archives(storage), Mutability::Changing);
        Self {
            db,
            options: Options { mode: Mode::Check, ..options },
            setup: None,
            mentions: LibraryMentions::default(),
        }
    }

    pub fn db(&self) -> &Database {
        &self.db
    }

    /// Takes note of a new text in a file that has existed before.
    pub fn reload_text(&mut self, path: &Path) {
        if !self.db.files().has_read(path) {
            return;
        }
        let before = Signature::of(&self.db, path);
        let files = self.db.files().clone();
        if files.reload(&mut self.db, path) {
            self.after_new_text(path, before);
        }
    }

    /// Takes note that a file or folder may have been changed, created or removed. Returns whether it has.
    pub fn reload(&mut self, path: &Path, reason: ReloadReason) -> bool {
        let before = self.db.files().has_read(path).then(|| Signature::of(&self.db, path)).flatten();
        let mut changed = FxHashSet::default();
        changed_paths::reload(&mut self.db, &Inputs::default(), &FxHashSet::default(), path, reason, &mut changed);
        if changed.iter().any(|other| other != path) {
            self.setup = None;
        } else if !changed.is_empty() {
            self.after_new_text(path, before);
        }
        !changed.is_empty()
    }

    fn after_new_text(&mut self, path: &Path, before: Option<Signature>) {
        let file = self.db.files().id(path);
        self.mentions.remove(&file);
        let keeps_setup = self.setup().is_some_and(|setup| match FileKind::of(path) {
            Some(FileKind::Model) => {
                let mut installs = setup.selection.libraries.values().flat_map(|library| &library.installs);
                before.is_some() && before == Signature::of(&self.db, path) && installs.all(|it| it.file != file)
            }
            Some(_) => false,
            None => is_order_file(path),
        });
        if !keeps_setup {
            self.setup = None;
        }
    }

    /// Finds the inputs and the libraries, unless they are known. Call it after changes, and before any question.
    ///
    /// Returns whether it had to search for them.
    pub fn prepare(&mut self) -> bool {
        self.db.forget_resolved_classes();
        if self.setup.is_some() {
            return false;
        }
        self.mentions.clear();
        self.setup = Some(self.make_setup());
        true
    }

    fn make_setup(&mut self) -> Result<Setup, Failure> {
        let mut inputs = find_inputs(&self.db, &self.options)?;
        let selection = select_libraries(&self.db, &self.options, &mut inputs)?;
        let schedule = Schedule::new(&mut self.db, &inputs, &selection, None);
        let linked = (0..inputs.files.len()).filter(|&position| inputs.files[position].linked.is_some()).collect();
        Ok(Setup { inputs, selection, schedule, linked })
    }

    fn setup(&self) -> Option<&Setup> {
        self.setup.as_ref()?.as_ref().ok()
    }

    /// `None` if the search for the inputs or the libraries has failed.
    pub fn inputs(&self) -> Option<&Inputs> {
        Some(&self.setup()?.inputs)
    }

    /// The libraries that the inputs use, each with the version in which names are looked up.
    pub fn libraries(&self) -> impl Iterator<Item = &Library> {
        self.setup().into_iter().flat_map(|setup| setup.selection.libraries.values())
    }

    /// The input files that are reached through a symbolic link.
    pub fn linked_files(&self) -> impl Iterator<Item = &InputFile> {
        self.setup().into_iter().flat_map(Setup::linked_files)
    }

    /// The input that stands for the file with this real path.
    pub fn input_at(&self, path: &Path) -> Option<&InputFile> {
        self.setup()?.input_at(path)
    }

    /// What a check reports about the run as a whole, and in the inputs with these real paths. The result may hold
    /// findings in other files too.
    pub fn check(&mut self, paths: &[PathBuf]) -> Vec<Diagnostic> {
        let setup = match &self.setup {
            Some(Ok(setup)) => setup,
            Some(Err(failure)) => return failure.clone(),
            None => return Vec::new(),
        };
        let Setup { inputs, selection, schedule, .. } = setup;
        let run = Run { options: &self.options, inputs, selection, schedule, histories: &Histories::default() };
        let files: Vec<&InputFile> = paths.iter().filter_map(|path| setup.input_at(path)).collect();
        check_files(&self.db, run, &files, &mut self.mentions)
    }
}

impl Setup {
    fn linked_files(&self) -> impl Iterator<Item = &InputFile> {
        self.linked.iter().map(|&position| &self.inputs.files[position])
    }

    /// Of several places of a file, one in a package counts, as in a check of all files.
    fn input_at(&self, path: &Path) -> Option<&InputFile> {
        let own = self.inputs.position_of(path).map(|position| &self.inputs.files[position]);
        let places = self.linked_files().filter(|file| file.real_path() == path).chain(own);
        places.max_by_key(|file| file.is_member())
    }
}
