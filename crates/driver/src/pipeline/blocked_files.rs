//! With `--keep-going`, finds the files that cannot be converted correctly while another file is unusable.
//!
//! If `Base.mo` has a syntax error, lookup cannot tell what `freqHz` is in `Base b(freqHz=1)`. A rule may be about it,
//! so that file is *blocked*: it is left as it is, and a later run converts it together with `Base.mo`.

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::FileKind;
use moconv_parser::{Symbol, TextRange};
use moconv_project::{Db, InputFile, parallel_map};
use moconv_resolve::{Modification, Reference, Resolver, Visitor, walk_own};
use moconv_rules::rule_set;
use moconv_source::{NodeSpan, TextVersion, parse};
use rustc_hash::FxHashSet;

use super::file_conversion::{FileConversion, PendingPlace};
use crate::outcome::FileResult;
use crate::reach::{Candidate, Dependence, FileNames, NameHash, Visibility, dependence};
use crate::run::Run;

/// `results` and the returned list have one entry for each input file. A blocked file gets the range that shows why.
pub(super) fn find_blocked_files(db: &dyn Db, run: Run<'_>, results: &[&FileResult]) -> Vec<Option<TextRange>> {
    if run.inputs.hidden_members.is_empty() && !results.iter().any(|result| is_broken(result)) {
        return vec![None; results.len()];
    }
    let names = parallel_map(db, &run.inputs.files, |db, file| match file.kind {
        FileKind::Model => Some(FileNames::of(db, db.files().text(db, file.file, TextVersion::STORED), &[])),
        FileKind::Script | FileKind::Companion(_) | FileKind::Encrypted => None,
    });
    let mut candidates = Vec::new();
    for (result, names) in results.iter().zip(&names) {
        candidates.push(Candidate {
            is_origin: is_broken(result),
            names: names.as_ref(),
            private_names: Visibility::Private,
        });
    }
    let hidden = run.inputs.hidden_members.iter().map(|&name| NameHash::of(name)).collect();
    let dependences = dependence(run.inputs, &candidates, hidden);

    let subjects = rule_subjects(db, run);
    let files: Vec<_> = run.inputs.files.iter().zip(candidates).zip(dependences).collect();
    parallel_map(db, &files, |db, ((file, candidate), dependence)| {
        if candidate.is_origin || *dependence == Dependence::None {
            return None;
        }
        first_unknown_subject(db, run, file, &subjects)
    })
}

pub(super) fn skip_blocked_file(conversion: &mut FileConversion<'_>, range: TextRange) {
    let message = "a rule may apply to this name, but its lookup needs a file that cannot be read";
    let error = Diagnostic::new(Code::Deferred, message)
        .at(PendingPlace::Range(range))
        .help("this file is left as it is, and a later run converts it together with that one");
    conversion.report(TextVersion::STORED, error);
    conversion.result.is_skipped = true;
}

/// Whether a file is skipped because of a fault of its own.
fn is_broken(result: &FileResult) -> bool {
    result.is_skipped && result.diagnostics.iter().any(|it| it.is_error() && it.code != Code::Deferred)
}

/// The last identifier of every class and element that a rule of the run is about.
fn rule_subjects(db: &dyn Db, run: Run<'_>) -> FxHashSet<Symbol> {
    let mut subjects = FxHashSet::default();
    for (rule, _) in run.schedule.steps.iter().flat_map(|step| rule_set(db, step.script).rules()) {
        subjects.insert(rule.class.leaf());
        subjects.extend(rule.elements().into_iter().map(|element| element.leaf()));
    }
    subjects
}

/// The first identifier in a file that is one of `subjects`, and that lookup cannot follow.
fn first_unknown_subject(
    db: &dyn Db,
    run: Run<'_>,
    file: &InputFile,
    subjects: &FxHashSet<Symbol>,
) -> Option<TextRange> {
    let project = file.project?;
    if file.kind != FileKind::Model || !run.schedule.steps.iter().any(|step| step.upgrades.contains_idx(project)) {
        return None;
    }
    let (text, classes) = file.classes(db, run.schedule.steps.first()?.package_set, &run.inputs.projects[project])?;
    for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
        let mut finder = UnknownSubjectFinder { subjects, found: None };
        walk_own(Resolver::new(db, class.package(db)), class, &mut finder);
        if let Some(span) = finder.found {
            return Some(span.range(&syntax.tree));
        }
    }
    None
}

struct UnknownSubjectFinder<'a> {
    subjects: &'a FxHashSet<Symbol>,
    found: Option<NodeSpan>,
}

impl<'db> Visitor<'db> for UnknownSubjectFinder<'_> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let mut unresolved = reference.resolved.members.len()..reference.path.len();
        if let Some(position) = unresolved.find(|&position| self.subjects.contains(&reference.path[position])) {
            self.found.get_or_insert(reference.written.span(position, position));
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        let unresolved = modification.entries.iter().filter(|entry| entry.member.found().is_none());
        if let Some(ident) = unresolved.map(|entry| entry.ident).find(|it| self.subjects.contains(&it.name())) {
            self.found.get_or_insert(NodeSpan::Node(ident.id()));
        }
    }
}
