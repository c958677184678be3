//! Chooses the conversion scripts that get the rules of a rename, and adds the rules to them.

use std::path::{Component, Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_files::{Storage, containing_folder, is_package_file, script_file_name};
use moconv_parser::{NamePath, Symbol};
use moconv_project::{load_script, script_path};
use moconv_resolve::Resolver;
use moconv_rules::{Source, Step, known_steps};
use moconv_source::Db;

use super::change::{NameChange, Rename};
use super::changed_files::{ChangedFiles, invalid_edit};
use super::compose::compose;
use super::line_break::{line_break_of, usual_line_break};
use super::refusal::Refusal;

pub(super) struct Scripts {
    /// The first one need not exist yet.
    pub(super) paths: Vec<PathBuf>,
    pub(super) notes: Vec<Diagnostic>,
}

/// The given script, or else those that end at the current version, or else a new one. Fails if one has errors.
pub(super) fn choose_scripts(
    library: &LoadedPackage,
    given: Option<&Path>,
    change: &NameChange,
) -> Result<Scripts, Failure> {
    let storage = &**library.db.files().storage();
    let scripts = if let Some(given) = given {
        Scripts { paths: vec![full_path(storage, given)?], notes: Vec::new() }
    } else if let Some(paths) = scripts_to_current_version(library) {
        let paths = paths.iter().map(|path| near_the_library(library, path)).collect::<Result<_, _>>()?;
        Scripts { paths, notes: Vec::new() }
    } else {
        new_script(library, change.new.head())?
    };
    for path in scripts.paths.iter().filter(|path| storage.exists(path)) {
        load_script(&library.db, path, None)?;
    }
    Ok(scripts)
}

pub(super) fn add_rename(
    library: &LoadedPackage,
    files: &mut ChangedFiles<'_>,
    scripts: &[PathBuf],
    rename: &Rename,
) -> Result<(), Failure> {
    let db = &library.db;
    let resolver = Resolver::new(db, library.package(db));
    let type_of = |name: &NamePath| {
        let view = resolver.global(name).last().and_then(|member| resolver.view_of(member)).found()?;
        Some(view.class.path(db))
    };
    for path in scripts {
        let script = files.text(path).unwrap_or_default();
        let text = compose(script, rename, &type_of, line_break_of(script, usual_line_break(library)));
        files.set_text(path, text.map_err(|error| invalid_edit(path, error))?);
    }
    Ok(())
}

/// The annotation may have come with a download, so it cannot send a write to any place on the disk.
fn near_the_library(library: &LoadedPackage, script: &Path) -> Result<PathBuf, Refusal> {
    let path = full_path(&**library.db.files().storage(), script)?;
    let is_near = containing_folder(&library.install.path).is_some_and(|folder| path.starts_with(folder));
    if is_near && !path.components().any(|part| part == Component::ParentDir) {
        return Ok(path);
    }
    Err(Refusal::ScriptElsewhere(path))
}

/// The file need not exist, so only its folder is made canonical.
fn full_path(storage: &dyn Storage, path: &Path) -> Result<PathBuf, Refusal> {
    let in_canonical_folder = |path: &Path| Some(storage.canonical(path.parent()?).ok()?.join(path.file_name()?));
    // A storage in memory has no drives, so a path with a root is tried as it is.
    if let Some(found) = path.has_root().then(|| in_canonical_folder(path)).flatten() {
        return Ok(found);
    }
    let absolute = std::path::absolute(path).map_err(|error| Refusal::Unreadable(path.to_owned(), error))?;
    Ok(in_canonical_folder(&absolute).unwrap_or(absolute))
}

/// The script from the latest release comes first. Returns `None` if the step from that release has no script file.
fn scripts_to_current_version(library: &LoadedPackage) -> Option<Vec<PathBuf>> {
    let LoadedPackage { db, install, .. } = library;
    let script_file = |step: &Step| match &step.source {
        Some(Source::Script(name)) => script_path(db, install, name).ok(),
        Some(Source::Change(_)) | None => None,
    };
    let mut steps = known_steps(&[&install.manifest]);
    steps.retain(|step| Some(&step.to) == install.version());
    let mut paths = vec![script_file(steps.iter().max_by_key(|step| &step.from)?)?];
    for path in steps.iter().filter_map(script_file) {
        if !paths.contains(&path) && db.files().storage().exists(&path) {
            paths.push(path);
        }
    }
    Some(paths)
}

/// A script for the next release, which the annotation can name only after the version has been raised.
///
/// `new_name` is the name of the library after the rename.
fn new_script(library: &LoadedPackage, new_name: Symbol) -> Result<Scripts, Failure> {
    let LoadedPackage { db, install, .. } = library;
    let version = install.version().map_or("VERSION", |version| version.as_str()).replace([' ', '/', '\\'], "_");
    let folder = if is_package_file(&install.path) { "Resources/Scripts/" } else { "" };
    let file_name = script_file_name(&format!("Convert{}_from_{version}", install.name));
    let uri = format!("modelica://{}/{folder}{file_name}", install.name);
    let new_uri = format!("modelica://{new_name}/{folder}{file_name}");
    let message =
        "no script of the `conversion` annotation ends at this version, so the rules go into a separate script";
    let note = Diagnostic::new(Code::NewScript, message).help(format!(
        "when you raise the version, add: conversion(from(version=\"{version}\", script=\"{new_uri}\"))"
    ));
    Ok(Scripts { paths: vec![script_path(db, install, &uri)?], notes: vec![note] })
}
