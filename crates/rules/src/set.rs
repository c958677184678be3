//! The rules of one script, indexed by the names that they are about.
//!
//! A rule that is written twice is listed twice and indexed once. The result of one rule never feeds another.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use moconv_parser::{NamePath, Symbol, SyntaxError, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rule::{Action, Rule};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RuleSet {
    /// In the order of the text, with repetitions.
    written: Vec<WrittenRule>,
    /// The first call that states each rule.
    first_calls: FxHashMap<Arc<Rule>, TextRange>,
    /// The rules of each old class. Every class that encloses such a class has an entry too, which may be empty.
    by_class: FxHashMap<NamePath, Vec<Arc<Rule>>>,
    /// For each target of `convertClass`, the old classes that become it.
    by_target: FxHashMap<NamePath, Vec<NamePath>>,
    /// See [`RuleSet::mentioned_members`].
    mentioned_members: FxHashMap<NamePath, Vec<Symbol>>,
    /// See [`RuleSet::members_moved_into`].
    moved_members: FxHashMap<NamePath, Vec<Symbol>>,
    /// The first identifier of each old name of `convertElement`.
    renamed_elements: FxHashSet<Symbol>,
    /// The syntax errors of the script, and the calls that are not valid rules.
    pub errors: Vec<SyntaxError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct WrittenRule {
    rule: Arc<Rule>,
    call: TextRange,
}

impl RuleSet {
    /// Adds a rule that the call at the range `call` states.
    pub fn add(&mut self, rule: Rule, call: TextRange) {
        let rule = Arc::new(rule);
        self.written.push(WrittenRule { rule: rule.clone(), call });
        if let Entry::Vacant(entry) = self.first_calls.entry(rule.clone()) {
            entry.insert(call);
            self.index(rule);
        }
    }

    fn index(&mut self, rule: Arc<Rule>) {
        self.index_class(&rule.class);
        match &rule.action {
            Action::Class(target) => {
                self.by_target.entry(target.clone()).or_default().push(rule.class.clone());
                self.moved_members.entry(target.parent().into()).or_default().push(target.leaf());
            }
            Action::Element { old, .. } => {
                self.renamed_elements.insert(old.names.head());
            }
            Action::ClassIf { .. } | Action::Modifiers(_) | Action::Message { .. } | Action::Unsupported { .. } => {}
        }
        self.by_class.entry(rule.class.clone()).or_default().push(rule);
    }

    /// Records an old class and the classes that enclose it, up to the first one that is known already.
    fn index_class(&mut self, mut class: &[Symbol]) {
        while let [parent @ .., name] = class
            && let Entry::Vacant(entry) = self.by_class.entry(class.into())
        {
            entry.insert(Vec::new());
            self.mentioned_members.entry(parent.into()).or_default().push(*name);
            class = parent;
        }
    }

    /// Every rule as often as it is written, with the range of its call.
    pub fn rules(&self) -> impl Iterator<Item = (&Arc<Rule>, TextRange)> {
        self.written.iter().map(|written| (&written.rule, written.call))
    }

    /// The range of the first call that states a rule.
    pub fn origin(&self, rule: &Rule) -> Option<TextRange> {
        self.first_calls.get(rule).copied()
    }

    /// The rules for exactly this old class, in the order of the text and without repetitions.
    pub fn of_class(&self, class: &[Symbol]) -> &[Arc<Rule>] {
        self.by_class.get(&class.into()).map_or(&[], Vec::as_slice)
    }

    /// Whether a rule is about this old class, or about a class inside it.
    pub fn mentions(&self, class: &[Symbol]) -> bool {
        self.by_class.contains_key(&class.into())
    }

    /// Whether any class has a `convertElement` rule whose old name starts with this identifier.
    pub fn renames(&self, element: Symbol) -> bool {
        self.renamed_elements.contains(&element)
    }

    /// The members of an old class that have rules, or that contain a class with rules. A rule for `A.B.C` makes `B`
    /// such a member of `A`. For the empty path, these are the top-level names.
    pub fn mentioned_members(&self, class: &[Symbol]) -> &[Symbol] {
        self.mentioned_members.get(&class.into()).map_or(&[], Vec::as_slice)
    }

    /// The members that `convertClass` rules move into a class of the new version, by their new names.
    pub fn members_moved_into(&self, class: &[Symbol]) -> &[Symbol] {
        self.moved_members.get(&class.into()).map_or(&[], Vec::as_slice)
    }

    /// The target of the first `convertClass` rule for exactly this old name.
    pub fn target(&self, class: &[Symbol]) -> Option<&NamePath> {
        self.of_class(class).iter().find_map(|rule| match &rule.action {
            Action::Class(target) => Some(target),
            _ => None,
        })
    }

    /// The new name of an element of an old class, if a `convertElement` rule renames exactly that identifier.
    pub fn element_target(&self, class: &[Symbol], name: Symbol) -> Option<&NamePath> {
        self.of_class(class).iter().find_map(|rule| match &rule.action {
            Action::Element { old, new } if *old.names == [name] && !new.names.is_empty() => Some(&new.names),
            _ => None,
        })
    }

    /// The new name of an old class. The `convertClass` rule for the longest prefix of the name decides.
    pub fn forward(&self, old: &[Symbol]) -> NamePath {
        for length in (1..=old.len()).rev() {
            let (prefix, rest) = old.split_at(length);
            if let Some(target) = self.target(prefix) {
                return target.join(rest);
            }
        }
        old.into()
    }

    /// The old names that [`RuleSet::forward`] turns into `new`.
    ///
    /// The rules do not say whether `new` itself existed in the old version. It is taken to have existed, and comes
    /// first, if a rule mentions it or if no other class becomes it.
    pub fn backward(&self, new: &[Symbol]) -> Vec<NamePath> {
        let mut old_names = Vec::new();
        for length in (1..=new.len()).rev() {
            let (prefix, rest) = new.split_at(length);
            let Some(old_prefixes) = self.by_target.get(&prefix.into()) else { continue };
            for old_prefix in old_prefixes {
                let old = old_prefix.join(rest);
                // A rule for a longer prefix may move the class elsewhere.
                if *self.forward(&old) == *new {
                    old_names.push(old);
                }
            }
        }
        let keeps_its_name = *self.forward(new) == *new;
        let is_mentioned = self.mentions(new);
        if keeps_its_name && (is_mentioned || old_names.is_empty()) {
            old_names.retain(|old| **old != *new);
            old_names.insert(0, new.into());
        }
        old_names
    }
}

#[cfg(test)]
mod tests;
