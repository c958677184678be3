//! The error for a library that is not found: where moconv has looked, and what the user may have meant.

use std::path::PathBuf;

use moconv_diagnostics::{Code, Diagnostic, Message, message};
use moconv_files::{EntryKind, is_archive};
use moconv_parser::Symbol;

use super::catalog::Catalog;
use crate::db::Db;
use crate::folders::{enclosing_packages, entries};
use crate::inputs::Inputs;
use crate::options::Options;

/// How many subfolders of a `-L` path are searched for a hint.
const MAX_SUBFOLDERS: usize = 100;

pub(crate) fn library_not_found(
    db: &dyn Db,
    options: &Options,
    inputs: &Inputs,
    catalog: &Catalog,
    names: &[Symbol],
) -> Diagnostic {
    let listed = names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(" and ");
    let noun = if names.len() == 1 { "library" } else { "libraries" };
    let places = options.library_paths.iter().chain(&options.default_places).map(|place| message!["\n  ", place]);
    let error = Diagnostic::new(Code::NoLibrary, format!("cannot find the {noun} {listed}"))
        .help(message!["looked in:", places.collect::<Message>()]);
    match names.iter().find_map(|&name| likely_mistake(db, catalog, &inputs.library_paths, name)) {
        Some(hint) => error.help(hint),
        None => error
            .help(format!("download the version of {listed} that you want, and give its folder with -L"))
            .help("the standard library is at https://github.com/modelica/ModelicaStandardLibrary/releases"),
    }
}

/// A hint if the name or a `-L` path is nearly right.
fn likely_mistake(db: &dyn Db, catalog: &Catalog, given: &[PathBuf], name: Symbol) -> Option<Message> {
    let differs_in_case = |other: Symbol| other != name && other.as_str().eq_ignore_ascii_case(name.as_str());
    if let Some((other, _)) = catalog.candidates().find(|(other, _)| differs_in_case(*other)) {
        return Some(format!("there is a library {other}; upper and lower case must match").into());
    }
    if let Some(archive) = given.iter().find(|path| is_archive(path)) {
        return Some(message!["unpack `", archive, "`, and give the folder"]);
    }
    let folder = nearby_folder_with(db, given, name)?;
    Some(message!["the library is in `", &folder, "`; give that folder with -L"])
}

/// A subfolder of a `-L` path, or the package around one, in which the library would be found.
fn nearby_folder_with(db: &dyn Db, given: &[PathBuf], name: Symbol) -> Option<PathBuf> {
    for path in given {
        let subfolders = entries(db, path).iter().filter(|entry| entry.kind == EntryKind::Folder);
        let subfolders = subfolders.take(MAX_SUBFOLDERS).map(|entry| path.join(&entry.name));
        for folder in subfolders.chain(enclosing_packages(db, path).into_iter().take(1)) {
            if Catalog::new(db, std::slice::from_ref(&folder), &[]).candidates().any(|(found, _)| *found == name) {
                return Some(folder);
            }
        }
    }
    None
}
