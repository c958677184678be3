//! Converts the files that go with the models, and lists those that have an old name and cannot be converted.

use std::borrow::Cow;
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Relation, Severity};
use moconv_files::{FileKind, decode};
use moconv_parser::{NamePath, Symbol, TextRange};
use moconv_plan::ChangeKind;
use moconv_project::{Db, ProjectId, ScheduledStep, ScriptStep, Upgrade, parallel_map};
use moconv_rewrite::{CompanionEdit, CompanionFile, Preview, ResultFiles, companion_edits, loaded_versions};
use moconv_rules::{Rule, Version, rule_location};
use moconv_shims::OldLibrary;
use moconv_source::{Edit, TextVersion};
use moconv_verify::{old_name_in_text, searchable_text};

use super::file_conversion::{FileConversion, PendingChange, PendingPlace, Proposal};
use crate::run::Run;

pub(super) fn convert(
    db: &dyn Db,
    run: Run<'_>,
    step: &ScheduledStep,
    conversion: &mut FileConversion<'_>,
    project: ProjectId,
) -> Option<Proposal> {
    let input = conversion.file;
    let package = run.inputs.projects[project].package(db, step.package_set)?;
    let text = current_text(db, conversion, step.version)?;
    let file = CompanionFile {
        path: &input.path,
        kind: input.kind,
        models: &input.models,
        result_files: ResultFiles::KeepNames,
    };
    let upgrade = &run.selection.upgrades[step.upgrades[project]];
    let edits_in =
        |text: &str| (companion_edits(db, package, file, text), version_edits(run, upgrade, file.kind, text));
    let (found, versions) = edits_in(&text);
    if found.is_empty() && versions.is_empty() {
        return None;
    }
    // The edits must fit the text that the database keeps, which it may read only now.
    let kept = db.files().text(db, input.file, step.version).source(db);
    let (found, versions) = if kept == text { (found, versions) } else { edits_in(kept) };
    let text = kept;
    let mut proposal = Proposal::default();
    for CompanionEdit { edit, rule } in found.edits {
        propose(run, &mut proposal, ChangeKind::ResultName, text, edit, rule);
    }
    for edit in versions {
        propose(run, &mut proposal, ChangeKind::Version, text, edit, None);
    }
    for (range, rule) in found.outdated_values {
        let message = format!("`{}` gets a value here, and a rule does more than rename it", &text[range]);
        let mut warning = not_converted(message, range);
        if let Some(location) = rule_location(db, step.script, &rule) {
            warning = warning.with_related(Relation::Rule, PendingPlace::Elsewhere(location));
        }
        proposal.diagnostics.push(warning.help("apply the rule to this value by hand"));
    }
    for range in found.disputed {
        let message = format!("`{}` has a new name in only some of the models that name this file", &text[range]);
        proposal.diagnostics.push(not_converted(message, range).help("give each model a file of its own"));
    }
    Some(proposal)
}

/// It is a warning, because the models are converted in full.
fn not_converted(message: String, range: TextRange) -> Diagnostic<PendingPlace> {
    Diagnostic::new(Code::NotConverted, message).with_severity(Severity::Warning).at(PendingPlace::Range(range))
}

/// Raises the versions that a script loads, for the upgrades that have no step.
pub(super) fn raise_loaded_versions(db: &dyn Db, run: Run<'_>, conversion: &mut FileConversion<'_>) {
    let file = conversion.file;
    if file.kind != FileKind::Script || conversion.result.is_skipped {
        return;
    }
    let Some(project) = file.project.or_else(|| Some(run.selection.upgrades.values().next()?.project)) else { return };
    let upgrades: Vec<&Upgrade> = run.selection.upgrades_of(project).filter(|it| it.steps.is_empty()).collect();
    let edits_in = |text: &str| Vec::from_iter(upgrades.iter().flat_map(|it| version_edits(run, it, file.kind, text)));
    let version = run.schedule.final_version();
    if upgrades.is_empty() || current_text(db, conversion, version).is_none_or(|text| edits_in(&text).is_empty()) {
        return;
    }
    let text = db.files().text(db, file.file, version).source(db);
    let mut proposal = Proposal::default();
    for edit in edits_in(text) {
        propose(run, &mut proposal, ChangeKind::Version, text, edit, None);
    }
    conversion.apply(db, version, None, proposal.changes);
}

/// Companions are many and seldom change, so the database keeps the text of one only after it has an edit.
fn current_text<'db>(
    db: &'db dyn Db,
    conversion: &mut FileConversion<'_>,
    version: TextVersion,
) -> Option<Cow<'db, str>> {
    let file = conversion.file;
    if !conversion.result.edits.is_empty() {
        return Some(db.files().text(db, file.file, version).source(db).into());
    }
    match db.files().storage().read_small(&file.path, file.kind.size_limit()) {
        Ok(bytes) => Some(decode(bytes?, |_| true).ok()?.0.into()),
        Err(error) => {
            conversion.result.diagnostics.push(Diagnostic::unreadable(&file.path, error));
            conversion.result.is_skipped = true;
            None
        }
    }
}

/// A script that loads an older version of the library could no longer load the converted models.
fn version_edits(run: Run<'_>, upgrade: &Upgrade, kind: FileKind, text: &str) -> Vec<Edit> {
    let Some(library) = run.selection.library_of(upgrade).filter(|_| kind == FileKind::Script) else {
        return Vec::new();
    };
    let Some(target) = &library.target else { return Vec::new() };
    let is_older = |version: Version| version.has_numbers() && version < *target;
    let ranges = loaded_versions(text, library.name.as_str()).into_iter();
    ranges.filter(|&it| is_older(Version::new(&text[it]))).map(|range| Edit::new(range, target.as_str())).collect()
}

fn propose(run: Run<'_>, proposal: &mut Proposal, kind: ChangeKind, text: &str, edit: Edit, rule: Option<Arc<Rule>>) {
    proposal.count(kind, rule.as_ref());
    if run.options.list_all_changes {
        let preview = Preview { range: edit.range, old: text[edit.range].to_owned(), new: edit.text.clone() };
        proposal.changes.listed.push(PendingChange { kind, preview, rule });
    }
    proposal.changes.edits.push(edit);
}

/// A warning for each file of another kind that spells the full name of a class which the run has renamed.
pub(super) fn list_other_files(db: &dyn Db, run: Run<'_>) -> Vec<Diagnostic> {
    let mut libraries: Vec<(OldLibrary, Vec<ProjectId>)> = Vec::new();
    for upgrade in run.selection.upgrades.values().filter(|upgrade| !upgrade.steps.is_empty()) {
        let name = run.selection.library_of(upgrade).map_or(Symbol::EMPTY, |library| library.name);
        let library = OldLibrary::new(db, name, ScriptStep::scripts(&upgrade.steps), None);
        match libraries.iter_mut().find(|(known, _)| *known == library) {
            Some((_, projects)) => projects.push(upgrade.project),
            None => libraries.push((library, vec![upgrade.project])),
        }
    }
    let warnings = parallel_map(db, &run.inputs.other_files, |db, (path, project)| {
        let applied = libraries.iter().filter(|(_, projects)| project.is_none_or(|it| projects.contains(&it)));
        let top_level_names: Vec<Symbol> = applied.clone().flat_map(|(it, _)| it.top_level_names.clone()).collect();
        let new_name = |old: &NamePath| applied.clone().map(|(it, _)| it.forward(db, old)).find(|new| new != old);
        if top_level_names.is_empty() {
            return None;
        }
        let text = searchable_text(&**db.files().storage(), path, &top_level_names)?;
        old_name_in_text(path, &text, &top_level_names, new_name)
    });
    warnings.into_iter().flatten().collect()
}
