//! Checks that no rule loses or overrides the value of an element, and that the element can still be set or connected.

use moconv_compare::{Literal, Member, became_final, new_condition};
use moconv_parser::{Flags, Symbol};
use moconv_rules::{Action, ModifierRule, NewModifier, Rule};

use super::context::{ClassPair, Context};
use super::problem::{Problem, ProblemKind};
use super::suggest;
use crate::matching::ElementMatch;

/// Finds a rule that removes the modifiers of `old` although its successor could take their value. `found` is what
/// the element seems to have become.
pub(super) fn check_dropped_value<'a>(
    context: Context<'a>,
    pair: ClassPair<'a>,
    old: &'a Member,
    found: &ElementMatch,
) -> Option<Problem<'a>> {
    let (rule, _) = rules_replacing(context, pair, old).next()?;
    let uses_value = |new: &NewModifier| new.placeholders.iter().any(|name| name.head() == old.name);
    if replacements(context, pair, old).any(uses_value) {
        return None;
    }
    let successor = match found {
        ElementMatch::Renamed(name) => *name,
        _ => context.new_element_name(pair.old.path(), old.name),
    };
    if old.is(Flags::FINAL) || pair.new.interface.member(successor)?.is(Flags::FINAL) {
        return None;
    }
    let kind = ProblemKind::DroppedValue { element: old.name, successor };
    let suggestion = suggest::pass_value(pair.old, old.name, successor);
    Some(Problem::of_member(pair.old, old, kind, suggestion).caused_by(Some(rule)))
}

/// Compares `old` with the element that the rules pass its value to.
pub(super) fn check_kept_value<'a>(context: Context<'a>, pair: ClassPair<'a>, old: &'a Member) -> Option<Problem<'a>> {
    // With a message or a `convertClassIf` rule, the author has decided what the element means from now on.
    let mut rules = context.rules_about(pair.old.path(), old.name);
    if rules.any(|rule| !matches!(rule.action, Action::Modifiers(_) | Action::Element { .. })) {
        return None;
    }
    let new = pair.new.interface.member(receiver_of_value(context, pair, old)?)?;
    if old.is(Flags::FINAL) && new.is(Flags::FINAL) {
        return None;
    }
    if became_final(old, new) {
        let suggestion = suggest::remove_modifier(pair.old, old.name);
        return Some(Problem::of_member(pair.old, old, ProblemKind::BecameFinal(old.name), suggestion));
    }
    check_default(context, pair, old, new).or_else(|| check_condition(context, pair, old, new))
}

/// The `convertModifiers` rules that have `old` in their old list.
fn rules_replacing<'a>(
    context: Context<'a>,
    pair: ClassPair<'a>,
    old: &'a Member,
) -> impl Iterator<Item = (&'a Rule, &'a ModifierRule)> {
    let rules = context.modifier_rules(pair.old.path());
    rules.filter(|(_, lists)| lists.old.iter().any(|modifier| *modifier.name == [old.name]))
}

/// The new modifiers of those rules.
fn replacements<'a>(
    context: Context<'a>,
    pair: ClassPair<'a>,
    old: &'a Member,
) -> impl Iterator<Item = &'a NewModifier> {
    rules_replacing(context, pair, old).flat_map(|(_, lists)| &lists.new)
}

/// Whether a new modifier is `new=%old%`.
fn takes_value_of(modifier: &NewModifier, old: &Member) -> bool {
    modifier.renames.as_deref() == Some(&[old.name])
}

/// The element that gets the value of `old` unchanged. There is none if a rule drops or recomputes the value.
fn receiver_of_value<'a>(context: Context<'a>, pair: ClassPair<'a>, old: &'a Member) -> Option<Symbol> {
    if rules_replacing(context, pair, old).next().is_none() {
        return Some(context.new_element_name(pair.old.path(), old.name));
    }
    let receiver = replacements(context, pair, old).find(|new| new.name.len() == 1 && takes_value_of(new, old))?;
    Some(receiver.name.head())
}

/// A rule that sets a parameter in every model must give it its old default.
fn check_default<'a>(context: Context<'a>, pair: ClassPair<'a>, old: &'a Member, new: &Member) -> Option<Problem<'a>> {
    let old_default = converted_literal(context, old.literal()?);
    let (rule, lists, modifier) = context.modifier_rules(pair.old.path()).find_map(|(rule, lists)| {
        let sets_new = |modifier: &&NewModifier| *modifier.name == [new.name] && !takes_value_of(modifier, old);
        Some((rule, lists, lists.new.iter().find(sets_new)?))
    })?;
    let value = value_for_all_models(lists, modifier).filter(|value| !value.has_same_value(&old_default))?;
    let suggestion = suggest::add_modifier(pair.old, new.name, &old_default);
    let kind = ProblemKind::OverriddenDefault { element: old.name, old: old_default, new: value };
    Some(Problem::of_member(pair.old, old, kind, suggestion).caused_by(Some(rule)))
}

/// An old literal as the rules convert it. Only an enumeration literal can change.
fn converted_literal(context: Context<'_>, literal: &Literal) -> Literal {
    let Some(path) = literal.as_enumeration() else { return literal.clone() };
    let converted = match context.rules.element_target(path.parent(), path.leaf()) {
        Some(new_name) => context.rules.forward(path.parent()).join(new_name),
        None => context.rules.forward(&path),
    };
    Literal::of_enumeration(&converted)
}

/// The number or Boolean that a new modifier sets, if its rule applies to every model.
fn value_for_all_models(lists: &ModifierRule, modifier: &NewModifier) -> Option<Literal> {
    if !lists.old.is_empty() || !lists.connections.is_empty() {
        return None;
    }
    let (_, value) = modifier.template.split_once('=')?;
    Some(Literal::new(value)).filter(|value| value.as_number().is_some() || value.as_boolean().is_some())
}

/// A connector that a model connects must still be enabled.
fn check_condition<'a>(
    context: Context<'a>,
    pair: ClassPair<'a>,
    old: &'a Member,
    new: &Member,
) -> Option<Problem<'a>> {
    let condition = new_condition(context.old.declaration(old)?, context.new.declaration(new)?, &pair.new.interface)?;
    if condition.is_on_by_default || condition.switches.iter().any(|&switch| context.sets(pair.old.path(), switch)) {
        return None;
    }
    let suggestion = suggest::add_modifier(pair.old, *condition.switches.first()?, true);
    Some(Problem::of_member(pair.old, old, ProblemKind::BecameConditional(old.name), suggestion))
}
