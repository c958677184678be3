//! Waits until a file or folder that a session has read changes.

mod links;
mod polled;
#[cfg(test)]
mod tests;

use std::io::ErrorKind::{NotFound, PermissionDenied};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{is_hidden, package_file, without_needless_prefix};
use moconv_source::Db;
use notify::event::ModifyKind;
use notify::{Config, ErrorKind, Event, EventKind, EventKindMask, PathOp, RecommendedWatcher, Watcher as _};
use rustc_hash::FxHashSet;

use self::links::Links;
use self::polled::PolledPaths;

/// An editor saves in several steps, and version control changes many files. So events are collected until none has
/// come for this long.
const QUIET_PERIOD: Duration = Duration::from_millis(60);
/// The collecting ends after this time, even if events keep coming.
const MAX_COLLECTING_TIME: Duration = Duration::from_secs(2);
const POLLING_PERIOD: Duration = Duration::from_millis(500);
/// From this length on, Windows opens a folder only if its path starts with `\\?\`. `notify` does not add that.
const LONG_WINDOWS_PATH: usize = 248;

pub struct Watcher {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    /// Real paths. Each folder is watched without its subfolders.
    folders: FxHashSet<PathBuf>,
    links: Links,
    /// What the session has read in the folders that cannot be watched.
    polled: PolledPaths,
    /// The inputs of the session, as the user has named them.
    inputs: Vec<PathBuf>,
}

impl Watcher {
    pub fn new() -> Result<Self, Failure> {
        Self::with_signal(|| ())
    }

    /// `signal` is called on another thread whenever [`Self::take_changes`] has something new.
    pub fn with_signal(signal: impl Fn() + Send + 'static) -> Result<Self, Failure> {
        let (sender, events) = channel();
        let forward = move |event: notify::Result<Event>| {
            // This fails only while the watcher is being dropped.
            let _ = sender.send(event);
            signal();
        };
        // Every run reads files, and the system would report that too. `ACCESS_CLOSE` is the end of a write.
        let config = Config::default().with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
        let watcher = RecommendedWatcher::new(forward, config).map_err(cannot_watch)?;
        Ok(Self {
            watcher,
            events,
            folders: FxHashSet::default(),
            links: Links::default(),
            polled: PolledPaths::default(),
            inputs: Vec::new(),
        })
    }

    /// Watches the folders of all that the database has read. Call it before each [`Self::wait`]. `inputs` are
    /// canonical.
    ///
    /// Returns the paths that were not watched before. They may have changed after they were read.
    pub fn follow(&mut self, db: &dyn Db, inputs: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
        self.inputs = inputs.to_vec();
        let files = db.files();
        let read_files = files.read_files();
        let listed_folders = files.listed_folders();
        self.links = Links::new(db, &read_files, &listed_folders);

        let all_files = read_files.iter().map(|path| &**path).chain(self.links.targets());
        let all_folders = listed_folders.iter().map(|path| &**path);
        let needed: FxHashSet<&Path> = all_folders.clone().chain(all_files.clone().filter_map(Path::parent)).collect();
        let mut missing: Vec<_> = needed.into_iter().map(|folder| (folder, self.links.real_folder(folder))).collect();
        missing.retain(|(_, real)| !self.folders.contains(&**real));
        let mut new_folders: FxHashSet<&Path> = FxHashSet::default();
        let mut unwatched_folders: FxHashSet<&Path> = FxHashSet::default();
        let watched = watch_folders(&mut self.watcher, missing.iter().map(|(_, real)| &**real).collect())?;
        self.folders.extend(watched);
        for (folder, real) in missing {
            if self.folders.contains(&*real) {
                new_folders.insert(folder);
            } else {
                unwatched_folders.insert(folder);
            }
        }

        // Nothing reports the creation of a folder that is missing now, unless the folder above it is watched.
        let is_unreported = |path: &&Path| {
            let parent_is_silent = |parent: &Path| unwatched_folders.contains(parent) && parent.is_dir();
            path.parent().is_some_and(parent_is_silent) && !self.folders.contains(*path)
        };
        let unreported = all_files.chain(all_folders).filter(is_unreported);
        let mut paths =
            self.polled.replace(if unwatched_folders.is_empty() { Vec::new() } else { unreported.collect() });
        if !new_folders.is_empty() {
            let is_inside = |path: &Path| path.parent().is_some_and(|folder| new_folders.contains(folder));
            paths.extend(read_files.iter().filter(|path| is_inside(path)).map(|path| path.to_path_buf()));
            paths.extend(self.links.leading_to(is_inside));
            // Reloading any path in a folder also lists that folder again.
            paths.extend(new_folders.iter().map(|folder| package_file(folder)));
        }
        Ok(paths)
    }

    /// Waits for the next group of changes, and returns their paths in sorted order.
    pub fn wait(&mut self) -> Result<Vec<PathBuf>, Failure> {
        let reported = self.collect_events()?;
        Ok(self.with_linked_paths(reported))
    }

    /// Like [`Self::wait`], but it returns at once, with the changes that have been reported so far.
    pub fn take_changes(&mut self) -> Vec<PathBuf> {
        let reported = self.events.try_iter().flat_map(|event| self.changed_paths(event)).collect();
        self.with_linked_paths(reported)
    }

    fn with_linked_paths(&mut self, mut reported: Vec<PathBuf>) -> Vec<PathBuf> {
        reported.sort();
        reported.dedup();
        let replaced: Vec<&PathBuf> = reported.iter().filter(|path| self.folders.contains(*path)).collect();
        let is_replaced = |path: &Path| replaced.iter().any(|folder| path.starts_with(folder));
        // A folder that was replaced is no longer watched, so `follow` must watch it again.
        self.folders.retain(|folder| !is_replaced(folder));

        let is_reported = |path: &Path| reported.binary_search_by(|it| it.as_path().cmp(path)).is_ok();
        let mut paths = reported.clone();
        paths.extend(self.links.leading_to(|target| is_reported(target) || is_replaced(target)));
        paths.extend(reported.iter().flat_map(|path| self.links.other_paths_of(path)));
        paths.sort();
        paths.dedup();
        paths
    }

    fn collect_events(&mut self) -> Result<Vec<PathBuf>, Failure> {
        let mut event = self.first_event()?;
        let start = Instant::now();
        let mut paths = self.polled.changed();
        loop {
            paths.extend(self.changed_paths(event));
            if start.elapsed() > MAX_COLLECTING_TIME {
                return Ok(paths);
            }
            match self.events.recv_timeout(QUIET_PERIOD) {
                Ok(next) => event = next,
                Err(_) => return Ok(paths),
            }
        }
    }

    /// A change of a polled path counts as an event that names no path.
    fn first_event(&self) -> Result<notify::Result<Event>, Failure> {
        let period = if self.polled.is_empty() { Duration::MAX } else { POLLING_PERIOD };
        loop {
            match self.events.recv_timeout(period) {
                Ok(event) => return Ok(event),
                Err(RecvTimeoutError::Timeout) if self.polled.has_changed() => return Ok(Ok(Event::default())),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(cannot_watch("the notifications have stopped").into());
                }
            }
        }
    }

    fn changed_paths(&self, event: notify::Result<Event>) -> Vec<PathBuf> {
        match event {
            Ok(event) if !event.need_rescan() => {
                // Windows reports a folder as modified when a file in it changes. Its own watch names the file.
                let is_echo =
                    |path: &Path| event.kind == EventKind::Modify(ModifyKind::Any) && self.folders.contains(path);
                let is_ignored = |path: &Path| {
                    path.file_name().is_some_and(|name| is_hidden(name) && name != ".gitignore")
                        && !self.folders.contains(path)
                };
                let paths = event.paths.iter().cloned().map(without_needless_prefix);
                paths.filter(|path| !is_echo(path) && !is_ignored(path)).collect()
            }
            // Events were lost, so anything may have changed. That includes the resources among the inputs.
            _ => self.outermost_folders().chain(&self.inputs).cloned().collect(),
        }
    }

    fn outermost_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.folders.iter().filter(|folder| folder.parent().is_none_or(|parent| !self.folders.contains(parent)))
    }
}

/// Returns those that are watched now. The others are missing, or may not be listed.
///
/// They are handed over together, because each call waits for another thread.
fn watch_folders(watcher: &mut RecommendedWatcher, mut folders: FxHashSet<&Path>) -> Result<Vec<PathBuf>, Failure> {
    folders.retain(|folder| folder.is_dir());
    let mut folders: Vec<PathBuf> = folders.into_iter().map(Path::to_owned).collect();
    let operation = |folder: &PathBuf| {
        let is_long = cfg!(windows) && folder.as_os_str().len() >= LONG_WINDOWS_PATH;
        let with_prefix = if is_long { std::fs::canonicalize(folder).ok() } else { None };
        PathOp::watch_non_recursive(with_prefix.unwrap_or_else(|| folder.clone()))
    };
    let mut operations: Vec<PathOp> = folders.iter().map(operation).collect();
    while let Err(error) = watcher.update_paths(operations) {
        let failed = error.origin.and_then(|_| folders.len().checked_sub(error.remaining.len() + 1));
        let folder = folders.remove(failed.ok_or_else(|| cannot_watch(&error.source))?);
        match &error.source.kind {
            ErrorKind::PathNotFound => {}
            ErrorKind::Io(cause) if matches!(cause.kind(), NotFound | PermissionDenied) => {}
            _ => {
                let reason = error.source.set_paths(Vec::new());
                let message = message!["cannot watch `", &folder, format!("`: {reason}")];
                return Err(Diagnostic::new(Code::Unreadable, message).into());
            }
        }
        operations = error.remaining;
    }
    Ok(folders)
}

fn cannot_watch(reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Code::Unreadable, format!("cannot watch the files: {reason}"))
}
