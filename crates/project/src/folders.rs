//! Questions about folders. The answers come through the database, so each folder is listed once.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{Entry, holds_package, package_file};
use moconv_source::{parse, stored_text};

use crate::db::Db;

/// The canonical form of a path that the user has given. `what` names it in the error, as in "the script".
pub fn canonical(db: &dyn Db, path: &Path, what: &str) -> Result<PathBuf, Failure> {
    db.files().storage().canonical(path).map_err(|error| {
        let message = message![format!("cannot read {what} `"), path, format!("`: {error}")];
        Diagnostic::new(Code::Unreadable, message).into()
    })
}

pub(crate) fn entries<'db>(db: &'db dyn Db, folder: &Path) -> &'db [Entry] {
    db.files().folder(db, folder).entries(db)
}

pub fn is_package(db: &dyn Db, folder: &Path) -> bool {
    holds_package(entries(db, folder))
}

/// Whether a file has no `within` clause, or an empty one.
pub(crate) fn is_top_level_file(db: &dyn Db, file: &Path) -> bool {
    parse(db, stored_text(db, file)).within.as_ref().is_none_or(|(within, _)| within.is_empty())
}

/// The folders of the packages that enclose a file or folder, the outermost first.
pub fn enclosing_packages(db: &dyn Db, path: &Path) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    let mut inner = path;
    while let Some(folder) = inner.parent()
        && is_package(db, folder)
    {
        // A top-level package may be stored inside the folder of another package without belonging to it.
        if is_package(db, inner) && is_top_level_file(db, &package_file(inner)) {
            break;
        }
        folders.push(folder.to_owned());
        inner = folder;
    }
    folders.reverse();
    folders
}
