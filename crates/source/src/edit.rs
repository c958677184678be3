//! Replacements in a text. A list of edits is sorted, and no two of them overlap.

use moconv_parser::TextRange;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edit {
    pub start: u32,
    pub end: u32,
    pub text: String,
}

impl Edit {
    pub fn new(range: TextRange, text: impl Into<String>) -> Self {
        Self { start: range.start, end: range.end, text: text.into() }
    }

    pub fn range(&self) -> TextRange {
        TextRange::new(self.start, self.end)
    }
}

/// `text` after `edits`. An edit that does not fit the text is left out.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut result = String::with_capacity(text.len() + edits.iter().map(|edit| edit.text.len()).sum::<usize>());
    let mut rest = 0;
    for edit in edits.iter().filter(|edit| text.is_char_boundary(edit.end as usize)) {
        if let Some(kept) = text.get(rest..edit.start as usize) {
            result.push_str(kept);
            result.push_str(&edit.text);
            rest = edit.end as usize;
        }
    }
    result + &text[rest..]
}

/// Where `range` of the old text is after `edits`.
pub fn range_after(range: TextRange, edits: &[Edit]) -> TextRange {
    translate(range, spans(edits))
}

/// Where `range` of the new text was before `edits`.
pub fn range_before(range: TextRange, edits: &[Edit]) -> TextRange {
    translate(range, spans(edits).map(|(old, new)| (new, old)))
}

/// Each edit's range in the old text and in the new one.
fn spans(edits: &[Edit]) -> impl Iterator<Item = (TextRange, TextRange)> + Clone {
    edits.iter().scan((0, 0), |(old_end, new_end), edit| {
        let start = *new_end + (edit.start - *old_end);
        (*old_end, *new_end) = (edit.end, start + edit.text.len() as u32);
        Some((edit.range(), TextRange::new(start, *new_end)))
    })
}

/// A bound inside a replaced span moves outwards, so it stays on a character boundary.
fn translate(range: TextRange, spans: impl Iterator<Item = (TextRange, TextRange)> + Clone) -> TextRange {
    let start = match spans.clone().take_while(|(from, _)| from.start <= range.start).last() {
        Some((from, to)) if range.start < from.end => to.start,
        Some((from, to)) => to.end + (range.start - from.end),
        None => range.start,
    };
    let end = match spans.take_while(|(from, _)| from.start < range.end).last() {
        Some((from, to)) => to.end + range.end.saturating_sub(from.end),
        None => range.end,
    };
    TextRange::new(start, end.max(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_follow_the_text_both_ways() {
        let old = "a.bb.c x";
        let edits = [Edit::new(TextRange::new(2, 4), "Units.SI")];
        let new = apply_edits(old, &edits);
        assert_eq!(&new.as_str()[range_after(TextRange::new(7, 8), &edits)], "x");
        assert_eq!(&new.as_str()[range_after(TextRange::new(0, 4), &edits)], "a.Units.SI");
        assert_eq!(&old[range_before(TextRange::new(8, 10), &edits)], "bb");
    }
}
