//! Recognises a name that is an enumeration literal, so that a rule can compare it.

use moconv_parser::{NamePath, ast};
use moconv_resolve::{Member, Target};

use crate::context::Context;

/// The name of the enumeration and of its literal, if `value` is one: `Init.Steady` for `Lib.Types.Init.Steady`.
///
/// A constant in a library's package counts too, because old libraries use those in place of enumerations. A name that
/// cannot be looked up also counts, unless it starts with a component.
pub(crate) fn enumeration_literal(context: &Context<'_>, value: ast::Expression<'_>) -> Option<NamePath> {
    let name = value.as_name()?;
    let path = name.path();
    let [.., written_type, literal] = path[..] else { return None };
    let steps = context.resolver.resolve(context.class.scope(), &path, name.is_global()).members;
    let literal_index = path.len() - 1;

    let is_component = |member: &Member<'_>| matches!(member.target, Target::Component(..));
    if steps.iter().take(literal_index).any(is_component) {
        return None;
    }
    if let Some(last) = steps.get(literal_index)
        && is_component(last)
        && last.owner.is_some_and(|owner| !context.is_library_class(owner))
    {
        return None;
    }
    // An import can give the enumeration another name than the one that the rules use.
    let library_name = steps.get(literal_index - 1).and_then(|member| member.class()?.alias_name(context.db).as_ref());
    Some(NamePath::from(library_name.map_or(written_type, NamePath::leaf)).child(literal))
}
