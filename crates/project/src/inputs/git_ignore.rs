//! Tells which files and folders git ignores (git's manual, "gitignore").
//!
//! The patterns come from `.gitignore` files and from `.git/info/exclude`. They do not apply to a tracked file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use moconv_files::{Entry, EntryKind};
use moconv_source::stored_text;

use super::git_index::tracked_paths;
use crate::db::Db;

const GIT: &str = ".git";
const IGNORE_FILE: &str = ".gitignore";

/// What holds in one folder.
#[derive(Clone, Default)]
pub(super) struct GitIgnore {
    /// Later patterns take precedence.
    patterns: Vec<Arc<Gitignore>>,
    /// Whether the folder is ignored itself, and is searched only because of something inside it.
    is_inside_ignored: bool,
    repository: Option<Arc<Repository>>,
}

struct Repository {
    top: PathBuf,
    git_folder: PathBuf,
    /// Read when the first pattern matches. `None` if the index cannot be read.
    tracked: OnceLock<Option<Vec<Vec<u8>>>>,
}

/// Whether git would ignore `folder`, or a folder above it, up to `start`. The folder need not exist.
pub fn is_ignored_folder(db: &dyn Db, start: &Path, folder: &Path) -> bool {
    let mut rules = GitIgnore::above(db, start);
    let mut current = start.to_owned();
    folder.strip_prefix(start).into_iter().flatten().any(|name| {
        rules.enter(db, &current, db.files().folder(db, &current).entries(db));
        current.push(name);
        rules.covers(&current, EntryKind::Folder)
    })
}

impl GitIgnore {
    /// What the folders above a given path contribute, up to the top of its repository.
    pub(super) fn above(db: &dyn Db, start: &Path) -> Self {
        let storage = db.files().storage();
        let folders: Vec<&Path> = start.ancestors().skip(1).collect();
        let mut rules = Self::default();
        if let Some(top) = folders.iter().position(|folder| storage.exists(&folder.join(GIT))) {
            for folder in folders[..=top].iter().rev() {
                rules.read(db, folder, |name| storage.exists(&folder.join(name)));
            }
        }
        rules
    }

    /// Goes on into a folder with these entries.
    pub(super) fn enter(&mut self, db: &dyn Db, folder: &Path, entries: &[Entry]) {
        self.read(db, folder, |name| entries.iter().any(|entry| entry.name == name));
    }

    fn read(&mut self, db: &dyn Db, folder: &Path, has_entry: impl Fn(&str) -> bool) {
        if has_entry(GIT) {
            let git_folder = git_folder(db, folder);
            *self = Self::default();
            if let Ok(bytes) = db.files().storage().read(&git_folder.join("info").join("exclude")) {
                self.add_patterns(folder, &String::from_utf8_lossy(&bytes));
            }
            self.repository =
                Some(Arc::new(Repository { top: folder.to_owned(), git_folder, tracked: OnceLock::new() }));
        }
        if has_entry(IGNORE_FILE) {
            self.add_patterns(folder, stored_text(db, &folder.join(IGNORE_FILE)).source(db));
        }
    }

    fn add_patterns(&mut self, folder: &Path, text: &str) {
        let mut builder = GitignoreBuilder::new(folder);
        for line in text.lines() {
            // Like git, this passes over a line that is no valid pattern.
            let _ = builder.add_line(None, line);
        }
        self.patterns.extend(builder.build().ok().filter(|patterns| !patterns.is_empty()).map(Arc::new));
    }

    /// Whether the patterns cover an entry of the folder.
    pub(super) fn covers(&self, path: &Path, kind: EntryKind) -> bool {
        let mut matches = self.patterns.iter().rev().map(|it| it.matched(path, kind == EntryKind::Folder));
        self.is_inside_ignored || matches.find(|found| !found.is_none()).is_some_and(|found| found.is_ignore())
    }

    pub(super) fn set_inside_ignored(&mut self, is_inside_ignored: bool) {
        self.is_inside_ignored = is_inside_ignored;
    }

    /// Whether git tracks a file, or any file in a folder. If that cannot be found out, it is taken to be so.
    pub(super) fn is_tracked(&self, db: &dyn Db, path: &Path) -> bool {
        let Some(repository) = &self.repository else { return false };
        let Ok(relative) = path.strip_prefix(&repository.top) else { return false };
        let read_index = || match db.files().storage().read(&repository.git_folder.join("index")) {
            Ok(index) => tracked_paths(&index),
            Err(error) => (error.kind() == std::io::ErrorKind::NotFound).then(Vec::new),
        };
        let Some(tracked) = repository.tracked.get_or_init(read_index) else { return true };
        let file = relative.iter().map(|part| part.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/');
        let folder = [&file[..], b"/"].concat();
        let first_inside = tracked.get(tracked.partition_point(|known| *known < folder));
        tracked.binary_search(&file).is_ok() || first_inside.is_some_and(|known| known.starts_with(&folder))
    }
}

/// In a submodule or a worktree, `.git` is a file that names the folder.
fn git_folder(db: &dyn Db, top: &Path) -> PathBuf {
    let git = top.join(GIT);
    let content = db.files().storage().read(&git).unwrap_or_default();
    match String::from_utf8_lossy(&content).strip_prefix("gitdir:").map(str::trim) {
        // Windows would send the user's credentials to a server that a downloaded file names.
        Some(target) if !target.replace('\\', "/").starts_with("//") => top.join(target),
        _ => git,
    }
}
