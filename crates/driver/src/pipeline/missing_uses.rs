//! Finds the libraries that a project names and that its `uses` annotation leaves out.

use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix, FixEdit};
use moconv_parser::Symbol;
use moconv_plan::{UsesUpdate, uses_changes};
use moconv_project::{Db, Project};
use moconv_resolve::Resolver;
use moconv_rewrite::rewrite;
use moconv_rules::Manifest;
use moconv_source::{parse, stored_text};

use super::project_result::ProjectResults;
use crate::run::Run;

/// Each warning has the library as its subject.
pub(super) fn check_uses(db: &dyn Db, run: Run<'_>, projects: &ProjectResults) -> Vec<Diagnostic> {
    let of_project = |(id, project)| check_uses_of(db, run, project, projects[id].libraries.iter().copied());
    run.inputs.projects.iter().flat_map(of_project).collect()
}

/// The warnings for a project whose code names these top-level classes.
pub(super) fn check_uses_of(
    db: &dyn Db,
    run: Run<'_>,
    project: &Project,
    names: impl Iterator<Item = Symbol>,
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for name in names.filter(|&name| is_unlisted(project, name)) {
        let Some((manifest, is_library)) = manifest_of(db, run, project, name) else { continue };
        // The user's own classes without a version are no library, and no entry could say which one is meant.
        if (is_library || manifest.version.is_some()) && !comes_with_listed(db, run, project, name, &manifest) {
            warnings.extend(missing_entry(db, project, name, &manifest));
        }
    }
    warnings
}

/// Whether the `uses` annotation of a project could list `name`, and does not. Only a top-level class has one.
pub(super) fn is_unlisted(project: &Project, name: Symbol) -> bool {
    let is_top_level = project.host.is_none() && project.within.is_empty();
    is_top_level && !project.has_class(name) && project.uses().all(|it| it.library != name)
}

/// The annotations of the top-level class `name`, and whether that class is outside the inputs.
fn manifest_of(db: &dyn Db, run: Run<'_>, project: &Project, name: Symbol) -> Option<(Manifest, bool)> {
    let package = project.package(db, run.schedule.final_packages)?;
    let class = Resolver::new(db, package).global(&[name]).class().found()?;
    let text = stored_text(db, db.files().path(class.file(db)?));
    let tree = &parse(db, text).top_level().find(|class| class.name == name)?.tree;
    Some((Manifest::read(tree, text.source(db)), class.package(db).is_library(db)))
}

/// Whether a listed library uses this one and has the same version, so that the two are released and loaded together.
fn comes_with_listed(db: &dyn Db, run: Run<'_>, project: &Project, name: Symbol, manifest: &Manifest) -> bool {
    let mut listed = project.uses().filter_map(|used| manifest_of(db, run, project, used.library));
    manifest.conversions.is_empty()
        && listed.any(|(other, _)| other.version == manifest.version && other.used(name).is_some())
}

fn missing_entry(db: &dyn Db, project: &Project, library: Symbol, manifest: &Manifest) -> Option<Diagnostic> {
    let text = stored_text(db, &project.path);
    // A syntax error may hide the annotation.
    let class = parse(db, text).top_level().next().filter(|_| parse(db, text).errors.is_empty())?;
    let place = text.location(db, class.tree.range(class.tree.class()?.ident()?.id()));
    let lack = if project.uses().next().is_some() {
        "its `uses` annotation does not list it"
    } else {
        "it has no `uses` annotation that says which version"
    };
    let message = format!("`{}` uses the library `{library}`, but {lack}", class.name);
    let warning = Diagnostic::new(Code::MissingUses, message).about(library).at(place);
    let Some(version) = &manifest.version else {
        return Some(warning.help("give the library a `version` annotation, and list it with that version"));
    };

    let entry = format!("{library}(version=\"{version}\")");
    let update = UsesUpdate { set: vec![(library, version.to_string())], remove: Vec::new() };
    let changes = uses_changes(&class.tree, text.source(db), &update);
    let edits = rewrite(&class.tree, text.source(db), changes.iter().flat_map(|change| &change.operations));
    let edits = edits.into_iter().map(|edit| FixEdit { location: text.location(db, edit.range), text: edit.text });
    // With the entry, a later conversion would skip the rules that older code still needs.
    let (applicability, help) = if manifest.conversions.is_empty() {
        (Applicability::Safe, format!("add `{entry}`"))
    } else {
        let help = format!("add `{entry}` if the code is written for that version; if not, run `moconv convert`");
        (Applicability::NeedsReview, help)
    };
    Some(warning.help(help).with_fix(Fix { title: format!("add `{entry}`"), applicability, edits: edits.collect() }))
}
