//! Applies `convertElement` to a name such as `sine.freqHz`. The user's subscripts are kept, or the name is reported.
//!
//! The names of modifiers are converted in `modifiers.rs`, and those of declarations in `declarations.rs`.

use moconv_lexer::compact;
use moconv_resolve::{FoundVia, Member, MentionKind, Reference, Role, Written};
use moconv_rules::{Action, ElementPath, Rule};
use moconv_source::NodeSpan;

use crate::change::ChangeKind;
use crate::context::{Context, is_library_declaration};
use crate::element_rules::{ElementRename, rules_of_owner};
use crate::messages;
use crate::operation::Operation;
use crate::output::Output;
use crate::problem::Problem;
use crate::spelling::{can_replace_first_ident, qualified};
use crate::written_name::{NewPrefix, span_from, subscripts_at};

/// Converts the identifiers from the one at `start` on.
pub(crate) fn convert<'db>(context: &Context<'db>, output: &mut Output, reference: &Reference<'_, 'db>, start: usize) {
    // An import keeps its local name.
    let is_imported = matches!(reference.resolved.found_via, FoundVia::Import(..));
    let mut index = if is_imported { start.max(1) } else { start };
    while let Some(&member) = reference.resolved.members.get(index) {
        index += if member.aliased_by.is_some() { convert_at(context, output, reference, index, member) } else { 1 };
    }
}

/// The rule for the identifiers from `index` on. `member` is what the one at `index` denotes.
pub(crate) fn rename_at<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    index: usize,
    member: Member<'db>,
) -> Option<ElementRename<'db>> {
    // A rule for `x[1]` applies only where the model has that very subscript.
    let has_subscripts = |at: usize, wanted: &str| {
        wanted.is_empty() || subscripts_at(reference, at).is_some_and(|it| compact(context.source(it.id())) == wanted)
    };
    let fits = |old: &ElementPath| {
        reference.path[index..].starts_with(&old.names)
            && (index..).zip(&old.subscripts).all(|(at, wanted)| has_subscripts(at, wanted))
    };
    let rename = ElementRename::longest(rules_of_owner(context, member), fits)?;
    // A declaration of the user's cannot get a dotted name, so the names that denote it must stay too.
    if is_library_declaration(member) || rename.new.names.len() == 1 { Some(rename) } else { None }
}

/// Converts the identifier at `index`, which denotes `member`. Returns how many identifiers it has dealt with.
fn convert_at<'db>(
    context: &Context<'db>,
    output: &mut Output,
    reference: &Reference<'_, 'db>,
    index: usize,
    member: Member<'db>,
) -> usize {
    let rename = rename_at(context, reference, index, member);
    if reference.role == Role::Value && index + 1 == reference.path.len() && !reference.in_annotation {
        warn_if_recomputed(context, output, reference, member);
    }
    messages::report_element(context, output, reference, index, member, rename);
    let Some(rename) = rename else { return 1 };

    let count = rename.old.names.len();
    let span = reference.written.span(index, index + count - 1);
    output.report_any_conflict(span, rename.rule, rules_of_owner(context, member));
    if rename.is_removal() || rename.old == rename.new {
        return count;
    }
    let new_head = rename.new.names.head();
    if index == 0 && reference.role != Role::Mention && !can_replace_first_ident(context, reference, new_head) {
        return convert_hidden(context, output, reference, rename);
    }
    if let Some(operations) = operations(reference, index, rename) {
        output.change(ChangeKind::ElementName, Some(rename.rule), span_from(reference, 0), operations);
    } else {
        let problem = Problem::SubscriptsWouldBeLost { old: rename.old.to_string(), new: rename.new.to_string() };
        output.report(problem, span, &[rename.rule]);
    }
    count
}

/// Warns if the name reads an element that keeps its name and gets another value, as with the rule `d=%d%*1000`.
fn warn_if_recomputed<'db>(
    context: &Context<'db>,
    output: &mut Output,
    reference: &Reference<'_, 'db>,
    member: Member<'db>,
) {
    let element = reference.path.leaf();
    let recomputes = |rule: &Rule| match &rule.action {
        Action::Modifiers(lists) => lists.rescaled().any(|rescaled| **rescaled == [element]),
        _ => false,
    };
    if let Some(rule) = rules_of_owner(context, member).find(|rule| recomputes(rule)) {
        output.report(Problem::RecomputedElementIsRead { element }, span_from(reference, 0), &[rule]);
    }
}

/// Deals with a first identifier whose new name means something else here. Returns what [`convert_at`] returns.
fn convert_hidden<'db>(
    context: &Context<'db>,
    output: &mut Output,
    reference: &Reference<'_, 'db>,
    rename: ElementRename<'db>,
) -> usize {
    let ElementRename { rule, old, new } = rename;
    let found_via = reference.resolved.found_via;
    let is_element_of_class = found_via == FoundVia::Element(context.class);
    // What is found outside the class is a constant of a package. It has a full name, which nothing can hide.
    if !is_element_of_class && old.names.len() == 1 && new.names.len() == 1 && !new.has_subscripts() {
        let spelling = qualified(context, found_via, new.names.head());
        NewPrefix { last: 0, spelling, rule: Some(rule) }.write(output, reference, ChangeKind::ElementName);
        return 1;
    }
    // `collisions.rs` reports a collision with another element of the class once, at the declaration.
    if is_element_of_class && !reference.loop_variables.contains(&new.names.head()) {
        return 1;
    }
    let problem = Problem::NewNameIsHidden { old: old.to_string(), new: new.to_string() };
    output.report(problem, reference.written.span(0, old.names.len() - 1), &[rule]);
    old.names.len()
}

/// The operations that rename the identifiers from `first` on. Returns `None` if subscripts would be lost.
fn operations(reference: &Reference<'_, '_>, first: usize, rename: ElementRename<'_>) -> Option<Vec<Operation>> {
    let ElementRename { old, new, .. } = rename;
    let written = reference.written;
    let last = first + old.names.len() - 1;
    if written.is_interrupted(first, last) {
        return rename_each_ident(reference, first, rename);
    }
    if let Written::Text(mention) = written {
        // Without braces, the macro `%a.b` would end at the dot, and `%name` would be the built-in one.
        let is_special = new.names.len() > 1 || matches!(new.names.head().as_str(), "name" | "class");
        let needs_braces = mention.kind == MentionKind::Macro && mention.path.len() == 1 && is_special;
        let text = if needs_braces { format!("{{{new}}}") } else { new.to_string() };
        return Some(vec![Operation::Rename(written.span(first, last), text)]);
    }
    // Subscripts that the rule names are replaced with the name. All others must be kept.
    let must_keep_subscripts =
        |at: usize| subscripts_at(reference, at).is_some() && old.subscripts[at - first].is_empty();
    if (first..last).any(must_keep_subscripts) {
        return rename_each_ident(reference, first, rename);
    }
    let mut end = written.ident_at(last)?.id();
    if must_keep_subscripts(last) {
        if new.subscripts.last().is_some_and(|subscripts| !subscripts.is_empty()) {
            return None;
        }
    } else if let Some(subscripts) = subscripts_at(reference, last) {
        end = subscripts.id();
    }
    Some(vec![Operation::Rename(NodeSpan::Nodes(written.ident_at(first)?.id(), end), new.to_string())])
}

/// Turns `a[i].b` into `c[i].d`. Returns `None` unless each old identifier has exactly one new one.
fn rename_each_ident(reference: &Reference<'_, '_>, first: usize, rename: ElementRename<'_>) -> Option<Vec<Operation>> {
    let ElementRename { old, new, .. } = rename;
    if old.names.len() != new.names.len() || old.has_subscripts() || new.has_subscripts() {
        return None;
    }
    let mut operations = Vec::new();
    for (at, (old_name, new_name)) in (first..).zip(old.names.iter().zip(new.names.iter())) {
        if old_name != new_name {
            operations.push(Operation::Rename(reference.written.span(at, at), new_name.to_string()));
        }
    }
    Some(operations)
}

#[cfg(test)]
mod tests;
