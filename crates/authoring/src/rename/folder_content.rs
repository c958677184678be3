//! Decides which files go along when the folder of a package moves.
//!
//! `undo` never touches a hidden folder, a `.git` file or a symbolic link, so a rename must not move one.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, message};
use moconv_files::{EntryKind, Storage, is_hidden};
use moconv_journal::{has_history, state_folder};

use super::refusal::Refusal;

/// In a submodule or a worktree, git keeps a file of this name instead of a folder.
const GIT_LINK: &str = ".git";

/// All paths are relative to the folder.
#[derive(Default)]
pub(super) struct FolderContent {
    pub(super) files: Vec<PathBuf>,
    /// Empty folders.
    pub(super) left_behind: Vec<PathBuf>,
    /// The full path of a hidden folder that may stay.
    skipped: Option<PathBuf>,
}

impl FolderContent {
    /// Fails if the folder holds something that can neither move nor stay.
    pub(super) fn of(storage: &dyn Storage, folder: &Path) -> Result<Self, Refusal> {
        let mut content = Self::default();
        content.add_folder(storage, folder, Path::new(""))?;
        Ok(content)
    }

    /// The content of the folder of a whole library. `None` if it has hidden state, as a repository has.
    pub(super) fn of_library(storage: &dyn Storage, folder: &Path) -> Result<Option<Self>, Refusal> {
        // The record of an earlier rename can stay behind, because this rename replaces it. A history cannot.
        let state = state_folder(folder);
        let mut content = Self { skipped: Some(state).filter(|_| !has_history(storage, folder)), ..Self::default() };
        match content.add_folder(storage, folder, Path::new("")) {
            Ok(()) => Ok(Some(content)),
            Err(Refusal::HiddenState(_)) => Ok(None),
            Err(refusal) => Err(refusal),
        }
    }

    fn add_folder(&mut self, storage: &dyn Storage, folder: &Path, relative: &Path) -> Result<(), Refusal> {
        let unreadable = |error| Refusal::Unreadable(folder.to_owned(), error);
        if let Some(name) = storage.unlisted(folder).map_err(unreadable)?.first() {
            let path = folder.join(name);
            return Err(if path.is_symlink() { Refusal::SymbolicLink(path) } else { Refusal::SpecialFile(path) });
        }
        let entries = storage.list(folder).map_err(unreadable)?;
        if entries.is_empty() {
            self.left_behind.push(relative.to_owned());
        }
        for entry in entries {
            let (path, relative) = (folder.join(&entry.name), relative.join(&entry.name));
            match entry.kind {
                _ if self.skipped.as_ref() == Some(&path) => {}
                _ if entry.is_link => return Err(Refusal::SymbolicLink(path)),
                EntryKind::Folder if !is_hidden(&entry.name) => self.add_folder(storage, &path, &relative)?,
                EntryKind::File if !entry.name.eq_ignore_ascii_case(GIT_LINK) => self.files.push(relative),
                // These hold the state of the files around them, as `.git` and `.moconv` do.
                EntryKind::File | EntryKind::Folder => return Err(Refusal::HiddenState(path)),
            }
        }
        Ok(())
    }
}

pub(super) fn left_behind_warning(path: &Path, new_path: &Path) -> Diagnostic {
    let message = message!["`", path, "` stays where it is, because a rename moves no empty folder"];
    Diagnostic::new(Code::LeftBehind, message).help(message!["move it to `", new_path, "` by hand, or remove it"])
}

pub(super) fn library_stays_warning(path: &Path, new_path: &Path) -> Diagnostic {
    let message = message!["`", path, "` keeps its name, because a rename moves no hidden folder and no `.git`"];
    Diagnostic::new(Code::LeftBehind, message).help(message!["rename it to `", new_path, "` by hand"])
}
