//! Waits until something that a session has read changes.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::PACKAGE_FILE;
use moconv_source::Db;
use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::FxHashSet;

use crate::outcome::Failure;
use crate::session::Session;

/// An editor saves in several steps, and version control changes many files: wait for this much quiet.
const QUIET: Duration = Duration::from_millis(60);
/// But no longer than this.
const LONGEST: Duration = Duration::from_secs(2);

pub struct Watcher {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    watched: FxHashSet<PathBuf>,
    /// The files that have been looked at for being symbolic links.
    known: FxHashSet<Arc<Path>>,
    /// Each link with the file that it leads to.
    links: Vec<(Arc<Path>, PathBuf)>,
}

fn failure(error: &notify::Error) -> Failure {
    vec![Diagnostic::new(Code::Unreadable, format!("cannot watch the files: {error}"))]
}

impl Watcher {
    pub fn new() -> Result<Self, Failure> {
        let (sender, events) = channel();
        // Reading a file is an event too, and every round does that.
        let forward = move |event: notify::Result<Event>| {
            let is_read =
                |kind| matches!(kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write));
            if !event.as_ref().is_ok_and(|event| is_read(event.kind)) {
                let _ = sender.send(event);
            }
        };
        let watcher = notify::recommended_watcher(forward).map_err(|error| failure(&error))?;
        Ok(Self { watcher, events, watched: FxHashSet::default(), known: FxHashSet::default(), links: Vec::new() })
    }

    /// Watches the folder of everything that the session has read. Returns what lies in the newly watched folders,
    /// as that may have changed unseen between being read and now.
    pub fn follow(&mut self, session: &Session) -> Result<Vec<PathBuf>, Failure> {
        let files = session.db().files();
        let (read, listed) = (files.read_files(), files.listed_folders());
        let links = read.iter().filter(|&file| self.known.insert(file.clone()) && file.is_symlink());
        self.links.extend(links.filter_map(|link| Some((link.clone(), files.storage().canonical(link).ok()?))));
        let targets = self.links.iter().map(|(_, target)| target.as_path());
        let folders =
            listed.iter().map(|it| &**it).chain(read.iter().map(|it| &**it).chain(targets).filter_map(Path::parent));
        let mut new: FxHashSet<&Path> = FxHashSet::default();
        for folder in folders {
            if !self.watched.contains(folder) && folder.is_dir() {
                self.watcher.watch(folder, RecursiveMode::NonRecursive).map_err(|error| failure(&error))?;
                self.watched.insert(folder.to_owned());
                new.insert(folder);
            }
        }
        let inside =
            read.iter().filter(|file| !new.is_empty() && file.parent().is_some_and(|folder| new.contains(folder)));
        Ok(inside.map(|file| file.to_path_buf()).chain(new.iter().map(|folder| folder.join(PACKAGE_FILE))).collect())
    }

    /// The paths of the next burst of changes, sorted.
    pub fn wait(&mut self) -> Result<Vec<PathBuf>, Failure> {
        let stopped = || failure(&notify::Error::generic("the notifications have stopped"));
        let (first, start) = (self.events.recv().map_err(|_| stopped())?, Instant::now());
        let more = std::iter::from_fn(|| self.events.recv_timeout(QUIET).ok());
        let mut paths = Vec::new();
        for event in [first].into_iter().chain(more) {
            match event {
                Ok(event) if !event.need_rescan() => paths.extend(event.paths),
                // Events were lost.
                _ => paths.extend(
                    self.watched
                        .iter()
                        .filter(|it| it.parent().is_none_or(|above| !self.watched.contains(above)))
                        .cloned(),
                ),
            }
            if start.elapsed() > LONGEST {
                break;
            }
        }
        let links = self.links.iter().filter(|(_, target)| paths.contains(target));
        paths.extend(links.map(|(link, _)| link.to_path_buf()).collect::<Vec<_>>());
        let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        paths.retain(|path| !is_hidden(path));
        paths.sort();
        paths.dedup();
        // A folder that was replaced has lost its watch.
        let folders: Vec<&PathBuf> = paths.iter().filter(|path| self.watched.contains(*path)).collect();
        self.watched.retain(|watched| !folders.iter().any(|folder| watched.starts_with(folder)));
        Ok(paths)
    }
}
