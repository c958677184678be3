//! Applies a rule whose new list is `{"equation"}`: `Source s(y=1)` becomes `Source s` and the equation `s.y = 1`.

use moconv_parser::{NamePath, ast};

use super::level::Level;
use super::matching::RuleMatch;
use super::refusal::Refusal;
use crate::connections::instance_path;
use crate::element_rules::ElementRename;
use crate::operation::{Operation, Piece};
use crate::problem::Obstacle;

/// The operations that add one equation for each old modifier. They do not remove the modifiers.
pub(super) fn add<'a>(level: &Level<'a, '_>, rule_match: &RuleMatch<'a>) -> Result<Vec<Operation>, Refusal> {
    let instance = instance_for_equations(level);
    let mut operations = Vec::new();
    for entry in rule_match.entries() {
        let (Some(instance), Some(value), false) = (&instance, entry.value(), level.has_each(entry)) else {
            return Err(Refusal::at(entry, Obstacle::NoPlaceForEquation));
        };
        let old = level.path_to(entry);
        let element = match ElementRename::longest(level.all_rules(), |it| *it.names == *old) {
            Some(rename) if !rename.is_removal() => rename.new.to_string(),
            _ => NamePath::from(old).to_string(),
        };
        let left_side = if instance.is_empty() { element } else { format!("{instance}.{element}") };
        operations.push(Operation::AddEquation(vec![format!("{left_side} = ").into(), Piece::copy_of(value.id())]));
    }
    Ok(operations)
}

/// The name of the level's component in an equation, if an equation would mean the same as a modifier.
fn instance_for_equations(level: &Level<'_, '_>) -> Option<NamePath> {
    let modification = level.modification;
    let declaration = modification.holder().node().cast::<ast::Declaration<'_>>();
    let is_conditional = declaration.is_some_and(|declaration| declaration.condition().is_some());
    if is_conditional || modification.replaces.is_some() || modification.in_annotation {
        return None;
    }
    Some(instance_path(modification)?.join(&level.path))
}

#[cfg(test)]
mod tests;
