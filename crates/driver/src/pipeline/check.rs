//! Verifies one file after the last step, and tells `verify` what the run knows about it.

use std::cell::OnceCell;

use moconv_diagnostics::{Code, Diagnostic, LineIndex};
use moconv_files::FileKind;
use moconv_parser::{Symbol, SyntaxError, TextRange, Tree};
use moconv_project::{Db, Library, LibraryId, ProjectId, ScriptStep};
use moconv_resolve::{Class, PackageSet};
use moconv_shims::OldLibrary;
use moconv_source::{FileId, NodeSpan, parse};
use moconv_verify::{OlderVersion, Problem, ProblemKind, RunFacts, check_class, old_values, verify};

use super::file_conversion::{FileConversion, PendingDiagnostic, PendingPlace, with_ranges};
use super::{lints, meaning};
use crate::run::Run;

/// How many older versions of a library are tried as the explanation of a missing name.
const MAX_OLDER_VERSIONS: usize = 20;

pub(super) fn check_file(db: &dyn Db, run: Run<'_>, conversion: &mut FileConversion<'_>) {
    let file = conversion.file;
    let is_skipped = conversion.result.is_skipped;
    if file.kind != FileKind::Model || (is_skipped && !has_only_syntax_errors(run, conversion)) {
        return;
    }
    let Some(project) = file.project else { return };
    let Some((text, classes)) = file.classes(db, run.schedule.final_packages, &run.inputs.projects[project]) else {
        return;
    };
    let version = run.schedule.final_version();
    let parsed = parse(db, text);
    if let Some(error) = parsed.errors.first().filter(|_| !is_skipped) {
        conversion.report(version, bad_result(error, text.source(db)));
        return;
    }
    if !parsed.has_clear_structure() {
        return;
    }

    if run.options.mode.converts() {
        meaning::check_meaning_of_file(db, run, project, &classes, conversion);
    }
    if !is_skipped {
        lints::note_file(db, run, project, text, conversion);
    }
    let errors = conversion.error_ranges(version);
    let facts = FileFacts { db, run, conversion, project, classes: &classes, errors, older_versions: OnceCell::new() };
    let mut reports = Vec::new();
    for (class_number, (class, syntax)) in classes.iter().copied().zip(&parsed.classes).enumerate() {
        let facts = ClassFacts { file: &facts, class_number, tree: &syntax.tree, problems_before: OnceCell::new() };
        reports.push(check_class(db, class, &facts));
    }
    if let Some(missed) = reports.iter().find_map(|report| report.missed_version)
        && let Some(missed) = facts.older_versions.get().and_then(|versions| versions.get(missed))
    {
        let applied: Vec<_> =
            run.selection.upgrades_of(project).flat_map(|it| ScriptStep::scripts(&it.steps)).collect();
        for (report, &class) in reports.iter_mut().zip(&classes) {
            report.diagnostics.extend(old_values(db, class, missed, &applied));
        }
    }
    for (report, syntax) in reports.into_iter().zip(&parsed.classes) {
        conversion.result.libraries.extend(report.libraries.iter().map(ToString::to_string));
        conversion.result.unknown_names.extend(report.unknown_names.iter().map(ToString::to_string));
        for diagnostic in report.diagnostics {
            conversion.result.has_missing_names |= diagnostic.code == Code::UnresolvedName;
            conversion.report(version, with_ranges(db, diagnostic, &syntax.tree));
        }
    }
    let result = &mut conversion.result;
    for names in [&mut result.libraries, &mut result.unknown_names, &mut result.gained_libraries] {
        names.sort_unstable();
        names.dedup();
    }
}

/// A check looks up the names in the rest of such a file. It leaves alone a template among the resources, whose errors
/// are warnings, and a file with a merge conflict, which holds two versions.
fn has_only_syntax_errors(run: Run<'_>, conversion: &FileConversion<'_>) -> bool {
    let first = conversion.result.diagnostics.first();
    !run.options.mode.converts() && first.is_some_and(|it| it.code == Code::Syntax && it.is_error())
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
    conversion: &'a FileConversion<'a>,
    project: ProjectId,
    classes: &'a [Class<'a>],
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
    /// The problems of the stored text. They are found when the first one is asked for.
    problems_before: OnceCell<Vec<EarlierProblem>>,
}

struct EarlierProblem {
    /// In the stored text.
    range: TextRange,
    missing: Option<Symbol>,
}

fn missing_name(problem: &Problem<'_>) -> Option<Symbol> {
    if let ProblemKind::Missing(missing) = &problem.kind { Some(missing.name()) } else { None }
}

impl ClassFacts<'_> {
    fn find_problems_before(&self, package_set: PackageSet) -> Option<Vec<EarlierProblem>> {
        let FileFacts { db, run, conversion, project, .. } = *self.file;
        let (text, classes) = conversion.file.classes(db, package_set, &run.inputs.projects[project])?;
        let tree = &parse(db, text).classes.get(self.class_number)?.tree;
        let mut problems = verify(db, *classes.get(self.class_number)?).problems.iter().collect::<Vec<_>>();
        problems.retain(|problem| !matches!(problem.kind, ProblemKind::Obsolete { .. }));
        let earlier =
            |problem: &Problem<'_>| EarlierProblem { range: problem.span.range(tree), missing: missing_name(problem) };
        Some(problems.into_iter().map(earlier).collect())
    }
}

impl RunFacts for ClassFacts<'_> {
    fn is_reported(&self, span: NodeSpan) -> bool {
        let range = span.range(self.tree);
        self.file.errors.iter().any(|error| error.start() < range.end() && range.start() < error.end())
    }

    fn was_there_before(&self, problem: &Problem<'_>) -> bool {
        let FileFacts { run, project, conversion, .. } = *self.file;
        if !run.options.mode.converts() {
            return false;
        }
        // Only the old version of a library can show that it did not have a name either.
        let concerns_library = matches!(&problem.kind, ProblemKind::Missing(missing) if missing.concerns_library);
        if concerns_library && !sees_versions_before_run(run, project) {
            return false;
        }
        let Some(first_step) = run.schedule.steps.first() else { return true };
        let range = conversion.stored_range(run.schedule.final_version(), problem.span.range(self.tree));
        let before =
            self.problems_before.get_or_init(|| self.find_problems_before(first_step.package_set).unwrap_or_default());
        before
            .iter()
            .any(|earlier| earlier.missing == missing_name(problem) && earlier.range.intersect(range).is_some())
    }

    fn older_versions(&self) -> &[OlderVersion] {
        let FileFacts { db, run, project, classes, .. } = *self.file;
        self.file.older_versions.get_or_init(|| {
            let mut versions = converted_versions(db, run, project);
            for library in run.selection.libraries.values() {
                versions.extend(published_versions(db, library, false));
            }
            for library in &run.selection.input_libraries {
                versions.extend(published_versions(db, library, true));
            }
            // A conversion has found these libraries by the names in the code.
            let mut named = Vec::new();
            for &name in
                classes.iter().filter(|_| !run.options.mode.converts()).flat_map(|&it| &verify(db, it).libraries)
            {
                if !named.contains(&name) {
                    named.push(name);
                    let library = run.selection.unlisted_library(db, run.schedule.final_packages, name);
                    versions.extend(library.iter().flat_map(|library| published_versions(db, library, false)));
                }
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

    fn has_input_libraries(&self) -> bool {
        !self.file.run.selection.input_libraries.is_empty()
    }
}

/// Whether lookup in the stored text sees the very library versions that the project is written for.
fn sees_versions_before_run(run: Run<'_>, project: ProjectId) -> bool {
    let first_names = &run.inputs.projects[project].first_names;
    let is_seen = |(id, library): (LibraryId, &Library)| match run
        .selection
        .upgrades_of(project)
        .find(|upgrade| upgrade.library() == Some(id))
    {
        Some(upgrade) => upgrade.steps.first().map_or(!library.has_scripts(), |step| step.old_install.is_some()),
        None => match run.inputs.used_version(project, library.name) {
            Some(used) => Some(used) == library.chosen.version(),
            None => !library.has_scripts() || !first_names.contains(&library.name),
        },
    };
    let libraries = &run.selection.libraries;
    run.selection.given_scripts.is_empty() && !libraries.is_empty() && libraries.iter().all(is_seen)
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
            is_input: false,
        });
    }
    versions
}

/// For each script of a library, the newest version that it converts. The newest of these comes first.
fn published_versions(db: &dyn Db, library: &Library, is_input: bool) -> Vec<OlderVersion> {
    let mut versions = Vec::new();
    for start in library.script_starts().into_iter().take(MAX_OLDER_VERSIONS) {
        let steps = library.scripts_from(db, start).unwrap_or_default();
        if !steps.is_empty() {
            let library = OldLibrary::new(db, library.name, ScriptStep::scripts(&steps), None);
            versions.push(OlderVersion { version: Some(start.clone()), library, is_converted: false, is_input });
        }
    }
    versions
}
