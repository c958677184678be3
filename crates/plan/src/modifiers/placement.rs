//! Puts the new modifiers of a rule in the place of the old ones, and removes the old ones that are left.
//!
//! An old modifier is edited in place where that is possible, so that it keeps its layout and its comments.

use moconv_parser::{Flags, NamePath, NodeId, ast};

use super::edits;
use super::entry::Entry;
use super::level::Level;
use super::matching::RuleMatch;
use super::new_modifier::FilledModifier;
use crate::operation::{Operation, Piece};

/// The old modifiers of one level that a rule has already edited or removed. Several rules can match one modifier.
#[derive(Default)]
pub(super) struct EditedModifiers(Vec<NodeId>);

impl EditedModifiers {
    pub(super) fn contains(&self, entry: Entry<'_>) -> bool {
        self.0.contains(&entry.argument_id())
    }

    pub(super) fn insert(&mut self, entry: Entry<'_>) {
        self.0.push(entry.argument_id());
    }
}

/// The operations that write `modifiers`. They go where the first old modifier is, or last if there is none.
pub(super) fn write_new<'a>(
    level: &Level<'a, '_>,
    rule_match: &RuleMatch<'a>,
    modifiers: Vec<FilledModifier<'a>>,
    edited: &mut EditedModifiers,
) -> Vec<Operation> {
    let Some(given) = rule_match.given.first() else {
        return modifiers.into_iter().map(|modifier| insert(level, None, modifier)).collect();
    };
    // The new modifiers inherit the prefixes and the description of this entry.
    let first_old = given.entries().find(|entry| entry.value().is_some()).unwrap_or(given.first);
    let mut operations = Vec::new();
    let mut previous = first_old;
    // After one insertion, the remaining modifiers are inserted too. That keeps them in the order of the rule.
    let mut has_inserted = false;
    for (position, mut modifier) in modifiers.into_iter().enumerate() {
        modifier.prefixes |= level.prefixes(first_old);
        let reusable =
            if position == 0 { Some(first_old) } else { next_with_name(rule_match, previous, modifier.name) };
        if !has_inserted
            && let Some(old) = reusable
            && !edited.contains(old)
            && let Some(in_place) = overwrite(level, old, &modifier)
        {
            operations.extend(in_place);
            edited.insert(old);
            previous = old;
        } else {
            edits::append_description(&mut modifier.text, first_old.description());
            operations.push(insert(level, Some(previous), modifier));
            has_inserted = true;
        }
    }
    operations
}

/// The operations that remove the old modifiers that have not been edited in place.
pub(super) fn remove_old(rule_match: &RuleMatch<'_>, edited: &mut EditedModifiers) -> Vec<Operation> {
    let mut operations = Vec::new();
    for entry in rule_match.entries() {
        if edited.contains(entry) {
            continue;
        }
        edited.insert(entry);
        // When the value in `x(start=0)=1` becomes an equation, `x(start=0)` stays.
        let keeps_attributes = rule_match.lists.to_equations && entry.has_argument_list();
        operations.push(match entry.modifier().and_then(ast::Modifier::binding) {
            Some(binding) if keeps_attributes => Operation::Replace(binding.id(), Vec::new()),
            _ => Operation::RemoveArgument(entry.argument_id()),
        });
    }
    operations
}

/// The old modifier `name`, if it directly follows `previous` and so is already in the right place.
fn next_with_name<'a>(rule_match: &RuleMatch<'a>, previous: Entry<'a>, name: &NamePath) -> Option<Entry<'a>> {
    let entry = rule_match.entry_for(name)?;
    let list = previous.argument()?.list()?;
    let next = list.arguments().skip_while(|argument| argument.id() != previous.argument_id()).nth(1)?;
    let needs_description = previous.description().is_some() && entry.description().is_none();
    if next.id() == entry.argument_id() && !needs_description { Some(entry) } else { None }
}

/// Turns the modifier `old` into `new`. Returns `None` if that takes more than a new name and a new value.
fn overwrite<'a>(level: &Level<'a, '_>, old: Entry<'a>, new: &FilledModifier<'a>) -> Option<Vec<Operation>> {
    let name_span = level.name_span(old)?;
    let old_value = old.value()?;
    let new_value = new.value.as_ref()?;
    if old.modifier().is_none() || old.has_argument_list() || !level.prefixes(old).contains(new.prefixes) {
        return None;
    }
    let mut operations = Vec::new();
    if *level.path_to(old) != **new.name {
        operations.push(Operation::Rename(name_span, new.name.to_string()));
    }
    let written_pieces = new_value.iter().filter(|&piece| *piece != Piece::from(""));
    if written_pieces.ne([&Piece::copy_of(old_value.id())]) {
        operations.push(Operation::Replace(old_value.id(), new_value.clone()));
    }
    Some(operations)
}

fn insert<'a>(level: &Level<'a, '_>, after: Option<Entry<'a>>, modifier: FilledModifier<'a>) -> Operation {
    // An argument of a call cannot have prefixes.
    let prefixes = if level.is_call() { Flags::empty() } else { modifier.prefixes };
    edits::add(level, after, prefixes, modifier.text)
}

#[cfg(test)]
mod tests;
