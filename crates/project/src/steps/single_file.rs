//! The steps that convert one file, while all other files are taken to be written for the installed version.

use std::sync::Arc;

use la_arena::ArenaMap;
use moconv_resolve::{PackageSet, UnaliasedFiles};
use moconv_rules::Version;
use moconv_shims::OldLibrary;
use moconv_source::TextVersion;

use super::package_sets::{Packages, RemainingSteps, next_version_package};
use super::schedule::ScheduledStep;
use super::selection::LibrarySelection;
use crate::db::{Db, PackageSetKey, set_package_set};
use crate::inputs::{InputFile, Inputs};
use crate::libraries::{Library, ScriptStep};

/// The steps, and what lookup sees after the last one. `selection` is that of a check.
///
/// There are no steps if no scripts lead from the version `from` to the installed one.
pub fn steps_of_file(
    db: &mut dyn Db,
    inputs: &Inputs,
    selection: &LibrarySelection,
    file: &InputFile,
    (library, from): (&Library, &Version),
) -> (Vec<ScheduledStep>, PackageSet) {
    let project_file = inputs.project_of(file).map(|project| project.file);
    // The file has new names too, and an installed old version would not know those.
    let scripts = library.scripts_from(db, from).unwrap_or_default();
    let scripts: Vec<ScriptStep> = scripts.into_iter().map(|step| ScriptStep { old_install: None, ..step }).collect();
    let packages = Packages::new(db, inputs, selection);
    let mut steps = Vec::new();
    for (number, step) in scripts.iter().enumerate() {
        let (version, remaining) = (TextVersion::after_steps(number), &scripts[number..]);
        let mut viewed = packages.at(db, version, &RemainingSteps::default(), None, &ArenaMap::new());
        for own in viewed.iter_mut().filter(|it| Some(it.package.file) == project_file) {
            let old = library.old_library(db, remaining);
            own.old_libraries = Vec::from_iter(old.map(|old| OldLibrary { is_mixed_with_new: true, ..old }));
            own.package.unaliased = UnaliasedFiles::AllExcept(Arc::new([file.file].into_iter().collect()));
        }
        viewed.push(next_version_package(db, library, remaining));
        let package_set = set_package_set(db, PackageSetKey::Trial(number), viewed, packages.missing.clone());
        steps.push(ScheduledStep { script: step.script, version, package_set, upgrades: ArenaMap::new() });
    }
    let viewed =
        packages.at(db, TextVersion::after_steps(steps.len()), &RemainingSteps::default(), None, &ArenaMap::new());
    let afterwards = set_package_set(db, PackageSetKey::Trial(steps.len()), viewed, packages.missing);
    (steps, afterwards)
}
