//! Finds and loads conversion scripts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure, Severity, message};
use moconv_files::{EntryKind, containing_folder, is_hidden, package_folder};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Script, rule_set};
use percent_encoding::percent_decode_str;

use super::catalog::Install;
use super::file_uri::{drive, local_path};
use crate::db::{Db, script_input};
use crate::folders::entries;

const ERRORS_SHOWN: usize = 10;
/// Authors on Windows also write backslashes in a URI.
const SEPARATORS: [char; 2] = ['/', '\\'];

/// Fails if the script cannot be read or has an error. `change` is as in [`Script::change`].
pub fn load_script(db: &dyn Db, path: &Path, change: Option<(Symbol, u32)>) -> Result<Script, Failure> {
    let script = script_input(db, path, change);
    let text = script.text(db);
    if let Err(error) = text.content(db) {
        let message = message!["cannot read the script `", path, format!("`: {error}")];
        return Err(Diagnostic::new(Code::BadScript, message).into());
    }
    let errors = &rule_set(db, script).errors;
    if errors.is_empty() {
        return Ok(script);
    }
    if let Some(conflict) = moconv_verify::merge_conflict(db, text) {
        return Err(conflict.into());
    }
    let shown = errors.iter().take(ERRORS_SHOWN);
    Err(shown
        .map(|error| Diagnostic::new(Code::BadScript, &error.message).at(text.location(db, error.range)))
        .collect())
}

/// Loads the script that `script="…"` names. If it is not there, the error names the files that may be meant.
pub(crate) fn load_published_script(db: &dyn Db, install: &Install, name: &str) -> Result<Script, Failure> {
    let path = script_path(db, install, name)?;
    let mut errors = match load_script(db, &path, None) {
        Err(errors) if !db.files().storage().exists(&path) => errors,
        result => return result,
    };
    if let (Some(error), Some(folder)) = (errors.first_mut(), package_folder(&install.path)) {
        for other in files_named_like(db, folder, &path) {
            error.help.push(message!["the library has `", &other, "`; if that is the script, give it with --script"]);
        }
    }
    Err(errors)
}

/// The files at any depth below `folder` that have the file name of `path`, in any letter case.
fn files_named_like(db: &dyn Db, folder: &Path, path: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(folder) = pending.pop() {
        for entry in entries(db, &folder).iter().filter(|entry| !entry.is_link && !is_hidden(&entry.name)) {
            if entry.kind == EntryKind::Folder {
                pending.push(folder.join(&entry.name));
            } else if path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(&entry.name)) {
                found.push(folder.join(&entry.name));
            }
        }
    }
    found
}

/// A warning for each of these scripts that has no text at all. It is valid, but more likely damaged than meant.
pub(crate) fn empty_scripts(db: &dyn Db, scripts: impl Iterator<Item = Script>) -> Vec<Diagnostic> {
    let empty = scripts.map(|script| script.text(db)).filter(|text| text.source(db).trim_start().is_empty());
    let paths: BTreeSet<&Path> = empty.map(|text| &**text.path(db)).collect();
    let warning = |path: &Path| {
        Diagnostic::new(Code::BadScript, message!["the script `", path, "` is empty, so it converts nothing"])
            .with_severity(Severity::Warning)
            .help("if a save or a download has failed, undo this conversion, and restore the script")
    };
    paths.into_iter().map(warning).collect()
}

/// The file that `script="…"` in the `conversion` annotation of `install` names. The file need not exist.
///
/// The name is a URI such as `modelica://Lib/Resources/convert.mos` or `file:///scripts/convert.mos`, or a path. A
/// relative path starts beside the library's top file. Fails if the name leads to another computer.
pub fn script_path(db: &dyn Db, install: &Install, name: &str) -> Result<PathBuf, Failure> {
    let own_folder = install.path.parent().unwrap_or(Path::new(""));
    let elsewhere = || {
        Diagnostic::new(Code::BadScript, format!("the script `{name}` is not on this computer"))
            .help("get the script, and give it with --script")
    };
    let from_file_uri = |text: &str| {
        let path = local_path(text, &install.path).ok_or_else(elsewhere)?;
        if path.has_root() {
            return Ok(db.files().storage().canonical(&path).unwrap_or(path));
        }
        Ok(descend(db, own_folder.to_owned(), path_parts(&path.to_string_lossy())))
    };
    let (scheme, after_scheme) = name.split_once(':').unwrap_or_default();
    if scheme.eq_ignore_ascii_case("modelica") {
        return with_or_without_decoding(db, after_scheme, |text| Ok(resource_path(db, install, text)));
    }
    if scheme.eq_ignore_ascii_case("file") {
        return with_or_without_decoding(db, after_scheme, from_file_uri);
    }
    if drive(name).is_some() {
        return from_file_uri(name);
    }
    // Some libraries write a slash before a path that starts in their own folder.
    let in_library = descend(db, own_folder.to_owned(), path_parts(name));
    let storage = db.files().storage();
    if !storage.is_file(&in_library)
        && let Ok(absolute) = from_file_uri(name)
        && storage.is_file(&absolute)
    {
        return Ok(absolute);
    }
    Ok(in_library)
}

/// Every escape of a URI is decoded (RFC 3986). But an author may also have written a percent sign as it is.
fn with_or_without_decoding(
    db: &dyn Db,
    text: &str,
    path_of: impl Fn(&str) -> Result<PathBuf, Failure>,
) -> Result<PathBuf, Failure> {
    let Ok(decoded) = percent_decode_str(text).decode_utf8() else { return path_of(text) };
    let path = path_of(&decoded)?;
    let storage = db.files().storage();
    if decoded != text
        && !storage.is_file(&path)
        && let Ok(literal) = path_of(text)
        && storage.is_file(&literal)
    {
        return Ok(literal);
    }
    Ok(path)
}

/// The path for the part of a URI after `modelica:`.
fn resource_path(db: &dyn Db, install: &Install, text: &str) -> PathBuf {
    let own_folder = install.path.parent().unwrap_or(Path::new(""));
    let text = text.trim_start_matches(SEPARATORS);
    let (class, resource) = text.split_once(SEPARATORS).unwrap_or(("", text));
    let class = NamePath::parse(class).unwrap_or_default();
    let mut names = class.iter().map(|name| name.as_str());
    let library_folder = match names.next() {
        // The URI names another library, which is taken to lie beside this one.
        Some(library) if !library.eq_ignore_ascii_case(install.name.as_str()) => {
            descend(db, containing_folder(&install.path).unwrap_or(own_folder).to_owned(), [library].into_iter())
        }
        _ => own_folder.to_owned(),
    };
    descend(db, library_folder, names.chain(path_parts(resource)))
}

fn path_parts(path: &str) -> impl Iterator<Item = &str> {
    path.split(SEPARATORS).filter(|part| !matches!(*part, "" | "."))
}

/// Appends `parts` to `path`. Many libraries are written on Windows, so a part may differ from its file in letter case.
/// If it then fits several files, none of them is taken.
fn descend<'a>(db: &dyn Db, mut path: PathBuf, parts: impl Iterator<Item = &'a str>) -> PathBuf {
    for part in parts {
        let lowercase = part.to_lowercase();
        let mut fitting = entries(db, &path).iter().filter(|it| it.name.to_string_lossy().to_lowercase() == lowercase);
        match (fitting.next(), fitting.next()) {
            (Some(only), None) => path.push(&only.name),
            _ => path.push(part),
        }
    }
    path
}
