//! Applies `convertElement` to the names of modifiers. No element is set twice afterwards: an existing modifier wins.

use std::cmp::Reverse;
use std::sync::Arc;

use moconv_lexer::compact;
use moconv_parser::NamePath;
use moconv_rules::Rule;

use super::edits;
use super::entry::Entry;
use super::level::Level;
use super::progress::Progress;
use super::refusal::Refusal;
use crate::change::ChangeKind;
use crate::context::is_library_declaration;
use crate::element_rules::{ElementRename, new_member_name, rules_of_owner};
use crate::operation::Operation;
use crate::output::Output;
use crate::problem::{Obstacle, Problem};

pub(super) fn rename_elements<'a>(level: &Level<'a, '_>, progress: &mut Progress<'a>, output: &mut Output) {
    let mut entries: Vec<Entry<'a>> = level.entries().filter(|&entry| progress.is_open(level, entry)).collect();
    // A rule for `a.b` takes precedence over a rule for `a`.
    entries.sort_by_key(|entry| Reverse(entry.path().len()));
    for entry in entries {
        if progress.is_untouched(entry) {
            convert_entry(level, progress, output, entry);
        }
    }
}

fn convert_entry<'a>(level: &Level<'a, '_>, progress: &mut Progress<'a>, output: &mut Output, entry: Entry<'a>) {
    let Some(member) = level.outermost(entry).member() else { return };
    let path = level.path_to(entry);
    let rules = rules_of_owner(level.context, member);
    if let Some(rename) = ElementRename::exact(rules.clone(), path) {
        output.report_any_conflict(entry.span(), rename.rule, rules);
        apply_rule(level, progress, output, entry, rename);
    } else if let [name] = *path
        && let Some(new) = new_member_name(level.context, member, name)
    {
        // `convertClass` has renamed a replaceable class, which this entry redeclares or modifies.
        rename_entry(level, progress, output, entry, &new.name, new.rule);
    } else if let Some(rename) = ElementRename::longest(rules, |old| *old.names == *path) {
        Refusal::at(entry, Obstacle::OldNameHasSubscripts).report(output, rename.rule);
    }
}

fn apply_rule<'a>(
    level: &Level<'a, '_>,
    progress: &mut Progress<'a>,
    output: &mut Output,
    entry: Entry<'a>,
    rename: ElementRename<'a>,
) {
    let ElementRename { rule, old, new } = rename;
    // A declaration of the user's is neither removed nor given a dotted name, so its modifiers stay too.
    let is_declared_by_user =
        old.names.len() == 1 && entry.member().is_some_and(|member| !is_library_declaration(member));
    if is_declared_by_user && new.names.len() != 1 {
        return;
    }
    if rename.is_removal() {
        remove_entry(progress, output, entry, rule);
    } else if new.has_subscripts() {
        Refusal::at(entry, Obstacle::NewNameHasSubscripts).report(output, rule);
    } else if let Some(existing) = rival_modifier(level, progress, entry, &new.names)
        && let Some(value) = entry.value()
        && !entry.has_argument_list()
    {
        warn_if_values_differ(level, output, existing, Some(level.context.source(value.id())), rule);
        remove_entry(progress, output, entry, rule);
    } else {
        rename_entry(level, progress, output, entry, &new.names, rule);
    }
}

/// Another entry that sets `new` in the end. Two elements may have been merged, or the model may use the new name.
fn rival_modifier<'a>(
    level: &Level<'a, '_>,
    progress: &Progress<'a>,
    entry: Entry<'a>,
    new: &NamePath,
) -> Option<Entry<'a>> {
    // `x[1]=1` and `x[2]=2` set different values.
    if entry.is_subscripted() {
        return None;
    }
    let other = progress.entry_that_sets(level, new).filter(|other| !other.is_subscripted())?;
    let mut renames = level.all_rules().filter_map(ElementRename::of);
    let will_be_renamed = progress.is_untouched(other)
        && renames.any(|rename| *rename.old.names == *level.path_to(other) && rename.old != rename.new);
    if other == entry || will_be_renamed { None } else { Some(other) }
}

fn remove_entry<'a>(progress: &mut Progress<'a>, output: &mut Output, entry: Entry<'a>, rule: &Arc<Rule>) {
    progress.consume(entry);
    let removal = vec![Operation::RemoveArgument(entry.argument_id())];
    output.change(ChangeKind::ModifierRemoved, Some(rule), entry.span(), removal);
}

/// Replaces the path from `level` down to `entry` by `new`, and keeps everything else about the modifier.
pub(super) fn rename_entry<'a>(
    level: &Level<'a, '_>,
    progress: &mut Progress<'a>,
    output: &mut Output,
    entry: Entry<'a>,
    new: &NamePath,
    rule: &Arc<Rule>,
) {
    progress.record_rename(level, entry, new);
    if *level.path_to(entry) == **new {
        return;
    }
    if entry.has_subscripts() && (level.path_to(entry).len() > 1 || new.len() > 1) {
        return Refusal::at(entry, Obstacle::ModifierHasSubscripts).report(output, rule);
    }
    match edits::rename(level, entry, new) {
        Some(operations) => output.change(ChangeKind::ElementName, Some(rule), entry.span(), operations),
        None => Refusal::at(entry, Obstacle::NewNameIsDotted).report(output, rule),
    }
}

/// Warns that the entry `existing` wins over the value `dropped` that `rule` would give, unless they are the same.
pub(super) fn warn_if_values_differ(
    level: &Level<'_, '_>,
    output: &mut Output,
    existing: Entry<'_>,
    dropped: Option<&str>,
    rule: &Arc<Rule>,
) {
    let kept = existing.value().map(|value| level.context.source(value.id()));
    if kept.map(compact) != dropped.map(compact) {
        output.report(Problem::ExistingModifierWins { element: existing.name() }, existing.span(), &[rule]);
    }
}

#[cfg(test)]
mod tests;
