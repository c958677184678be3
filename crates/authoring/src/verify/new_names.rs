//! Checks the names that rules write into models and that `members` does not cover: new modifiers, and dotted names.

use moconv_compare::Interface;
use moconv_parser::{NamePath, Restriction, Symbol};
use moconv_rules::{Action, Rule};

use super::context::{ClassPair, Context};
use super::problem::{Problem, ProblemKind, Suggestion};
use super::suggest;
use crate::inventory::Inventory;

pub(super) fn check_new_names<'a>(context: Context<'a>, pair: ClassPair<'a>, problems: &mut Vec<Problem<'a>>) {
    let successor = &pair.new.interface;
    for rule in context.rules_of(pair.old.path()) {
        let mut report = |name: &NamePath, suggestion: Suggestion| {
            let kind = ProblemKind::MissingNewName { name: name.clone(), successor: successor.path.clone() };
            problems.push(Problem::of_class(pair.old, kind, suggestion).caused_by(Some(rule)));
        };
        match &rule.action {
            Action::Modifiers(lists) => {
                for missing in lists.new.iter().filter(|new| is_missing(context.new, successor, &new.name)) {
                    let mut remaining = lists.clone();
                    remaining.new.retain(|new| new != missing);
                    report(
                        &missing.name,
                        Rule { class: rule.class.clone(), action: Action::Modifiers(remaining) }.into(),
                    );
                }
            }
            Action::Element { old, new } => {
                let is_checked_as_member = old.names.len() <= 1 && !successor.may_have(new.names.head());
                if !is_checked_as_member && is_missing(context.new, successor, &new.names) {
                    report(&new.names, suggest::message(pair.old, Some(old.names.head()), suggest::REMOVED));
                }
            }
            _ => {}
        }
    }
}

/// Whether a dotted name surely leads to nothing in a class of the new version.
fn is_missing(new: &Inventory, class: &Interface, path: &[Symbol]) -> bool {
    let Some((&name, rest)) = path.split_first() else { return false };
    if class.lacks(name) {
        return true;
    }
    let declaration = class.member(name).and_then(|member| new.declaration(member));
    let Some(type_class) = declaration.and_then(|declaration| new.class(&declaration.type_name)) else { return false };
    // The inventory does not list attributes such as `start`, which a type and a class like `RealInput = Real` have.
    let may_have_attributes =
        type_class.interface.restriction == Restriction::Type || type_class.interface.members.is_empty();
    !may_have_attributes && is_missing(new, &type_class.interface, rest)
}
