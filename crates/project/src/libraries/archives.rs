//! Finds the folders of a ZIP archive in which its libraries are.
//!
//! A release has its libraries at the top. A download of a repository has one folder around them, and some repositories
//! keep them in a subfolder.

use std::path::{Path, PathBuf};

use moconv_files::{EntryKind, is_hidden};

use crate::db::Db;
use crate::folders::{entries, is_package};

const MAX_DEPTH: usize = 6;

/// The folders from the top of the archive down to the first depth at which one holds a package.
pub(super) fn folders_with_libraries(db: &dyn Db, archive: &Path) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    let mut level = vec![archive.to_owned()];
    for _ in 0..MAX_DEPTH {
        let next: Vec<PathBuf> = level.iter().flat_map(|folder| subfolders(db, folder)).collect();
        folders.append(&mut level);
        if next.iter().any(|folder| is_package(db, folder)) {
            break;
        }
        level = next;
    }
    folders
}

fn subfolders(db: &dyn Db, folder: &Path) -> impl Iterator<Item = PathBuf> {
    let visible = entries(db, folder).iter().filter(|entry| entry.kind == EntryKind::Folder && !is_hidden(&entry.name));
    visible.map(|entry| folder.join(&entry.name))
}
