//! Verifies one file after the last pass, and puts what is wrong into words.

use moconv_diagnostics::{Code, Diagnostic, LineIndex, Severity};
use moconv_parser::TextRange;
use moconv_parser::transition::OldRange;
use moconv_resolve::{Class, MAX_BASES, Resolver};
use moconv_source::{parse, range_after};
use crate::old_cause::explain;
use crate::old_problem::{Missing, ProblemKind, verify};

use crate::database::Database;
use crate::draft::{FileConversion, rule_place};
use crate::inputs::{FileKind, InputFile};
use crate::options::Task;
use crate::run::Run;
use crate::schedule::histories;

impl Run<'_> {
    pub(crate) fn check(&self, db: &Database, unit: &InputFile, draft: &mut FileConversion) {
        let Some(project) = unit.project.filter(|_| unit.kind == FileKind::Model && !draft.result.is_skipped) else {
            return;
        };
        let Some((text, classes)) = unit.classes(db, self.schedule.last, &self.inputs.projects[project]) else {
            return;
        };
        let (file, stage) = (parse(db, text), self.schedule.last_stage());
        if let Some(error) = file.errors.first() {
            let (line, _) = LineIndex::new(text.source(db)).position(error.range.start());
            let message =
                format!("a rule writes text that is not Modelica, in line {line} of the result: {}", error.message);
            return draft.unplaced.push((stage, error.range, Diagnostic::new(Code::BadResult, message)));
        }
        // What planning has reported needs no second word.
        let later = |at: u16, range: TextRange| {
            draft.result.edits.iter().filter(|(it, _)| *it > at).fold(range, |it, (_, edits)| range_after(it, edits))
        };
        let errors = draft.unplaced.iter().filter(|(_, _, it)| it.severity == Severity::Error);
        let reported: Vec<TextRange> = errors.map(|(at, range, _)| later(*at, *range)).collect();
        for (index, (class, syntax)) in classes.into_iter().zip(&file.classes).enumerate() {
            let verdict = verify(db, class);
            draft.result.libraries.extend(verdict.libraries.iter().map(ToString::to_string));
            let mut seen = Vec::new();
            for problem in &verdict.problems {
                let range = problem.span.range(&syntax.tree);
                if reported.iter().any(|it| it.lo() < range.hi() && range.lo() < it.hi()) {
                    continue;
                }
                if let ProblemKind::Name(missing) = &problem.kind
                    && missing.is_lexical
                    && missing.written.len() > 1
                {
                    draft.result.strangers.push(missing.written.head().to_string());
                    // One missing import or library is one fault, however often the class uses it.
                    if seen.contains(&missing.written.head()) {
                        continue;
                    }
                    seen.push(missing.written.head());
                }
                let was_broken = |missing: &Missing<'_>| self.was_broken(db, unit, project, index, missing);
                let diagnostic = self.describe(db, project, class, &problem.kind, was_broken);
                draft.unplaced.extend(diagnostic.map(|diagnostic| (stage, range, diagnostic)));
            }
        }
        for names in [&mut draft.result.libraries, &mut draft.result.strangers, &mut draft.result.gained] {
            names.sort_unstable();
            names.dedup();
        }
    }

    /// Whether a name has nothing to do with any library, and was not found before the first pass either.
    fn was_broken(&self, db: &Database, unit: &InputFile, project: usize, index: usize, missing: &Missing<'_>) -> bool {
        // Only the old version of a library can say that it did not have a name either.
        let mut upgrades =
            self.setting.upgrades.iter().filter(|it| it.project == project).filter_map(|it| it.legs.first()).peekable();
        let is_known = upgrades.peek().is_some() && upgrades.all(|leg| leg.installed.is_some()) && missing.is_lexical;
        if self.task == Task::Check || (missing.concerns_library && !is_known) {
            return false;
        }
        let Some(first) = self.schedule.passes.first() else { return true };
        let before = unit
            .classes(db, first.package_set, &self.inputs.projects[project])
            .and_then(|(_, classes)| classes.get(index).copied());
        let name = missing.written[missing.index];
        before.into_iter().flat_map(|class| &verify(db, class).problems).any(|problem| match &problem.kind {
            ProblemKind::Name(old) | ProblemKind::Modifier(old) => old.written[old.index] == name,
            _ => false,
        })
    }

    fn describe<'db>(
        &self,
        db: &'db Database,
        project: usize,
        class: Class<'db>,
        kind: &ProblemKind<'db>,
        was_broken: impl Fn(&Missing<'db>) -> bool,
    ) -> Option<Diagnostic> {
        let missing = match kind {
            ProblemKind::Name(missing) | ProblemKind::Modifier(missing) | ProblemKind::Link(missing) => missing,
            ProblemKind::Obsolete(name, text) => {
                return Some(Diagnostic::new(Code::Obsolete, format!("`{name}` is obsolete: {text}")));
            }
            ProblemKind::InheritanceCycle => {
                let message = format!("the base classes of `{}` form a cycle", class.path(db));
                return Some(
                    Diagnostic::new(Code::Cycle, message).help("what it inherits is neither converted nor checked"),
                );
            }
            ProblemKind::ImportCycle => {
                let message = "this import needs the name that it defines, which is a cycle";
                return Some(
                    Diagnostic::new(Code::Cycle, message)
                        .help("an import is looked up from the top level: give the full name"),
                );
            }
            ProblemKind::TooManyBases => {
                let message = format!("`{}` has more base classes than the limit of {MAX_BASES}", class.path(db));
                return Some(
                    Diagnostic::new(Code::Limit, message).help("what it inherits is neither converted nor checked"),
                );
            }
        };
        let (name, owner) = (missing.written[missing.index], missing.owner.path(db));
        let (code, message) = match kind {
            ProblemKind::Link(_) => (Code::DeadLink, format!("the link leads nowhere: `{owner}` has no `{name}`")),
            ProblemKind::Modifier(_) => (Code::UnresolvedName, format!("`{owner}` has no element `{name}` to modify")),
            _ if missing.is_lexical => (Code::UnresolvedName, format!("cannot find `{name}`")),
            _ => (Code::UnresolvedName, format!("`{owner}` has no `{name}`")),
        };
        let mut diagnostic = Diagnostic::new(
            if code == Code::UnresolvedName && was_broken(missing) { Code::AlreadyBroken } else { code },
            message,
        );
        let histories = if missing.concerns_library || missing.is_lexical {
            histories(db, self.setting, project)
        } else {
            Vec::new()
        };
        let explanation = explain(Resolver::new(db, class.root(db)), missing, &histories)?;
        diagnostic
            .related
            .extend(explanation.rule.and_then(|(script, rule)| rule_place(db, script, &rule)).map(crate::as_rule));
        let may_be_library = missing.is_lexical && missing.written.len() > 1 && self.setting.libraries.is_empty();
        let hint = (may_be_library && explanation.help.is_empty())
            .then(|| format!("if `{name}` is a library, give its folder with -L"));
        Some(Diagnostic { help: explanation.help.into_iter().chain(hint).map(Into::into).collect(), ..diagnostic })
    }
}
