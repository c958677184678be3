//! Finds the rules for the elements of a class.
//!
//! A user's class inherits the rules of the library classes that it extends. A library class does not inherit the
//! rules of other classes of its library: the script has to state them for each class.

use std::cmp::Reverse;
use std::sync::Arc;

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, Db, Member, PackageId, Resolver};
use moconv_rules::{Action, ElementPath, Rule, rules_for};
use moconv_shims::LibraryView;

use crate::class_rules::ClassMove;
use crate::context::Context;

/// A rule that applies to the elements of a class.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct ElementRule<'db> {
    pub(crate) rule: Arc<Rule>,
    /// The library class that the rule is for: the class itself, or one of its base classes.
    pub(crate) class: Class<'db>,
}

/// All rules for `class` and for the library classes that it extends, apart from `convertClass`.
pub(crate) fn rules_of_class<'db>(context: &Context<'db>, class: Class<'db>) -> &'db [ElementRule<'db>] {
    element_rules(context.db, class, context.resolver.package(), context.library_view)
}

/// This is a query because nearly every declaration asks for it, and most of them ask about the same few types.
#[salsa::tracked(returns(deref))]
fn element_rules<'db>(
    db: &'db dyn Db,
    class: Class<'db>,
    viewer: PackageId<'db>,
    library_view: LibraryView,
) -> Vec<ElementRule<'db>> {
    let mut found = Vec::new();
    let Some(old_library) = library_view.old_libraries(db).first() else { return found };
    let Some(&script) = old_library.scripts.first() else { return found };
    for (library_class, table) in Resolver::new(db, viewer).boundaries(class) {
        if table.library != old_library.library {
            continue;
        }
        for rule in table.names.iter().flat_map(|name| rules_for(db, script, name.clone())) {
            if !matches!(rule.action, Action::Class(_)) {
                found.push(ElementRule { rule: rule.clone(), class: library_class });
            }
        }
    }
    found
}

/// The rules for the library class that `member` belongs to. They can be about any of its elements.
pub(crate) fn rules_of_owner<'db>(
    context: &Context<'db>,
    member: Member<'db>,
) -> impl Iterator<Item = &'db Arc<Rule>> + Clone + use<'db> {
    let Context { db, script, .. } = *context;
    let old_names = context.alias_table_of(member).map_or(&[][..], |table| &table.names);
    old_names.iter().flat_map(move |name| rules_for(db, script, name.clone()))
}

/// Whether `rule` names exactly this element.
pub(crate) fn names_element(rule: &Rule, element: &[Symbol]) -> bool {
    rule.elements().iter().any(|named| named[..] == *element)
}

/// A `convertElement` rule.
#[derive(Clone, Copy)]
pub(crate) struct ElementRename<'db> {
    pub(crate) rule: &'db Arc<Rule>,
    pub(crate) old: &'db ElementPath,
    pub(crate) new: &'db ElementPath,
}

impl<'db> ElementRename<'db> {
    pub(crate) fn of(rule: &'db Arc<Rule>) -> Option<Self> {
        match &rule.action {
            Action::Element { old, new } => Some(Self { rule, old, new }),
            _ => None,
        }
    }

    /// Among the rules whose old name `fits`, the one with the longest old name.
    ///
    /// If several are equally long, one with subscripts wins, and otherwise the first.
    pub(crate) fn longest(
        rules: impl Iterator<Item = &'db Arc<Rule>>,
        fits: impl Fn(&ElementPath) -> bool,
    ) -> Option<Self> {
        let fitting = rules.filter_map(Self::of).filter(|rename| fits(rename.old));
        fitting.min_by_key(|rename| (Reverse(rename.old.names.len()), !rename.old.has_subscripts()))
    }

    /// The rule for all of `element`. A rule for `x[1]` is not one for `x`.
    pub(crate) fn exact(rules: impl Iterator<Item = &'db Arc<Rule>>, element: &[Symbol]) -> Option<Self> {
        Self::longest(rules, |old| *old.names == *element && !old.has_subscripts())
    }

    /// Whether the rule is `convertElement(C, "x", "")`, which removes modifiers and leaves other uses as they are.
    pub(crate) fn is_removal(self) -> bool {
        self.new.names.is_empty()
    }
}

/// What a member is called in the new version of its class.
pub(crate) struct NewMemberName<'db> {
    pub(crate) rule: &'db Arc<Rule>,
    pub(crate) name: NamePath,
}

/// The new name that `convertElement` or `convertClass` gives to `member`, whose old name is `name`.
///
/// Returns `None` if no rule renames it, or if it leaves its class.
pub(crate) fn new_member_name<'db>(
    context: &Context<'db>,
    member: Member<'db>,
    name: Symbol,
) -> Option<NewMemberName<'db>> {
    if let Some(rename) = ElementRename::exact(rules_of_owner(context, member), &[name])
        && !rename.is_removal()
    {
        return Some(NewMemberName { rule: rename.rule, name: rename.new.names.clone() });
    }
    for owner in &context.alias_table_of(member)?.names {
        for class_move in context.rules_for(owner.child(name)).iter().filter_map(ClassMove::of) {
            if class_move.stays_in(context, owner) {
                return Some(NewMemberName { rule: class_move.rule, name: class_move.target.leaf().into() });
            }
        }
    }
    None
}

#[cfg(test)]
mod tests;
