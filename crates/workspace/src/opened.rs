//! One package with the libraries that it uses, ready for looking names up.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_files::{PACKAGE_FILE, Storage};
use moconv_parser::Symbol;
use moconv_resolve::{Class, PackageId, PackageSet};
use moconv_rules::Manifest;
use moconv_source::{Db, Text};

use crate::catalog::Install;
use crate::database::Database;
use crate::inputs::{FileKind, InputFile, Inputs, Project, canonical};
use crate::ledger::Histories;
use crate::options::{Options, Task};
use crate::outcome::Failure;
use crate::schedule::Schedule;
use crate::setting::LibrarySelection;
use crate::soundness::examine;

pub struct LoadedPackage {
    pub db: Database,
    pub(crate) inputs: Inputs,
    pub(crate) setting: LibrarySelection,
    pub package_set: PackageSet,
    /// Which of the inputs' projects it is.
    pub(crate) project: usize,
}

impl LoadedPackage {
    /// `options` has one path: a package, a file, or a folder that holds one of these. Libraries that lie beside the
    /// package are found too. Fails if one of its files cannot be read or parsed.
    pub fn new(storage: Arc<dyn Storage>, mut options: Options) -> Result<Self, Failure> {
        let mut db = Database::new(storage, false);
        let given = options.library_paths.iter().map(|path| canonical(&db, path, "the library path"));
        let given: Vec<PathBuf> = given.collect::<Result<_, _>>()?;
        let mut inputs = Inputs::find(&db, &options, &given)?;
        let tops = || inputs.projects.iter().enumerate().filter(|(_, it)| it.host.is_none());
        let shown = options.paths.first().map(|path| path.display().to_string()).unwrap_or_default();
        let [(project, top)] = tops().collect::<Vec<_>>()[..] else {
            let names: Vec<&str> =
                tops().flat_map(|(_, it)| &it.classes).map(|(name, _)| name.as_str()).take(8).collect();
            let error = Diagnostic::new(
                Code::Usage,
                format!("`{shown}` holds several top-level classes, such as {}", names.join(", ")),
            );
            return Err(vec![error.help("give the folder or file of one of them")]);
        };
        let shelf = top.path.ancestors().nth(1 + usize::from(top.path.ends_with(PACKAGE_FILE)));
        options.default_places.splice(0..0, shelf.map(Path::to_owned));
        let examined = db.map(&inputs.units, |db, unit| examine(db, &inputs, unit).0);
        let faults: Failure = inputs
            .unlisted
            .iter()
            .cloned()
            .chain(examined.into_iter().flatten())
            .filter(|it| it.severity == Severity::Error)
            .collect();
        if !faults.is_empty() {
            return Err(faults);
        }
        if top.classes.is_empty() {
            return Err(vec![Diagnostic::new(Code::Usage, format!("`{shown}` holds no class"))]);
        }
        let setting = LibrarySelection::new(&db, &options, Task::Check, &given, &mut inputs, &Histories::default())?;
        let package_set = Schedule::new(&mut db, &inputs, &setting, None).last;
        Ok(Self { db, inputs, setting, package_set, project })
    }

    pub fn top(&self) -> &Project {
        &self.inputs.projects[self.project]
    }

    pub fn name(&self) -> Symbol {
        self.top().classes[0].0
    }

    pub(crate) fn manifest(&self) -> &Manifest {
        &self.top().classes[0].1
    }

    pub(crate) fn install(&self) -> Install {
        Install { name: self.name(), path: self.top().path.clone(), manifest: self.manifest().clone() }
    }

    /// What there is to say about the libraries that it uses.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.setting.notes
    }

    pub fn root<'db>(&self, db: &'db Database) -> PackageId<'db> {
        PackageId::new(db, self.package_set, self.name(), Some(db.files().id(&self.top().path)))
    }

    /// The package's own `.mo` files, without those among its resources.
    pub fn models(&self) -> Vec<&InputFile> {
        self.inputs
            .units
            .iter()
            .filter(|unit| unit.project == Some(self.project) && unit.kind == FileKind::Model)
            .collect()
    }

    /// The results of `work` for the text and the classes of each of those files, on all threads.
    pub fn map_models<R: Send>(
        &self,
        work: impl for<'db> Fn(&'db Database, Text, Vec<Class<'db>>) -> R + Send + Sync,
    ) -> Vec<R> {
        let (package_set, top) = (self.package_set, self.top());
        let results = self.db.map(&self.models(), |db, unit| {
            unit.classes(db, package_set, top).map(|(text, classes)| work(db, text, classes))
        });
        results.into_iter().flatten().collect()
    }

    pub(crate) fn storage(&self) -> Arc<dyn Storage> {
        self.db.files().storage().clone()
    }
}
