//! Walks through the given paths, and finds the input files and their projects.
//!
//! The search leaves out hidden files and folders, converted copies, and libraries given with `-L`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure, Message, message};
use moconv_files::{Entry, EntryKind, FileKind, class_stem, holds_package, is_hidden, is_package_file, package_file};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::Manifest;
use moconv_source::{parse, stored_text};

use super::model::{EnclosingPackage, InputFile, Inputs, Project, ProjectId, TopLevelClass};
use crate::db::{Db, parallel_map};
use crate::folders::{canonical, enclosing_packages, entries};
use crate::options::{Mode, Options};

const WHAT_TO_GIVE: &str = "give a .mo file, a package, or a folder that holds some";

pub fn find_inputs(db: &dyn Db, options: &Options) -> Result<Inputs, Failure> {
    let mut library_paths = Vec::new();
    for path in &options.library_paths {
        library_paths.push(canonical(db, path, "the library path")?);
    }
    let given = given_paths(db, options)?;
    let excluded = excluded_paths(db, options, &given, &library_paths);
    let inputs = Inputs { paths: outermost(&given), library_paths, ..Inputs::default() };

    let mut search = Search { db, inputs, pending: Vec::new(), link_targets: Vec::new(), excluded };
    for path in search.inputs.paths.clone() {
        search.start_at(&path)?;
    }
    search.visit_pending_folders();

    let mut inputs = search.inputs;
    if inputs.files.iter().all(|file| file.kind == FileKind::Script) {
        inputs.listing_errors.push(no_models(&options.paths));
        return Err(inputs.listing_errors);
    }
    inputs.files.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    read_top_files(db, &mut inputs);
    find_hosts_by_name(&mut inputs);
    Ok(inputs)
}

/// The canonical input paths. A `package.mo` stands for its folder.
fn given_paths(db: &dyn Db, options: &Options) -> Result<Vec<PathBuf>, Failure> {
    let mut paths = Vec::new();
    for given in &options.paths {
        let mut path = canonical(db, given, "the input")?;
        if is_package_file(&path) {
            path.pop();
        }
        paths.push(path);
    }
    Ok(paths)
}

/// The paths that lie inside no other, each once.
fn outermost(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut kept = Vec::new();
    for path in paths {
        let is_inside_another = paths.iter().any(|other| other != path && path.starts_with(other));
        if !is_inside_another && !kept.contains(path) {
            kept.push(path.clone());
        }
    }
    kept
}

/// The folder of `--out`, and each `-L` path that lies inside an input and holds no given path.
fn excluded_paths(db: &dyn Db, options: &Options, given: &[PathBuf], library_paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut excluded = Vec::new();
    for library in library_paths {
        if given.iter().any(|path| library.starts_with(path)) && !given.iter().any(|path| path.starts_with(library)) {
            excluded.push(library.clone());
        }
    }
    if let Mode::Copy { out } = &options.mode
        && let Ok(out) = db.files().storage().canonical(out)
    {
        excluded.push(out);
    }
    excluded
}

fn no_models(paths: &[PathBuf]) -> Diagnostic {
    let quoted =
        paths.iter().enumerate().map(|(index, path)| message![if index == 0 { "`" } else { ", `" }, path, "`"]);
    let message = message!["there is no Modelica file in ", quoted.collect::<Message>()];
    Diagnostic::new(Code::Usage, message).help(WHAT_TO_GIVE)
}

/// What the files of one folder belong to.
#[derive(Clone, Default)]
struct FolderContext {
    project: Option<ProjectId>,
    /// Empty outside a package, and in a folder of a package that is no package itself.
    enclosing: Arc<[EnclosingPackage]>,
}

struct PendingFolder {
    path: Arc<Path>,
    /// The context of its parent folder.
    context: FolderContext,
}

struct Search<'a> {
    db: &'a dyn Db,
    inputs: Inputs,
    pending: Vec<PendingFolder>,
    /// The targets of the symbolic links that were followed.
    link_targets: Vec<PathBuf>,
    excluded: Vec<PathBuf>,
}

impl Search<'_> {
    fn start_at(&mut self, path: &Path) -> Result<(), Failure> {
        let enclosing: Arc<[EnclosingPackage]> =
            enclosing_packages(self.db, path).iter().map(|folder| self.package_in(folder)).collect();
        let project = enclosing.first().map(|&top| self.partial_project(top));
        let context = FolderContext { project, enclosing };
        if self.db.files().storage().is_folder(path) {
            self.pending.push(PendingFolder { path: path.into(), context });
            return Ok(());
        }
        let Some(kind @ (FileKind::Model | FileKind::Encrypted)) = FileKind::of(path) else {
            let error = Diagnostic::new(Code::Usage, message!["`", path, "` is not a Modelica file"]);
            return Err(error.help(WHAT_TO_GIVE).into());
        };
        self.add_file(path, kind, &context);
        Ok(())
    }

    fn package_in(&self, folder: &Path) -> EnclosingPackage {
        let path = package_file(folder);
        EnclosingPackage { name: Symbol::new(&class_stem(&path).to_string_lossy()), file: self.db.files().id(&path) }
    }

    /// The project of a package of which a part is given. Several given parts share it.
    fn partial_project(&mut self, top: EnclosingPackage) -> ProjectId {
        if let Some((id, _)) = self.inputs.projects.iter().find(|(_, project)| project.file == top.file) {
            return id;
        }
        let project = self.new_project(self.db.files().path(top.file), None);
        self.inputs.projects.alloc(Project { is_partial: true, ..project })
    }

    fn new_project(&self, path: &Arc<Path>, host: Option<ProjectId>) -> Project {
        let file = self.db.files().id(path);
        Project { file, path: path.clone(), classes: Vec::new(), within: NamePath::default(), host, is_partial: false }
    }

    /// Returns the project of the file. A model that no package encloses starts a new project.
    fn add_file(&mut self, path: &Path, kind: FileKind, context: &FolderContext) -> Option<ProjectId> {
        let file = self.db.files().id(path);
        let path = self.db.files().path(file).clone();
        let mut project = context.project;
        if context.enclosing.is_empty() && kind == FileKind::Model {
            let own_project = self.new_project(&path, context.project);
            project = Some(self.inputs.projects.alloc(own_project));
        }
        self.inputs.files.push(InputFile { file, path, kind, project, enclosing: context.enclosing.clone() });
        project
    }

    /// The folders of one depth are listed in parallel, and then visited in order.
    fn visit_pending_folders(&mut self) {
        while !self.pending.is_empty() {
            let pending = std::mem::take(&mut self.pending);
            let listed = parallel_map(self.db, &pending, |db, folder| db.files().folder(db, &folder.path));
            for (folder, listed) in pending.into_iter().zip(listed) {
                match listed.listing(self.db) {
                    Ok(entries) => self.visit(folder, entries),
                    Err(error) => {
                        let message = message!["cannot list `", &folder.path, "`: ", error];
                        self.inputs.listing_errors.push(Diagnostic::new(Code::Unreadable, message));
                    }
                }
            }
        }
    }

    fn visit(&mut self, folder: PendingFolder, listed: &[Entry]) {
        if moconv_journal::has_state(listed) {
            if self.is_copy_to_skip(&folder.path) {
                return;
            }
            self.inputs.folders_with_state.push(folder.path.to_path_buf());
        }
        self.inputs.folders.push(folder.path.clone());

        let mut context = FolderContext { project: folder.context.project, enclosing: Arc::default() };
        if holds_package(listed) {
            context.project = self.add_file(&package_file(&folder.path), FileKind::Model, &folder.context);
            let outer = folder.context.enclosing.iter().copied();
            context.enclosing = outer.chain([self.package_in(&folder.path)]).collect();
        }
        for entry in listed {
            if !is_hidden(&entry.name) && !is_package_file(entry.name.as_ref()) {
                self.visit_entry(&folder.path, entry, &context);
            }
        }
    }

    /// A copy that `--out` has made is an input only if it is given by its own path.
    fn is_copy_to_skip(&self, folder: &Path) -> bool {
        moconv_journal::is_copy(entries(self.db, &moconv_journal::state_folder(folder)))
            && !self.inputs.paths.iter().any(|given| given == folder)
    }

    fn visit_entry(&mut self, folder: &Path, entry: &Entry, context: &FolderContext) {
        let kind = match (entry.kind, FileKind::of(entry.name.as_ref())) {
            (EntryKind::File, None) => return,
            (EntryKind::File, kind) => kind,
            (EntryKind::Folder, _) => None,
        };
        let path = folder.join(&entry.name);
        if self.excluded.iter().any(|excluded| excluded.as_os_str() == path.as_os_str()) {
            return;
        }
        if entry.is_link && !self.follow_link(&path) {
            self.inputs.unfollowed_links.push(path);
            return;
        }
        match kind {
            Some(kind) => _ = self.add_file(&path, kind, context),
            None => self.pending.push(PendingFolder { path: path.into(), context: context.clone() }),
        }
    }

    /// Returns whether a link is followed. It is not if its target overlaps an input, a library, or the target of an
    /// earlier link. So no file is converted twice, and a link cannot lead in a circle.
    fn follow_link(&mut self, link: &Path) -> bool {
        let Ok(target) = self.db.files().storage().canonical(link) else { return false };
        let overlaps = |path: &PathBuf| match target.strip_prefix(path) {
            // The search does not reach a hidden folder by itself.
            Ok(inner) => !inner.iter().any(is_hidden),
            Err(_) => path.starts_with(&target),
        };
        if self.inputs.paths.iter().chain(&self.link_targets).chain(&self.inputs.library_paths).any(overlaps) {
            return false;
        }
        self.link_targets.push(target);
        true
    }
}

/// Fills in the classes and the `within` clause of each project.
fn read_top_files(db: &dyn Db, inputs: &mut Inputs) {
    let paths: Vec<Arc<Path>> = inputs.projects.values().map(|project| project.path.clone()).collect();
    let contents = parallel_map(db, &paths, |db, path| {
        let text = stored_text(db, path);
        let file = parse(db, text);
        let classes = file
            .top_level()
            .map(|class| TopLevelClass { name: class.name, manifest: Manifest::read(&class.tree, text.source(db)) });
        (classes.collect(), file.within.as_ref().map(|(within, _)| within.clone()).unwrap_or_default())
    });
    for (project, (classes, within)) in inputs.projects.values_mut().zip(contents) {
        project.classes = classes;
        project.within = within;
    }
}

/// A file whose `within` clause names another project uses the libraries of that project.
fn find_hosts_by_name(inputs: &mut Inputs) {
    let ids: Vec<ProjectId> = inputs.projects.iter().map(|(id, _)| id).collect();
    for id in ids {
        let project = &inputs.projects[id];
        if project.host.is_some() || project.within.is_empty() {
            continue;
        }
        let is_host =
            |other: &Project| other.within.is_empty() && other.host.is_none() && other.has_class(project.within.head());
        let host = inputs.projects.iter().find(|(_, other)| is_host(other)).map(|(host, _)| host);
        inputs.projects[id].host = host;
    }
}
