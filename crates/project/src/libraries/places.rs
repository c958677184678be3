//! Searches the places for libraries in their order: each `-L`, those of the settings, the folders beside the inputs,
//! and the default places.

use std::io::ErrorKind;
use std::path::Path;

use moconv_diagnostics::{Diagnostic, Failure, Severity};
use moconv_files::containing_folder;
use moconv_parser::Symbol;
use rustc_hash::FxHashSet;

use super::catalog::{Catalog, Place, entry_stem, library_name};
use crate::db::Db;
use crate::folders::{entries, is_package};
use crate::inputs::Inputs;
use crate::options::Options;

/// The catalog, and a warning for each default place that cannot be read. `used` are the libraries that the run names.
pub(crate) fn catalog_for(
    db: &dyn Db,
    options: &Options,
    inputs: &Inputs,
    used: &[Symbol],
) -> Result<(Catalog, Vec<Diagnostic>), Failure> {
    let mut catalog = Catalog::default();
    let flag_count = inputs.library_paths.len().saturating_sub(options.library_paths_from_settings);
    let (from_flags, from_settings) = inputs.library_paths.split_at(flag_count);
    for path in from_flags {
        catalog.search(db, path, Place::Given)?;
    }
    if !from_settings.is_empty() {
        let mut in_settings = Catalog::default();
        for path in from_settings {
            in_settings.search(db, path, Place::Given)?;
        }
        add_unless_given(db, &mut catalog, in_settings, |_| true);
    }
    // `--script` works without the library, and the one beside the input may well be the old version.
    if options.scripts.is_empty() {
        add_libraries_beside(db, inputs, used, &mut catalog)?;
    }

    let mut warnings = Vec::new();
    for place in &options.default_places {
        let searched = match db.files().storage().canonical(place) {
            Ok(path) => catalog.search(db, &path, Place::Installed),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Err(Diagnostic::unreadable(place, error).into())
            }
            Err(_) => continue,
        };
        for error in searched.err().unwrap_or_default() {
            warnings.push(error.with_severity(Severity::Warning).help("the libraries in this place are not used"));
        }
    }
    Ok((catalog, warnings))
}

/// The folder that holds an input can be any folder, with much else in it. So it is searched only if it has an entry
/// that is named like a used library, and it never adds a version to a library that `-L` gives.
fn add_libraries_beside(db: &dyn Db, inputs: &Inputs, used: &[Symbol], catalog: &mut Catalog) -> Result<(), Failure> {
    let is_given = |catalog: &Catalog, name| catalog.in_place(Place::Given).any(|(given, _)| given == name);
    let own_names = inputs.projects_by_name();
    let in_code = inputs.projects.values().flat_map(|project| &project.first_names);
    let mut wanted: FxHashSet<Symbol> = used.iter().chain(in_code).copied().collect();
    wanted.retain(|&name| !is_given(catalog, name) && !own_names.contains_key(&name));
    if wanted.is_empty() {
        return Ok(());
    }
    let unhosted = inputs.projects.values().filter(|project| project.host.is_none());
    let mut folders: Vec<&Path> = unhosted.filter_map(|project| containing_folder(&project.path)).collect();
    folders.sort_unstable();
    folders.dedup();
    folders.retain(|folder| {
        let mut names = entries(db, folder).iter().filter_map(|entry| library_name(entry_stem(entry)));
        names.any(|name| wanted.contains(&name)) && !is_package(db, folder)
    });
    if folders.is_empty() {
        return Ok(());
    }

    let mut beside = Catalog::default();
    for folder in folders {
        beside.search(db, folder, Place::BesideInput)?;
    }
    let is_input = |path: &Path| inputs.projects.values().any(|project| *project.path == *path);
    add_unless_given(db, catalog, beside, |path| !is_input(path));
    Ok(())
}

/// Adds the libraries of `other` whose top file is `wanted`, but no version of a library that `-L` gives.
fn add_unless_given(db: &dyn Db, catalog: &mut Catalog, other: Catalog, wanted: impl Fn(&Path) -> bool) {
    catalog.read_given(db);
    let given: Vec<Symbol> = catalog.in_place(Place::Given).map(|(name, _)| name).collect();
    catalog.merge(other, |name, path| !given.contains(&name) && wanted(path));
}
