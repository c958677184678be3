//! The files of the library with the changes that a rename has made so far. Everything stays in memory.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Failure, message};
use moconv_files::Encoding;
use moconv_journal::Replacement;
use moconv_project::Db;
use moconv_source::{Edit, InvalidEdit, apply_edits, stored_text};
use rustc_hash::FxHashMap;

use super::refusal::Refusal;

pub(super) struct ChangedFiles<'db> {
    db: &'db dyn Db,
    changed: FxHashMap<PathBuf, Content>,
    /// The old path of each file that has moved, by its new path.
    origins: FxHashMap<PathBuf, PathBuf>,
    /// The same for each new file whose text was a part of another file.
    text_origins: FxHashMap<PathBuf, PathBuf>,
    /// The new path of each file and of each whole folder that has moved, by its old path.
    destinations: FxHashMap<PathBuf, PathBuf>,
}

enum Content {
    Text(String, Encoding),
    /// A file that has moved without being decoded, such as an image.
    Bytes(Vec<u8>),
    Removed,
}

impl<'db> ChangedFiles<'db> {
    pub(super) fn new(db: &'db dyn Db) -> Self {
        let [origins, text_origins, destinations] = Default::default();
        Self { db, changed: FxHashMap::default(), origins, text_origins, destinations }
    }

    fn decoded(&self, path: &Path) -> Option<(&str, Encoding)> {
        match self.changed.get(path) {
            Some(Content::Text(text, encoding)) => Some((text, *encoding)),
            Some(Content::Bytes(_)) => self.stored(self.origins.get(path)?),
            Some(Content::Removed) => None,
            None => self.stored(path),
        }
    }

    fn stored(&self, path: &Path) -> Option<(&'db str, Encoding)> {
        let (text, encoding) = stored_text(self.db, path).content(self.db).as_ref().ok()?;
        Some((text, *encoding))
    }

    /// The current text of a file; `None` if it does not exist or cannot be read.
    pub(super) fn text(&self, path: &Path) -> Option<&str> {
        self.decoded(path).map(|(text, _)| text)
    }

    /// An existing file keeps its encoding. A new file is UTF-8.
    pub(super) fn set_text(&mut self, path: &Path, text: String) {
        let encoding = self.decoded(path).map_or(Encoding::UTF_8, |(_, encoding)| encoding);
        self.changed.insert(path.to_owned(), Content::Text(text, encoding));
    }

    /// Applies edits to the current text of a file.
    pub(super) fn edit(&mut self, path: &Path, edits: &[Edit]) -> Result<(), Failure> {
        let edited =
            apply_edits(self.text(path).unwrap_or_default(), edits).map_err(|error| invalid_edit(path, error))?;
        self.set_text(path, edited);
        Ok(())
    }

    pub(super) fn remove(&mut self, path: &Path) {
        self.changed.insert(path.to_owned(), Content::Removed);
    }

    /// Moves a file together with its changes so far. The caller has checked that no other file is at `to`.
    pub(super) fn move_file(&mut self, from: &Path, to: &Path) -> Result<(), Refusal> {
        let content = match self.changed.insert(from.to_owned(), Content::Removed) {
            Some(changed @ Content::Text(..)) => changed,
            _ => {
                let bytes = self.db.files().storage().read(from);
                Content::Bytes(bytes.map_err(|error| Refusal::Unreadable(from.to_owned(), error))?)
            }
        };
        self.changed.insert(to.to_owned(), content);
        self.origins.insert(to.to_owned(), from.to_owned());
        self.destinations.insert(from.to_owned(), to.to_owned());
        Ok(())
    }

    /// Notes that all files of a folder move, so that a link to the folder can follow them. A file that this rename has
    /// created there, such as a new script, moves at once.
    pub(super) fn note_moved_folder(&mut self, from: &Path, to: &Path) {
        let storage = self.db.files().storage();
        let inside = self.edited().filter(|path| !self.origins.contains_key(*path) && path.starts_with(from));
        let created: Vec<PathBuf> = inside.filter(|path| !storage.exists(path)).map(Path::to_owned).collect();
        for path in created {
            let new_path = to.join(path.strip_prefix(from).unwrap_or(&path));
            let content = self.changed.remove(&path);
            self.changed.extend(content.map(|content| (new_path.clone(), content)));
            self.destinations.insert(path, new_path);
        }
        self.destinations.insert(from.to_owned(), to.to_owned());
    }

    pub(super) fn destinations(&self) -> &FxHashMap<PathBuf, PathBuf> {
        &self.destinations
    }

    /// Creates a file for text that is cut out of `from`.
    pub(super) fn move_text(&mut self, from: &Path, to: &Path, text: String) {
        self.set_text(to, text);
        self.text_origins.insert(to.to_owned(), from.to_owned());
    }

    pub(super) fn origins(&self) -> &FxHashMap<PathBuf, PathBuf> {
        &self.origins
    }

    /// The files that have got a text, where they are now.
    pub(super) fn edited(&self) -> impl Iterator<Item = &Path> {
        self.changed.iter().filter(|(_, it)| matches!(it, Content::Text(..))).map(|(path, _)| path.as_path())
    }

    /// Where a file is after the moves so far.
    pub(super) fn new_path_of<'a>(&'a self, path: &'a Path) -> &'a Path {
        self.destinations.get(path).map_or(path, PathBuf::as_path)
    }

    /// The files whose bytes differ from what is stored, in no particular order.
    pub(super) fn into_replacements(mut self) -> Result<Vec<Replacement>, Refusal> {
        let mut replacements = Vec::new();
        for (path, content) in std::mem::take(&mut self.changed) {
            let after = match content {
                Content::Text(text, encoding) => {
                    Some(encoding.encode(&text).ok_or_else(|| Refusal::Unencodable(path.clone(), encoding))?)
                }
                Content::Bytes(bytes) => Some(bytes),
                Content::Removed => None,
            };
            let before = self.bytes_before(&path)?;
            if before != after {
                let moved_from = self.origins.get(&path).or(self.text_origins.get(&path)).cloned();
                replacements.push(Replacement { moved_from, ..Replacement::new(path, before, after) });
            }
        }
        Ok(replacements)
    }

    /// For a file that the rename has read, these are the bytes that it saw. The journal then notices a later edit.
    fn bytes_before(&self, path: &Path) -> Result<Option<Vec<u8>>, Refusal> {
        if self.db.files().has_read(path)
            && let Some((text, encoding)) = self.stored(path)
        {
            return Ok(encoding.encode(text));
        }
        match self.db.files().storage().read(path) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Refusal::Unreadable(path.to_owned(), error)),
        }
    }
}

/// Edits that overlap or do not fit are a fault of moconv, and stop the rename.
pub(super) fn invalid_edit(path: &Path, error: InvalidEdit) -> Diagnostic {
    Diagnostic::internal_error(message!["in `", path, format!("`, {error}")])
}
