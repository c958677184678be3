//! Replacements in a text. A list of edits must be sorted, and no two of them may overlap.

use moconv_parser::{TextRange, TextSize};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

impl Edit {
    pub fn new(range: TextRange, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }

    pub fn insert(at: TextSize, text: impl Into<String>) -> Self {
        Self::new(TextRange::empty(at), text)
    }

    /// Puts edits in the order of the text. Insertions at one place keep their order.
    pub fn sort(edits: &mut [Self]) {
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    }

    /// Fails unless the edits are sorted, do not overlap, and lie on character boundaries of `text`.
    pub fn validate(text: &str, edits: &[Self]) -> Result<(), InvalidEdit> {
        let mut previous_end = TextSize::default();
        for Self { range, .. } in edits {
            if range.start() < previous_end {
                return Err(InvalidEdit::Overlaps(*range));
            }
            if !text.is_char_boundary(range.start().into()) || !text.is_char_boundary(range.end().into()) {
                return Err(InvalidEdit::DoesNotFit(*range));
            }
            previous_end = range.end();
        }
        Ok(())
    }
}

/// A fault of the pass that made the edits. The caller reports an internal error and writes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidEdit {
    #[error("the edit of the bytes {0:?} overlaps the edit before it")]
    Overlaps(TextRange),
    #[error("the edit of the bytes {0:?} does not fit the text")]
    DoesNotFit(TextRange),
}

/// `text` after `edits`.
pub fn apply_edits(text: &str, edits: &[Edit]) -> Result<String, InvalidEdit> {
    Edit::validate(text, edits)?;
    let mut result = String::with_capacity(text.len() + edits.iter().map(|edit| edit.text.len()).sum::<usize>());
    let mut copied_until = TextSize::default();
    for edit in edits {
        result.push_str(&text[TextRange::new(copied_until, edit.range.start())]);
        result.push_str(&edit.text);
        copied_until = edit.range.end();
    }
    result.push_str(&text[copied_until.into()..]);
    Ok(result)
}

/// Where `range` of the old text is after `edits`.
pub fn range_after(range: TextRange, edits: &[Edit]) -> TextRange {
    translate(range, old_and_new_ranges(edits))
}

/// Where `range` of the new text was before `edits`.
pub fn range_before(range: TextRange, edits: &[Edit]) -> TextRange {
    translate(range, old_and_new_ranges(edits).map(|(old, new)| (new, old)))
}

/// The range of each edit in the old text, and the range of its replacement in the new text.
fn old_and_new_ranges(edits: &[Edit]) -> impl Iterator<Item = (TextRange, TextRange)> + Clone {
    let mut previous_old = TextRange::default();
    let mut previous_new = TextRange::default();
    edits.iter().map(move |edit| {
        let start = previous_new.end() + (edit.range.start() - previous_old.end());
        previous_old = edit.range;
        previous_new = TextRange::at(start, TextSize::of(&edit.text));
        (previous_old, previous_new)
    })
}

/// Moves a range from one text to another, given the ranges in which they differ. An end of the range that lies
/// inside such a difference moves outwards, so that it stays on a character boundary.
fn translate(range: TextRange, differences: impl Iterator<Item = (TextRange, TextRange)> + Clone) -> TextRange {
    let start = match differences.clone().take_while(|(from, _)| from.start() <= range.start()).last() {
        Some((from, to)) if range.start() < from.end() => to.start(),
        Some((from, to)) => to.end() + (range.start() - from.end()),
        None => range.start(),
    };
    let end = match differences.take_while(|(from, _)| from.start() < range.end()).last() {
        Some((from, to)) => to.end() + range.end().checked_sub(from.end()).unwrap_or_default(),
        None => range.end(),
    };
    TextRange::new(start, end.max(start))
}

#[cfg(test)]
mod tests {
    use moconv_parser::byte_range;

    use super::*;

    #[test]
    fn ranges_follow_the_text_both_ways() {
        let old = "a.bb.c x";
        let edits = [Edit::new(byte_range(2..4), "Units.SI")];
        let new = apply_edits(old, &edits).unwrap();
        assert_eq!(&new[range_after(byte_range(7..8), &edits)], "x");
        assert_eq!(&new[range_after(byte_range(0..4), &edits)], "a.Units.SI");
        assert_eq!(&old[range_before(byte_range(8..10), &edits)], "bb");
    }

    #[test]
    fn overlapping_edits_are_an_error() {
        let edits = [Edit::new(byte_range(0..3), "x"), Edit::new(byte_range(2..4), "y")];
        assert_eq!(apply_edits("abcdef", &edits), Err(InvalidEdit::Overlaps(byte_range(2..4))));
    }

    #[test]
    fn an_edit_past_the_end_or_inside_a_character_is_an_error() {
        for range in [byte_range(1..9), byte_range(1..2)] {
            assert_eq!(apply_edits("aü", &[Edit::new(range, "")]), Err(InvalidEdit::DoesNotFit(range)));
        }
    }
}
