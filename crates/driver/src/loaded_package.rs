//! One package with the libraries that it uses, ready for lookup. The tools for library authors and the SysML export
//! start from it.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure, Message, message};
use moconv_files::{FileKind, Storage, containing_folder};
use moconv_journal::{EarlierReads, require_finished, require_finished_around};
use moconv_parser::Symbol;
use moconv_project::{
    Db, InputFile, Inputs, Install, LibrarySelection, Mode, Options, Project, ProjectId, Schedule, find_inputs,
    parallel_map, preflight, select_libraries,
};
use moconv_resolve::{Class, PackageId, PackageSet};
use moconv_source::{Mutability, Text, TextVersion, parse};

use crate::database::Database;
use crate::link_wording::leads_out_of_package;
use crate::state_dirs::require_finished_libraries;

/// How many classes are named when the input holds more than one.
const CLASSES_SHOWN: usize = 8;

pub struct LoadedPackage {
    pub db: Database,
    /// They include the models among the package's resources, as projects of their own.
    pub inputs: Inputs,
    pub selection: LibrarySelection,
    /// It has the text version `TextVersion::STORED`.
    pub package_set: PackageSet,
    pub project: ProjectId,
    /// The name, the top file and the annotations of the package.
    pub install: Install,
    /// The files that are reached through a symbolic link. `inputs` has only one place of each file.
    linked: Vec<LinkedInput>,
}

struct LinkedInput {
    file: InputFile,
    /// Whether its real path lies in the package too.
    is_inside: bool,
}

impl LoadedPackage {
    /// The first path of `options` is a package, a file, or a folder that holds one of these. Further paths are code
    /// that uses the package. Libraries that lie beside the package are found too. Fails if one of the files cannot be
    /// read or parsed, or if a run was interrupted.
    pub fn load(storage: Arc<dyn Storage>, options: Options) -> Result<Self, Failure> {
        Self::open(storage, options, check_files)
    }

    /// Like [`Self::load`], but a file is read only when it is needed, and a damaged one is no error.
    pub fn load_on_demand(storage: Arc<dyn Storage>, options: Options) -> Result<Self, Failure> {
        Self::open(storage, options, |_, _| Ok(()))
    }

    fn open(
        storage: Arc<dyn Storage>,
        options: Options,
        check: fn(&dyn Db, &Inputs) -> Result<(), Failure>,
    ) -> Result<Self, Failure> {
        let mut options = Options { mode: Mode::Check, ..options };
        for path in &options.paths {
            require_finished_around(path)?;
        }
        let mut db = Database::new(options.with_archives(storage.clone()), Mutability::Fixed);
        let mut inputs = find_inputs(&db, &options)?;
        if require_finished(&inputs.folders_with_state)? == EarlierReads::Outdated {
            return Self::open(storage, options, check);
        }
        let given = options.paths.first().map(Message::from).unwrap_or_default();
        let first = options.paths.first().filter(|_| options.paths.len() > 1).and_then(|it| storage.canonical(it).ok());
        let project = only_project(&inputs, &given, first.as_deref())?;
        check(&db, &inputs)?;
        let linked = inputs.files.iter().filter(|file| file.linked.is_some());
        let linked =
            linked.map(|file| LinkedInput { file: file.clone(), is_inside: inputs.is_listed_again(file) }).collect();
        inputs.keep_one_place_of_each_file();

        let top = &inputs.projects[project];
        let Some(class) = top.classes.first() else {
            return Err(Diagnostic::new(Code::Usage, message!["`", given, "` holds no class"]).into());
        };
        let install =
            Install { name: class.name, file: top.file, path: top.path.clone(), manifest: class.manifest.clone() };
        if let Some(folder) = containing_folder(&top.path) {
            options.default_places.insert(0, folder.to_owned());
        }
        let selection = select_libraries(&db, &options, &mut inputs)?;
        if require_finished_libraries(&selection)? == EarlierReads::Outdated {
            return Self::open(storage, options, check);
        }
        let package_set = Schedule::new(&mut db, &inputs, &selection, None).final_packages;
        Ok(Self { db, inputs, selection, package_set, project, install, linked })
    }

    /// Fails if `path` is a file of the package that lies outside it, behind a symbolic link.
    pub fn check_writable(&self, path: &Path) -> Result<(), Failure> {
        let outside = self.linked.iter().find(|it| !it.is_inside && *it.file.path == *path);
        match outside.and_then(|it| it.file.linked.as_ref()) {
            Some(linked) => Err(leads_out_of_package(&linked.link).into()),
            None => Ok(()),
        }
    }

    /// All paths by which the package has the file at `path`. There are several only if it has symbolic links.
    pub fn places_of<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        let files = self.linked.iter().map(|it| &it.file);
        let real = files.clone().find(|file| *file.path == *path).map_or(path, InputFile::real_path);
        files.filter(move |file| file.real_path() == real).map(|file| &*file.path).chain([real])
    }

    pub fn name(&self) -> Symbol {
        self.install.name
    }

    pub fn top(&self) -> &Project {
        &self.inputs.projects[self.project]
    }

    /// The package for lookup. `db` may be another thread's handle.
    pub fn package<'db>(&self, db: &'db dyn Db) -> PackageId<'db> {
        PackageId::new(db, self.package_set, self.name(), Some(self.install.file))
    }

    /// The `.mo` files of the package, without those among its resources.
    pub fn models(&self) -> Vec<&InputFile> {
        self.inputs.files_of(self.project).filter(|file| file.kind == FileKind::Model).collect()
    }

    /// Calls `work` with the text and the classes of each of [`Self::models`], on all threads.
    pub fn map_models<R: Send>(
        &self,
        work: impl for<'db> Fn(&'db dyn Db, Text, Vec<Class<'db>>) -> R + Send + Sync,
    ) -> Vec<R> {
        let package_set = self.package_set;
        let project = self.top();
        let results = parallel_map(&self.db, &self.models(), |db, file| {
            let (text, classes) = file.classes(db, package_set, project)?;
            Some(work(db, text, classes))
        });
        results.into_iter().flatten().collect()
    }

    /// Like [`Self::map_models`], for the files of all inputs that are `wanted`. Damaged files are left out.
    pub fn map_inputs<R: Send>(
        &self,
        wanted: impl Fn(&InputFile, &str) -> bool + Send + Sync,
        work: impl for<'db> Fn(&'db dyn Db, Text, Vec<Class<'db>>) -> R + Send + Sync,
    ) -> Vec<R> {
        let Self { inputs, package_set, .. } = self;
        let results = parallel_map(&self.db, &inputs.files, |db, file| {
            let project = inputs.project_of(file).filter(|_| file.kind == FileKind::Model)?;
            let text = db.files().text(db, file.file, TextVersion::STORED);
            if !wanted(file, text.source(db)) || !parse(db, text).errors.is_empty() {
                return None;
            }
            let (text, classes) = file.classes(db, *package_set, project)?;
            Some(work(db, text, classes))
        });
        results.into_iter().flatten().collect()
    }
}

/// If `place` is given, only the projects there and around it count.
fn only_project(inputs: &Inputs, given: &Message, place: Option<&Path>) -> Result<ProjectId, Failure> {
    let is_there = |it: &Project| place.is_none_or(|place| it.path.starts_with(place) || place.starts_with(it.place()));
    let unhosted: Vec<_> = inputs.projects.iter().filter(|(_, it)| it.host.is_none() && is_there(it)).collect();
    if let [(id, _)] = unhosted[..] {
        return Ok(id);
    }
    let classes = unhosted.iter().flat_map(|(_, project)| &project.classes);
    let names: Vec<&str> = classes.take(CLASSES_SHOWN).map(|class| class.name.as_str()).collect();
    let message = message!["`", given.clone(), "` holds several top-level classes, such as ", names.join(", ")];
    Err(Diagnostic::new(Code::Usage, message).help("give the folder or the file of one of them").into())
}

fn check_files(db: &dyn Db, inputs: &Inputs) -> Result<(), Failure> {
    let of_files = parallel_map(db, &inputs.files, |db, file| preflight(db, inputs, file).diagnostics);
    let mut errors = inputs.listing_errors.clone();
    errors.extend(of_files.into_iter().flatten().filter(Diagnostic::is_error));
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
