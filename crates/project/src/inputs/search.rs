//! Walks through the given paths, and finds the input files and their projects.
//!
//! The search leaves out hidden files and folders, converted copies, libraries, what git ignores, and what the user
//! excludes. If it leaves out a member of a package, or cannot see one, the project is *partial*, and so keeps its
//! `uses` annotation.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Diagnostic, Failure, Severity};
use moconv_files::{
    Companion, Entry, EntryKind, FileKind, SIGNAL_LIST, is_generated_by_qt, is_hidden, is_modelica_file, path_order,
};
use moconv_parser::{NamePath, Symbol};
use moconv_source::{Folder, stored_text};
use moconv_verify::missing_content;
use rustc_hash::FxHashSet;

use super::bounds::{Bounds, Exclusion};
use super::git_ignore::GitIgnore;
use super::letter_case::collisions;
use super::links::{FollowedFolders, Link, LinkedFile};
use super::model::{EnclosingPackage, InputFile, Inputs, Project, ProjectId};
use super::projects::{find_hosts_by_link, find_hosts_by_name, read_top_files};
use super::wording;
use crate::db::{Db, parallel_map};
use crate::folders::{enclosing_packages, entries, is_package, is_top_level_file, top_file, unlistable};
use crate::options::{Mode, Options};

pub fn find_inputs(db: &dyn Db, options: &Options) -> Result<Inputs, Failure> {
    let has_no_models = |inputs: &Inputs| inputs.files.iter().all(|file| !file.kind.is_class());
    let mut bounds = Bounds::new(db, options)?;
    let mut inputs = Search::run(db, &options.mode, &bounds)?;
    // If all models are on `MODELICAPATH`, the user can only mean those.
    if has_no_models(&inputs) && bounds.admit_installed() {
        inputs = Search::run(db, &options.mode, &bounds)?;
    }
    if has_no_models(&inputs) {
        return Err([inputs.notes, inputs.listing_errors, wording::no_models(options).into()].concat());
    }
    inputs.notes.extend(bounds.patterns.idle_flags());
    inputs.files.sort_by(|a, b| path_order(&a.path, &b.path));
    add_state_folders_above(db, &options.mode, &mut inputs);
    read_top_files(db, &mut inputs);
    find_hosts_by_name(&mut inputs);
    find_hosts_by_link(&mut inputs);
    Ok(inputs)
}

/// What the files of one folder belong to.
#[derive(Clone, Default)]
struct FolderContext {
    project: Option<ProjectId>,
    /// Empty outside a package, and in a folder of a package that is no package itself.
    enclosing: Arc<[EnclosingPackage]>,
    /// The last link on the way to the folder.
    link: Option<Arc<Link>>,
    git: GitIgnore,
}

struct PendingFolder {
    path: Arc<Path>,
    /// The context of its parent folder. If the folder is a link itself, the context has that link.
    context: FolderContext,
}

struct Search<'a> {
    db: &'a dyn Db,
    mode: &'a Mode,
    bounds: &'a Bounds,
    inputs: Inputs,
    pending: Vec<PendingFolder>,
    followed: FollowedFolders,
    /// Most inputs have no link, so these are found when the first one is met.
    library_places: OnceCell<Vec<PathBuf>>,
}

impl<'a> Search<'a> {
    fn run(db: &'a dyn Db, mode: &'a Mode, bounds: &'a Bounds) -> Result<Inputs, Failure> {
        let mut search = Self {
            db,
            mode,
            bounds,
            inputs: Inputs {
                paths: bounds.starts.clone(),
                inner_paths: bounds.given.iter().filter(|path| !bounds.starts.contains(path)).cloned().collect(),
                library_paths: bounds.library_paths.clone(),
                ..Inputs::default()
            },
            pending: Vec::new(),
            followed: FollowedFolders::default(),
            library_places: OnceCell::new(),
        };
        for path in &bounds.starts {
            search.start_at(path)?;
        }
        search.visit_pending_folders();
        Ok(search.inputs)
    }

    fn start_at(&mut self, path: &Path) -> Result<(), Failure> {
        let db = self.db;
        let files: Vec<_> = enclosing_packages(db, path).iter().filter_map(|folder| top_file(db, folder)).collect();
        // No file of the run stands for these, so nothing else would report that they are damaged.
        if let Some(error) = files.iter().find_map(|file| missing_content(db, stored_text(db, file))) {
            return Err(error.into());
        }
        let enclosing: Arc<[EnclosingPackage]> = files.iter().map(|file| EnclosingPackage::new(db, file)).collect();
        let project = enclosing.first().map(|&top| self.partial_project(top));
        let context = FolderContext { project, enclosing, link: None, git: GitIgnore::above(db, path) };
        let kind = db.files().storage().kind(path).map_err(|error| Diagnostic::unreadable(path, error))?;
        match (kind, FileKind::of(path)) {
            (EntryKind::Folder, _) => self.pending.push(PendingFolder { path: path.into(), context }),
            (_, Some(kind @ (FileKind::Model | FileKind::Encrypted))) => _ = self.add_file(path, kind, &context),
            _ => return Err(wording::not_modelica(path).into()),
        }
        Ok(())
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
        Project {
            file,
            path: path.clone(),
            classes: Vec::new(),
            within: NamePath::default(),
            host,
            is_partial: false,
            listing_errors: Vec::new(),
            first_names: FxHashSet::default(),
            inner_uses: Vec::new(),
        }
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
        let linked = context.link.clone().map(|link| Arc::new(LinkedFile { real_path: link.real_path(&path), link }));
        self.inputs.files.push(InputFile {
            file,
            path,
            kind,
            project,
            enclosing: context.enclosing.clone(),
            linked,
            survey: None,
            models: Vec::new(),
        });
        project
    }

    /// The folders of one depth are listed in parallel, and then visited in order.
    fn visit_pending_folders(&mut self) {
        while !self.pending.is_empty() {
            let pending = std::mem::take(&mut self.pending);
            let listed = parallel_map(self.db, &pending, |db, folder| db.files().folder(db, &folder.path));
            for (folder, listed) in pending.into_iter().zip(listed) {
                match listed.listing(self.db) {
                    Ok(_) => self.visit(&folder.context, listed),
                    Err(error) => self.report_hidden(&folder.path, &folder.context, unlistable(&folder.path, error)),
                }
            }
        }
    }

    /// Reports a folder whose content is unknown. In a package, it may be a member.
    fn report_hidden(&mut self, folder: &Path, context: &FolderContext, error: Diagnostic) {
        if let Some(project) = context.project {
            self.inputs.projects[project].listing_errors.push(error.clone());
        }
        self.inputs.listing_errors.push(error);
        if !context.enclosing.is_empty() {
            self.inputs.hidden_members.extend(folder.file_name().map(|name| Symbol::new(&name.to_string_lossy())));
            self.mark_as_partial(context);
        }
    }

    fn mark_as_partial(&mut self, context: &FolderContext) {
        if let Some(project) = context.project {
            self.inputs.projects[project].is_partial = true;
        }
    }

    fn visit(&mut self, outer: &FolderContext, folder: Folder) {
        let db = self.db;
        let path = folder.path(db);
        let listed = folder.entries(db);
        if moconv_journal::has_state(listed) {
            if self.is_copy_to_skip(path, outer) {
                self.inputs.notes.push(wording::copy_left_out(path));
                return;
            }
            if outer.link.is_none() {
                self.inputs.folders_with_state.push(path.to_path_buf());
            }
        }
        self.inputs.folders.push(path.clone());

        let mut context = FolderContext { enclosing: Arc::default(), ..outer.clone() };
        context.git.enter(db, path, listed);
        let package_file = folder.package_file(db).map(|file| db.files().path(file));
        let package_name = package_file.and_then(|file| file.file_name());
        if let Some(file) = package_file {
            let is_link = listed.iter().any(|entry| entry.is_link && Some(&*entry.name) == package_name);
            let link = if is_link { self.link_at(file, outer).ok() } else { None };
            let own_context = FolderContext { link: link.or_else(|| outer.link.clone()), ..outer.clone() };
            context.project = self.add_file(file, FileKind::Model, &own_context);
            context.enclosing = outer.enclosing.iter().copied().chain([EnclosingPackage::new(db, file)]).collect();
            for (first, second) in collisions(listed) {
                self.inputs.notes.push(wording::same_but_for_case(path, first, second));
            }
        }
        for entry in listed {
            if !is_hidden(&entry.name) && Some(&*entry.name) != package_name {
                self.visit_entry(folder, entry, &context);
            }
        }
    }

    fn makes_copy(&self) -> bool {
        matches!(self.mode, Mode::Copy { .. })
    }

    /// A copy that `--out` has made is an input only if it is given by its own path, or has become part of a package.
    fn is_copy_to_skip(&self, folder: &Path, context: &FolderContext) -> bool {
        moconv_journal::is_copy(entries(self.db, &moconv_journal::state_folder(folder)))
            && !self.bounds.holds_given_path(folder)
            && !self.is_member(folder, context)
    }

    /// Whether a file or folder lies in a package, and has a `within` clause that makes it a part of one.
    fn is_member(&self, path: &Path, context: &FolderContext) -> bool {
        if context.enclosing.is_empty() {
            return false;
        }
        let file = match FileKind::of(path) {
            Some(FileKind::Model) => Some(path),
            _ => top_file(self.db, path).map(|file| &**file),
        };
        file.is_some_and(|file| !is_top_level_file(self.db, file))
    }

    fn visit_entry(&mut self, folder: Folder, entry: &Entry, context: &FolderContext) {
        let kind = match (entry.kind, FileKind::of(entry.name.as_ref())) {
            (EntryKind::File, None) if entry.is_link => return self.check_other_link(folder, entry, context),
            (EntryKind::File, None) => return self.visit_other_file(folder, entry, context),
            (EntryKind::File, kind) => kind,
            (EntryKind::Folder, _) => None,
        };
        let path = folder.path(self.db).join(&entry.name);
        let is_in_package = !context.enclosing.is_empty();
        if kind == Some(FileKind::Encrypted) && is_generated_by_qt(&**self.db.files().storage(), &path, is_in_package) {
            return;
        }
        if let Some(exclusion) = self.bounds.exclusion_of(self.db, &path, entry.kind) {
            return self.leave_out(&path, exclusion, context);
        }
        let mut context = context.clone();
        if context.git.covers(&path, entry.kind) && !self.enters_ignored(&path, kind, &mut context) {
            return;
        }
        if entry.is_link {
            match self.link_at(&path, &context) {
                Ok(link) => context.link = Some(link),
                // A member counts as a file that cannot be read.
                Err(_) if kind.is_some_and(|kind| kind != FileKind::Script) && !context.enclosing.is_empty() => {}
                Err(error) if kind.is_some() => {
                    return self
                        .inputs
                        .notes
                        .push(wording::broken_link(&path, &error).with_severity(Severity::Warning));
                }
                Err(error) => return self.report_hidden(&path, &context, wording::broken_link(&path, &error)),
            }
        }
        if let Some(link) = &context.link
            && !self.enters(&path, entry.kind, link, &context)
        {
            return self.inputs.unfollowed_links.push(path);
        }
        match kind {
            Some(kind) => _ = self.add_file(&path, kind, &context),
            None => self.pending.push(PendingFolder { path: path.into(), context }),
        }
    }

    /// Notes a file that is neither a model nor a script. What lies behind a link may belong to somebody else.
    fn visit_other_file(&mut self, folder: Folder, entry: &Entry, context: &FolderContext) {
        let db = self.db;
        if context.link.is_some() || is_modelica_file(entry.name.as_ref()) {
            return;
        }
        let path = folder.path(db).join(&entry.name);
        let is_ignored = context.git.covers(&path, entry.kind) && !context.git.is_tracked(db, &path);
        if is_ignored || self.bounds.exclusion_of(db, &path, entry.kind).is_some() {
            return;
        }
        let has_signal_list = || folder.entries(db).iter().any(|other| other.name == SIGNAL_LIST);
        match Companion::of(&path).filter(|&kind| kind != Companion::ResultTable || has_signal_list()) {
            Some(kind) => _ = self.add_file(&path, FileKind::Companion(kind), context),
            None => self.inputs.other_files.push((path, context.project)),
        }
    }

    /// Whether the search takes a file or folder although a pattern of git covers it. A package needs all its members.
    fn enters_ignored(&mut self, path: &Path, kind: Option<FileKind>, context: &mut FolderContext) -> bool {
        let is_class =
            kind.is_some_and(|kind| kind != FileKind::Script) || (kind.is_none() && is_package(self.db, path));
        let is_wanted =
            self.bounds.given.iter().any(|given| given == path) || (is_class && !context.enclosing.is_empty());
        context.git.set_inside_ignored(!is_wanted);
        if is_wanted || self.bounds.holds_given_path(path) || context.git.is_tracked(self.db, path) {
            return true;
        }
        if is_class {
            self.inputs.notes.push(wording::ignored_by_git(path));
        }
        false
    }

    fn leave_out(&mut self, path: &Path, exclusion: Exclusion, context: &FolderContext) {
        if exclusion == Exclusion::Installed {
            self.inputs.notes.push(wording::installed_left_out(path));
        }
        if self.is_member(path, context) {
            self.mark_as_partial(context);
        }
    }

    /// A link whose target cannot be reached is listed as a file, although it may stand for the folder of a subpackage.
    fn check_other_link(&mut self, folder: Folder, entry: &Entry, context: &FolderContext) {
        let db = self.db;
        let name = entry.name.to_string_lossy();
        if context.enclosing.is_empty() || NamePath::parse(&name).is_none_or(|name| name.len() > 1) {
            return;
        }
        let path = folder.path(db).join(&entry.name);
        let Err(error) = self.link_at(&path, context) else { return };
        let is_ruled_out = match stored_text(db, &folder.order_file(db)).content(db) {
            Ok((order, _)) => order.lines().all(|line| line.trim() != name),
            Err(_) => false,
        };
        if !is_ruled_out {
            self.report_hidden(&path, context, wording::broken_link(&path, &error));
        }
    }

    fn link_at(&self, path: &Path, context: &FolderContext) -> io::Result<Arc<Link>> {
        let target = self.db.files().storage().canonical(path)?;
        let leads_to_library = self.is_in_library(&target);
        Ok(Arc::new(Link { path: path.to_owned(), target, leads_to_library, outer: context.link.clone() }))
    }

    /// Whether a file or folder of a package leads to a class that lies too deep in a place for libraries to be one.
    fn is_member_without_within(&self, path: &Path, real_path: &Path, context: &FolderContext) -> bool {
        let is_class = FileKind::of(path) == Some(FileKind::Model) || is_package(self.db, path);
        let is_library = self.library_places().iter().any(|it| real_path == it || real_path.parent() == Some(it));
        !context.enclosing.is_empty() && is_class && !is_library
    }

    fn library_places(&self) -> &[PathBuf] {
        self.library_places.get_or_init(|| self.bounds.library_places(self.db))
    }

    /// The user's own models may be on the library path too. They are no library while they are inputs.
    fn is_in_library(&self, real_path: &Path) -> bool {
        self.library_places().iter().any(|place| real_path.starts_with(place)) && !self.bounds.reaches(real_path)
    }

    /// Whether the search takes a file or folder that is `link` itself, or lies below it.
    fn enters(&mut self, path: &Path, kind: EntryKind, link: &Link, context: &FolderContext) -> bool {
        let real_path = link.real_path(path);
        let is_the_link = link.path == path;
        if is_the_link && link.leads_in_a_circle() {
            return false;
        }
        let is_inside_linked_member = !is_the_link && link.leads_to_library;
        if !is_inside_linked_member
            && self.is_in_library(&real_path)
            && !self.is_member(path, context)
            && !self.is_member_without_within(path, &real_path, context)
        {
            if self.mode.converts() && (kind == EntryKind::File || is_package(self.db, path)) {
                self.inputs.notes.push(wording::library_link_left_out(path, &real_path));
            }
            return false;
        }
        // Outside a package, a second place adds nothing to the meaning of a file. But a copy has it at every place.
        let is_found_anyway = self.bounds.reaches(&real_path) || self.followed.contains(&real_path);
        if is_found_anyway && context.project.is_none() && !self.makes_copy() {
            return false;
        }
        if is_the_link && kind == EntryKind::Folder && !self.followed.admit(link) {
            if !context.enclosing.is_empty() && is_package(self.db, path) {
                self.mark_as_partial(context);
            }
            return false;
        }
        true
    }
}

/// An earlier run may have converted a file from any folder above its real path. A run in place locks these folders,
/// so it must not take those that only a link leads to. It writes no file there either.
fn add_state_folders_above(db: &dyn Db, mode: &Mode, inputs: &mut Inputs) {
    let is_copied = |file: &&InputFile| file.linked.is_some() && matches!(mode, Mode::Copy { .. });
    let copied = inputs.files.iter().filter(is_copied).map(InputFile::real_path);
    let paths = inputs.paths.iter().map(PathBuf::as_path).chain(copied);
    let folders: BTreeSet<&Path> = paths.flat_map(|path| path.ancestors().skip(1)).collect();
    let has_state = |folder: &&Path| db.files().storage().exists(&moconv_journal::state_folder(folder));
    inputs.folders_with_state.extend(folders.into_iter().filter(has_state).map(Path::to_owned));
}
