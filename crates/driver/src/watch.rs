//! Waits until a file or folder that a session has read changes.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_files::{is_hidden, package_file};
use moconv_source::Db;
use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::FxHashSet;

use crate::session::Session;

/// An editor saves in several steps, and version control changes many files. So events are collected until none has
/// come for this long.
const QUIET_PERIOD: Duration = Duration::from_millis(60);
/// The collecting ends after this time, even if events keep coming.
const MAX_COLLECTING_TIME: Duration = Duration::from_secs(2);

pub struct Watcher {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    /// Each folder is watched without its subfolders.
    folders: FxHashSet<PathBuf>,
    /// The files that have been tested for being symbolic links.
    tested: FxHashSet<Arc<Path>>,
    links: Vec<Link>,
}

/// An edit of the target is reported for the target only, but the session knows the file by the link.
struct Link {
    path: Arc<Path>,
    target: PathBuf,
}

impl Watcher {
    pub fn new() -> Result<Self, Failure> {
        let (sender, events) = channel();
        let forward = move |event: notify::Result<Event>| {
            if !event.as_ref().is_ok_and(is_read) {
                // This fails only while the watcher is being dropped.
                let _ = sender.send(event);
            }
        };
        let watcher = notify::recommended_watcher(forward).map_err(cannot_watch)?;
        Ok(Self { watcher, events, folders: FxHashSet::default(), tested: FxHashSet::default(), links: Vec::new() })
    }

    /// Watches the folders of all that the session has read.
    ///
    /// Returns the paths in the folders that were not watched before. They may have changed after they were read.
    pub fn follow(&mut self, session: &Session) -> Result<Vec<PathBuf>, Failure> {
        let files = session.db().files();
        let read_files = files.read_files();
        let listed_folders = files.listed_folders();
        for path in &read_files {
            if self.tested.insert(path.clone())
                && path.is_symlink()
                && let Ok(target) = files.storage().canonical(path)
            {
                self.links.push(Link { path: path.clone(), target });
            }
        }

        let all_files = read_files.iter().map(|path| &**path).chain(self.links.iter().map(|link| &*link.target));
        let mut new_folders: FxHashSet<&Path> = FxHashSet::default();
        for folder in listed_folders.iter().map(|path| &**path).chain(all_files.filter_map(Path::parent)) {
            if !self.folders.contains(folder) && folder.is_dir() {
                self.watcher.watch(folder, RecursiveMode::NonRecursive).map_err(cannot_watch)?;
                self.folders.insert(folder.to_owned());
                new_folders.insert(folder);
            }
        }
        if new_folders.is_empty() {
            return Ok(Vec::new());
        }
        let inside = read_files.iter().filter(|path| path.parent().is_some_and(|folder| new_folders.contains(folder)));
        // Reloading any path in a folder also lists that folder again.
        let one_for_each_folder = new_folders.iter().map(|folder| package_file(folder));
        Ok(inside.map(|path| path.to_path_buf()).chain(one_for_each_folder).collect())
    }

    /// Waits for the next group of changes, and returns their paths in sorted order.
    pub fn wait(&mut self) -> Result<Vec<PathBuf>, Failure> {
        let mut paths = self.collect_events()?;
        for link in &self.links {
            if paths.contains(&link.target) {
                paths.push(link.path.to_path_buf());
            }
        }
        paths.retain(|path| !path.file_name().is_some_and(is_hidden));
        paths.sort();
        paths.dedup();
        // A folder that was replaced is no longer watched, so `follow` must watch it again.
        let replaced: Vec<&PathBuf> = paths.iter().filter(|path| self.folders.contains(*path)).collect();
        self.folders.retain(|folder| !replaced.iter().any(|replaced| folder.starts_with(replaced)));
        Ok(paths)
    }

    fn collect_events(&self) -> Result<Vec<PathBuf>, Failure> {
        let mut event = self.events.recv().map_err(|_| cannot_watch("the notifications have stopped"))?;
        let start = Instant::now();
        let mut paths = Vec::new();
        loop {
            match event {
                Ok(event) if !event.need_rescan() => paths.extend(event.paths),
                // Events were lost, so anything may have changed.
                _ => paths.extend(self.outermost_folders().cloned()),
            }
            if start.elapsed() > MAX_COLLECTING_TIME {
                return Ok(paths);
            }
            match self.events.recv_timeout(QUIET_PERIOD) {
                Ok(next) => event = next,
                Err(_) => return Ok(paths),
            }
        }
    }

    fn outermost_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.folders.iter().filter(|folder| folder.parent().is_none_or(|parent| !self.folders.contains(parent)))
    }
}

/// Every run reads files, and the system reports that as events too.
fn is_read(event: &Event) -> bool {
    matches!(event.kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write))
}

fn cannot_watch(reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Code::Unreadable, format!("cannot watch the files: {reason}"))
}
