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

use la_arena::{Arena, ArenaMap, Idx};
use moconv_diagnostics::Diagnostic;
use moconv_files::{FileKind, class_stem, distance, folders_between, package_folder};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, PackageId, PackageSet};
use moconv_rules::{Manifest, Use, Version};
use moconv_source::{FileId, Text, classes_in, parse};
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::LinkedFile;
use super::survey::{FileSurvey, InnerUses};
use crate::db::Db;
use crate::folders::top_file;

pub type ProjectId = Idx<Project>;

#[derive(Clone, Debug)]
pub struct Project {
    /// Its `package.mo`, or its only file.
    pub file: FileId,
    pub path: Arc<Path>,
    /// The classes at the top of that file. The list is empty if the project takes no part in the run.
    pub classes: Vec<TopLevelClass>,
    pub within: NamePath,
    /// The project among whose resources this one lies, which its `within` clause names, or which links to it.
    pub host: Option<ProjectId>,
    /// Whether only some of its files are inputs.
    pub is_partial: bool,
    /// The errors for those of its folders that could not be listed or reached.
    pub listing_errors: Vec<Diagnostic>,
    /// The identifiers by which its code may name a top-level class. This and the next field come from the survey.
    pub first_names: FxHashSet<Symbol>,
    pub inner_uses: Vec<InnerUses>,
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

    /// The name by which the user knows it, also if its file holds no class.
    pub fn shown_name(&self) -> Symbol {
        self.name().unwrap_or_else(|| Symbol::new(&class_stem(&self.path).to_string_lossy()))
    }

    /// Its folder, or its only file.
    pub fn place(&self) -> &Path {
        package_folder(&self.path).unwrap_or(&self.path)
    }

    /// The entries of the `uses` annotations of its top-level classes.
    pub fn uses(&self) -> impl Iterator<Item = &Use> + Clone {
        self.classes.iter().flat_map(|class| &class.manifest.uses)
    }

    /// Those entries, and the entries of the classes further in.
    pub fn all_uses(&self) -> impl Iterator<Item = &Use> + Clone {
        self.uses().chain(self.inner_uses.iter().flat_map(|inner| &inner.uses))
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
    /// `None` for a script, a companion or an encrypted file that lies in no package.
    pub project: Option<ProjectId>,
    /// The packages from the top of the project down to the one whose folder holds the file.
    pub enclosing: Arc<[EnclosingPackage]>,
    /// `None` if `path` is the real path of the file.
    pub linked: Option<Arc<LinkedFile>>,
    /// `None` for a script, and in a run that converts nothing.
    pub survey: Option<Arc<FileSurvey>>,
    /// For a script or a list of overrides, the models that name it. See [`crate::find_models_of_companions`].
    pub models: Vec<NamePath>,
}

#[derive(Clone, Copy, Debug)]
pub struct EnclosingPackage {
    /// The name of its folder.
    pub name: Symbol,
    /// Its `package.mo`.
    pub file: FileId,
    /// The length of the path of its folder.
    folder_length: usize,
}

impl EnclosingPackage {
    pub(super) fn new(db: &dyn Db, package_file: &Path) -> Self {
        let name = Symbol::new(&class_stem(package_file).to_string_lossy());
        Self { name, file: db.files().id(package_file), folder_length: folder_length(package_file) }
    }
}

fn folder_length(file: &Path) -> usize {
    file.parent().map_or(0, |folder| folder.as_os_str().len())
}

impl InputFile {
    /// A model that is no input, such as one of a library. `folders` are those of the packages that enclose its class.
    pub fn outside_inputs(db: &dyn Db, path: &Path, folders: &[PathBuf]) -> Self {
        let package_files = folders.iter().filter_map(|folder| top_file(db, folder));
        Self {
            file: db.files().id(path),
            path: path.into(),
            kind: FileKind::Model,
            project: None,
            enclosing: package_files.map(|file| EnclosingPackage::new(db, file)).collect(),
            linked: None,
            survey: None,
            models: Vec::new(),
        }
    }

    /// The name by which other files reach the class of this file.
    pub fn stem(&self) -> Symbol {
        let is_beside_package_file = |package: &EnclosingPackage| package.folder_length == folder_length(&self.path);
        // A file `Package.mo` beside `package.mo` is an ordinary member.
        let stem = match self.path.file_stem() {
            Some(stem) if self.enclosing.last().is_some_and(is_beside_package_file) => stem,
            _ => class_stem(&self.path),
        };
        Symbol::new(&stem.to_string_lossy())
    }

    /// The path without symbolic links.
    pub fn real_path(&self) -> &Path {
        self.linked.as_ref().map_or(&self.path, |linked| &linked.real_path)
    }

    /// The paths by which a history can know the file: the real one, and then the one through links.
    pub fn known_paths(&self) -> impl Iterator<Item = &Path> {
        self.linked.iter().map(|linked| linked.real_path.as_path()).chain([&*self.path])
    }

    /// Whether it holds a class that is a member of a package.
    pub fn is_member(&self) -> bool {
        self.kind.is_class() && !self.enclosing.is_empty()
    }

    /// The text of the file in a package set, and its classes in the order of its syntax tree.
    pub fn classes<'db>(
        &self,
        db: &'db dyn Db,
        package_set: PackageSet,
        project: &Project,
    ) -> Option<(Text, Vec<Class<'db>>)> {
        Some(self.classes_in(db, project.package(db, package_set)?))
    }

    /// Like [`Self::classes`], given the top-level package that the file is a part of.
    pub fn classes_in<'db>(&self, db: &'db dyn Db, package: PackageId<'db>) -> (Text, Vec<Class<'db>>) {
        let holder = self.holding_package(db, package);
        let text = package.text(db, self.file);
        let mut classes: Vec<Class<'db>> = Vec::new();
        for (definition, tree) in classes_in(db, text).into_iter().zip(&parse(db, text).classes) {
            let parent = tree.parent.map(|parent| classes[parent.position()]).or(holder);
            classes.push(match parent {
                Some(parent) => parent.enclosing(db, definition),
                None => {
                    let own_package = PackageId::new(db, package.package_set(db), tree.name, package.file(db));
                    Class::of_package(db, own_package).beside(db, definition)
                }
            });
        }
        (text, classes)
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
    /// The given paths in canonical form, without those that the search reaches from another one.
    pub paths: Vec<PathBuf>,
    /// Those other given paths.
    pub inner_paths: Vec<PathBuf>,
    /// The paths given with `-L`, in canonical form.
    pub library_paths: Vec<PathBuf>,
    pub projects: Arena<Project>,
    /// Sorted by path.
    pub files: Vec<InputFile>,
    /// The files of all other kinds, such as images and Python scripts, each with the project that holds it.
    pub other_files: Vec<(PathBuf, Option<ProjectId>)>,
    /// The folders that were searched.
    pub folders: Vec<Arc<Path>>,
    /// The folders in and above the inputs that have a state folder. For a copy, also those above linked files.
    pub folders_with_state: Vec<PathBuf>,
    /// The symbolic links that the search has not followed. Lookup still does.
    pub unfollowed_links: Vec<PathBuf>,
    /// An error for each folder that could not be listed or reached.
    pub listing_errors: Vec<Diagnostic>,
    /// The names of the members of packages that these errors may hide.
    pub hidden_members: Vec<Symbol>,
    /// What else the user should know about the search. None of these is an error.
    pub notes: Vec<Diagnostic>,
}

impl Inputs {
    /// Whether a path is one of the given paths, or lies inside one.
    pub fn covers(&self, path: &Path) -> bool {
        self.paths.iter().any(|given| path.starts_with(given))
    }

    /// The position in `files` of the file with this path.
    pub fn position_of(&self, path: &Path) -> Option<usize> {
        self.files.binary_search_by(|file| moconv_files::path_order(&file.path, path)).ok()
    }

    /// Whether a file is reached through a link, and is also listed under its real path.
    pub fn is_listed_again(&self, file: &InputFile) -> bool {
        file.linked.is_some() && self.position_of(file.real_path()).is_some()
    }

    /// Lists each file only once: as a member of a package if it is one, and else under its real path.
    pub fn keep_one_place_of_each_file(&mut self) {
        if self.files.iter().all(|file| file.linked.is_none()) {
            return;
        }
        let mut by_preference: Vec<&InputFile> = self.files.iter().collect();
        by_preference.sort_by_key(|file| (!file.is_member(), file.linked.is_some()));
        let mut real_paths = FxHashSet::default();
        by_preference.retain(|file| real_paths.insert(file.real_path()));
        let kept: FxHashSet<FileId> = by_preference.iter().map(|file| file.file).collect();
        self.files.retain(|file| kept.contains(&file.file));
    }

    /// The projects whose `uses` annotation says what a project is written for: the project itself, and its hosts up to
    /// the first that has such an annotation.
    pub fn version_givers(&self, project: ProjectId) -> impl Iterator<Item = ProjectId> {
        std::iter::successors(Some(project), |&id| {
            let Project { classes, host, .. } = &self.projects[id];
            if classes.iter().all(|class| class.manifest.uses.is_empty()) { *host } else { None }
        })
    }

    /// Whether a project lies inside the folder of its host.
    pub fn is_resource(&self, project: ProjectId) -> bool {
        let Project { host, path, .. } = &self.projects[project];
        host.and_then(|host| package_folder(&self.projects[host].path)).is_some_and(|folder| path.starts_with(folder))
    }

    /// Those of `candidates` that are nearest to a project. There are several only if they are equally near.
    pub fn nearest(&self, to: ProjectId, candidates: &[ProjectId]) -> Vec<ProjectId> {
        let distance_of = |&candidate: &ProjectId| distance(&self.projects[to].path, &self.projects[candidate].path);
        let least = candidates.iter().map(distance_of).min();
        candidates.iter().copied().filter(|candidate| Some(distance_of(candidate)) == least).collect()
    }

    /// The nearest of `candidates`, and another one that the user may mean as well: it is equally near, or the way to
    /// it leads further up, but through fewer folders.
    pub fn nearest_and_rival(&self, to: ProjectId, candidates: &[ProjectId]) -> Option<(ProjectId, ProjectId)> {
        let nearest = self.nearest(to, candidates);
        let first = *nearest.first()?;
        let steps = |id: ProjectId| folders_between(&self.projects[to].path, &self.projects[id].path);
        let rival = nearest.get(1).or_else(|| candidates.iter().find(|&&other| steps(other) < steps(first)))?;
        Some((first, *rival))
    }

    /// The projects that define each top-level name.
    pub fn projects_by_name(&self) -> FxHashMap<Symbol, Vec<ProjectId>> {
        let mut by_name: FxHashMap<Symbol, Vec<ProjectId>> = FxHashMap::default();
        for (id, project) in self.projects.iter().filter(|(_, project)| project.within.is_empty()) {
            for class in &project.classes {
                by_name.entry(class.name).or_default().push(id);
            }
        }
        by_name
    }

    /// The files of each project. A project that takes no part in the run has no entry.
    pub fn files_by_project(&self) -> ArenaMap<ProjectId, Vec<&InputFile>> {
        let mut by_project: ArenaMap<ProjectId, Vec<&InputFile>> = ArenaMap::new();
        for file in &self.files {
            if let Some(project) = file.project {
                by_project.entry(project).or_default().push(file);
            }
        }
        by_project
    }

    pub fn project_of(&self, file: &InputFile) -> Option<&Project> {
        Some(&self.projects[file.project?])
    }

    /// The full name of the package whose folder holds a file, if the file is a member of one.
    pub fn package_of(&self, file: &InputFile) -> Option<NamePath> {
        let project = self.project_of(file)?;
        let (_, below_top) = file.enclosing.split_first()?;
        let top = project.within.iter().copied().chain([project.name()?]);
        Some(top.chain(below_top.iter().map(|package| package.name)).collect())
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
    pub fn with_hosts(&self, project: ProjectId) -> impl Iterator<Item = ProjectId> {
        std::iter::successors(Some(project), |&id| self.projects[id].host)
    }

    /// Takes a project, and those that it hosts, out of the run. Their ids stay valid.
    pub(crate) fn leave_out(&mut self, project: ProjectId) {
        let ids = self.projects.iter().map(|(id, _)| id);
        let left_out: Vec<ProjectId> = ids.filter(|&id| self.with_hosts(id).any(|host| host == project)).collect();
        self.files.retain(|file| file.project.is_none_or(|id| !left_out.contains(&id)));
        self.other_files.retain(|(_, project)| project.is_none_or(|id| !left_out.contains(&id)));
        for id in left_out {
            let project = &mut self.projects[id];
            project.classes.clear();
            project.first_names.clear();
            project.inner_uses.clear();
        }
    }
}
