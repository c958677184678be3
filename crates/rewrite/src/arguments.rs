//! Adds entries to a list and removes entries from it: a modification, the arguments of a call, or an import list.
//!
//! All changes to one list are made together, so that exactly one comma stays between any two entries.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, ImportForm};
use moconv_parser::{Node, NodeId, TextRange, TextSize};
use moconv_plan::Piece;

use crate::buffer::EditBuffer;
use crate::layout::without_blank_after_block_comment;

/// All changes to one list.
#[derive(Default)]
pub(crate) struct ListChange<'o> {
    pub(crate) removed: Vec<NodeId>,
    pub(crate) added: Vec<AddedEntry<'o>>,
}

pub(crate) struct AddedEntry<'o> {
    /// The entry that it follows. With `None` it goes to the end of the list.
    pub(crate) after: Option<NodeId>,
    pub(crate) text: &'o [Piece],
}

#[must_use]
pub(crate) enum ListOutcome {
    Done,
    /// The holder is a modifier that says nothing any more, as `b` in `a(b(x=1))` without `x`. The caller must remove
    /// it from the list of `outer`.
    RemoveHolder {
        outer: NodeId,
    },
}

/// A list as it is written.
struct List {
    /// It includes the parentheses.
    range: TextRange,
    entries: Vec<NodeId>,
}

/// The place of one entry of the old list, and what stands there afterwards.
struct Slot {
    range: TextRange,
    is_removed: bool,
    /// The new entries that follow the old one, or that take its place if it is removed.
    added: Vec<String>,
}

impl Slot {
    fn is_occupied(&self) -> bool {
        !self.is_removed || !self.added.is_empty()
    }
}

/// Changes the list of `holder`. The parentheses are added or removed as needed.
pub(crate) fn change_list(buffer: &mut EditBuffer<'_>, holder: Node<'_>, change: &ListChange<'_>) -> ListOutcome {
    let appended = added_after(buffer, change, None);
    let Some(list) = find_list(buffer, holder) else {
        let end = end_of_heading(buffer, holder);
        buffer.insert(end, format!("({})", appended.join(", ")));
        return ListOutcome::Done;
    };
    if list.entries.is_empty() {
        buffer.insert(inside_parentheses(list.range).end(), appended.join(", "));
        return ListOutcome::Done;
    }
    let slot = |&entry: &NodeId| Slot {
        range: buffer.range(entry),
        is_removed: change.removed.contains(&entry),
        added: added_after(buffer, change, Some(entry)),
    };
    let mut slots: Vec<Slot> = list.entries.iter().map(slot).collect();
    let last_occupied = match slots.iter().rposition(Slot::is_occupied) {
        Some(index) => index,
        None if appended.is_empty() => return remove_list(buffer, holder, list.range),
        None => 0,
    };
    slots[last_occupied].added.extend(appended);
    write_slots(buffer, &slots, last_occupied);
    ListOutcome::Done
}

fn find_list(buffer: &EditBuffer<'_>, holder: Node<'_>) -> Option<List> {
    if let Some(import) = holder.cast::<ast::Import<'_>>() {
        let ImportForm::List(list) = import.form() else { return None };
        return Some(List { range: buffer.range(list.id()), entries: list.items().map(ast::Ident::id).collect() });
    }
    let list = holder.cast::<ast::ArgumentHolder<'_>>()?.argument_list()?;
    Some(List { range: buffer.range(list.id()), entries: list.arguments().map(ast::Argument::id).collect() })
}

/// The end of the name or the subscripts after which the list of `holder` stands, or would stand.
fn end_of_heading(buffer: &EditBuffer<'_>, holder: Node<'_>) -> TextSize {
    let heading = match holder.cast::<ast::Import<'_>>() {
        Some(import) => import.name().map(ast::Name::node),
        None => holder.cast().and_then(ast::ArgumentHolder::before_list),
    };
    buffer.range(heading.unwrap_or(holder).id()).end()
}

fn inside_parentheses(list: TextRange) -> TextRange {
    TextRange::new(list.start() + TextSize::of('('), list.end() - TextSize::of(')'))
}

fn added_after(buffer: &EditBuffer<'_>, change: &ListChange<'_>, entry: Option<NodeId>) -> Vec<String> {
    change.added.iter().filter(|added| added.after == entry).map(|added| buffer.render(added.text)).collect()
}

fn write_slots(buffer: &mut EditBuffer<'_>, slots: &[Slot], last_occupied: usize) {
    for (index, slot) in slots.iter().enumerate() {
        if !slot.added.is_empty() {
            let separator = separator_at(buffer, slots, index);
            let added = slot.added.join(&separator);
            if slot.is_removed {
                buffer.replace(slot.range, buffer.layout.kept_comments(slot.range) + &added);
            } else {
                buffer.insert(slot.range.end(), separator + &added);
            }
        } else if slot.is_removed && index < last_occupied {
            remove_with_next_comma(buffer, slot.range);
        } else if slot.is_removed {
            remove_with_previous_comma(buffer, slots[index - 1].range.end(), slot.range);
        }
    }
}

/// A comma and the white space after it. In a list with one entry on each line, a new entry gets its own line too.
fn separator_at(buffer: &EditBuffer<'_>, slots: &[Slot], index: usize) -> String {
    let lines = buffer.layout.lines();
    // The first entry often follows the parenthesis directly, so it says nothing about the layout.
    let is_one_per_line = slots.len() > 1 && slots[1..].iter().all(|slot| lines.starts_line(slot.range.start()));
    if is_one_per_line { format!(",{}", lines.new_line(slots[index.max(1)].range.start())) } else { ", ".to_owned() }
}

fn remove_with_next_comma(buffer: &mut EditBuffer<'_>, entry: TextRange) {
    let layout = buffer.layout;
    let Some(comma) = layout.find_token(entry.end(), TokenKind::Comma) else { return };
    let range = entry.cover(comma);
    let comments = layout.kept_comments(range);
    if comments.is_empty() {
        buffer.delete(layout.with_surrounding_space(range));
    } else {
        buffer.replace(range.cover_offset(layout.lines().skip_blanks(range.end())), comments);
    }
}

fn remove_with_previous_comma(buffer: &mut EditBuffer<'_>, previous_end: TextSize, entry: TextRange) {
    let range = entry.cover_offset(previous_end);
    if !buffer.layout.has_comments(range) {
        buffer.delete(range);
    } else if let Some(comma) = buffer.layout.find_token(previous_end, TokenKind::Comma) {
        buffer.delete(comma);
        buffer.remove_code(entry);
    }
}

/// Removes a list that has lost all its entries. Its comments stay.
fn remove_list(buffer: &mut EditBuffer<'_>, holder: Node<'_>, list: TextRange) -> ListOutcome {
    if let Some(modifier) = holder.cast::<ast::Modifier<'_>>()
        && modifier.binding().is_none()
        && let Some(outer) = ast::Argument::Modifier(modifier).enclosing_holder()
    {
        return ListOutcome::RemoveHolder { outer: outer.id() };
    }
    let range = range_to_remove(buffer, holder, list);
    let comments = buffer.layout.kept_comments(list);
    // In `Real x(start=0)annotation(…)`, the words on both sides must not grow together.
    let text = if buffer.layout.is_word_at(range.end()) {
        format!(" {comments}")
    } else if comments.is_empty() {
        String::new()
    } else {
        format!(" {}", without_blank_after_block_comment(&comments))
    };
    buffer.replace(range, text);
    ListOutcome::Done
}

fn range_to_remove(buffer: &EditBuffer<'_>, holder: Node<'_>, list: TextRange) -> TextRange {
    let layout = buffer.layout;
    let needs_parentheses = holder.cast::<ast::Call<'_>>().is_some() || holder.cast::<ast::Annotation<'_>>().is_some();
    if needs_parentheses {
        return inside_parentheses(list);
    }
    if layout.is_word_at(list.end()) && !layout.lines().starts_line(list.start()) {
        return list;
    }
    // The white space before the list goes with it, unless a comment stands there.
    let before = TextRange::empty(list.start()).cover_offset(end_of_heading(buffer, holder));
    if layout.text[before].trim().is_empty() { list.cover(before) } else { list }
}

#[cfg(test)]
mod tests;
