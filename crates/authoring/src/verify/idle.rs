//! Finds the rules that never apply, because they name something that the old version does not have.

use moconv_parser::NamePath;
use moconv_rules::Rule;

use super::context::Context;
use super::problem::IdleReason;

pub(super) fn idle_reason(context: Context<'_>, rule: &Rule) -> Option<IdleReason> {
    let old = context.old;
    if !old.may_have(&rule.class) && !old.declares(&rule.class) {
        let old_name = context.rules.backward(&rule.class).into_iter().find(|name| old.may_have(name));
        return Some(old_name.map_or(IdleReason::UnknownClass, IdleReason::UsesNewName));
    }
    let class = &old.resolve(&rule.class)?.interface;
    let unknown = rule.elements().into_iter().map(NamePath::head).find(|&element| class.lacks(element))?;
    Some(IdleReason::UnknownElement(unknown))
}
