//! Stops a run that has found no library to work with, so that it cannot pass for a successful one.

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_parser::Symbol;
use moconv_project::{Db, Project};

use super::project_result::ProjectResults;
use crate::run::Run;

/// Returns a note for each package that keeps its `uses` annotation.
pub(super) fn check_libraries(
    db: &dyn Db,
    run: Run<'_>,
    projects: &ProjectResults,
) -> Result<Vec<Diagnostic>, Failure> {
    if !run.options.mode.converts() {
        require_a_given_library(db, run, projects)?;
        return Ok(Vec::new());
    }
    require_a_version(run, projects)?;
    let mut notes = Vec::new();
    for (id, project) in run.inputs.projects.iter().filter(|(_, it)| it.is_partial && run.options.from.is_empty()) {
        if run.selection.upgrades_of(id).any(|upgrade| upgrade.start.is_some()) {
            notes.push(uses_kept(project.shown_name()));
        }
    }
    Ok(notes)
}

/// Fails if `-L` is given, and none of the libraries that the models use is found.
fn require_a_given_library(db: &dyn Db, run: Run<'_>, projects: &ProjectResults) -> Result<(), Failure> {
    let Run { options, inputs, selection, .. } = run;
    let not_installed = selection.not_installed(options, inputs);
    if options.library_paths.is_empty() || not_installed.is_empty() || !selection.libraries.is_empty() {
        return Ok(());
    }
    let mut in_code = projects.values().flat_map(|project| &project.libraries);
    if in_code.any(|name| selection.catalog.candidates().any(|(installed, _)| installed == *name)) {
        return Ok(());
    }
    Err(selection.not_found(db, options, inputs, &not_installed))
}

/// Fails if nothing is known about any library, and a name is not found. That name is probably a library.
fn require_a_version(run: Run<'_>, projects: &ProjectResults) -> Result<(), Failure> {
    let Run { options, inputs, selection, .. } = run;
    let is_any_stated = inputs.projects.values().flat_map(Project::all_uses).any(|used| used.version.is_some());
    if is_any_stated || !options.from.is_empty() || !options.scripts.is_empty() || !selection.libraries.is_empty() {
        return Ok(());
    }
    let mut errors: Failure = Vec::new();
    for (id, result) in projects.iter().filter(|(_, result)| result.libraries.is_empty()) {
        if let Some(&library) = result.unknown_names.first()
            && errors.iter().all(|error| error.subject.as_deref() != Some(library.as_str()))
        {
            errors.push(no_version(inputs.projects[id].shown_name(), library));
        }
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn uses_kept(project: Symbol) -> Diagnostic {
    let message = format!("only a part of {project} is converted, so its `uses` annotation stays as it is");
    Diagnostic::new(Code::UsesKept, message)
        .help("a later conversion of the whole package updates the annotation, and skips these files")
}

fn no_version(project: Symbol, library: Symbol) -> Diagnostic {
    let message = format!("{project} has no `uses` annotation that says which version of {library} it is written for");
    Diagnostic::new(Code::NoVersion, message)
        .about(library)
        .help(format!("add --fetch, or give -L the folder of the version of {library} to convert to"))
        .help(format!("if the code does not show its version, also give `--from {library}=VERSION`"))
}
