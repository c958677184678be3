//! Collects the edits of one class. No edit in the buffer lies inside another: the outer one wins.
//!
//! Two neighbouring removals can both claim the white space or the comma between them, and are joined. Any other
//! partial overlap is a fault in the operations. It always reaches the caller, even if a larger edit covers it later.

use std::borrow::Cow;
use std::collections::BTreeMap;

use moconv_parser::{Node, NodeId, TextRange, TextSize, Tree};
use moconv_plan::Piece;
use moconv_source::Edit;

use crate::layout::Layout;

pub(crate) struct EditBuffer<'t> {
    pub(crate) tree: &'t Tree,
    pub(crate) layout: Layout<'t>,
    edits: BTreeMap<EditKey, String>,
    next_sequence: u32,
    /// The first two edits that partly overlap and cannot be joined.
    contradiction: Option<[Edit; 2]>,
}

/// Sorts edits by their place. Insertions at one place stay in the order in which they were made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EditKey {
    start: TextSize,
    end: TextSize,
    sequence: u32,
}

impl EditKey {
    /// A key that sorts before every edit that starts at `start`.
    fn first_at(start: TextSize) -> Self {
        Self { start, end: TextSize::new(0), sequence: 0 }
    }

    /// A key that sorts after every edit that starts at `start`.
    fn last_at(start: TextSize) -> Self {
        Self { start, end: TextSize::new(u32::MAX), sequence: u32::MAX }
    }

    fn range(self) -> TextRange {
        TextRange::new(self.start, self.end)
    }
}

impl<'t> EditBuffer<'t> {
    pub(crate) fn new(tree: &'t Tree, text: &'t str) -> Self {
        Self { tree, layout: Layout { text }, edits: BTreeMap::new(), next_sequence: 0, contradiction: None }
    }

    pub(crate) fn node(&self, id: NodeId) -> Node<'t> {
        self.tree.root().at(id)
    }

    pub(crate) fn range(&self, id: NodeId) -> TextRange {
        self.tree.range(id)
    }

    /// The new edit takes the place of the edits that it covers. It is ignored if it lies inside another edit.
    pub(crate) fn replace(&mut self, range: TextRange, text: String) {
        if let Some((previous, _)) = self.edits.range(..EditKey::last_at(range.start())).next_back()
            && previous.range() != range
            && covers(previous.range(), range)
        {
            return;
        }
        if self.contradiction.is_none()
            && let Some(other) = self.contradicted_edit(range)
        {
            self.contradiction = Some([other, Edit::new(range, text.clone())]);
        }
        let covered: Vec<EditKey> =
            self.edits_starting_in(range).map(|(&key, _)| key).filter(|key| covers(range, key.range())).collect();
        for key in covered {
            self.edits.remove(&key);
        }
        self.edits.insert(EditKey { start: range.start(), end: range.end(), sequence: self.next_sequence }, text);
        self.next_sequence += 1;
    }

    pub(crate) fn insert(&mut self, offset: TextSize, text: String) {
        self.replace(TextRange::empty(offset), text);
    }

    pub(crate) fn delete(&mut self, range: TextRange) {
        self.replace(range, String::new());
    }

    /// Removes the code in `range` and keeps its comments. If it has none, the white space around it goes too.
    pub(crate) fn remove_code(&mut self, range: TextRange) {
        let comments = self.layout.kept_comments(range);
        if comments.is_empty() {
            self.delete(self.layout.with_surrounding_space(range));
        } else {
            self.replace(range, comments);
        }
    }

    /// The text of `pieces`. Text that is copied from the class has the edits that were made in it so far.
    pub(crate) fn render(&self, pieces: &[Piece]) -> String {
        let mut rendered = String::new();
        for piece in pieces {
            let text = match piece {
                Piece::Text(text) => Cow::Borrowed(text.as_str()),
                Piece::Source(span) => Cow::Owned(self.edited_text(span.range(self.tree))),
            };
            if would_merge(&rendered, &text) {
                rendered.push(' ');
            }
            rendered += &text;
        }
        rendered
    }

    /// The text of `range` with the edits that lie in it.
    pub(crate) fn edited_text(&self, range: TextRange) -> String {
        let mut text = String::new();
        let mut copied_until = range.start();
        for (key, new) in self.edits_starting_in(range).filter(|(key, _)| key.end <= range.end()) {
            // Two neighbouring removals can overlap. Then no old text lies between them.
            text += &self.layout.text[TextRange::new(copied_until, key.start.max(copied_until))];
            text += new;
            copied_until = key.end.max(copied_until);
        }
        text + &self.layout.text[TextRange::new(copied_until, range.end())]
    }

    fn edits_starting_in(&self, range: TextRange) -> impl Iterator<Item = (&EditKey, &String)> {
        self.edits.range(EditKey::first_at(range.start())..EditKey::first_at(range.end()))
    }

    /// An edit that overlaps a part of `range`, where that part is more than white space and commas.
    fn contradicted_edit(&self, range: TextRange) -> Option<Edit> {
        let before_start = self.edits.range(..EditKey::first_at(range.start())).next_back();
        let before_end = self.edits_starting_in(range).last();
        let (key, text) = before_start.into_iter().chain(before_end).find(|(key, _)| {
            let shared = key.range().intersect(range).unwrap_or_default();
            !range.contains_range(key.range()) && !is_separator(&self.layout.text[shared])
        })?;
        Some(Edit::new(key.range(), text.clone()))
    }

    /// The sorted edits, without those that would write back the same text.
    ///
    /// If two edits contradict each other, the result is just those two, so that [`Edit::validate`] rejects it.
    pub(crate) fn finish(self) -> Vec<Edit> {
        if let Some(mut contradiction) = self.contradiction {
            Edit::sort(&mut contradiction);
            return contradiction.into();
        }
        let original = self.layout.text;
        let mut edits: Vec<Edit> = Vec::new();
        for (key, text) in self.edits {
            if let Some(previous) = edits.last_mut()
                && key.start < previous.range.end()
                && is_separator(&original[TextRange::new(key.start, previous.range.end())])
            {
                previous.range = previous.range.cover_offset(key.end);
                previous.text += &text;
            } else {
                edits.push(Edit::new(key.range(), text));
            }
        }
        edits.retain(|edit| original[edit.range] != edit.text);
        edits
    }
}

/// Whether replacing `outer` leaves no place for an edit of `inner`. An insertion at either end keeps its place.
fn covers(outer: TextRange, inner: TextRange) -> bool {
    if inner.is_empty() {
        outer.start() < inner.start() && inner.end() < outer.end()
    } else {
        outer.contains_range(inner)
    }
}

fn is_separator(text: &str) -> bool {
    text.chars().all(|character| character.is_whitespace() || character == ',')
}

/// Whether two texts would be read as other tokens without a space between them. `2` and `./x` would give `2.` and `/`.
fn would_merge(left: &str, right: &str) -> bool {
    let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    if right.starts_with('.') {
        let last_word = left.rsplit(|character| !is_word(character) && character != '.').next().unwrap_or_default();
        return !last_word.is_empty() && last_word.bytes().all(|byte| byte.is_ascii_digit());
    }
    left.ends_with(is_word) && right.starts_with(is_word)
}

#[cfg(test)]
mod tests;
