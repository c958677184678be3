//! Decides which projects are left whole: those that cannot be converted, and those that build on them.

use std::collections::BTreeMap;

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_files::{FileKind, is_package_file};
use moconv_parser::Symbol;
use moconv_resolve::PackageSet;
use moconv_verify::{ProblemKind, verify};
use rustc_hash::{FxHashMap, FxHashSet};

use super::hidden_rules::{has_unknown_element, inheritable_elements};
use super::selection::{LibrarySelection, Obstacle, Staying};
use super::trials::Trials;
use super::wording;
use crate::db::{Db, parallel_map};
use crate::inputs::{InputFile, Inputs, ProjectId, preflight};
use crate::options::Options;

/// The projects with a file or folder that cannot be read.
///
/// A file that only follows the `uses` annotation of its host is skipped alone, and so is any file with `--keep-going`.
/// The history then remembers its version.
pub(super) fn broken_projects(db: &dyn Db, options: &Options, inputs: &Inputs) -> BTreeMap<ProjectId, Staying> {
    let mut errors: BTreeMap<ProjectId, Vec<Diagnostic>> = BTreeMap::new();
    for (id, project) in inputs.projects.iter().filter(|(_, it)| !it.listing_errors.is_empty() && !options.keep_going) {
        errors.insert(id, project.listing_errors.clone());
    }
    for file in inputs.files.iter().filter(|file| is_broken(file)) {
        let Some(id) = file.project else { continue };
        let project = &inputs.projects[id];
        let holds_uses = project.file == file.file && is_package_file(&file.path) && project.host.is_none();
        let is_skipped_alone = if options.keep_going {
            !holds_uses || !options.scripts.is_empty()
        } else {
            project.host.is_some() && !is_package_file(&project.path) && project.uses().next().is_none()
        };
        let found = errors_in(db, inputs, file);
        if !is_skipped_alone && !found.is_empty() {
            errors.entry(id).or_default().extend(found);
        }
    }
    errors.into_iter().map(|(id, errors)| (id, wording::broken(&inputs.projects[id], errors))).collect()
}

fn is_broken(file: &InputFile) -> bool {
    file.survey.as_ref().is_some_and(|survey| survey.is_broken)
}

fn errors_in(db: &dyn Db, inputs: &Inputs, file: &InputFile) -> Vec<Diagnostic> {
    preflight(db, inputs, file).diagnostics.into_iter().filter(Diagnostic::is_error).collect()
}

/// Completes `selection.staying`, and takes the upgrades of those projects away. `reachable` are the projects that have
/// a route for some library. Fails if none of them is left.
pub(super) fn settle_staying(
    db: &mut dyn Db,
    inputs: &Inputs,
    selection: &mut LibrarySelection,
    trials: &mut Trials,
    reachable: &[ProjectId],
) -> Result<(), Failure> {
    if !selection.staying.is_empty() || !selection.obstacles.is_empty() {
        let package_set = trials.package_set(db, inputs, selection, None, &[]);
        for obstacle in selection.obstacles.clone() {
            let project = obstacle.project;
            let may_hide_a_rule = || {
                let elements = inheritable_elements(db, selection, &obstacle);
                !elements.is_empty() && has_unknown_element(db, inputs, package_set, project, &elements)
            };
            if blocks_all(selection, &obstacle) || may_hide_a_rule() {
                selection.staying.entry(project).or_insert(Staying { reason: obstacle.reason, errors: Vec::new() });
            }
        }
        add_dependents(db, inputs, selection, package_set);
    }
    if reachable.iter().all(|project| selection.staying.contains_key(project)) {
        require_no_errors(db, inputs, selection)?;
    }

    // A file that follows a converted package keeps its upgrade, so that the history records its old version.
    let stays = |project: ProjectId| inputs.version_givers(project).all(|giver| selection.staying.contains_key(&giver));
    let upgrades = std::mem::take(&mut selection.upgrades).into_iter().map(|(_, upgrade)| upgrade);
    selection.upgrades = upgrades.filter(|upgrade| !stays(upgrade.project)).collect();
    Ok(())
}

/// A project is still converted for its other libraries, unless one of those needs the new version of this one.
fn blocks_all(selection: &LibrarySelection, obstacle: &Obstacle) -> bool {
    let name = selection.libraries[obstacle.library].name;
    let with_steps = selection.upgrades_of(obstacle.project).filter(|upgrade| !upgrade.steps.is_empty());
    let mut others = with_steps.filter_map(|upgrade| selection.library_of(upgrade)).peekable();
    obstacle.blocks_other_libraries
        || others.peek().is_none()
        || others.any(|other| other.chosen.manifest.used(name).is_some())
}

/// Fails with the errors that have kept projects and files from being converted, if there are any.
fn require_no_errors(db: &dyn Db, inputs: &Inputs, selection: &LibrarySelection) -> Result<(), Failure> {
    let is_outside = |file: &&InputFile| file.project.is_none_or(|project| !selection.staying.contains_key(&project));
    let mut errors: Failure = selection.staying.values().flat_map(|staying| staying.errors.clone()).collect();
    errors.extend(selection.obstacles.iter().flat_map(|obstacle| obstacle.errors.clone()));
    for file in inputs.files.iter().filter(|file| is_broken(file)).filter(is_outside) {
        errors.extend(errors_in(db, inputs, file));
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Leaves out every project that needs one that stays, directly or through others.
fn add_dependents(db: &dyn Db, inputs: &Inputs, selection: &mut LibrarySelection, package_set: PackageSet) {
    let mut by_name = inputs.projects_by_name();
    for (id, project) in
        inputs.projects.iter().filter(|(id, it)| it.classes.is_empty() && selection.staying.contains_key(id))
    {
        by_name.entry(project.shown_name()).or_default().push(id);
    }
    let files = inputs.files_by_project();
    let mut names_of: FxHashMap<ProjectId, FxHashSet<Symbol>> = FxHashMap::default();
    let mut reached: FxHashSet<ProjectId> = selection.staying.keys().copied().collect();
    // Each project that is reached, with the one at the root of its trouble.
    let mut pending: Vec<(ProjectId, ProjectId)> = selection.staying.keys().rev().map(|&id| (id, id)).collect();
    while let Some((needed, cause)) = pending.pop() {
        let names = by_name.iter().filter(|(_, projects)| projects.contains(&needed));
        let names: Vec<(Symbol, &Vec<ProjectId>)> = names.map(|(&name, projects)| (name, projects)).collect();
        for (id, project) in inputs.projects.iter().filter(|(_, project)| !project.classes.is_empty()) {
            if reached.contains(&id) {
                continue;
            }
            let follows =
                project.host == Some(needed) && (!project.within.is_empty() || project.uses().next().is_none());
            let own_files = files.get(id).map_or(&[][..], Vec::as_slice);
            let uses = |&(name, namesakes): &(Symbol, &Vec<ProjectId>)| {
                project.first_names.contains(&name)
                    && !project.has_class(name)
                    && inputs.nearest(id, namesakes).contains(&needed)
                    && names_of
                        .entry(id)
                        .or_insert_with(|| top_level_names(db, inputs, own_files, package_set))
                        .contains(&name)
            };
            if !follows && !names.iter().any(uses) {
                continue;
            }
            reached.insert(id);
            pending.push((id, cause));
            if follows || selection.upgrades_of(id).next().is_some() {
                let staying = wording::builds_on(project, &inputs.projects[cause], follows);
                selection.staying.insert(id, staying);
            }
        }
    }
}

/// The identifiers that lookup finds at the top level or nowhere, in some files of a project.
fn top_level_names(db: &dyn Db, inputs: &Inputs, files: &[&InputFile], package_set: PackageSet) -> FxHashSet<Symbol> {
    let of_files = parallel_map(db, files, |db, file| {
        let mut names = Vec::new();
        if file.kind != FileKind::Model {
            return None;
        }
        for class in file.classes(db, package_set, inputs.project_of(file)?)?.1 {
            let verification = verify(db, class);
            names.extend(&verification.libraries);
            for problem in &verification.problems {
                if let ProblemKind::Missing(missing) = &problem.kind
                    && missing.is_lexical
                {
                    names.push(missing.name());
                }
            }
        }
        Some(names)
    });
    of_files.into_iter().flatten().flatten().collect()
}
