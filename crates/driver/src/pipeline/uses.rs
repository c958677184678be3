//! Decides what the `uses` annotations of a project say after the run.

use moconv_parser::Symbol;
use moconv_plan::{UsesUpdate, uses_changes};
use moconv_project::{Db, ProjectId, StartSource, Upgrade};
use moconv_rewrite::rewrite;
use moconv_rules::{Manifest, Version};
use moconv_source::{FileId, parse};

use super::file_conversion::{FileConversion, StepChanges};
use super::project_result::ProjectResult;
use crate::run::Run;

/// Makes the last edits of a file that has a `uses` annotation, or that is the top file of its project.
pub(super) fn update_uses(
    db: &dyn Db,
    run: Run<'_>,
    id: ProjectId,
    result: &ProjectResult,
    conversion: &mut FileConversion<'_>,
) {
    let project = &run.inputs.projects[id];
    let file = conversion.file.file;
    if conversion.result.is_skipped || run.selection.upgrades_of(id).next().is_none() {
        return;
    }
    let version = run.schedule.final_version().next();
    let text = db.files().text(db, file, version);
    let mut top_level = project.classes.iter();
    let mut step = StepChanges::default();
    for (number, class) in parse(db, text).classes.iter().enumerate() {
        let stored = if file == project.file && class.parent.is_none() { top_level.next() } else { None };
        let update = if project.inner_uses.iter().any(|inner| inner.file == file && inner.class == number) {
            inner_update(db, run, id, result, file, number)
        } else if let Some(stored) = stored {
            // Such a class follows the annotation of its host, and gets none of its own.
            let is_inferred = |upgrade: &Upgrade| upgrade.is_inferred() && !upgrade.own_scripts.is_empty();
            let stands_alone = project.within.is_empty() || run.selection.upgrades_of(id).any(is_inferred);
            let follows = stored.manifest.uses.is_empty() && (project.host.is_some() || !stands_alone);
            if follows || project.is_partial {
                continue;
            }
            wanted_update(db, run, id, result, &stored.manifest)
        } else {
            continue;
        };
        let changes = uses_changes(&class.tree, text.source(db), &update);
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

/// The annotation of a class further in gains no entries.
fn inner_update(
    db: &dyn Db,
    run: Run<'_>,
    id: ProjectId,
    result: &ProjectResult,
    file: FileId,
    class: usize,
) -> UsesUpdate {
    let mut set = Vec::new();
    for upgrade in run.selection.upgrades_of(id) {
        if upgrade.inner_start_at(file, class).is_some_and(|inner| inner.is_raised)
            && let Some(library) = run.selection.library_of(upgrade)
            && let Some(target) = &library.target
        {
            set.push((library.name, target.to_string()));
        }
    }
    let remove = if run.inputs.projects[id].is_partial { Vec::new() } else { unused_libraries(db, run, id, result) };
    UsesUpdate { set, remove }
}

fn wanted_update(db: &dyn Db, run: Run<'_>, id: ProjectId, result: &ProjectResult, manifest: &Manifest) -> UsesUpdate {
    let is_listed = |name: Symbol| manifest.uses.iter().any(|used| used.library == name);
    let is_named = |name: Symbol| result.libraries.contains(&name);
    let mut set: Vec<(Symbol, String)> = Vec::new();

    let mut last_target = None;
    for upgrade in run.selection.upgrades_of(id) {
        let Some(library) = run.selection.library_of(upgrade) else { continue };
        let Some(target) = &library.target else { continue };
        last_target = Some(target);
        let source = upgrade.start.as_ref().map(|start| start.source);
        let is_wanted = match source {
            // Only the annotation keeps a later run from asking for the version again.
            Some(StartSource::Inferred | StartSource::Mixed) if !upgrade.own_scripts.is_empty() => true,
            // Code whose names are not found does not fit the target either.
            Some(StartSource::Inferred) => is_named(library.name) && !result.has_missing_names,
            _ => is_listed(library.name) || is_named(library.name),
        };
        if is_wanted {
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

    let remove = unused_libraries(db, run, id, result);
    set.retain(|(name, _)| !remove.contains(name));
    UsesUpdate { set, remove }
}

/// The libraries that an upgrade of the project has absorbed. A skipped file may still name one that the others do not.
fn unused_libraries(db: &dyn Db, run: Run<'_>, id: ProjectId, result: &ProjectResult) -> Vec<Symbol> {
    let mut absorbed = run.selection.absorbed_by(db, run.selection.upgrades_of(id));
    absorbed.retain(|name| !result.libraries.contains(name) && !result.has_skipped_files);
    absorbed
}

/// A library that rules move classes into is usually published with the converted library, under the same version.
fn version_of_gained_library(db: &dyn Db, run: Run<'_>, name: Symbol, target: Option<&Version>) -> Option<String> {
    let installs = run.selection.catalog.installs(db, name);
    let install = installs.iter().find(|install| install.version() == target).or(installs.first());
    install.and_then(|install| install.version()).or(target).map(ToString::to_string)
}
