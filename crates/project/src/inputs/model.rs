//! The result of the search for inputs.
//!
//! A *project* is a package folder, or a `.mo` file that lies in no package. In this tree, `Plant` is one project, and
//! `Sample.mo` is a second one, because `Resources` is no package. `Plant` is the *host* of `Sample.mo`.
//!
//! ```text
//! Plant/package.mo
//! Plant/Pump.mo
//! Plant/Resources/Sample.mo
//! ```

use std::path::{Path, PathBuf};
use std::sync::Arc;

use la_arena::{Arena, Idx};
use moconv_diagnostics::Diagnostic;
use moconv_files::{FileKind, class_stem};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, PackageId, PackageSet};
use moconv_rules::{Manifest, Version};
use moconv_source::{FileId, Text, classes_in, parse};

use crate::db::Db;

pub type ProjectId = Idx<Project>;

#[derive(Clone, Debug)]
pub struct Project {
    /// Its `package.mo`, or its only file.
    pub file: FileId,
    pub path: Arc<Path>,
    /// The classes at the top of that file. The list is empty if the project takes no part in the run.
    pub classes: Vec<TopLevelClass>,
    pub within: NamePath,
    /// The project among whose resources this one lies, or which its `within` clause names.
    pub host: Option<ProjectId>,
    /// Whether only some of its files are inputs.
    pub is_partial: bool,
}

#[derive(Clone, Debug)]
pub struct TopLevelClass {
    pub name: Symbol,
    pub manifest: Manifest,
}

impl Project {
    /// The name of its first class.
    pub fn name(&self) -> Option<Symbol> {
        Some(self.classes.first()?.name)
    }

    pub fn has_class(&self, name: Symbol) -> bool {
        self.classes.iter().any(|class| class.name == name)
    }

    /// The package of its first class, for lookup.
    pub fn package<'db>(&self, db: &'db dyn Db, package_set: PackageSet) -> Option<PackageId<'db>> {
        Some(PackageId::new(db, package_set, self.name()?, Some(self.file)))
    }
}

#[derive(Clone, Debug)]
pub struct InputFile {
    pub file: FileId,
    pub path: Arc<Path>,
    pub kind: FileKind,
    /// `None` for a script or an encrypted file that lies in no package.
    pub project: Option<ProjectId>,
    /// The packages from the top of the project down to the one whose folder holds the file.
    pub enclosing: Arc<[EnclosingPackage]>,
}

#[derive(Clone, Copy, Debug)]
pub struct EnclosingPackage {
    /// The name of its folder.
    pub name: Symbol,
    /// Its `package.mo`.
    pub file: FileId,
}

impl InputFile {
    /// The name by which other files reach the class of this file.
    pub fn stem(&self) -> Symbol {
        Symbol::new(&class_stem(&self.path).to_string_lossy())
    }

    /// The model that a simulation script is named after, as in `Plant.Pump.mos`.
    pub fn named_model(&self) -> Option<NamePath> {
        let name = NamePath::parse(self.path.file_stem()?.to_str()?)?;
        (name.len() > 1).then_some(name)
    }

    /// The text of the file in a package set, and its classes in the order of its syntax tree.
    pub fn classes<'db>(
        &self,
        db: &'db dyn Db,
        package_set: PackageSet,
        project: &Project,
    ) -> Option<(Text, Vec<Class<'db>>)> {
        let package = project.package(db, package_set)?;
        let holder = self.holding_package(db, package);
        let text = package.text(db, self.file);
        let mut classes: Vec<Class<'db>> = Vec::new();
        for (definition, tree) in classes_in(db, text).into_iter().zip(&parse(db, text).classes) {
            let parent = tree.parent.map(|parent| classes[parent.position()]).or(holder);
            classes.push(match parent {
                Some(parent) => parent.enclosing(db, definition),
                None => {
                    let own_package = PackageId::new(db, package_set, tree.name, Some(project.file));
                    Class::of_package(db, own_package).beside(db, definition)
                }
            });
        }
        Some((text, classes))
    }

    /// The package whose folder holds the file; `None` for the top file of a project.
    fn holding_package<'db>(&self, db: &'db dyn Db, top: PackageId<'db>) -> Option<Class<'db>> {
        let (_, below_top) = self.enclosing.split_first()?;
        let mut class = Class::of_package(db, top);
        for package in below_top {
            class = class.stored(db, top.text(db, package.file), package.name);
        }
        Some(class)
    }
}

#[derive(Default)]
pub struct Inputs {
    /// The given paths in canonical form, without those that lie inside another.
    pub paths: Vec<PathBuf>,
    /// The paths given with `-L`, in canonical form.
    pub library_paths: Vec<PathBuf>,
    pub projects: Arena<Project>,
    /// Sorted by path.
    pub files: Vec<InputFile>,
    /// The folders that were searched.
    pub folders: Vec<Arc<Path>>,
    /// Those of them that have a state folder.
    pub folders_with_state: Vec<PathBuf>,
    /// The symbolic links that the search has not followed. Lookup still does.
    pub unfollowed_links: Vec<PathBuf>,
    /// An error for each folder that could not be listed.
    pub listing_errors: Vec<Diagnostic>,
}

impl Inputs {
    /// Whether a path is one of the given paths, or lies inside one.
    pub fn covers(&self, path: &Path) -> bool {
        self.paths.iter().any(|given| path.starts_with(given))
    }

    pub fn project_of(&self, file: &InputFile) -> Option<&Project> {
        Some(&self.projects[file.project?])
    }

    pub fn files_of(&self, project: ProjectId) -> impl Iterator<Item = &InputFile> {
        self.files.iter().filter(move |file| file.project == Some(project))
    }

    /// The top-level classes of all projects.
    pub fn classes(&self) -> impl Iterator<Item = &TopLevelClass> {
        self.projects.values().flat_map(|project| &project.classes)
    }

    /// Whether a file is the top file of a project that takes part in the run.
    pub fn is_project_file(&self, file: FileId) -> bool {
        self.projects.values().any(|project| project.file == file && !project.classes.is_empty())
    }

    /// The version of a library that the `uses` annotation of a project names, or else that of its host.
    pub fn used_version(&self, project: ProjectId, library: Symbol) -> Option<&Version> {
        let mut classes = self.with_hosts(project).flat_map(|id| &self.projects[id].classes);
        classes.find_map(|class| class.manifest.used(library))
    }

    /// A project, its host, the host of that, and so on.
    fn with_hosts(&self, project: ProjectId) -> impl Iterator<Item = ProjectId> {
        std::iter::successors(Some(project), |&id| self.projects[id].host)
    }

    /// Takes a project, and those that it hosts, out of the run. Their ids stay valid.
    pub(crate) fn leave_out(&mut self, project: ProjectId) {
        let ids = self.projects.iter().map(|(id, _)| id);
        let left_out: Vec<ProjectId> = ids.filter(|&id| self.with_hosts(id).any(|host| host == project)).collect();
        self.files.retain(|file| file.project.is_none_or(|id| !left_out.contains(&id)));
        for id in left_out {
            self.projects[id].classes.clear();
        }
    }
}
