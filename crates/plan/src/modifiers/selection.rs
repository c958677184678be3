//! Selects the new modifiers of a rule that are written at one place, and refuses a place that the rule does not fit.
//!
//! A new modifier is left out if the model already decides its element. A default of the rule never overrides a value
//! that the user has set.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, Argument, Expression};
use moconv_parser::{Flags, Fragment, NamePath, Precedence, Symbol, parse_modifier};
use moconv_resolve::ElementKind;
use moconv_rules::NewModifier;

use super::entry::Entry;
use super::level::Level;
use super::matching::RuleMatch;
use super::placeholders;
use super::progress::Progress;
use super::refusal::Refusal;
use crate::expression::PlaceholderValue;
use crate::problem::Obstacle;

/// A new modifier of a rule, with everything that is needed to write it.
pub(super) struct Selected<'a> {
    pub(super) new: &'a NewModifier,
    /// The parsed `new.template`.
    pub(super) code: Fragment,
    /// The elements that it sets. `G(start=1, fixed=true)` sets `G.start` and `G.fixed`.
    pub(super) targets: Vec<NamePath>,
    pub(super) values: Vec<PlaceholderValue<'a>>,
}

pub(super) fn select<'a>(
    level: &Level<'a, '_>,
    progress: &Progress<'a>,
    rule_match: &RuleMatch<'a>,
) -> Result<Vec<Selected<'a>>, Refusal> {
    let mut selected = Vec::new();
    for new in &rule_match.lists.new {
        // A rule that is read as a list of renames has nothing to do for a modifier that the model does not have.
        if rule_match.lists.renames_by_position && !new.placeholders.iter().all(|name| rule_match.is_given(name)) {
            continue;
        }
        let code = parse_modifier(&new.template);
        let argument = code.argument().ok_or(Refusal::InvalidRule)?;
        let targets = elements_set_by(argument);
        if is_needless(level, progress, rule_match, new, &targets) || is_given_by_position(level, &new.name) {
            continue;
        }
        check_not_final(level, rule_match, new, &targets)?;
        if let Some(class) = class_overridden_by_default(level, rule_match, new, &targets) {
            // If none of the user's values goes into the modifier, nothing is lost by leaving it out.
            let Some(given) = rule_match.given.iter().find(|given| new.placeholders.contains(given.name)) else {
                continue;
            };
            return Err(Refusal::at(given.first, Obstacle::DefaultWouldOverride { new: new.name.clone(), class }));
        }
        check_computable(level, rule_match, new, argument)?;
        let values = placeholders::values_for(level, rule_match, new)?;
        selected.push(Selected { new, code, targets, values });
    }
    if !selected.is_empty() {
        check_each_is_consistent(level, rule_match)?;
    }
    Ok(selected)
}

/// The elements that `argument` gives a value or redeclares.
fn elements_set_by(argument: Argument<'_>) -> Vec<NamePath> {
    let Argument::Modifier(modifier) = argument else {
        return vec![argument.element_path().unwrap_or_else(|| Symbol::EMPTY.into())];
    };
    let name = modifier.path();
    let mut elements: Vec<NamePath> = modifier.arguments().flat_map(elements_set_by).map(|it| name.join(&it)).collect();
    if modifier.value().is_some() {
        elements.push(name);
    }
    elements
}

/// Whether a rule that only adds is not needed, because the model already sets or redeclares the element.
fn is_needless<'a>(
    level: &Level<'a, '_>,
    progress: &Progress<'a>,
    rule_match: &RuleMatch<'a>,
    new: &NewModifier,
    targets: &[NamePath],
) -> bool {
    if !rule_match.given.is_empty() {
        return false;
    }
    if targets.iter().any(|target| progress.entry_that_sets(level, target).is_some()) {
        // A rule for a connection goes on, so that the user is warned if the two values differ.
        return rule_match.lists.connections.is_empty();
    }
    targets.iter().any(|target| level.inner_modifier(target).is_some())
        || level.entries_for(&new.name).any(|entry| entry.flags().intersects(Flags::REDECLARE | Flags::REPLACEABLE))
}

/// Whether the level is a call that has an argument by position for the input `name`.
fn is_given_by_position(level: &Level<'_, '_>, name: &NamePath) -> bool {
    // Inherited inputs come first.
    let classes = level.context.with_bases(level.class).iter().rev();
    let inputs = classes.flat_map(|class| class.outline.elements.values()).filter(|element| {
        matches!(element.kind, ElementKind::Component(_)) && !element.flags.intersects(Flags::OUTPUT | Flags::PROTECTED)
    });
    inputs.take(level.positional_count()).any(|input| **name == [input.name])
}

/// An inner modifier that is final stays final after its own conversion, so the new modifier could not override it.
fn check_not_final<'a>(
    level: &Level<'a, '_>,
    rule_match: &RuleMatch<'a>,
    new: &NewModifier,
    targets: &[NamePath],
) -> Result<(), Refusal> {
    let is_final = |name: &NamePath| level.inner_modifier(name).is_some_and(|inner| inner.modifier.is(Flags::FINAL));
    if let Some(entry) = rule_match.first_entry()
        && targets.iter().chain(&new.placeholders).any(is_final)
    {
        return Err(Refusal::at(entry, Obstacle::FinalInnerModifier { new: new.name.clone() }));
    }
    Ok(())
}

/// If `new` needs a default of the rule, the class in which an inner modifier already sets one of its `targets`.
///
/// That happens when the inner class is already written for the new version.
fn class_overridden_by_default<'a>(
    level: &Level<'a, '_>,
    rule_match: &RuleMatch<'a>,
    new: &NewModifier,
    targets: &[NamePath],
) -> Option<NamePath> {
    let needs_default = |name: &NamePath| !rule_match.is_given(name) && level.inner_modifier(name).is_none();
    if !new.placeholders.iter().any(needs_default) {
        return None;
    }
    let is_old_name = |name: &NamePath| rule_match.lists.old.iter().any(|old| old.name == *name);
    let inner = targets.iter().filter(|target| !is_old_name(target)).find_map(|target| level.inner_modifier(target))?;
    Some(inner.definition.path_in_file(level.context.db))
}

/// Checks that the user's values can stand in the expressions of `argument`, which is the code of `new`.
fn check_computable<'a>(
    level: &Level<'a, '_>,
    rule_match: &RuleMatch<'a>,
    new: &NewModifier,
    argument: Argument<'_>,
) -> Result<(), Refusal> {
    let Some(first_entry) = rule_match.first_entry() else { return Ok(()) };
    let expressions = || argument.node().descendants().filter_map(ast::Binding::value);
    let only_copies = expressions().all(|expression| expression.as_name().is_some_and(ast::Name::is_single_ident));
    if only_copies {
        return Ok(());
    }
    let operands = || new.placeholders.iter().filter_map(|name| rule_match.entry_for(name));
    if operands().any(|entry| matches!(entry.value(), Some(Expression::Break(_)))) {
        return Err(Refusal::at(first_entry, Obstacle::BreakAsValue));
    }
    if !level.is_array() {
        return Ok(());
    }
    // Without `each`, the value of a modifier is an array that has one element for each component.
    let array_count = operands().filter(|&entry| !level.has_each(entry)).count();
    let most_arrays = if expressions().all(is_elementwise) { 1 } else { 0 };
    if array_count > most_arrays { Err(Refusal::at(first_entry, Obstacle::ArrayOfComponents)) } else { Ok(()) }
}

/// Whether `expression` only scales or negates. That means the same for an array as for each of its elements.
fn is_elementwise(expression: Expression<'_>) -> bool {
    match expression {
        Expression::Number(_) => true,
        Expression::Name(name) => !name.has_subscripts(),
        Expression::Parentheses(parentheses) => {
            let node = parentheses.node();
            node.find::<ast::Subscripts<'_>>().is_none() && node.find_all().all(is_elementwise)
        }
        Expression::Operation(operation) => {
            let scales_or_negates = match operation.precedence() {
                Precedence::Not => true,
                Precedence::Sum => operation.as_prefix().is_some(),
                Precedence::Product => !may_divide_by_name(operation),
                _ => false,
            };
            scales_or_negates && operation.operands().all(is_elementwise)
        }
        _ => false,
    }
}

fn may_divide_by_name(product: ast::Operation<'_>) -> bool {
    product.operators().any(|operator| operator.token() == TokenKind::Slash)
        && product.operands().skip(1).any(|operand| operand.as_name().is_some())
}

/// A new modifier either has `each` or not, so it cannot be made from old modifiers of both kinds.
fn check_each_is_consistent<'a>(level: &Level<'a, '_>, rule_match: &RuleMatch<'a>) -> Result<(), Refusal> {
    let Some(first) = rule_match.first_entry() else { return Ok(()) };
    let differs = |entry: Entry<'a>| level.has_each(entry) != level.has_each(first);
    if rule_match.entries().any(differs) { Err(Refusal::at(first, Obstacle::MixedEach)) } else { Ok(()) }
}

#[cfg(test)]
mod tests;
