//! Decides which `convertModifiers` rules apply to a level, and to which of its entries. It changes nothing.

use std::sync::Arc;

use moconv_parser::{Flags, NamePath};
use moconv_resolve::Site;
use moconv_rules::{Action, ModifierRule, Rule};
use moconv_source::NodeSpan;

use super::cardinality;
use super::entry::Entry;
use super::level::Level;
use super::progress::Progress;
use crate::element_rules::ElementRule;
use crate::output::Output;
use crate::problem::Problem;

/// A `convertModifiers` rule that applies to a level.
pub(super) struct RuleMatch<'a> {
    pub(super) rule: &'a Arc<Rule>,
    pub(super) lists: &'a ModifierRule,
    /// The old modifiers of the rule that the model has, in the order of the text. A rule that only adds has none.
    pub(super) given: Vec<GivenModifier<'a>>,
    /// The place to show for the match as a whole.
    pub(super) span: NodeSpan,
}

/// An old modifier of a rule, and the places where the model has it.
pub(super) struct GivenModifier<'a> {
    pub(super) name: &'a NamePath,
    pub(super) first: Entry<'a>,
    /// An element can be modified more than once, as in `x(start=0), x=1`.
    others: Vec<Entry<'a>>,
}

impl<'a> GivenModifier<'a> {
    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'a>> {
        std::iter::once(self.first).chain(self.others.iter().copied())
    }
}

impl<'a> RuleMatch<'a> {
    /// The entries of all given modifiers.
    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'a>> {
        self.given.iter().flat_map(GivenModifier::entries)
    }

    pub(super) fn first_entry(&self) -> Option<Entry<'a>> {
        Some(self.given.first()?.first)
    }

    /// The first entry for the old modifier `name`, if the model has it.
    pub(super) fn entry_for(&self, name: &NamePath) -> Option<Entry<'a>> {
        Some(self.given.iter().find(|given| given.name == name)?.first)
    }

    pub(super) fn is_given(&self, name: &NamePath) -> bool {
        self.entry_for(name).is_some()
    }
}

/// The matches in the order of the rules. Conflicts between them are reported.
pub(super) fn find_matches<'a>(
    level: &Level<'a, '_>,
    progress: &Progress<'a>,
    output: &mut Output,
) -> Vec<RuleMatch<'a>> {
    let mut matches: Vec<RuleMatch<'a>> = Vec::new();
    // The inputs that `der(f, x)` names have no values, so they can only be renamed.
    if level.modification.site == Site::Derivative {
        return matches;
    }
    for inherited in level.rules {
        let rule = &inherited.rule;
        let Action::Modifiers(lists) = &rule.action else { continue };
        if !cardinality::conditions_hold(level, lists) {
            continue;
        }
        let given = given_modifiers(level, progress, &matches, rule, lists);
        if given.len() < lists.old.len() && level.positional_count() > 0 && !only_renames(lists) {
            // The old order of the inputs is not known, so any argument by position may be one that the rule is for.
            output.report(Problem::PositionalArguments { function: rule.class.clone() }, level.holder_span(), &[rule]);
        }
        if given.is_empty() && !applies_without_modifiers(level, inherited, lists) {
            continue;
        }
        let span = given.first().map_or_else(|| level.holder_span(), |given| given.first.span());
        output.report_any_conflict(span, rule, matches.iter().map(|earlier| earlier.rule));
        matches.push(RuleMatch { rule, lists, given, span });
    }
    matches
}

fn given_modifiers<'a>(
    level: &Level<'a, '_>,
    progress: &Progress<'a>,
    earlier_matches: &[RuleMatch<'a>],
    rule: &Rule,
    lists: &'a ModifierRule,
) -> Vec<GivenModifier<'a>> {
    // A class can have several old names. The first of them whose rules match an entry decides about that entry.
    let is_taken = |entry: Entry<'a>| {
        earlier_matches
            .iter()
            .any(|earlier| earlier.rule.class != rule.class && earlier.entries().any(|it| it == entry))
    };
    let is_matched = |entry: Entry<'a>| {
        // Only a value becomes an equation. Attributes stay where they are.
        let has_needed_value = !lists.to_equations || entry.value().is_some();
        progress.is_open(level, entry) && has_needed_value && !is_taken(entry)
    };
    let mut given = Vec::new();
    for old in &lists.old {
        let mut entries = level.entries_for(&old.name).filter(|&entry| is_matched(entry));
        if let Some(first) = entries.next() {
            given.push(GivenModifier { name: &old.name, first, others: entries.collect() });
        }
    }
    given.sort_by_key(|given| given.first.position());
    given
}

fn only_renames(lists: &ModifierRule) -> bool {
    lists.new.len() == lists.old.len() && lists.new.iter().all(|new| new.renames.is_some())
}

/// Whether a rule applies although the model has none of its old modifiers.
///
/// Such a rule adds its modifiers once: where the library class itself is used, or where its port is first connected.
fn applies_without_modifiers<'a>(level: &Level<'a, '_>, inherited: &ElementRule<'a>, lists: &ModifierRule) -> bool {
    let modification = level.modification;
    let needs_old_modifier = !lists.old.is_empty() && lists.connections.is_empty();
    let is_only_outer = modification.prefixes() & (Flags::INNER | Flags::OUTER) == Flags::OUTER;
    if needs_old_modifier || is_only_outer || matches!(modification.site, Site::Constraint | Site::Choice) {
        return false;
    }
    let uses_library_class = inherited.class == level.class && level.path.is_empty();
    uses_library_class || cardinality::is_first_connected_here(level, lists)
}

#[cfg(test)]
mod tests;
