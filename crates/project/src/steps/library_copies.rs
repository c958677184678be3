//! Tells the user's own packages from the libraries that lie among the inputs.

use std::path::PathBuf;

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::containing_folder;
use moconv_parser::Symbol;

use crate::inputs::{Inputs, Project, ProjectId, TopLevelClass};
use crate::libraries::{Catalog, Place};
use crate::options::Options;

/// A library given with `-L` is never written, even if it lies among the inputs, and neither is a copy of it. On the
/// other hand, an input can serve as the library of another input.
pub(super) fn separate_inputs_from_libraries(
    options: &Options,
    inputs: &mut Inputs,
    catalog: &mut Catalog,
) -> Result<(), Failure> {
    leave_out_copies(inputs, catalog);
    let unhosted = inputs.projects.iter().filter(|(_, project)| project.host.is_none());
    for id in unhosted.map(|(id, _)| id).collect::<Vec<_>>() {
        let project = &inputs.projects[id];
        let Some(class) = project.classes.first() else { continue };
        if options.mode.converts() && is_one_of(project, &inputs.library_paths) {
            let message = format!("{} is given with -L, and such a library is never written", class.name);
            return Err(Diagnostic::new(Code::Usage, message).help("give -L only the libraries that it uses").into());
        }
        let is_given = catalog.is_in(Place::Given, &project.path);
        if options.mode.converts() && !is_asked_for(inputs, project) && is_given && is_used(inputs, class.name) {
            if !class.manifest.uses.is_empty() && is_given_with_the_inputs(inputs, project) {
                let note = left_out(project, "it is a library in a folder that -L gives");
                inputs.notes.push(note);
            }
            inputs.leave_out(id);
        } else if is_superseded(inputs, id, class) {
            catalog.add(class.name, project.path.clone(), Place::Input);
            if options.mode.converts() {
                let note = left_out(project, &format!("the inputs have a newer version of {}", class.name));
                inputs.notes.push(note);
                inputs.leave_out(id);
            }
        } else if can_upgrade_another_input(inputs, id, class) {
            catalog.add(class.name, project.path.clone(), Place::Input);
        }
    }
    Ok(())
}

/// A package is a copy if `-L` gives another one of its name, and the other inputs use it or a copy beside it.
fn leave_out_copies(inputs: &mut Inputs, catalog: &Catalog) {
    let has_namesake = |project: &Project| {
        project.within.is_empty()
            && !is_asked_for(inputs, project)
            && !catalog.is_in(Place::Given, &project.path)
            && catalog.in_place(Place::Given).any(|(name, _)| project.name() == Some(name))
    };
    let namesakes: Vec<ProjectId> =
        inputs.projects.iter().filter(|(_, it)| has_namesake(it)).map(|(id, _)| id).collect();
    let is_own = |id: ProjectId| inputs.with_hosts(id).all(|host| !namesakes.contains(&host));
    let is_used = |copy: &&ProjectId| {
        let name = inputs.projects[**copy].shown_name();
        inputs.projects.iter().any(|(id, user)| is_own(id) && names(user, name))
    };
    let folder_of = |id: &ProjectId| containing_folder(&inputs.projects[*id].path);
    let folders: Vec<_> = namesakes.iter().filter(is_used).map(folder_of).collect();
    let copies: Vec<ProjectId> = namesakes.iter().copied().filter(|id| folders.contains(&folder_of(id))).collect();
    for copy in copies {
        let project = &inputs.projects[copy];
        let note = left_out(project, &format!("it is a copy of {}, which -L gives", project.shown_name()));
        inputs.notes.push(note);
        inputs.leave_out(copy);
    }
}

fn left_out(project: &Project, reason: &str) -> Diagnostic {
    Diagnostic::new(Code::LeftOut, message!["`", project.place(), format!("` is left out, because {reason}")])
        .help("if it is your own work, give its path too")
}

/// Whether `-L` gives a folder that is also an input, as in `convert . -L .`.
fn is_given_with_the_inputs(inputs: &Inputs, project: &Project) -> bool {
    inputs
        .library_paths
        .iter()
        .any(|folder| project.path.starts_with(folder) && inputs.paths.iter().any(|path| path.starts_with(folder)))
}

/// Whether a project is an old version of a library whose newer version is an input too, and can upgrade other inputs.
fn is_superseded(inputs: &Inputs, project: ProjectId, class: &TopLevelClass) -> bool {
    let is_newer = |other: &TopLevelClass| other.name == class.name && other.manifest.version > class.manifest.version;
    class.manifest.version.is_some()
        && !is_asked_for(inputs, &inputs.projects[project])
        && inputs.projects.iter().any(|(id, other)| {
            other.classes.first().is_some_and(|other| is_newer(other) && can_upgrade_another_input(inputs, id, other))
        })
}

fn names(user: &Project, library: Symbol) -> bool {
    user.first_names.contains(&library) || user.all_uses().any(|used| used.library == library)
}

fn is_asked_for(inputs: &Inputs, project: &Project) -> bool {
    project.is_partial || is_one_of(project, &inputs.paths) || is_one_of(project, &inputs.inner_paths)
}

/// Whether one of `paths` is the file or the folder of a project.
fn is_one_of(project: &Project, paths: &[PathBuf]) -> bool {
    paths.iter().any(|path| *project.path == **path || project.place() == path)
}

fn is_used(inputs: &Inputs, library: Symbol) -> bool {
    let mut unhosted = inputs.projects.values().filter(|project| project.host.is_none());
    unhosted.any(|user| !user.has_class(library) && names(user, library))
}

/// Whether a project declares conversions, and another project uses an older version of it.
fn can_upgrade_another_input(inputs: &Inputs, project: ProjectId, class: &TopLevelClass) -> bool {
    let Some(version) = &class.manifest.version else { return false };
    if class.manifest.conversions.is_empty() && class.manifest.unchanged_from.is_empty() {
        return false;
    }
    let others = inputs.projects.values().filter(|other| other.host != Some(project));
    let mut used = others.flat_map(|other| &other.classes).filter_map(|user| user.manifest.used(class.name));
    used.any(|used| used < version)
}
