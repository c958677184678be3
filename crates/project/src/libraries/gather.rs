//! Reads the libraries that the inputs use, and those that these use in turn, and chooses a version of each.

use std::collections::VecDeque;

use la_arena::Arena;
use moconv_diagnostics::{Code, Failure};
use moconv_parser::Symbol;
use moconv_rules::Version;

use super::catalog::{Catalog, Install, Place};
use super::library::Library;
use crate::db::Db;
use crate::inputs::{Inputs, Project};
use crate::options::{Options, version_for};

pub(crate) struct Gathered {
    /// Each library comes after those that it uses.
    pub(crate) libraries: Arena<Library>,
    /// The wanted libraries that are not installed.
    pub(crate) missing: Vec<Symbol>,
    /// The libraries that `--to` holds at a version from which no steps lead to an installed one.
    pub(crate) held: Vec<Symbol>,
}

pub(crate) fn gather_libraries(
    db: &dyn Db,
    options: &Options,
    inputs: &Inputs,
    catalog: &mut Catalog,
    mut wanted: VecDeque<Symbol>,
) -> Result<Gathered, Failure> {
    let mut libraries = Vec::new();
    let mut missing = Vec::new();
    let mut held = Vec::new();
    let mut seen = Vec::new();
    let mut has_read_given = false;
    while let Some(name) = wanted.pop_front() {
        if seen.contains(&name) {
            continue;
        }
        seen.push(name);

        let mut installs = catalog.installs(db, name);
        let input = inputs.projects.values().find(|project| project.within.is_empty() && project.has_class(name));
        if let Some(input) = input {
            // An input hides the installed libraries of its name.
            let is_library = is_used_at_another_version(inputs, input, name);
            let is_older_input = |install: &Install| {
                catalog.is_in(Place::Input, &install.path) && inputs.position_of(&install.path).is_none()
            };
            installs.retain(|install| is_library && (install.file == input.file || is_older_input(install)));
        } else if installs.is_empty() && !has_read_given {
            has_read_given = true;
            catalog.read_given(db);
            installs = catalog.installs(db, name);
        }
        if installs.is_empty() {
            if input.is_none() {
                missing.push(name);
            }
            continue;
        }

        if version_for(&options.to, name).is_none() {
            drop_newer_pre_releases(options, inputs, catalog, &libraries, &mut installs);
        }
        let target = version_for(&options.to, name).or_else(|| used_target(options, inputs, &libraries, &installs));
        let is_in_uses = inputs.classes().any(|class| class.manifest.used(name) == target.as_ref());
        let library = match Library::new(db, installs, target.as_ref()) {
            Err(errors) if is_in_uses && errors.iter().all(|error| error.code == Code::NoPath) => {
                held.push(name);
                continue;
            }
            library => library?,
        };
        wanted.extend(library.installs.iter().flat_map(|install| &install.manifest.uses).map(|used| used.library));
        libraries.push(library);
    }
    Ok(Gathered { libraries: in_dependency_order(libraries), missing, held })
}

/// A development version that happens to be installed must not become the target. It stays if there is no other
/// version, or if something is already written for a version after the newest release.
fn drop_newer_pre_releases(
    options: &Options,
    inputs: &Inputs,
    catalog: &Catalog,
    earlier: &[Library],
    installs: &mut Vec<Install>,
) {
    let is_asked_for = |install: &Install| catalog.is_in(Place::Given, &install.path) || inputs.covers(&install.path);
    let Some(position) = installs.iter().position(|it| !it.is_pre_release() || is_asked_for(it)) else { return };
    let newest = &installs[position];
    let from = version_for(&options.from, newest.name);
    let users = inputs.classes().map(|class| &class.manifest).chain(earlier.iter().map(|it| &it.chosen.manifest));
    let mut used = users.filter_map(|manifest| manifest.used(newest.name)).chain(&from);
    if used.all(|used| Some(used) <= newest.version()) {
        installs.drain(..position);
    }
}

fn is_used_at_another_version(inputs: &Inputs, input: &Project, name: Symbol) -> bool {
    let own_version = input.classes.first().and_then(|class| class.manifest.version.as_ref());
    inputs.classes().filter_map(|user| user.manifest.used(name)).any(|used| Some(used) != own_version)
}

/// The version that a `uses` annotation names, if it is installed and is to be taken instead of the newest one.
///
/// A check always takes it. A conversion takes it only for a library that the inputs do not name themselves, and that
/// has no conversions. `earlier` are the libraries that were read before this one.
fn used_target(options: &Options, inputs: &Inputs, earlier: &[Library], installs: &[Install]) -> Option<Version> {
    let name = installs.first()?.name;
    let used_by_input = inputs.classes().find_map(|class| class.manifest.used(name));
    let has_conversions = installs.iter().any(|install| !install.manifest.conversions.is_empty());
    if options.mode.converts() && (used_by_input.is_some() || has_conversions) {
        return None;
    }
    let used = used_by_input.or_else(|| earlier.iter().find_map(|library| library.chosen.manifest.used(name)))?;
    installs.iter().any(|install| install.version() == Some(used)).then(|| used.clone())
}

/// Of libraries that use each other in a circle, the one that was read first comes first.
fn in_dependency_order(mut unsorted: Vec<Library>) -> Arena<Library> {
    let mut sorted = Arena::new();
    while !unsorted.is_empty() {
        let is_unsorted = |name: Symbol| unsorted.iter().any(|library| library.name == name);
        let is_ready = |library: &Library| !library.chosen.manifest.uses.iter().any(|used| is_unsorted(used.library));
        let next = unsorted.iter().position(is_ready).unwrap_or(0);
        sorted.alloc(unsorted.remove(next));
    }
    sorted
}
