//! The two versions and the script, with the questions that several checks ask about the rules.

use moconv_compare::ElementChanges;
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Action, ModifierRule, Rule, RuleSet};
use rustc_hash::FxHashMap;

use crate::inventory::{ClassEntry, Inventory};
use crate::matching::Matching;

/// Every class that these methods take is named as in the old version.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) old: &'a Inventory,
    pub(super) new: &'a Inventory,
    pub(super) rules: &'a RuleSet,
    /// The elements that mean something else, by their old class.
    pub(super) changes: &'a FxHashMap<NamePath, ElementChanges>,
    /// What seems to have become of each class, whatever the rules say. It is the source of suggestions.
    pub(super) matching: &'a Matching<'a>,
}

/// An old class, and the new class that the rules convert it to.
#[derive(Clone, Copy)]
pub(super) struct ClassPair<'a> {
    pub(super) old: &'a ClassEntry,
    pub(super) new: &'a ClassEntry,
}

impl<'a> Context<'a> {
    pub(super) fn rules_of(self, class: &[Symbol]) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.rules.of_class(class).iter().map(|rule| &**rule)
    }

    /// The rules of a class that name one of its elements, or a part of that element.
    pub(super) fn rules_about(self, class: &[Symbol], element: Symbol) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.rules_of(class).filter(move |rule| rule.elements().iter().any(|name| name.head() == element))
    }

    /// The `convertClass` rule for exactly this name.
    pub(super) fn class_rule(self, class: &[Symbol]) -> Option<&'a Rule> {
        self.rules_of(class).find(|rule| matches!(rule.action, Action::Class(_)))
    }

    /// The `convertModifiers` rules of a class, each with its lists.
    pub(super) fn modifier_rules(
        self,
        class: &[Symbol],
    ) -> impl Iterator<Item = (&'a Rule, &'a ModifierRule)> + use<'a> {
        self.rules_of(class).filter_map(|rule| match &rule.action {
            Action::Modifiers(lists) => Some((rule, lists)),
            _ => None,
        })
    }

    /// Whether a conversion reports every use of this name to the user.
    pub(super) fn is_reported(self, class: &[Symbol]) -> bool {
        self.rules_of(class).any(|rule| {
            matches!(rule.action, Action::Message { .. } | Action::Unsupported { .. }) && rule.elements().is_empty()
        })
    }

    /// Whether a rule of a class writes a modifier for an element of the new class.
    pub(super) fn sets(self, class: &[Symbol], new_element: Symbol) -> bool {
        self.modifier_rules(class).flat_map(|(_, lists)| &lists.new).any(|new| new.name.head() == new_element)
    }

    /// The first identifier of the name that `convertElement` gives an element. Without a rule, it keeps its name.
    pub(super) fn new_element_name(self, class: &[Symbol], element: Symbol) -> Symbol {
        self.rules.element_target(class, element).map_or(element, NamePath::head)
    }
}
