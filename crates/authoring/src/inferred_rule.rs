//! Turns the match of a class or an element into a rule. `generate` writes these rules, and `verify` suggests them.

use moconv_compare::{Declaration, Interface, Member, MemberKind};
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_rules::{Action, Rule};

use crate::inventory::ClassEntry;
use crate::matching::{ClassMatch, Doubt, ElementMatch, Matching};

const NO_SUCCESSOR: &str = "It has been removed, and has no successor.";

pub(crate) struct InferredRule {
    pub(crate) rule: Rule,
    pub(crate) doubt: Option<Doubt>,
}

impl InferredRule {
    pub(crate) fn certain(rule: Rule) -> Self {
        Self { rule, doubt: None }
    }
}

/// The rule for an old class; `None` if it needs none.
pub(crate) fn class_rule(class: &NamePath, found: &ClassMatch) -> Option<InferredRule> {
    let move_to = |target: &NamePath| Rule { class: class.clone(), action: Action::Class(target.clone()) };
    match found {
        ClassMatch::FollowsParent(_) => None,
        ClassMatch::Moved(target) => Some(InferredRule::certain(move_to(target))),
        ClassMatch::Uncertain(target, doubt) => {
            Some(InferredRule { rule: move_to(target), doubt: Some(doubt.clone()) })
        }
        ClassMatch::Removed => Some(InferredRule::certain(message_rule(class, None, NO_SUCCESSOR))),
    }
}

/// The rule for a member of the class `old`, whose successor is `new`.
pub(crate) fn element_rule(old: &Interface, new: &Interface, member: &Member, found: &ElementMatch) -> InferredRule {
    match found {
        ElementMatch::Renamed(name) => InferredRule::certain(renaming_rule(old, new, member, *name)),
        ElementMatch::Uncertain(name, doubt) => {
            InferredRule { rule: renaming_rule(old, new, member, *name), doubt: Some(doubt.clone()) }
        }
        ElementMatch::Removed => InferredRule::certain(message_rule(&old.path, Some(member.name), NO_SUCCESSOR)),
    }
}

/// Models reach an enumeration literal or a constant of a package by a full name, so these get `convertClass`.
fn renaming_rule(old: &Interface, new: &Interface, member: &Member, new_name: Symbol) -> Rule {
    let has_full_name = match member.kind {
        MemberKind::EnumerationLiteral => true,
        MemberKind::Component => old.is_package() && old.declares(member),
        MemberKind::Class => false,
    };
    if has_full_name {
        return Rule { class: old.path.child(member.name), action: Action::Class(new.path.child(new_name)) };
    }
    let action = Action::Element { old: NamePath::from(member.name).into(), new: NamePath::from(new_name).into() };
    Rule { class: old.path.clone(), action }
}

/// A `convertMessage` rule for a class, or for one of its elements.
pub(crate) fn message_rule(class: &NamePath, element: Option<Symbol>, text: &str) -> Rule {
    Rule { class: class.clone(), action: Action::Message { text: text.to_owned(), element: element.map(Into::into) } }
}

/// The rule for a constant of a package, if exactly one package has gained one of its name, type and description.
pub(crate) fn moved_constant_rule(matching: &Matching<'_>, package: &ClassEntry, constant: &Member) -> Option<Rule> {
    if !is_package_constant(package, constant) {
        return None;
    }
    let declaration = matching.old.declaration(constant)?;
    let mut destinations = matching.new.own_classes().filter(|class| has_gained_constant(matching, class, declaration));
    let destination = destinations.next()?;
    if destinations.next().is_some() {
        return None;
    }
    Some(Rule { class: constant.declared_path(), action: Action::Class(destination.path().child(constant.name)) })
}

fn is_package_constant(class: &ClassEntry, member: &Member) -> bool {
    class.interface.is_package() && !class.is_example && member.is(Flags::CONSTANT) && class.interface.declares(member)
}

/// Whether a class of the new version has a constant like `wanted`, and did not have one before.
fn has_gained_constant(matching: &Matching<'_>, class: &ClassEntry, wanted: &Declaration) -> bool {
    let Some(member) = class.interface.member(wanted.name) else { return false };
    let Some(declaration) = matching.new.declaration(member) else { return false };
    is_package_constant(class, member)
        && declaration.description == wanted.description
        && declaration.type_name.leaf() == wanted.type_name.leaf()
        && matching.old.class(class.path()).is_none_or(|before| before.interface.member(wanted.name).is_none())
}
