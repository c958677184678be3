//! Applies the `convertModifiers` rules that match a level. Each rule is applied as a whole, or it changes nothing.

use std::sync::Arc;

use moconv_parser::NamePath;
use moconv_rules::Rule;

use super::entry::Entry;
use super::level::Level;
use super::matching::RuleMatch;
use super::new_modifier::{self, FilledModifier, compact_text};
use super::placement::{self, EditedModifiers};
use super::progress::Progress;
use super::refusal::Refusal;
use super::rename::{rename_entry, warn_if_values_differ};
use super::{equations, selection};
use crate::change::ChangeKind;
use crate::output::Output;
use crate::problem::{Obstacle, Problem};

pub(super) fn apply_matches<'a>(
    level: &Level<'a, '_>,
    progress: &mut Progress<'a>,
    output: &mut Output,
    matches: &[RuleMatch<'a>],
) {
    let mut replacer = Replacer { level, progress, output, edited: EditedModifiers::default(), added: Vec::new() };
    for rule_match in matches {
        if let Err(refusal) = replacer.apply(rule_match) {
            refusal.report(replacer.output, rule_match.rule);
        }
    }
}

struct Replacer<'r, 'a, 'db> {
    level: &'r Level<'a, 'db>,
    progress: &'r mut Progress<'a>,
    output: &'r mut Output,
    edited: EditedModifiers,
    added: Vec<AddedValue<'a>>,
}

/// An element of the level that a rule has given a value.
struct AddedValue<'a> {
    element: NamePath,
    /// The whole modifier, without white space.
    text: String,
    rule: &'a Arc<Rule>,
}

/// An old modifier that only gets another name.
struct PlainRename<'a> {
    entry: Entry<'a>,
    new: &'a NamePath,
}

impl<'a> Replacer<'_, 'a, '_> {
    fn apply(&mut self, rule_match: &RuleMatch<'a>) -> Result<(), Refusal> {
        let RuleMatch { rule, lists, span, .. } = *rule_match;
        if lists.renames_by_position {
            self.output.report(Problem::ValuelessModifier { class: rule.class.clone() }, span, &[rule]);
        }
        if let Some(renames) = self.as_plain_renames(rule_match) {
            for PlainRename { entry, new } in renames {
                self.edited.insert(entry);
                rename_entry(self.level, self.progress, self.output, entry, new, rule);
            }
            return Ok(());
        }
        let only_removes = lists.new.is_empty() && !lists.to_equations;
        if !only_removes && let Some(entry) = rule_match.entries().find(|entry| entry.is_subscripted()) {
            return Err(Refusal::at(entry, Obstacle::ModifierHasSubscripts));
        }
        let mut kind = ChangeKind::ModifierRecomputed;
        let mut operations = if lists.to_equations {
            equations::add(self.level, rule_match)?
        } else {
            let modifiers = self.new_modifiers(rule_match)?;
            if rule_match.given.is_empty() {
                kind = ChangeKind::ModifierAdded;
            } else if modifiers.is_empty() {
                kind = ChangeKind::ModifierRemoved;
            }
            placement::write_new(self.level, rule_match, modifiers, &mut self.edited)
        };
        operations.extend(placement::remove_old(rule_match, &mut self.edited));
        self.output.change(kind, Some(rule), span, operations);
        Ok(())
    }

    /// The renames, if the rule does no more than rename here. The modifiers then keep their attributes and order.
    fn as_plain_renames(&self, rule_match: &RuleMatch<'a>) -> Option<Vec<PlainRename<'a>>> {
        let RuleMatch { lists, given, .. } = rule_match;
        let has_one_new_for_each = given.len() == lists.old.len() && lists.new.len() == lists.old.len();
        if given.is_empty() || !(has_one_new_for_each || lists.renames_by_position) {
            return None;
        }
        let mut renames = Vec::new();
        for old in given {
            let new = &lists.new.iter().find(|new| new.renames.as_ref() == Some(old.name))?.name;
            if self.progress.entry_that_sets(self.level, new).is_some() {
                return None;
            }
            for entry in old.entries() {
                // The new name may be an attribute such as `x.start`, which cannot have attributes itself.
                let has_attributes = !entry.ends_name() || entry.has_argument_list();
                if (new.len() > 1 && has_attributes) || self.edited.contains(entry) {
                    return None;
                }
                renames.push(PlainRename { entry, new });
            }
        }
        Some(renames)
    }

    /// The modifiers that the rule writes here.
    fn new_modifiers(&mut self, rule_match: &RuleMatch<'a>) -> Result<Vec<FilledModifier<'a>>, Refusal> {
        let mut modifiers = Vec::new();
        for selected in selection::select(self.level, self.progress, rule_match)? {
            let modifier = new_modifier::fill(self.level, rule_match, &selected)?;
            if self.claim(rule_match, &modifier, selected.targets) {
                modifiers.push(modifier);
            }
        }
        Ok(modifiers)
    }

    /// Records that `modifier` sets `elements`. Returns false if the model or an earlier rule already sets one of them.
    fn claim(&mut self, rule_match: &RuleMatch<'a>, modifier: &FilledModifier<'a>, elements: Vec<NamePath>) -> bool {
        let context = self.level.context;
        let rule = rule_match.rule;
        let text = compact_text(context, &modifier.text);
        for element in elements {
            if let Some(existing) = self.progress.entry_that_sets(self.level, &element) {
                let dropped = modifier.value.as_ref().map(|value| compact_text(context, value));
                warn_if_values_differ(self.level, self.output, existing, dropped.as_deref(), rule);
                return false;
            }
            if let Some(earlier) = self.added.iter().find(|added| added.element == element) {
                if earlier.text != text && are_of_equal_rank(earlier.rule, rule) {
                    self.output.report_conflict(rule_match.span, earlier.rule, rule);
                }
                return false;
            }
            self.added.push(AddedValue { element, text: text.clone(), rule });
        }
        true
    }
}

/// Whether it is a conflict if two rules set one element to different values.
///
/// It is none if they are for different classes, or if one rule converts the user's modifier and the other only adds.
fn are_of_equal_rank(first: &Rule, second: &Rule) -> bool {
    first.class == second.class && first.elements().is_empty() == second.elements().is_empty()
}

#[cfg(test)]
mod tests;
