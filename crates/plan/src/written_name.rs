//! Replaces the first identifiers of a dotted name. Identifiers that stay the same are not touched, so that they keep
//! their subscripts, comments and line breaks.

use std::sync::Arc;

use moconv_parser::ast;
use moconv_resolve::Reference;
use moconv_rules::Rule;
use moconv_source::NodeSpan;

use crate::change::ChangeKind;
use crate::operation::Operation;
use crate::output::Output;
use crate::problem::Problem;
use crate::spelling::Spelling;

/// The place of the identifiers from the one at `first` to the end of the name.
pub(crate) fn span_from(reference: &Reference<'_, '_>, first: usize) -> NodeSpan {
    reference.written.span(first, reference.path.len() - 1)
}

/// The subscripts of the identifier at `index`.
pub(crate) fn subscripts_at<'db>(reference: &Reference<'_, 'db>, index: usize) -> Option<ast::Subscripts<'db>> {
    reference.written.ident_at(index)?.subscripts()
}

/// A new text for the start of a name.
pub(crate) struct NewPrefix<'a> {
    /// The position of the last identifier that is replaced.
    pub(crate) last: usize,
    pub(crate) spelling: Spelling,
    pub(crate) rule: Option<&'a Arc<Rule>>,
}

impl NewPrefix<'_> {
    /// Adds the change to `output`, or else the reason why it cannot be made.
    pub(crate) fn write(&self, output: &mut Output, reference: &Reference<'_, '_>, kind: ChangeKind) {
        if let Some(operation) = self.operation(output, reference) {
            output.change(kind, self.rule, span_from(reference, 0), vec![operation]);
        }
    }

    /// Returns `None` if the name is already written so. If subscripts would be lost, it reports a problem and also
    /// returns `None`.
    pub(crate) fn operation(&self, output: &mut Output, reference: &Reference<'_, '_>) -> Option<Operation> {
        let old = &reference.path[..=self.last];
        let new = &self.spelling.path[..];
        let gains_dot = self.spelling.gains_dot;
        if old == new && !gains_dot {
            return None;
        }
        // At least one old identifier is replaced by at least one new one, so no dot has to be added or removed.
        let most_kept = old.len().min(new.len()) - 1;
        let kept_at_start = if gains_dot { 0 } else { count_equal(old.iter(), new.iter()).min(most_kept) };
        let kept_at_end = count_equal(old.iter().rev(), new.iter().rev()).min(most_kept - kept_at_start);
        let last_replaced = self.last - kept_at_end;

        let has_subscripts = (kept_at_start..last_replaced).any(|index| subscripts_at(reference, index).is_some());
        if has_subscripts || reference.written.is_interrupted(kept_at_start, last_replaced) {
            let problem =
                Problem::SubscriptsWouldBeLost { old: reference.path.to_string(), new: self.spelling.to_string() };
            output.report(problem, reference.written.span(0, self.last), self.rule.as_slice());
            return None;
        }
        let middle = Spelling { path: new[kept_at_start..new.len() - kept_at_end].into(), gains_dot };
        Some(Operation::Rename(reference.written.span(kept_at_start, last_replaced), middle.to_string()))
    }
}

/// How many items at the start of both sequences are equal.
fn count_equal<T: Eq>(left: impl Iterator<Item = T>, right: impl Iterator<Item = T>) -> usize {
    left.zip(right).take_while(|(left, right)| left == right).count()
}
