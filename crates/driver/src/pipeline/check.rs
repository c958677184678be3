//! Verifies one file after the last step, and tells `verify` what the run knows about it.

use std::cell::OnceCell;

use moconv_diagnostics::{Code, Diagnostic, LineIndex};
use moconv_files::FileKind;
use moconv_parser::{Symbol, SyntaxError, TextRange, Tree};
use moconv_project::{Db, InputFile, Library, ProjectId, ScriptStep};
use moconv_resolve::PackageSet;
use moconv_shims::OldLibrary;
use moconv_source::{FileId, NodeSpan, parse};
use moconv_verify::{MissingName, OlderVersion, ProblemKind, RunFacts, Usage, check_class, verify};
use rustc_hash::FxHashSet;

use super::file_conversion::{FileConversion, PendingDiagnostic, PendingPlace, with_ranges};
use crate::run::Run;

/// How many older versions of a library are tried as the explanation of a missing name.
const MAX_OLDER_VERSIONS: usize = 20;

pub(super) fn check_file(db: &dyn Db, run: Run<'_>, conversion: &mut FileConversion<'_>) {
    let file = conversion.file;
    if file.kind != FileKind::Model || conversion.result.is_skipped {
        return;
    }
    let Some(project) = file.project else { return };
    let Some((text, classes)) = file.classes(db, run.schedule.final_packages, &run.inputs.projects[project]) else {
        return;
    };
    let version = run.schedule.final_version();
    let parsed = parse(db, text);
    if let Some(error) = parsed.errors.first() {
        conversion.report(version, bad_result(error, text.source(db)));
        return;
    }

    let facts =
        FileFacts { db, run, file, project, errors: conversion.error_ranges(), older_versions: OnceCell::new() };
    for (class_number, (class, syntax)) in classes.into_iter().zip(&parsed.classes).enumerate() {
        let facts = ClassFacts { file: &facts, class_number, tree: &syntax.tree, missing_before: OnceCell::new() };
        let report = check_class(db, class, &facts);
        conversion.result.libraries.extend(report.libraries.iter().map(ToString::to_string));
        conversion.result.unknown_names.extend(report.unknown_names.iter().map(ToString::to_string));
        for diagnostic in report.diagnostics {
            conversion.report(version, with_ranges(db, diagnostic, &syntax.tree));
        }
    }
    let result = &mut conversion.result;
    for names in [&mut result.libraries, &mut result.unknown_names, &mut result.gained_libraries] {
        names.sort_unstable();
        names.dedup();
    }
}

/// The stored text had no syntax error, so a rule has caused this one.
fn bad_result(error: &SyntaxError, text: &str) -> PendingDiagnostic {
    let (line, _) = LineIndex::new(text).position(error.range.start());
    let message = format!("a rule writes text that is not Modelica, in line {line} of the result: {}", error.message);
    Diagnostic::new(Code::BadResult, message).at(PendingPlace::Range(error.range))
}

struct FileFacts<'a> {
    db: &'a dyn Db,
    run: Run<'a>,
    file: &'a InputFile,
    project: ProjectId,
    /// Where the conversion has reported errors.
    errors: Vec<TextRange>,
    /// Computed only for a file that has a missing name, because it loads more scripts.
    older_versions: OnceCell<Vec<OlderVersion>>,
}

struct ClassFacts<'a> {
    file: &'a FileFacts<'a>,
    /// The position of the class in its file. No step adds or removes a class.
    class_number: usize,
    tree: &'a Tree,
    /// The identifiers that were missing before the conversion. They are found when the first one is asked for.
    missing_before: OnceCell<FxHashSet<Symbol>>,
}

impl ClassFacts<'_> {
    fn find_missing_before(&self, package_set: PackageSet) -> Option<FxHashSet<Symbol>> {
        let FileFacts { db, run, file, project, .. } = *self.file;
        let (_, classes) = file.classes(db, package_set, &run.inputs.projects[project])?;
        let names = verify(db, *classes.get(self.class_number)?).problems.iter().filter_map(|it| match &it.kind {
            ProblemKind::Missing(missing) if missing.usage != Usage::Link => Some(missing.name()),
            _ => None,
        });
        Some(names.collect())
    }
}

impl RunFacts for ClassFacts<'_> {
    fn is_reported(&self, span: NodeSpan) -> bool {
        let range = span.range(self.tree);
        self.file.errors.iter().any(|error| error.start() < range.end() && range.start() < error.end())
    }

    fn was_broken_before(&self, missing: &MissingName<'_>) -> bool {
        let FileFacts { run, project, .. } = *self.file;
        if !run.options.mode.converts() {
            return false;
        }
        // Only the old version of a library can show that it did not have a name either.
        if missing.concerns_library && !(missing.is_lexical && has_old_versions_installed(run, project)) {
            return false;
        }
        let Some(first_step) = run.schedule.steps.first() else { return true };
        let find = || self.find_missing_before(first_step.package_set).unwrap_or_default();
        self.missing_before.get_or_init(find).contains(&missing.name())
    }

    fn older_versions(&self) -> &[OlderVersion] {
        let FileFacts { db, run, project, .. } = *self.file;
        self.file.older_versions.get_or_init(|| {
            let mut versions = converted_versions(db, run, project);
            for library in run.selection.libraries.values() {
                versions.extend(published_versions(db, library));
            }
            versions
        })
    }

    fn is_input(&self, file: FileId) -> bool {
        self.file.run.inputs.position_of(self.file.db.files().path(file)).is_some()
    }

    fn has_libraries(&self) -> bool {
        !self.file.run.selection.libraries.is_empty()
    }
}

/// Whether the project is converted, and every library version that it was written for is installed.
fn has_old_versions_installed(run: Run<'_>, project: ProjectId) -> bool {
    let mut first_steps = run.selection.upgrades_of(project).filter_map(|upgrade| upgrade.steps.first()).peekable();
    first_steps.peek().is_some() && first_steps.all(|step| step.old_install.is_some())
}

/// The versions from which this run has converted the project.
fn converted_versions(db: &dyn Db, run: Run<'_>, project: ProjectId) -> Vec<OlderVersion> {
    let mut versions = Vec::new();
    for upgrade in run.selection.upgrades_of(project).filter(|upgrade| !upgrade.steps.is_empty()) {
        let name = run.selection.library_of(upgrade).map_or(Symbol::EMPTY, |library| library.name);
        versions.push(OlderVersion {
            version: upgrade.start.as_ref().map(|start| start.version.clone()),
            library: OldLibrary::new(db, name, ScriptStep::scripts(&upgrade.steps), None),
            is_converted: true,
        });
    }
    versions
}

/// For each script of a library, the newest version that it converts. The newest of these comes first.
fn published_versions(db: &dyn Db, library: &Library) -> Vec<OlderVersion> {
    let mut versions = Vec::new();
    for start in library.script_starts().into_iter().take(MAX_OLDER_VERSIONS) {
        let steps = library.scripts_from(db, start).unwrap_or_default();
        if !steps.is_empty() {
            let library = OldLibrary::new(db, library.name, ScriptStep::scripts(&steps), None);
            versions.push(OlderVersion { version: Some(start.clone()), library, is_converted: false });
        }
    }
    versions
}
