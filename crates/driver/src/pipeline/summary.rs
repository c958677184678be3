//! Puts the results of all files together into the outcome of the run.

use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_files::FileKind;
use moconv_journal::LibraryVersions;
use moconv_project::{InputFile, Mode};
use rustc_hash::FxHashSet;

use super::changed_classes;
use super::class_results::class_results;
use crate::outcome::{ChangedFile, FileResult, NewestVersion, Outcome, Upgraded};
use crate::run::Run;

/// `results` has one entry for each input file. Fails if a diagnostic shows that the result must not be written.
pub(super) fn summarize(
    run: Run<'_>,
    notes: Vec<Diagnostic>,
    results: Vec<Arc<FileResult>>,
) -> Result<Outcome, Failure> {
    let mut diagnostics = run_diagnostics(run, notes, &results);
    diagnostics.extend(file_diagnostics(&results));
    let is_fatal = |it: &Diagnostic| matches!(it.code, Code::RuleConflict | Code::BadResult | Code::InternalError);
    if diagnostics.iter().any(is_fatal) {
        diagnostics.retain(is_fatal);
        return Err(diagnostics);
    }

    let changed_classes = changed_classes::collect(&results);
    changed_classes::sort_notes(&mut diagnostics, &changed_classes);
    let is_copy = matches!(run.options.mode, Mode::Copy { .. });
    let is_counted = |file: &InputFile| file.kind == FileKind::Model && (is_copy || !run.inputs.is_listed_again(file));
    let mut outcome = Outcome {
        diagnostics,
        upgrades: upgrades(run),
        changed_classes,
        keeps_defaults: run.options.keep_defaults,
        classes: class_results(run, &results),
        unchecked_libraries: unchecked_libraries(run),
        newest_versions: newest_versions(run),
        model_files: run.inputs.files.iter().filter(|file| is_counted(file)).count(),
        ..Outcome::default()
    };
    for (file, result) in run.inputs.files.iter().zip(results) {
        if result.is_skipped {
            outcome.skipped_files.push((file.path.clone(), start_versions(run, file)));
        }
        if !result.edits.is_empty() {
            if run.options.mode == Mode::InPlace {
                outcome.start_versions.insert(file.path.clone(), start_versions(run, file));
            }
            outcome.changed_files.push(ChangedFile { path: file.path.clone(), result });
        }
    }
    Ok(outcome)
}

pub(super) fn run_diagnostics(run: Run<'_>, notes: Vec<Diagnostic>, results: &[Arc<FileResult>]) -> Vec<Diagnostic> {
    let inputs = run.inputs;
    let of_staying: Vec<Diagnostic> = run.selection.staying.values().flat_map(|it| it.errors.clone()).collect();
    let is_of_staying = |error: &Diagnostic| of_staying.iter().any(|it| it.message == error.message);
    let mut diagnostics: Vec<Diagnostic> =
        inputs.listing_errors.iter().filter(|it| !is_of_staying(it)).cloned().collect();
    diagnostics.extend(of_staying);
    diagnostics.extend(run.selection.obstacles.iter().flat_map(|obstacle| obstacle.errors.clone()));
    diagnostics.extend([&inputs.notes[..], &run.selection.notes, &run.schedule.notes, &notes].concat());
    if run.options.mode.converts() {
        let is_gone = |path: &std::path::Path| inputs.covers(path) && inputs.files.iter().all(|it| *it.path != *path);
        diagnostics.extend(run.histories.lost_skipped(is_gone));
    }
    let count = results.iter().filter(|result| result.was_converted_before).count();
    if count > 0 {
        let message =
            format!("an earlier run has applied these rules to {count} of the files, which are left as they are");
        diagnostics.push(Diagnostic::new(Code::AlreadyConverted, message));
    }
    diagnostics
}

/// A fault of a rule is reported once, at the first place where the rule applies. So is a class that cannot be read.
pub(super) fn file_diagnostics(results: &[Arc<FileResult>]) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let mut reported_rules = Vec::new();
    let mut reported_classes = FxHashSet::default();
    for diagnostic in results.iter().flat_map(|result| &result.diagnostics) {
        if matches!(diagnostic.code, Code::ValuelessModifier | Code::RuleConflict) {
            if reported_rules.contains(&&diagnostic.related) {
                continue;
            }
            reported_rules.push(&diagnostic.related);
        }
        if let (Code::Unreadable, Some(class)) = (diagnostic.code, &diagnostic.subject)
            && !reported_classes.insert(class)
        {
            continue;
        }
        diagnostics.push(diagnostic.clone());
    }
    diagnostics
}

fn unchecked_libraries(run: Run<'_>) -> Vec<String> {
    let notes = run.selection.notes.iter().filter(|note| note.code == Code::LibraryNotFound);
    notes.filter_map(|note| note.subject.clone()).collect()
}

/// An upgrade counts as compared only if it was compared for every project that has it.
fn upgrades(run: Run<'_>) -> Vec<Upgraded> {
    let mut upgrades: Vec<Upgraded> = Vec::new();
    for (upgrade, start) in run.selection.upgrades.values().filter_map(|it| Some((it, it.start.as_ref()?))) {
        let library = &run.selection.libraries[start.library];
        let baseline = run.schedule.baselines.get(upgrade.project);
        let compared = baseline.into_iter().flat_map(|it| &it.libraries).find(|it| it.name == library.name);
        let upgraded = Upgraded {
            library: library.name.to_string(),
            from: start.version.to_string(),
            to: library.target.as_ref().map(ToString::to_string).unwrap_or_default(),
            compared_with: compared.and_then(|it| it.version.as_ref()).map(ToString::to_string),
        };
        match upgrades.iter_mut().find(|it| it.library == upgraded.library && it.from == upgraded.from) {
            Some(known) if upgraded.compared_with.is_none() => known.compared_with = None,
            None if upgraded.from != upgraded.to => upgrades.push(upgraded),
            _ => {}
        }
    }
    upgrades
}

fn newest_versions(run: Run<'_>) -> Vec<NewestVersion> {
    let mut versions = Vec::new();
    if !run.selection.upgrades.is_empty() {
        return versions;
    }
    for library in run.selection.libraries.values() {
        let Some(newest) = library.installs.first().and_then(|install| install.version()) else { continue };
        let is_used = run.inputs.classes().any(|class| class.manifest.used(library.name).is_some());
        if is_used && library.target.as_ref() == Some(newest) {
            let path = library.chosen.path.clone();
            versions.push(NewestVersion { library: library.name.to_string(), version: newest.to_string(), path });
        }
    }
    versions
}

/// The library versions that a file is written for before the run.
fn start_versions(run: Run<'_>, file: &InputFile) -> LibraryVersions {
    let mut versions = LibraryVersions::new();
    let Some(project) = file.project else { return versions };
    for upgrade in run.selection.upgrades_of(project).filter(|upgrade| !upgrade.steps.is_empty()) {
        if let Some(start) = &upgrade.start {
            let inner = upgrade.inner_start_of_file(file).filter(|inner| inner.scripts.is_some());
            let version = inner.map_or(&start.version, |inner| &inner.version);
            versions.insert(run.selection.libraries[start.library].name.to_string(), version.to_string());
        }
    }
    versions
}
