//! Finds what a placeholder such as `%k%` stands for at one place.
//!
//! That is the value of the modifier `k`, or else the value of an inner modifier, or else the default in the rule.

use moconv_parser::{NamePath, Symbol, ast, parse_value};
use moconv_rules::NewModifier;
use moconv_source::{Edit, apply_edits, source_of};

use super::entry::Entry;
use super::level::Level;
use super::matching::RuleMatch;
use super::refusal::Refusal;
use crate::context::Context;
use crate::expression::{Constant, PlaceholderValue, Template, Value, enumeration_literal};
use crate::operation::Piece;
use crate::problem::{Obstacle, Problem};

/// The value of each placeholder in `new`.
pub(super) fn values_for<'a>(
    level: &Level<'a, '_>,
    rule_match: &RuleMatch<'a>,
    new: &'a NewModifier,
) -> Result<Vec<PlaceholderValue<'a>>, Refusal> {
    let mut values = Vec::new();
    for name in &new.placeholders {
        check_no_attribute_is_lost(level, rule_match, name)?;
        values.push(PlaceholderValue { name, value: value_of(level, rule_match, name)? });
    }
    Ok(values)
}

/// The modifier `k(start=0)=1` is removed as a whole, and `%k%` carries over only the `1`.
fn check_no_attribute_is_lost<'a>(
    level: &Level<'a, '_>,
    rule_match: &RuleMatch<'a>,
    name: &NamePath,
) -> Result<(), Refusal> {
    if !rule_match.is_given(name) {
        return Ok(());
    }
    let is_named_by_rule =
        |path: &[Symbol]| rule_match.lists.old.iter().any(|old| old.name != *name && path.starts_with(&old.name));
    for entry in level.entries() {
        let path = level.path_to(entry);
        // `displayUnit` cannot change a result.
        if let Some([attribute, ..]) = path.strip_prefix(&name[..])
            && attribute.as_str() != "displayUnit"
            && !is_named_by_rule(path)
        {
            return Err(Refusal::at(entry, Obstacle::AttributeWouldBeLost));
        }
    }
    Ok(())
}

fn value_of<'a>(level: &Level<'a, '_>, rule_match: &RuleMatch<'a>, name: &NamePath) -> Result<Value, Refusal> {
    let context = level.context;
    if let Some(expression) = level.entries_for(name).find_map(Entry::value) {
        return Ok(user_value(context, expression));
    }
    if let Some(inner) = level.inner_modifier(name) {
        // Names in the value would be looked up in another class, so only a literal can be copied to this place.
        if inner.value.literal().is_none() {
            return Err(Refusal::new(Problem::InnerValueIsNotLiteral { element: name.clone() }, rule_match.span));
        }
        let text = source_of(context.db, inner.definition, inner.value.id());
        return Ok(Value::new(inner.value, vec![text.into()], || text));
    }
    let old = rule_match.lists.old.iter().find(|old| old.name == *name);
    let Some(default) = old.and_then(|old| old.default.as_deref()) else {
        return Err(Refusal::new(Problem::MissingValue { element: name.clone() }, rule_match.span));
    };
    default_value(context, rule_match, default).ok_or(Refusal::InvalidRule)
}

fn user_value(context: &Context<'_>, expression: ast::Expression<'_>) -> Value {
    let mut value = Value::new(expression, vec![Piece::copy_of(expression.id())], || context.source(expression.id()));
    if let Some(literal) = enumeration_literal(context, expression) {
        value.constant = Some(Constant::Enumeration(literal));
    }
    value
}

fn default_value(context: &Context<'_>, rule_match: &RuleMatch<'_>, default: &str) -> Option<Value> {
    let text = with_new_names(context, default)?;
    let code = parse_value(&text);
    let simplify = rule_match.lists.simplify;
    let template = Template { text: &text, tree: &code.tree, values: &[], simplify, needs_leading_dot: &|_| false };
    Some(template.fill(code.expression()?))
}

/// A default is written for the old version of the library, so `convertClass` applies to the names in it.
fn with_new_names(context: &Context<'_>, default: &str) -> Option<String> {
    let tree = parse_value(default).tree;
    let mut edits = Vec::new();
    for name in tree.root().descendants::<ast::Name<'_>>().filter(|name| !name.has_subscripts()) {
        let old = name.path();
        let new = context.new_name(&old);
        if *new != old {
            edits.push(Edit::new(tree.range(name.id()), new.to_string()));
        }
    }
    apply_edits(default, &edits).ok()
}

#[cfg(test)]
mod tests;
