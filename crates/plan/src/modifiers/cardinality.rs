//! Tests the conditions `cardinality(port)=0` and `cardinality(port)=1` in the old list of a `convertModifiers` rule.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::Class;
use moconv_rules::ModifierRule;

use super::level::Level;
use crate::connections::{connects, instance_path};
use crate::context::Context;

/// Whether each port of the rule is connected or not, as the rule demands.
pub(super) fn conditions_hold(level: &Level<'_, '_>, lists: &ModifierRule) -> bool {
    let is_connected = |port: &NamePath| is_connected_here(level, port) || is_connected_inside(level, port);
    lists.connections.iter().all(|(port, wanted)| is_connected(port) == *wanted)
}

/// Whether the class that is being planned is the innermost one that connects one of the rule's ports.
pub(super) fn is_first_connected_here(level: &Level<'_, '_>, lists: &ModifierRule) -> bool {
    lists.connections.iter().any(|(port, _)| is_connected_here(level, port) && !is_connected_inside(level, port))
}

fn is_connected_here(level: &Level<'_, '_>, port: &[Symbol]) -> bool {
    let Some(instance) = instance_path(level.modification) else { return false };
    connects(level.context.syntax, &instance.join(&level.path).join(port))
}

/// Whether the port is connected in the level's own class, or in a class that declares the level's component.
fn is_connected_inside(level: &Level<'_, '_>, port: &[Symbol]) -> bool {
    let Level { context, modification, .. } = *level;
    if user_code_connects(context, level.class, port) {
        return true;
    }
    if let Some((view, replaced)) = &modification.replaces
        && view.class != context.class
        && user_code_connects(context, view.class, &replaced.join(&level.path).join(port))
    {
        return true;
    }
    let enclosing = match modification.view {
        Some(view) if level.path.len() == 1 => Some(view.class),
        _ => level.member.and_then(|member| member.owner),
    };
    enclosing.is_some_and(|class| user_code_connects(context, class, &NamePath::from(level.path.leaf()).join(port)))
}

/// Whether `class` or one of its base classes connects `port`. The code of the library itself does not count.
fn user_code_connects<'db>(context: &Context<'db>, class: Class<'db>, port: &[Symbol]) -> bool {
    let user_classes = context.with_bases(class).iter().filter(|base| context.resolver.alias_table(base).is_none());
    user_classes.filter_map(|base| base.class.syntax(context.db)).any(|(_, syntax)| connects(syntax, port))
}

#[cfg(test)]
mod tests;
