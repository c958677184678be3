//! Decides what the `uses` annotation of a project says after the run.

use moconv_parser::Symbol;
use moconv_plan::{UsesUpdate, uses_changes};
use moconv_project::{Db, ProjectId};
use moconv_rewrite::rewrite;
use moconv_rules::{Manifest, Version};
use moconv_source::parse;

use super::file_conversion::{FileConversion, StepChanges};
use super::project_result::ProjectResult;
use crate::run::Run;

/// Makes the last edits of the top file of a project.
pub(super) fn update_uses(
    db: &dyn Db,
    run: Run<'_>,
    id: ProjectId,
    result: &ProjectResult,
    conversion: &mut FileConversion<'_>,
) {
    let project = &run.inputs.projects[id];
    if project.is_partial || conversion.result.is_skipped || run.selection.upgrades_of(id).next().is_none() {
        return;
    }
    let version = run.schedule.final_version();
    let text = db.files().text(db, project.file, version);
    let mut step = StepChanges::default();
    for (class, stored) in parse(db, text).top_level().zip(&project.classes) {
        // Such a class follows the annotation of its host, and gets none of its own.
        if stored.manifest.uses.is_empty() && (project.host.is_some() || !project.within.is_empty()) {
            continue;
        }
        let Some(syntax) = class.tree.class() else { continue };
        let changes = uses_changes(syntax, &wanted_update(db, run, id, result, &stored.manifest));
        step.edits.extend(rewrite(&class.tree, text.source(db), changes.iter().flat_map(|change| &change.operations)));
        for change in &changes {
            step.kinds.push(change.kind);
            if run.options.list_all_changes {
                step.list(change, &changes, &class.tree, text.source(db));
            }
        }
    }
    conversion.apply(db, version, None, step);
}

fn wanted_update(db: &dyn Db, run: Run<'_>, id: ProjectId, result: &ProjectResult, manifest: &Manifest) -> UsesUpdate {
    let is_listed = |name: Symbol| manifest.uses.iter().any(|used| used.library == name);
    let is_named = |name: Symbol| result.libraries.contains(&name);
    let mut set: Vec<(Symbol, String)> = Vec::new();

    let mut last_target = None;
    for library in run.selection.upgrades_of(id).filter_map(|upgrade| run.selection.library_of(upgrade)) {
        let Some(target) = &library.target else { continue };
        last_target = Some(target);
        if manifest.used(library.name) != Some(target) && (is_listed(library.name) || is_named(library.name)) {
            set.push((library.name, target.to_string()));
        }
    }
    // With `--script`, only `--to` can say which version the models are now written for.
    if !run.options.scripts.is_empty() {
        set.extend(run.options.to.iter().map(|(name, version)| (Symbol::new(name), version.clone())));
    }
    for &name in &result.gained_libraries {
        let is_new = !is_listed(name) && !set.iter().any(|(other, _)| *other == name);
        if is_new
            && is_named(name)
            && !run.inputs.projects[id].has_class(name)
            && let Some(version) = version_of_gained_library(db, run, name, last_target)
        {
            set.push((name, version));
        }
    }

    // A skipped file may still name a library that the others no longer do.
    let mut remove = run.selection.absorbed_libraries(db);
    remove.retain(|&name| !is_named(name) && !result.has_skipped_files);
    set.retain(|(name, _)| !remove.contains(name));
    UsesUpdate { set, remove }
}

/// A library that rules move classes into is usually published with the converted library, under the same version.
fn version_of_gained_library(db: &dyn Db, run: Run<'_>, name: Symbol, target: Option<&Version>) -> Option<String> {
    let installs = run.selection.catalog.installs(db, name);
    let install = installs.iter().find(|install| install.version() == target).or(installs.first());
    install.and_then(|install| install.version()).or(target).map(ToString::to_string)
}
