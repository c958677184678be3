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

use super::package_sets::{Packages, RemainingSteps};
use super::selection::{LibrarySelection, Upgrade, UpgradeId};
use crate::db::{Db, PackageSetKey, ViewedPackage, set_package_set};
use crate::inputs::{Inputs, ProjectId};
use crate::libraries::{Install, Library, ScriptStep};

/// Each library with the top file of one of its installs.
type Pins = Vec<(Symbol, FileId)>;

pub struct Baseline {
    pub version: TextVersion,
    /// In this set, the project sees the old version of each compared library, without aliases.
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

/// `stages` has each version of the texts, with the steps that remain for it.
pub(super) fn find_baselines(
    db: &mut dyn Db,
    inputs: &Inputs,
    selection: &LibrarySelection,
    packages: &Packages<'_>,
    stages: &[(TextVersion, RemainingSteps<'_>)],
) -> ArenaMap<ProjectId, Baseline> {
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
        let candidates = stages.iter().map(|(_, remaining)| compared_at(remaining)).enumerate().rev();
        if let Some((stage, libraries)) = candidates.max_by_key(|(_, libraries)| libraries.len())
            && !libraries.is_empty()
        {
            by_stage.entry(stage).or_default().push((project, libraries));
        }
    }

    let mut baselines = ArenaMap::new();
    for (stage, projects) in by_stage {
        let (version, remaining) = &stages[stage];
        let mut pins = pins_of_old_installs(selection);
        for (project, libraries) in &projects {
            let own = pins_of_project(selection, libraries, &pins);
            pins.insert(inputs.projects[*project].file, own);
        }
        let mut viewed = packages.at(db, *version, remaining, None, &ArenaMap::new());
        viewed.iter_mut().for_each(|package| pin(package, &pins));
        let package_set = set_package_set(db, PackageSetKey::Baseline(*version), viewed, packages.missing.clone());
        for (project, libraries) in projects {
            baselines.insert(project, Baseline { version: *version, package_set, libraries });
        }
    }
    baselines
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
    let at_start = library.installs.iter().find(|install| install.version() == Some(&start.version));
    let install = match at_start {
        Some(install) if steps.len() == upgrade.own_scripts.len() => install,
        _ if steps.len() > upgrade.own_scripts.len() => return None,
        _ => library.installs.iter().find(|it| Some(it.file) == steps.first().and_then(|step| step.old_install))?,
    };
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

fn pin(viewed: &mut ViewedPackage, pins: &FxHashMap<FileId, Pins>) {
    let Some(pins) = pins.get(&viewed.package.file) else { return };
    viewed.old_libraries.retain(|old| pins.iter().all(|&(name, _)| name != old.library));
    viewed.package.pinned_libraries.clone_from(pins);
}
