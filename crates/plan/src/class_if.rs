//! Applies `convertClassIf`: the new type of a declaration depends on one of its modifiers.
//!
//! The modifier that decides is removed. If no condition holds, `convertClass` and `convertMessage` apply as usual.

use std::cmp::Ordering;
use std::sync::Arc;

use moconv_lexer::{compact, unquote};
use moconv_parser::ast::{self, Expression};
use moconv_parser::{NamePath, NodeId};
use moconv_resolve::{InnerModifier, Modification, Reference, Site};
use moconv_rules::{Action, Rule};
use moconv_source::NodeSpan;

use crate::change::ChangeKind;
use crate::class_names::{self, record_library_of};
use crate::class_rules::{ClassRules, moved_count, rules_at};
use crate::connections::{connects, instance_path};
use crate::context::Context;
use crate::expression::{Decimal, enumeration_literal};
use crate::messages;
use crate::operation::Operation;
use crate::output::Output;
use crate::problem::Problem;
use crate::spelling::{converted_prefix, respell};
use crate::written_name::{NewPrefix, span_from};

/// With this word as its value, a rule tests whether its element is connected.
const CONNECT: &str = "connect";

/// Whether `reference` denotes a class that has `convertClassIf` rules.
pub(crate) fn has_conditions<'db>(context: &Context<'db>, reference: &Reference<'_, 'db>) -> bool {
    conditional_class(context, reference).is_some()
}

fn conditional_class<'db>(context: &Context<'db>, reference: &Reference<'_, 'db>) -> Option<ClassRules<'db>> {
    let class = rules_at(context, reference, reference.path.len() - 1)?;
    if class.rules.iter().any(|rule| matches!(rule.action, Action::ClassIf { .. })) { Some(class) } else { None }
}

/// Converts the types with conditions in one class, in the order of the text.
///
/// The declarations in `Old a(k=1), b(k=2)` can get different types. The clause is then split between them.
#[derive(Default)]
pub(crate) struct ConditionalTypes {
    previous: Option<ConvertedDeclaration>,
}

struct ConvertedDeclaration {
    clause: NodeId,
    type_name: String,
}

/// A `convertClassIf` rule whose condition holds.
#[derive(Clone, Copy)]
struct Choice<'db> {
    rule: &'db Arc<Rule>,
    target: &'db NamePath,
    /// The modifier that fulfils the condition. A condition on a connection has none.
    modifier: Option<ast::ArgumentHolder<'db>>,
}

impl ConditionalTypes {
    /// Converts the type that `modification` modifies, if it has conditions. Returns the modifier that it has removed.
    pub(crate) fn convert<'db>(
        &mut self,
        context: &Context<'db>,
        output: &mut Output,
        modification: &Modification<'_, 'db>,
    ) -> Option<ast::ArgumentHolder<'db>> {
        if modification.site == Site::Call {
            return None;
        }
        let reference = modification.type_name?;
        let class = conditional_class(context, reference)?;
        let choice = choose(context, output, modification, reference, class);
        self.write_type(context, output, modification, reference, class, choice);

        let Some(choice) = choice else {
            if let Some(class_move) = class.class_move() {
                record_library_of(context, output, class_move.target);
            }
            messages::report_class(context, output, reference, moved_count(context, reference));
            return None;
        };
        record_library_of(context, output, choice.target);
        let modifier = choice.modifier?;
        let removal = vec![Operation::RemoveArgument(modifier.id())];
        output.change(ChangeKind::ModifierRemoved, Some(choice.rule), NodeSpan::Node(modifier.id()), removal);
        Some(modifier)
    }

    fn write_type<'db>(
        &mut self,
        context: &Context<'db>,
        output: &mut Output,
        modification: &Modification<'_, 'db>,
        reference: &Reference<'_, 'db>,
        class: ClassRules<'db>,
        choice: Option<Choice<'db>>,
    ) {
        let last = reference.path.len() - 1;
        let spelling = match choice {
            Some(choice) => respell(context, reference, last, class.owner, choice.target),
            None => converted_prefix(context, reference, reference.path.len()),
        };
        let clause = modification.component_clause().map_or(modification.holder().id(), ast::ComponentClause::id);
        let current = ConvertedDeclaration { clause, type_name: spelling.to_string() };
        if let Some(previous) = &self.previous
            && previous.clause == current.clause
        {
            if previous.type_name != current.type_name {
                let declaration = modification.holder().id();
                let split = Operation::Split { declaration, type_name: current.type_name.clone() };
                let rule = choice.map(|it| it.rule).or_else(|| class.class_move().map(|it| it.rule));
                output.change(ChangeKind::ClassName, rule, NodeSpan::Node(declaration), vec![split]);
            }
        } else if let Some(choice) = choice {
            NewPrefix { last, spelling, rule: Some(choice.rule) }.write(output, reference, ChangeKind::ClassName);
        } else {
            class_names::convert(context, output, reference);
        }
        self.previous = Some(current);
    }
}

/// The first rule whose condition holds. Another one that holds and has another target is reported as a conflict.
fn choose<'db>(
    context: &Context<'db>,
    output: &mut Output,
    modification: &Modification<'_, 'db>,
    reference: &Reference<'_, 'db>,
    class: ClassRules<'db>,
) -> Option<Choice<'db>> {
    let choices: Vec<Choice<'db>> =
        class.rules.iter().filter_map(|rule| test_condition(context, output, modification, rule)).collect();
    let (&first, others) = choices.split_first()?;
    if let Some(other) = others.iter().find(|other| other.target != first.target) {
        output.report_conflict(span_from(reference, 0), first.rule, other.rule);
    }
    Some(first)
}

/// Returns a choice if `rule` is a `convertClassIf` whose condition holds. Reports a value that cannot be tested.
fn test_condition<'db>(
    context: &Context<'db>,
    output: &mut Output,
    modification: &Modification<'_, 'db>,
    rule: &'db Arc<Rule>,
) -> Option<Choice<'db>> {
    let Action::ClassIf { element, value: wanted, target } = &rule.action else { return None };
    if wanted == CONNECT {
        let port = instance_path(modification)?.join(element);
        return if connects(context.syntax, &port) { Some(Choice { rule, target, modifier: None }) } else { None };
    }
    let InnerModifier { modifier, value, .. } =
        InnerModifier::within(context.definition, modification.holder(), element)?;
    if value.literal().is_none() && enumeration_literal(context, value).is_none() {
        let problem = Problem::ConditionIsNotLiteral { element: element.clone() };
        output.report(problem, NodeSpan::Node(modifier.id()), &[rule]);
        return None;
    }
    if is_equal(context, value, wanted) { Some(Choice { rule, target, modifier: Some(modifier) }) } else { None }
}

/// Whether the literal `value` equals the text `wanted` of a rule. `1.0` equals `1`, and `Types.Init.A` equals `A`.
fn is_equal(context: &Context<'_>, value: Expression<'_>, wanted: &str) -> bool {
    let text = compact(context.source(value.id()));
    if let Expression::Name(name) = value
        && let Some(wanted) = NamePath::parse(wanted)
    {
        return name.path().leaf() == wanted.leaf();
    }
    if let Expression::String(_) = value {
        return wanted.starts_with('"') && unquote(&text) == unquote(wanted);
    }
    match (Decimal::parse(&text), Decimal::parse(wanted)) {
        (Some(number), Some(wanted)) => number.compare(wanted) == Some(Ordering::Equal),
        _ => text == wanted,
    }
}

#[cfg(test)]
mod tests;
