//! Finds the installed old versions that the result of a conversion can be compared with.
//!
//! A *baseline* is one version of the texts of a project, together with the library versions that these texts are
//! written for. It is the stored text, unless only a version in the middle of the route is installed.

use std::collections::BTreeMap;

use la_arena::ArenaMap;
use moconv_files::containing_folder;
use moconv_parser::Symbol;
use moconv_resolve::PackageSet;
use moconv_rules::{Script, Version};
use moconv_source::{FileId, TextVersion};
use rustc_hash::FxHashMap;

use super::package_sets::RemainingSteps;
use super::selection::{LibrarySelection, Upgrade, UpgradeId};
use crate::db::{Db, PackageSetKey, ViewedPackage, set_package_set};
use crate::inputs::{Inputs, ProjectId};
use crate::libraries::{Install, Library, ScriptStep};

/// Each library with the top file of one of its installs.
type Pins = Vec<(Symbol, FileId)>;

pub struct Baseline {
    pub version: TextVersion,
    /// In this set, the project sees the old version of each compared library. It is the set of the step that reads
    /// `version`, so that the comparison finds the lookups of that step done.
    pub package_set: PackageSet,
    /// There is at least one.
    pub libraries: Vec<ComparedLibrary>,
}

pub struct ComparedLibrary {
    pub upgrade: UpgradeId,
    pub name: Symbol,
    /// The top file of the old install.
    pub file: FileId,
    pub version: Option<Version>,
    /// The scripts that lead from the old install to the target.
    pub scripts: Vec<Script>,
}

/// One version of the texts, with the steps that remain for it and the packages that lookup sees.
pub(super) struct Stage<'a> {
    pub(super) version: TextVersion,
    pub(super) remaining: RemainingSteps<'a>,
    pub(super) key: PackageSetKey,
    pub(super) packages: Vec<ViewedPackage>,
}

/// Also makes the package set of each stage, in which a project sees the old versions that it is compared with.
pub(super) fn find_baselines(
    db: &mut dyn Db,
    inputs: &Inputs,
    selection: &LibrarySelection,
    stages: Vec<Stage<'_>>,
    missing: &[Symbol],
) -> (ArenaMap<ProjectId, Baseline>, Vec<PackageSet>) {
    let mut upgrades: BTreeMap<ProjectId, Vec<UpgradeId>> = BTreeMap::new();
    for (id, upgrade) in selection.upgrades.iter() {
        upgrades.entry(upgrade.project).or_default().push(id);
    }
    let mut by_stage: BTreeMap<usize, Vec<(ProjectId, Vec<ComparedLibrary>)>> = BTreeMap::new();
    for (project, upgrades) in upgrades {
        let compared_at = |remaining: &RemainingSteps<'_>| -> Vec<ComparedLibrary> {
            upgrades.iter().filter_map(|&id| compared_library(inputs, selection, id, remaining)).collect()
        };
        // The earliest stage among those with the most libraries.
        let candidates = stages.iter().map(|stage| compared_at(&stage.remaining)).enumerate().rev();
        if let Some((stage, libraries)) = candidates.max_by_key(|(_, libraries)| libraries.len())
            && !libraries.is_empty()
        {
            by_stage.entry(stage).or_default().push((project, libraries));
        }
    }

    let mut baselines = ArenaMap::new();
    let mut package_sets = Vec::new();
    for (number, Stage { version, key, mut packages, .. }) in stages.into_iter().enumerate() {
        let projects = by_stage.remove(&number).unwrap_or_default();
        if !projects.is_empty() {
            let mut pins = pins_of_old_installs(selection);
            for (project, libraries) in &projects {
                let own = pins_of_project(selection, libraries, &pins);
                pins.insert(inputs.projects[*project].file, own);
            }
            packages.iter_mut().for_each(|package| pin(package, &pins));
        }
        let package_set = set_package_set(db, key, packages, missing.to_vec());
        package_sets.push(package_set);
        for (project, libraries) in projects {
            baselines.insert(project, Baseline { version, package_set, libraries });
        }
    }
    (baselines, package_sets)
}

/// The old install that the texts are written for while `remaining` are the steps to come.
fn compared_library(
    inputs: &Inputs,
    selection: &LibrarySelection,
    id: UpgradeId,
    remaining: &RemainingSteps<'_>,
) -> Option<ComparedLibrary> {
    let upgrade: &Upgrade = &selection.upgrades[id];
    let start = upgrade.start.as_ref()?;
    let library = &selection.libraries[start.library];
    if !library.steps_after_target.is_empty() || inputs.is_project_file(library.chosen.file) {
        return None;
    }
    let steps = *remaining.get(&(upgrade.project, Some(start.library)))?;
    let is_old = |install: &&Install| match steps.first() {
        Some(step) => Some(install.file) == step.old_install && steps.len() <= upgrade.own_scripts.len(),
        None => install.version() == Some(&start.version) && upgrade.steps.is_empty(),
    };
    let install = library.installs.iter().find(is_old)?;
    (install.file != library.chosen.file).then(|| ComparedLibrary {
        upgrade: id,
        name: library.name,
        file: install.file,
        version: install.version().cloned(),
        scripts: ScriptStep::scripts(steps),
    })
}

/// An old install sees the libraries that it is written for, as Modelica 3.2.3 sees Complex 3.2.3.
fn pins_of_old_installs(selection: &LibrarySelection) -> FxHashMap<FileId, Pins> {
    let mut pins = FxHashMap::default();
    for library in selection.libraries.values() {
        for install in library.installs.iter().filter(|install| install.file != library.chosen.file) {
            let others = selection.libraries.values().filter(|other| other.name != library.name);
            let own = others.filter_map(|other| Some((other.name, install_used_by(install, other)?.file)));
            pins.insert(install.file, own.collect());
        }
    }
    pins
}

/// The version that `user` names, or else the one that is stored beside it.
fn install_used_by<'l>(user: &Install, library: &'l Library) -> Option<&'l Install> {
    let used = user.manifest.used(library.name)?;
    let is_beside = |install: &&Install| {
        install.file != library.chosen.file && containing_folder(&install.path) == containing_folder(&user.path)
    };
    let installs = || library.installs.iter();
    installs().find(|install| install.version() == Some(used)).or_else(|| installs().find(is_beside))
}

/// A project also sees the old versions of the libraries without scripts that come with its old libraries.
fn pins_of_project(
    selection: &LibrarySelection,
    libraries: &[ComparedLibrary],
    of_installs: &FxHashMap<FileId, Pins>,
) -> Pins {
    let mut pins: Pins = libraries.iter().map(|library| (library.name, library.file)).collect();
    for &(name, file) in libraries.iter().filter_map(|library| of_installs.get(&library.file)).flatten() {
        let has_scripts = selection.library_named(name).is_some_and(Library::has_scripts);
        if !has_scripts && pins.iter().all(|&(pinned, _)| pinned != name) {
            pins.push((name, file));
        }
    }
    pins
}

/// The alias tables of a library with scripts already lead to its old version.
fn pin(viewed: &mut ViewedPackage, pins: &FxHashMap<FileId, Pins>) {
    let own = pins.get(&viewed.package.file).into_iter().flatten().copied();
    let has_aliases = |name: Symbol| viewed.old_libraries.iter().any(|old| old.library == name);
    viewed.package.pinned_libraries = own.filter(|&(name, _)| !has_aliases(name)).collect();
}
