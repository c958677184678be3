//! Collects the changes and the problems of one class, in the order in which they are found.

use std::sync::Arc;

use moconv_diagnostics::{Applicability, Diagnostic, Fix, Relation};
use moconv_parser::Symbol;
use moconv_rules::{Anchor, Rule, Script};
use moconv_source::NodeSpan;

use crate::change::{Change, ChangeKind, Plan};
use crate::operation::Operation;
use crate::problem::Problem;
use crate::wording;

#[derive(Default)]
pub(crate) struct Output {
    changes: Vec<Change>,
    problems: Vec<PlacedProblem>,
    used_libraries: Vec<Symbol>,
}

#[derive(PartialEq, Eq)]
struct PlacedProblem {
    problem: Problem,
    span: NodeSpan,
    rules: Vec<Arc<Rule>>,
}

impl Output {
    /// Adds a change, unless it has no operations.
    pub(crate) fn change(
        &mut self,
        kind: ChangeKind,
        rule: Option<&Arc<Rule>>,
        subject: NodeSpan,
        operations: Vec<Operation>,
    ) {
        if !operations.is_empty() {
            self.changes.push(Change { kind, rule: rule.cloned(), subject, operations });
        }
    }

    /// Adds a problem that `rules` cause at `span`, unless it has been reported before.
    pub(crate) fn report(&mut self, problem: Problem, span: NodeSpan, rules: &[&Arc<Rule>]) {
        let placed = PlacedProblem { problem, span, rules: rules.iter().copied().cloned().collect() };
        if !self.problems.contains(&placed) {
            self.problems.push(placed);
        }
    }

    pub(crate) fn report_conflict(&mut self, span: NodeSpan, rule: &Arc<Rule>, other: &Arc<Rule>) {
        self.report(Problem::RuleConflict { class: rule.class.clone() }, span, &[rule, other]);
    }

    /// Reports the first of `others` that contradicts `rule`, if there is one.
    pub(crate) fn report_any_conflict<'r>(
        &mut self,
        span: NodeSpan,
        rule: &Arc<Rule>,
        others: impl IntoIterator<Item = &'r Arc<Rule>>,
    ) {
        if let Some(other) = others.into_iter().find(|other| rule.conflicts_with(other)) {
            self.report_conflict(span, rule, other);
        }
    }

    /// Records that a new name starts with this top-level name. See [`Plan::gained_libraries`].
    pub(crate) fn use_library(&mut self, library: Symbol) {
        if !self.used_libraries.contains(&library) {
            self.used_libraries.push(library);
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.problems.is_empty() && self.used_libraries.is_empty()
    }

    /// `script` is the script that holds the rules.
    pub(crate) fn into_plan(self, script: Script) -> Plan {
        let diagnostics = self.problems.into_iter().map(|problem| problem.into_diagnostic(script)).collect();
        Plan { changes: self.changes, diagnostics, gained_libraries: self.used_libraries }
    }
}

impl PlacedProblem {
    fn into_diagnostic(self, script: Script) -> Diagnostic<Anchor> {
        let mut diagnostic = wording::diagnostic(&self.problem).at(Anchor::Code(self.span));
        if let Problem::RuleOnBaseClass { new_value: Some(value), .. } = self.problem {
            diagnostic = diagnostic.with_fix(Fix::replace(Anchor::Code(self.span), value, Applicability::NeedsReview));
        }
        for rule in self.rules {
            diagnostic = diagnostic.with_related(Relation::Rule, Anchor::Rule(script, rule));
        }
        diagnostic
    }
}
