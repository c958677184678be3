//! The folders of the workspace, their analyses, and which analysis serves a file.
//!
//! Each folder is checked as `moconv check FOLDER` would check it, with the settings that are nearest to the file. A
//! file of a library is served by an analysis that uses the library. Any other file is checked with its package alone.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::mpsc::Sender;

use gen_lsp_types::{Location, Position, Uri};
use moconv_diagnostics::{Failure, Message};
use moconv_driver::{Database, ReloadReason, Watcher};
use moconv_files::{FileKind, Storage, is_hidden};
use moconv_ide::{ModelFile, Place};
use moconv_parser::TextSize;
use moconv_project::{Settings, enclosing_packages};
use moconv_source::{Mutability, stored_text};

use crate::analysis::{Analysis, Scope};
use crate::configuration::LibraryPlaces;
use crate::documents::{Documents, FilePath};
use crate::positions::{Encoding, Lines};
use crate::transport::Event;
use crate::uri::{path_of, uri_of};

pub(crate) struct Workspace {
    pub(crate) documents: Documents,
    pub(crate) folders: Vec<FilePath>,
    pub(crate) analyses: Vec<Analysis>,
    library_paths: Vec<PathBuf>,
    /// Where the server's own watchers report. `None` if the editor watches the files.
    watcher_events: Option<Sender<Event>>,
    /// The errors of those watchers that the user has not been told.
    pub(crate) watcher_errors: Failure,
}

/// A file, and the analysis that serves it.
pub(crate) struct Served {
    pub(crate) analysis: usize,
    /// The path by which that analysis knows the file.
    pub(crate) path: PathBuf,
    /// Whether the user works on the file, so that it gets diagnostics. A library or an excluded file gets none.
    pub(crate) is_checked: bool,
}

impl Workspace {
    pub(crate) fn new(encoding: Encoding, library_paths: Vec<PathBuf>, watcher_events: Option<Sender<Event>>) -> Self {
        let documents = Documents::new(encoding);
        Self {
            documents,
            folders: Vec::new(),
            analyses: Vec::new(),
            library_paths,
            watcher_events,
            watcher_errors: Vec::new(),
        }
    }

    pub(crate) fn change_folders<'u>(&mut self, added: impl Iterator<Item = &'u Uri>, removed: &[Uri]) {
        let removed: Vec<PathBuf> = removed.iter().filter_map(path_of).collect();
        self.folders.retain(|folder| !removed.contains(&folder.given));
        for folder in added.filter_map(path_of).map(FilePath::new) {
            if self.folders.iter().all(|known| known.real != folder.real) {
                self.folders.push(folder);
            }
        }
        self.analyses.clear();
    }

    pub(crate) fn reload_texts(&mut self, paths: &[PathBuf]) {
        for analysis in &mut self.analyses {
            paths.iter().for_each(|path| analysis.reload_text(path));
        }
        if paths.iter().any(|path| FileKind::of(path).is_none()) {
            self.reconfigure();
        }
    }

    /// Takes note that files or folders may have been changed, created or removed.
    pub(crate) fn reload(&mut self, paths: &[PathBuf]) {
        for analysis in &mut self.analyses {
            // Version control changes many files in its own folder.
            let is_visible = |path: &&PathBuf| {
                let inside = path.strip_prefix(&analysis.scope.root).ok().and_then(Path::parent);
                inside.is_none_or(|folder| !folder.iter().any(is_hidden))
            };
            for path in paths.iter().filter(is_visible).collect::<Vec<_>>() {
                analysis.reload(path, ReloadReason::Event);
            }
        }
        self.reconfigure();
    }

    /// The paths by which an analysis may know a file.
    pub(crate) fn spellings(&self, file: FilePath) -> Vec<PathBuf> {
        let linked =
            self.analyses.iter().flat_map(|it| it.check.linked_files()).filter(|it| it.real_path() == file.real);
        let mut paths: Vec<PathBuf> = linked.map(|it| it.path.to_path_buf()).collect();
        paths.extend(self.folders.iter().filter_map(|it| Some(it.real.join(file.given.strip_prefix(&it.given).ok()?))));
        paths.extend([file.given, file.real]);
        paths
    }

    pub(crate) fn reconfigure(&mut self) {
        for position in 0..self.analyses.len() {
            let places = self.library_places(&self.analyses[position].scope.root);
            self.analyses[position].reconfigure(&self.documents, &places);
        }
    }

    fn library_places(&self, root: &Path) -> LibraryPlaces {
        let others = self.folders.iter().map(|folder| folder.real.clone());
        let other_folders = others.filter(|other| !other.starts_with(root)).collect();
        LibraryPlaces { given: self.library_paths.clone(), other_folders }
    }

    /// The position of the analysis for a scope, which is ready for questions.
    fn analysis(&mut self, scope: Scope) -> usize {
        let position = self.analyses.iter().position(|it| it.scope == scope).unwrap_or_else(|| {
            let watcher = self
                .watcher_events
                .clone()
                .map(|events| Watcher::with_signal(move || _ = events.send(Event::FilesChanged)));
            let watcher = watcher.and_then(|it| it.map_err(|failure| self.watcher_errors.extend(failure)).ok());
            let places = self.library_places(&scope.root);
            self.analyses.push(Analysis::new(scope, &self.documents, &places, watcher));
            self.analyses.len() - 1
        });
        self.analyses[position].prepare(&self.documents);
        position
    }

    fn scope(&self, root: &Path, settings_from: &Path) -> Scope {
        Scope { root: root.to_owned(), settings_file: Settings::find(&*self.documents.storage, settings_from) }
    }

    /// Makes sure that each folder has an analysis, and that all analyses are ready for questions.
    pub(crate) fn prepare_all(&mut self) {
        for folder in self.folders.clone() {
            if self.analyses.iter().all(|it| it.scope.root != folder.real) {
                self.analysis(self.scope(&folder.real, &folder.real));
            }
        }
        self.analyses.iter_mut().for_each(|analysis| analysis.prepare(&self.documents));
    }

    /// The scope of the innermost folder that holds a file.
    fn scope_in_workspace(&self, file: &FilePath) -> Option<Scope> {
        let inside = |folder: &FilePath| {
            let through_link = || Some(folder.real.join(file.given.strip_prefix(&folder.given).ok()?));
            Some((
                file.real.starts_with(&folder.real).then(|| file.real.clone()).or_else(through_link)?,
                folder.real.clone(),
            ))
        };
        let (path, root) = self.folders.iter().filter_map(inside).max_by_key(|(_, root)| root.as_os_str().len())?;
        Some(self.scope(&root, &path))
    }

    pub(crate) fn serve(&mut self, file: &FilePath) -> Served {
        let own = self.scope_in_workspace(file).map(|scope| self.analysis(scope));
        let served = |analysis, path: &Path, is_checked| Served { analysis, path: path.to_owned(), is_checked };
        let is_model = FileKind::of(&file.real) == Some(FileKind::Model);
        if let Some(own) = own {
            let check = &self.analyses[own].check;
            if check.inputs().is_none() || check.input_at(&file.real).is_some() || !is_model {
                return served(own, &file.real, true);
            }
        }
        self.prepare_all();
        let in_workspace = |&it: &usize| self.folders.iter().any(|folder| folder.real == self.analyses[it].scope.root);
        let others = (0..self.analyses.len()).filter(in_workspace).chain(0..self.analyses.len());
        for (analysis, path) in own.into_iter().chain(others).flat_map(|it| [(it, &file.given), (it, &file.real)]) {
            let check = &self.analyses[analysis].check;
            if check.is_in_library(path) || (Some(analysis) == own && check.classes_at(path).is_some()) {
                return served(analysis, path, false);
            }
        }
        let scope = self.scope_alone(file);
        served(self.analysis(scope), &file.real, own.is_none())
    }

    /// The scope of the top-level package of a file. A document that is no file has the settings of the first folder.
    fn scope_alone(&self, file: &FilePath) -> Scope {
        let db = Database::new(self.documents.storage.clone(), Mutability::Fixed);
        let outermost = enclosing_packages(&db, &file.real).into_iter().next();
        let settings_from = self.folders.first().filter(|_| file.is_in_memory()).unwrap_or(file);
        self.scope(outermost.as_ref().unwrap_or(&file.real), &settings_from.real)
    }

    pub(crate) fn serve_uri(&mut self, uri: &Uri) -> Served {
        self.serve(&self.documents.path_of(uri))
    }

    /// `None` for a file that is no model.
    pub(crate) fn model(&self, served: &Served) -> Option<ModelFile<'_>> {
        let check = &self.analyses[served.analysis].check;
        let (text, classes) = check.classes_at(&served.path)?;
        Some(ModelFile::new(check.db(), text, classes))
    }

    /// The text of a file as an analysis sees it.
    pub(crate) fn text(&self, analysis: usize, path: &Path) -> &str {
        let db = self.analyses[analysis].check.db();
        stored_text(db, path).source(db)
    }

    pub(crate) fn lines(&self, analysis: usize, path: &Path) -> Lines<'_> {
        self.documents.lines(path, self.text(analysis, path))
    }

    pub(crate) fn offset(&self, served: &Served, position: Position) -> TextSize {
        self.lines(served.analysis, &served.path).offset(position)
    }

    /// The URI by which the editor knows a file.
    pub(crate) fn uri(&self, path: &Path) -> Uri {
        if let Some(document) = self.documents.at(path) {
            return document.uri.clone();
        }
        let as_given = |folder: &FilePath| {
            Some(folder.given.components().chain(path.strip_prefix(&folder.real).ok()?.components()).collect())
        };
        uri_of(&self.folders.iter().find_map(as_given).unwrap_or_else(|| path.to_owned()))
    }

    /// The editor cannot open a file that lies in an archive.
    pub(crate) fn can_be_opened(&self, path: &Path) -> bool {
        self.documents.storage.is_file(path)
    }

    pub(crate) fn location(&self, analysis: usize, place: &Place) -> Option<Location> {
        let range = self.lines(analysis, &place.path).range(place.range);
        self.can_be_opened(&place.path).then(|| Location::new(self.uri(&place.path), range))
    }

    /// A path as a message shows it. As on the command line, the separator is `/` on every system.
    pub(crate) fn show(&self, path: &Path) -> String {
        let inside = self.folders.iter().find_map(|folder| path.strip_prefix(&folder.real).ok());
        inside.filter(|it| !it.as_os_str().is_empty()).unwrap_or(path).to_string_lossy().replace(MAIN_SEPARATOR, "/")
    }

    pub(crate) fn render(&self, message: &Message) -> String {
        message.render(|path| self.show(path))
    }

    /// Frees the analyses that serve no open file, unless they stand for a folder.
    pub(crate) fn keep_only(&mut self, in_use: &[usize]) {
        let mut positions = 0..;
        let is_folder = |it: &Analysis| self.folders.iter().any(|folder| folder.real == it.scope.root);
        self.analyses.retain(|it| positions.next().is_some_and(|position| in_use.contains(&position)) || is_folder(it));
    }
}
