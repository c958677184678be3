//! Finds the files that a run works on, and the packages that they belong to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::{Entry, EntryKind, PACKAGE_FILE};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, PackageId, PackageSet};
use moconv_rules::Manifest;
use moconv_source::{ClassDef, Db, Text, parse};
use rustc_hash::FxHashSet;

use crate::database::Database;
use crate::options::Options;
use crate::outcome::Failure;
use crate::record::{COPY_MARKER, RECORD_FOLDER};

/// A package folder or a file that lies in no package of the run.
#[derive(Clone, Debug)]
pub struct Project {
    /// Its `package.mo`, or the file itself.
    pub path: Arc<Path>,
    /// The classes at the top of that file.
    pub classes: Vec<(Symbol, Manifest)>,
    pub within: NamePath,
    /// The project among whose resources it lies.
    pub host: Option<usize>,
    /// Whether only some of its files are converted.
    pub is_partial: bool,
}

#[derive(Clone, Debug)]
pub struct InputFile {
    pub path: Arc<Path>,
    /// `None` for a script that lies in no package.
    pub project: Option<usize>,
    /// The `package.mo` files from the top of the project down to the package that holds the file.
    pub enclosing: Arc<[(Symbol, Arc<Path>)]>,
    pub kind: FileKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Model,
    Script,
    Encrypted,
}

#[derive(Default)]
pub struct Inputs {
    /// The given paths, made canonical.
    pub paths: Vec<PathBuf>,
    pub projects: Vec<Project>,
    pub units: Vec<InputFile>,
    /// The folders that hold a record.
    pub homes: Vec<PathBuf>,
    /// The folders that were searched.
    pub(crate) folders: Vec<Arc<Path>>,
    pub(crate) unlisted: Vec<Diagnostic>,
}

/// A folder that is yet to be searched.
#[derive(Clone)]
struct Visit {
    folder: Arc<Path>,
    project: Option<usize>,
    /// Empty outside a package, and in its resources.
    enclosing: Arc<[(Symbol, Arc<Path>)]>,
}

pub(crate) fn canonical(db: &Database, path: &Path, what: &str) -> Result<PathBuf, Failure> {
    let unreadable =
        |error| vec![Diagnostic::new(Code::Unreadable, format!("cannot read {what} `{}`: {error}", path.display()))];
    db.files().storage().canonical(path).map_err(unreadable)
}

pub(crate) fn entries<'db>(db: &'db Database, folder: &Path) -> &'db [Entry] {
    db.files().folder(db, folder).entries(db)
}

pub(crate) fn is_package(db: &Database, folder: &Path) -> bool {
    entries(db, folder).iter().any(|entry| entry.name == PACKAGE_FILE)
}

fn kind_of(name: &Path) -> Option<FileKind> {
    let kinds = [("mo", FileKind::Model), ("mos", FileKind::Script), ("moe", FileKind::Encrypted)];
    let extension = name.extension()?;
    kinds.into_iter().find(|(it, _)| extension.eq_ignore_ascii_case(it)).map(|(_, kind)| kind)
}

fn symbol(name: Option<&std::ffi::OsStr>) -> Symbol {
    Symbol::new(&name.unwrap_or_default().to_string_lossy())
}

/// The folders of the packages that enclose a file or folder, the outermost first.
pub(crate) fn enclosing_folders(db: &Database, path: &Path) -> Vec<PathBuf> {
    let is_top = |folder: &Path| {
        let within = &parse(db, moconv_source::stored_text(db, &folder.join(PACKAGE_FILE))).within;
        is_package(db, folder) && within.as_ref().is_none_or(|(within, _)| within.is_empty())
    };
    let (mut folders, mut inner) = (Vec::new(), path);
    while let Some(folder) =
        inner.parent().filter(|folder| is_package(db, folder) && !(is_package(db, inner) && is_top(inner)))
    {
        folders.insert(0, folder.to_owned());
        inner = folder;
    }
    folders
}

impl Inputs {
    /// `libraries` are the canonical paths given with `-L`.
    pub(crate) fn find(db: &Database, options: &Options, libraries: &[PathBuf]) -> Result<Self, Failure> {
        let mut inputs = Self::default();
        for given in &options.paths {
            let mut path = canonical(db, given, "the input")?;
            if path.ends_with(PACKAGE_FILE) {
                path.pop();
            }
            inputs.paths.push(path);
        }
        let all = inputs.paths.clone();
        let mut seen = FxHashSet::default();
        inputs.paths.retain(|path| {
            !all.iter().any(|other| other != path && path.starts_with(other)) && seen.insert(path.clone())
        });

        let mut search = Search { db, inputs, visits: Vec::new(), links: Vec::new(), barred: Vec::new() };
        let is_inside = |barred: &&PathBuf| {
            all.iter().any(|path| barred.starts_with(path)) && !all.iter().any(|path| path.starts_with(barred))
        };
        search.barred = libraries.iter().filter(is_inside).cloned().collect();
        search.barred.extend(options.excluded.iter().filter_map(|path| db.files().storage().canonical(path).ok()));
        for path in search.inputs.paths.clone() {
            search.start(&path)?;
        }
        search.run(libraries);
        search.finish(options)
    }

    /// Whether a path lies in one of the given ones.
    pub fn covers(&self, path: &Path) -> bool {
        self.paths.iter().any(|given| path.starts_with(given))
    }

    /// The manifests that say which libraries a project uses: its own, or else its host's.
    pub(crate) fn manifests(&self, project: usize) -> impl Iterator<Item = &Manifest> {
        let chain = std::iter::successors(Some(&self.projects[project]), |it| it.host.map(|host| &self.projects[host]));
        chain.flat_map(|project| &project.classes).map(|(_, manifest)| manifest)
    }

    /// Leaves out the files of a project, which stays in the list so that the others keep their numbers.
    pub(crate) fn drop_project(&mut self, project: usize) {
        let is_dropped =
            |at: usize| std::iter::successors(Some(at), |&it| self.projects[it].host).any(|it| it == project);
        let dropped: Vec<usize> = (0..self.projects.len()).filter(|&at| is_dropped(at)).collect();
        self.units.retain(|unit| unit.project.is_none_or(|it| !dropped.contains(&it)));
        dropped.into_iter().for_each(|at| self.projects[at].classes.clear());
    }
}

struct Search<'a> {
    db: &'a Database,
    inputs: Inputs,
    visits: Vec<Visit>,
    /// Where the symbolic links that were followed lead.
    links: Vec<PathBuf>,
    barred: Vec<PathBuf>,
}

impl Search<'_> {
    fn project(&mut self, path: Arc<Path>, host: Option<usize>, is_partial: bool) -> usize {
        let projects = &mut self.inputs.projects;
        projects.iter().position(|it| is_partial && it.path == path).unwrap_or_else(|| {
            projects.push(Project { path, classes: Vec::new(), within: NamePath::default(), host, is_partial });
            projects.len() - 1
        })
    }

    fn start(&mut self, path: &Path) -> Result<(), Failure> {
        let folders = enclosing_folders(self.db, path);
        let enclosing: Arc<[(Symbol, Arc<Path>)]> =
            folders.iter().map(|it| (symbol(it.file_name()), it.join(PACKAGE_FILE).into())).collect();
        let project = enclosing.first().map(|(_, top)| self.project(top.clone(), None, true));
        let visit = Visit { folder: path.into(), project, enclosing };
        if self.db.files().storage().kind(path).is_ok_and(|kind| kind == EntryKind::Folder) {
            self.visits.push(visit);
            return Ok(());
        }
        match kind_of(path) {
            Some(kind) if kind != FileKind::Script => self.file(&visit, path.into(), kind),
            _ => {
                let message = format!("`{}` is not a Modelica file", path.display());
                return Err(vec![
                    Diagnostic::new(Code::Usage, message)
                        .help("give a .mo file, a package, or a folder that holds some"),
                ]);
            }
        }
        Ok(())
    }

    fn file(&mut self, visit: &Visit, path: Arc<Path>, kind: FileKind) {
        let is_apart = visit.enclosing.is_empty() && kind == FileKind::Model;
        let project = if is_apart { Some(self.project(path.clone(), visit.project, false)) } else { visit.project };
        self.inputs.units.push(InputFile { path, project, enclosing: visit.enclosing.clone(), kind });
    }

    /// Lists the folders of one depth in parallel, and then goes through them in order.
    fn run(&mut self, libraries: &[PathBuf]) {
        while !self.visits.is_empty() {
            let visits = std::mem::take(&mut self.visits);
            let folders = self.db.map(&visits, |db, visit| db.files().folder(db, &visit.folder));
            for (visit, folder) in visits.into_iter().zip(folders) {
                match folder.listing(self.db) {
                    Ok(entries) => self.folder(visit, entries, libraries),
                    Err(error) => {
                        let message = format!("cannot list `{}`: {error}", visit.folder.display());
                        self.inputs.unlisted.push(Diagnostic::new(Code::Unreadable, message));
                    }
                }
            }
        }
    }

    fn folder(&mut self, mut visit: Visit, listed: &[Entry], libraries: &[PathBuf]) {
        if listed.iter().any(|entry| entry.name == RECORD_FOLDER) {
            let is_copy =
                entries(self.db, &visit.folder.join(RECORD_FOLDER)).iter().any(|entry| entry.name == COPY_MARKER);
            if is_copy && !self.inputs.paths.iter().any(|path| **path == *visit.folder) {
                return;
            }
            self.inputs.homes.push(visit.folder.to_path_buf());
        }
        self.inputs.folders.push(visit.folder.clone());
        if listed.iter().any(|entry| entry.name == PACKAGE_FILE) {
            let path: Arc<Path> = visit.folder.join(PACKAGE_FILE).into();
            self.file(&visit, path.clone(), FileKind::Model);
            visit.project = self.inputs.units.last().and_then(|unit| unit.project);
            visit.enclosing =
                visit.enclosing.iter().cloned().chain([(symbol(visit.folder.file_name()), path)]).collect();
        } else {
            visit.enclosing = Arc::new([]);
        }
        for entry in listed.iter().filter(|it| !it.name.as_encoded_bytes().starts_with(b".") && it.name != PACKAGE_FILE)
        {
            let kind = kind_of(Path::new(&entry.name)).filter(|_| entry.kind == EntryKind::File);
            if kind.is_none() && entry.kind == EntryKind::File {
                continue;
            }
            let path: Arc<Path> = visit.folder.join(&entry.name).into();
            if self.barred.iter().any(|barred| barred.as_os_str() == path.as_os_str())
                || (entry.is_link && !self.follows(&path, libraries))
            {
                continue;
            }
            match kind {
                Some(kind) => self.file(&visit, path, kind),
                None => self.visits.push(Visit { folder: path, ..visit.clone() }),
            }
        }
    }

    /// A link is followed unless it leads to a library, or to something that is reached anyway or that holds it.
    fn follows(&mut self, link: &Path, libraries: &[PathBuf]) -> bool {
        let Ok(target) = self.db.files().storage().canonical(link) else { return false };
        let is_hidden_in = |path: &PathBuf| {
            target.strip_prefix(path).is_ok_and(|rest| rest.iter().any(|it| it.as_encoded_bytes().starts_with(b".")))
        };
        let overlaps = |path: &PathBuf| (target.starts_with(path) && !is_hidden_in(path)) || path.starts_with(&target);
        let is_new = !self.inputs.paths.iter().chain(&self.links).chain(libraries).any(overlaps);
        self.links.extend(is_new.then_some(target));
        is_new
    }

    fn finish(self, options: &Options) -> Result<Inputs, Failure> {
        let mut inputs = self.inputs;
        if inputs.units.iter().all(|unit| unit.kind == FileKind::Script) {
            let paths: Vec<String> = options.paths.iter().map(|path| format!("`{}`", path.display())).collect();
            let none = Diagnostic::new(Code::Usage, format!("there is no Modelica file in {}", paths.join(", ")));
            return Err(inputs
                .unlisted
                .into_iter()
                .chain([none.help("give a .mo file, a package, or a folder that holds some")])
                .collect());
        }
        inputs.units.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        let headings = self.db.map(&inputs.projects, |db, project| {
            let text = moconv_source::stored_text(db, &project.path);
            let file = parse(db, text);
            let classes =
                file.top_level().map(|class| (class.name, Manifest::read(&class.tree, text.source(db)))).collect();
            (classes, file.within.as_ref().map(|(within, _)| within.clone()).unwrap_or_default())
        });
        for (project, heading) in inputs.projects.iter_mut().zip(headings) {
            (project.classes, project.within) = heading;
        }
        // A file that says it is within another project uses that project's libraries.
        for at in 0..inputs.projects.len() {
            let head = inputs.projects[at].within.head();
            let is_named = |it: &Project| {
                it.within.is_empty() && it.host.is_none() && it.classes.iter().any(|(name, _)| *name == head)
            };
            let named = inputs.projects.iter().position(is_named);
            inputs.projects[at].host = inputs.projects[at].host.or(named);
        }
        Ok(inputs)
    }
}

impl InputFile {
    /// The name by which other files reach the file's class.
    pub fn stem(&self) -> Symbol {
        let named = if self.path.ends_with(PACKAGE_FILE) { self.path.parent() } else { None };
        symbol(named.map_or(self.path.file_stem(), Path::file_name))
    }

    /// The model that a simulation script's file is named after, if its name is a dotted one.
    pub(crate) fn named_model(&self) -> Option<NamePath> {
        NamePath::parse(self.path.file_stem()?.to_str()?).filter(|name| name.len() > 1)
    }

    /// The text of the file in a world, and its classes in the order of its syntax tree.
    pub fn classes<'db>(
        &self,
        db: &'db Database,
        package_set: PackageSet,
        project: &Project,
    ) -> Option<(Text, Vec<Class<'db>>)> {
        let root = |name| PackageId::new(db, package_set, name, Some(db.files().id(&project.path)));
        let first = root(project.classes.first()?.0);
        let stored = |parent: Class<'db>, (name, path): &(Symbol, Arc<Path>)| {
            parent.stored(db, first.text(db, db.files().id(path)), *name)
        };
        let parent =
            self.enclosing.split_first().map(|(_, inner)| inner.iter().fold(Class::of_package(db, first), stored));
        let text = first.text(db, db.files().id(&self.path));
        let mut found: Vec<(ClassDef<'db>, Class<'db>)> = Vec::new();
        for class in &parse(db, text).classes {
            let outer = class.parent.map(|parent| found[parent as usize]);
            let definition =
                ClassDef::new(db, text, outer.map(|(definition, _)| definition), class.name, class.ordinal);
            let top = || Class::of_package(db, root(class.name)).beside(db, definition);
            found.push((
                definition,
                outer.map(|(_, outer)| outer).or(parent).map_or_else(top, |outer| outer.enclosing(db, definition)),
            ));
        }
        Some((text, found.into_iter().map(|(_, class)| class).collect()))
    }
}
