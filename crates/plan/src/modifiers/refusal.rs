//! The error of a rule that cannot be applied to a modifier. The modifier then stays as it is.

use std::sync::Arc;

use moconv_rules::Rule;
use moconv_source::NodeSpan;

use super::entry::Entry;
use crate::output::Output;
use crate::problem::{Obstacle, Problem};

pub(super) enum Refusal {
    Problem(Box<Problem>, NodeSpan),
    /// The code in the rule does not parse. The `rules` crate accepts no such rule, so there is nothing to report.
    InvalidRule,
}

impl Refusal {
    pub(super) fn new(problem: Problem, span: NodeSpan) -> Self {
        Self::Problem(Box::new(problem), span)
    }

    pub(super) fn at(entry: Entry<'_>, obstacle: Obstacle) -> Self {
        Self::new(Problem::ModifierNotConverted { element: entry.path().clone(), obstacle }, entry.span())
    }

    pub(super) fn report(self, output: &mut Output, rule: &Arc<Rule>) {
        if let Self::Problem(problem, span) = self {
            output.report(*problem, span, &[rule]);
        }
    }
}
