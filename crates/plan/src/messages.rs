//! Reports the rules that convert nothing: `convertMessage`, and rules of a form that has no known meaning.
//!
//! A rule that does convert a name takes precedence over them. Names in strings are never reported.

use std::sync::Arc;

use moconv_parser::Symbol;
use moconv_resolve::{Member, Reference, Role};
use moconv_rules::{Action, Rule};
use moconv_source::NodeSpan;

use crate::class_rules::rules_at;
use crate::context::{Context, is_library_declaration};
use crate::element_rules::{ElementRename, rules_of_owner};
use crate::output::Output;
use crate::problem::Problem;
use crate::written_name::span_from;

/// Reports `rule` at `span` if it is a rule that converts nothing. Returns whether it is one.
pub(crate) fn report_rule(output: &mut Output, rule: &Arc<Rule>, span: NodeSpan) -> bool {
    let problem = match &rule.action {
        Action::Message { text, element } => {
            let subject = rule.class.join(element.as_deref().unwrap_or_default());
            Problem::LibraryMessage { subject, text: text.clone() }
        }
        Action::Unsupported { .. } => Problem::UnsupportedRule { class: rule.class.clone() },
        _ => return false,
    };
    output.report(problem, span, &[rule]);
    true
}

/// Reports the rules for the innermost class of a name that has any. The first `converted_count` identifiers are
/// skipped.
pub(crate) fn report_class<'db>(
    context: &Context<'db>,
    output: &mut Output,
    reference: &Reference<'_, 'db>,
    converted_count: usize,
) {
    if reference.role == Role::Mention {
        return;
    }
    for index in (converted_count..reference.resolved.members.len()).rev() {
        let Some(class) = rules_at(context, reference, index) else { continue };
        if class.class_move().is_some() {
            return;
        }
        let span = span_from(reference, 0);
        let mut has_reported = false;
        for rule in class.rules.iter().filter(|rule| rule.elements().is_empty()) {
            has_reported |= report_rule(output, rule, span);
        }
        if has_reported {
            return;
        }
    }
}

/// Reports the rules for `member`, which the identifier at `index` denotes. `rename` is its `convertElement` rule.
pub(crate) fn report_element<'db>(
    context: &Context<'db>,
    output: &mut Output,
    reference: &Reference<'_, 'db>,
    index: usize,
    member: Member<'db>,
    rename: Option<ElementRename<'db>>,
) {
    if reference.role == Role::Mention {
        return;
    }
    let rest = &reference.path[index..];
    if let Some(rename) = rename {
        // An unsupported rule for a longer part of the name might have taken precedence, if it could be read.
        let is_longer = |rule: &Rule| matched_length(rule, rest) > Some(rename.old.names.len());
        let mut unsupported =
            rules_of_owner(context, member).filter(|rule| matches!(rule.action, Action::Unsupported { .. }));
        if let Some(rule) = unsupported.find(|rule| is_longer(rule)) {
            report_rule(output, rule, span_from(reference, index));
        }
    } else if is_library_declaration(member) {
        for rule in rules_of_owner(context, member).filter(|rule| matched_length(rule, rest).is_some()) {
            report_rule(output, rule, span_from(reference, index));
        }
    }
}

/// The length of the longest element name in `rule` that `path` starts with.
fn matched_length(rule: &Rule, path: &[Symbol]) -> Option<usize> {
    rule.elements().iter().filter(|element| path.starts_with(element)).map(|element| element.len()).max()
}

#[cfg(test)]
mod tests;
