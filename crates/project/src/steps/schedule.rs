//! Puts the steps of all upgrades in one order.
//!
//! Libraries are converted one after the other, each after those that it uses. For one library, the project that is
//! furthest behind goes first, and the others join it when it reaches their version.

use std::sync::Arc;

use la_arena::ArenaMap;
use moconv_diagnostics::Diagnostic;
use moconv_journal::Histories;
use moconv_resolve::{PackageId, PackageSet, UnaliasedFiles};
use moconv_rules::Script;
use moconv_source::{FileId, TextVersion};
use rustc_hash::FxHashSet;

use super::baseline::{Baseline, Stage, find_baselines};
use super::history::{converted_files, was_skipped};
use super::package_sets::{NextScript, Packages, RemainingSteps, all_steps, next_version};
use super::selection::{LibrarySelection, Upgrade, UpgradeId};
use crate::db::{Db, PackageSetKey, set_package_set};
use crate::inputs::{InputFile, Inputs, ProjectId};
use crate::libraries::{Library, LibraryId};

/// One script, applied to all projects that need it next.
pub struct ScheduledStep {
    pub script: Script,
    /// The version of the texts that the step reads. It makes the next version.
    pub version: TextVersion,
    /// What lookup sees during the step.
    pub package_set: PackageSet,
    /// The projects that take part, each with the upgrade that the step belongs to.
    pub upgrades: ArenaMap<ProjectId, UpgradeId>,
}

impl ScheduledStep {
    /// A package that sees `library`, whose script this is, as it is after the step.
    pub fn next_version<'db>(&self, db: &'db dyn Db, library: &Library) -> PackageId<'db> {
        next_version(db, self.package_set, library)
    }
}

pub struct Schedule {
    pub steps: Vec<ScheduledStep>,
    /// What lookup sees after the last step.
    pub final_packages: PackageSet,
    /// What each project is compared with after the last step. A project has none if no old version is installed.
    pub baselines: ArenaMap<ProjectId, Baseline>,
    /// Warnings about libraries that are out of date themselves.
    pub notes: Vec<Diagnostic>,
}

impl Schedule {
    /// Without `histories`, no file counts as converted before.
    pub fn new(db: &mut dyn Db, inputs: &Inputs, selection: &LibrarySelection, histories: Option<&Histories>) -> Self {
        let packages = Packages::new(db, inputs, selection);
        let files = inputs.files_by_project();
        let mut remaining = all_steps(selection);
        let mut scripts = Vec::new();
        let mut version = TextVersion::STORED;
        let mut stages = Vec::new();
        while let Some((leader, upgrades)) = next_step(selection, &remaining) {
            let leading_steps = remaining[&key(leader)];
            let script = leading_steps[0].script;
            let mut unaliased = ArenaMap::new();
            for (project, &id) in upgrades.iter() {
                let own_files = files.get(project).map_or(&[][..], Vec::as_slice);
                let past =
                    FilesPastScript { db, inputs, selection, histories, upgrade: &selection.upgrades[id], script };
                unaliased.insert(project, past.among(own_files));
            }
            let next = leader.library().map(|library| NextScript { library, steps: leading_steps });
            let viewed = packages.at(db, version, &remaining, next, &unaliased);
            let set_key = PackageSetKey::Version(version);
            stages.push(Stage { version, remaining: remaining.clone(), key: set_key, packages: viewed });
            for &id in upgrades.values() {
                remaining.entry(key(&selection.upgrades[id])).and_modify(|steps| *steps = &steps[1..]);
            }
            scripts.push((script, version, upgrades));
            version = version.next();
        }
        let viewed = packages.at(db, version, &remaining, None, &ArenaMap::new());
        if stages.is_empty() && !selection.upgrades.is_empty() {
            stages.push(Stage { version, remaining, key: PackageSetKey::Baseline, packages: viewed.clone() });
        }
        let (baselines, package_sets) = find_baselines(db, inputs, selection, stages, &packages.missing);
        let step =
            |((script, version, upgrades), package_set)| ScheduledStep { script, version, package_set, upgrades };
        let steps = scripts.into_iter().zip(package_sets).map(step).collect();
        let final_packages = set_package_set(db, PackageSetKey::Version(version), viewed, packages.missing);
        Self { steps, final_packages, baselines, notes: packages.notes }
    }

    /// The version of the texts after the last step.
    pub fn final_version(&self) -> TextVersion {
        TextVersion::after_steps(self.steps.len())
    }
}

fn key(upgrade: &Upgrade) -> (ProjectId, Option<LibraryId>) {
    (upgrade.project, upgrade.library())
}

/// The upgrade whose script is next, and all upgrades that continue with that script.
fn next_step<'s>(
    selection: &'s LibrarySelection,
    remaining: &RemainingSteps<'_>,
) -> Option<(&'s Upgrade, ArenaMap<ProjectId, UpgradeId>)> {
    let steps_of = |upgrade: &Upgrade| remaining[&key(upgrade)];
    let library = selection.upgrades.values().find(|upgrade| !steps_of(upgrade).is_empty())?.library();
    let of_library = || selection.upgrades.iter().filter(|(_, upgrade)| upgrade.library() == library);
    let (_, furthest_behind) = of_library().max_by_key(|(_, upgrade)| steps_of(upgrade).len())?;
    let script = steps_of(furthest_behind).first()?.script;
    let continuing = of_library().filter(|(_, it)| steps_of(it).first().is_some_and(|step| step.script == script));
    Some((furthest_behind, continuing.map(|(id, upgrade)| (upgrade.project, id)).collect()))
}

/// Finds the files of a project that are already written for the version after `script`.
struct FilesPastScript<'a> {
    db: &'a dyn Db,
    inputs: &'a Inputs,
    selection: &'a LibrarySelection,
    histories: Option<&'a Histories>,
    upgrade: &'a Upgrade,
    script: Script,
}

impl FilesPastScript<'_> {
    fn among(&self, own_files: &[&InputFile]) -> UnaliasedFiles {
        let Self { db, upgrade, script, .. } = *self;
        if !upgrade.own_scripts.contains(&script) || self.is_rest_of_package_past() {
            return all_except(own_files.iter().filter(|file| self.has_class_to_convert(file)).map(|file| file.file));
        }
        let converted = self.histories.map(|histories| converted_files(db, histories, upgrade, script));
        let mut past: FxHashSet<FileId> = converted.into_iter().flatten().collect();
        for file in own_files {
            // The history has the real path of a file, and lookup reaches it through the link.
            let is_converted = file.linked.is_some() && past.contains(&db.files().id(file.real_path()));
            if is_converted || (!upgrade.inner_starts.is_empty() && !self.has_class_to_convert(file)) {
                past.insert(file.file);
            }
        }
        UnaliasedFiles::Only(Arc::new(past))
    }

    fn has_class_to_convert(&self, file: &InputFile) -> bool {
        let Self { upgrade, script, .. } = *self;
        let was_skipped = self.histories.is_some_and(|histories| was_skipped(histories, file));
        let further_in = upgrade.inner_starts.iter().filter(|inner| inner.file == file.file).map(Some);
        further_in.chain([upgrade.inner_start_of_file(file)]).any(|inner| upgrade.needs(script, inner, was_skipped))
    }

    /// With `--from`, the given part of a package may be older than the rest, which is as new as `uses` says.
    fn is_rest_of_package_past(&self) -> bool {
        let project = self.upgrade.project;
        if self.histories.is_some()
            && self.inputs.projects[project].is_partial
            && let Some(library) = self.selection.library_of(self.upgrade)
            && let Some(used) = self.inputs.used_version(project, library.name)
            && let Some(steps_of_the_rest) = library.scripts_from(self.db, used)
        {
            return steps_of_the_rest.iter().all(|step| step.script != self.script);
        }
        false
    }
}

fn all_except(files: impl Iterator<Item = FileId>) -> UnaliasedFiles {
    UnaliasedFiles::AllExcept(Arc::new(files.collect()))
}
