//! Shows one change as a piece of text before and after, for reports. Nothing here affects what is written to a file.

use moconv_parser::{TextRange, TextSize, Tree};
use moconv_plan::{Change, ChangeKind, Operation};
use moconv_source::{Edit, InvalidEdit, apply_edits};

use crate::rewriter::rewrite;

/// An edit that ends this many bytes or more from the end of the change's subject is left out of the preview. An
/// equation that a rule adds can be far from the modifier that it is made from.
const MAX_DISTANCE: u32 = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Preview {
    /// Where `old` stands in the text.
    pub range: TextRange,
    pub old: String,
    /// Empty if the change only removes something.
    pub new: String,
}

/// What `change` does by itself, together with the renames inside the values that it moves.
///
/// `all` holds every change of the class whose tree is `tree`.
pub fn preview(change: &Change, all: &[Change], tree: &Tree, text: &str) -> Result<Preview, InvalidEdit> {
    let mut edits = rewrite(tree, text, &change.operations);
    let mut range = change.subject.range(tree);
    if change.kind != ChangeKind::ModifierRemoved {
        range = with_nearby_edits(range, &edits);
    }
    range = with_closing_parenthesis(range, text);
    if change.kind == ChangeKind::ModifierRecomputed {
        edits = rewrite(tree, text, renames_inside(range, all, tree).chain(&change.operations));
    }
    let old = &text[range];
    let new = if only_removes(change) { String::new() } else { apply_edits(old, &relative_to(range, edits))? };
    Ok(Preview { range, old: old.to_owned(), new })
}

fn with_nearby_edits(subject: TextRange, edits: &[Edit]) -> TextRange {
    let mut range = subject;
    for edit in edits {
        if u32::from(edit.range.end()).abs_diff(subject.end().into()) < MAX_DISTANCE {
            range = range.cover(edit.range);
        }
    }
    range
}

/// A modifier that is added last ends before the parenthesis of its list. The preview shows that parenthesis too.
fn with_closing_parenthesis(range: TextRange, text: &str) -> TextRange {
    let is_open = text[range].matches('(').count() > text[range].matches(')').count();
    match text[range.end().into()..].trim_start().strip_prefix(')') {
        Some(rest) if is_open => range.cover_offset(TextSize::of(text) - TextSize::of(rest)),
        _ => range,
    }
}

fn renames_inside<'a>(range: TextRange, all: &'a [Change], tree: &'a Tree) -> impl Iterator<Item = &'a Operation> {
    let operations = all.iter().flat_map(|change| &change.operations);
    operations.filter(move |operation| match operation {
        Operation::Rename(span, _) => range.contains_range(span.range(tree)),
        _ => false,
    })
}

fn only_removes(change: &Change) -> bool {
    let removes =
        |operation: &Operation| matches!(operation, Operation::RemoveArgument(_) | Operation::RemoveElement(_));
    change.operations.iter().all(removes)
}

/// The edits inside `range`, with offsets that count from its start.
fn relative_to(range: TextRange, mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.retain(|edit| range.contains_range(edit.range));
    for edit in &mut edits {
        edit.range -= range.start();
    }
    edits
}

#[cfg(test)]
mod tests;
