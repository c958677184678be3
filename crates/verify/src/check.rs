//! Decides which problems of a class the user is told about, given what the run knows.

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_parser::Symbol;
use moconv_resolve::{Class, Db, Resolver};
use moconv_rules::{Action, Anchor};
use moconv_source::{FileId, NodeSpan, parse, stored_text};
use rustc_hash::FxHashSet;

use crate::cause::{Cause, OlderVersion, find_cause};
use crate::problem::{MissingName, Problem, ProblemKind, Usage};
use crate::query::verify;
use crate::wording;

/// What the run knows about a class, beyond its code.
pub trait RunFacts {
    /// Whether the conversion has already reported an error at this place.
    fn is_reported(&self, span: NodeSpan) -> bool;

    /// Whether a problem is known to have been there before the conversion.
    fn was_there_before(&self, problem: &Problem<'_>) -> bool;

    /// The older library versions whose rules may explain a missing name, the most likely first.
    fn older_versions(&self) -> &[OlderVersion];

    /// Whether a file is an input. The run reports the faults of such a file at the file itself.
    fn is_input(&self, file: FileId) -> bool;

    /// Whether the run has found any library.
    fn has_libraries(&self) -> bool;

    /// Whether some of [`Self::older_versions`] are versions of an input.
    fn has_input_libraries(&self) -> bool {
        false
    }
}

#[derive(Default)]
pub struct ClassReport<'db> {
    pub diagnostics: Vec<Diagnostic<Anchor>>,
    /// The top-level classes, other than its own, that the class names.
    pub libraries: &'db [Symbol],
    /// The first identifiers of dotted names that were not found. They may be libraries.
    pub unknown_names: Vec<Symbol>,
    /// The position in [`RunFacts::older_versions`] of a version whose names the class still has.
    pub missed_version: Option<usize>,
}

pub fn check_class<'db>(db: &'db dyn Db, class: Class<'db>, facts: &dyn RunFacts) -> ClassReport<'db> {
    let verification = verify(db, class);
    let mut report = ClassReport { libraries: &verification.libraries, ..ClassReport::default() };
    let mut unknown_names = FxHashSet::default();
    for problem in &verification.problems {
        if facts.is_reported(problem.span) {
            continue;
        }
        if let ProblemKind::WithoutDefinition { file, .. } = problem.kind
            && (facts.is_input(file) || has_a_class(db, file))
        {
            continue;
        }
        let ProblemKind::Missing(missing) = &problem.kind else {
            let diagnostic = wording::describe(db, class, problem);
            let is_preexisting = diagnostic.code == Code::Cycle && facts.was_there_before(problem);
            report.diagnostics.push(if is_preexisting { diagnostic.preexisting() } else { diagnostic });
            continue;
        };
        // A missing import or library is one fault, however often the class uses it.
        if missing.may_be_library() && missing.usage != Usage::Annotation {
            if !unknown_names.insert(missing.name()) {
                continue;
            }
            report.unknown_names.push(missing.name());
        }
        let may_be_old_name = missing.concerns_library || missing.is_lexical || facts.has_input_libraries();
        let versions = if may_be_old_name { facts.older_versions() } else { &[] };
        // Without a cause, the name may be right after all.
        let Some(cause) = find_cause(Resolver::new(db, class.package(db)), missing, versions) else { continue };
        // A conversion reports only the names in annotations that it may have broken.
        if missing.usage == Usage::Annotation && is_unexplained_and_old(&cause, problem, facts) {
            continue;
        }
        if let Some(version) = missed_conversion(missing, &cause) {
            report.missed_version = report.missed_version.or(versions.iter().position(|it| std::ptr::eq(it, version)));
        }
        report.diagnostics.push(explain(
            wording::describe(db, class, problem),
            problem,
            missing,
            cause,
            versions,
            facts,
        ));
    }
    report
}

/// A file that holds a class under another name is not damaged.
fn has_a_class(db: &dyn Db, file: FileId) -> bool {
    !parse(db, stored_text(db, db.files().path(file))).classes.is_empty()
}

fn is_unexplained_and_old(cause: &Cause<'_>, problem: &Problem<'_>, facts: &dyn RunFacts) -> bool {
    matches!(cause, Cause::Unknown { .. }) && facts.was_there_before(problem)
}

fn explain<'db>(
    mut diagnostic: Diagnostic<Anchor>,
    problem: &Problem<'db>,
    missing: &MissingName<'db>,
    cause: Cause<'_>,
    versions: &[OlderVersion],
    facts: &dyn RunFacts,
) -> Diagnostic<Anchor> {
    // A name that a rule explains still needs a conversion, however long it has been there.
    if is_unexplained_and_old(&cause, problem, facts) {
        if diagnostic.code == Code::UnresolvedName {
            diagnostic.code = Code::AlreadyBroken;
        }
        diagnostic = diagnostic.preexisting();
    }
    if missing.usage == Usage::Annotation
        && matches!(cause, Cause::ChangedElement { version, .. } if version.is_converted)
    {
        diagnostic.code = Code::UnresolvedName;
        diagnostic.severity = Severity::Error;
    }
    diagnostic = wording::explain(diagnostic, missing, cause, versions);
    if missing.may_be_library() && diagnostic.help.is_empty() && !facts.has_libraries() {
        diagnostic = wording::suggest_library_path(diagnostic, missing.name());
    }
    diagnostic
}

/// The version whose rules would have rewritten a name. What a conversion has to leave, such as the use of a removed
/// element, does not show that the file has missed it.
fn missed_conversion<'v>(missing: &MissingName<'_>, cause: &Cause<'v>) -> Option<&'v OlderVersion> {
    let is_rewritten = |action: &Action| match action {
        Action::Element { .. } => true,
        Action::Modifiers(_) => missing.usage == Usage::Modifier,
        _ => false,
    };
    let version = match cause {
        Cause::MovedClass { version, .. } => version,
        Cause::ChangedElement { version, rule, is_for_base_class: false, .. } if is_rewritten(&rule.action) => version,
        _ => return None,
    };
    (!version.is_converted && !matches!(missing.usage, Usage::Link | Usage::Annotation)).then_some(version)
}
