//! Finds small edits that turn one text into another, so that the editor keeps its cursor and its marks.

use std::ops::Range;

use moconv_parser::byte_range;
use moconv_source::Edit;
use similar::{Algorithm, DiffTag, capture_diff_slices};

/// A larger block of changed lines is compared line by line if it can be, and else replaced whole.
const MAX_COMPARED_BYTES: usize = 20_000;

/// The edits are sorted. None of them starts or ends inside a word or a line break.
pub(crate) fn diff(before: &str, after: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (old, new) in differences(&lines(before), &lines(after)) {
        let (old_lines, new_lines) = (lines(&before[old.clone()]), lines(&after[new.clone()]));
        if old_lines.len() != new_lines.len() {
            add_word_edits(old.start, &before[old], &after[new], &mut edits);
            continue;
        }
        let mut start = old.start;
        for (old_line, new_line) in old_lines.into_iter().zip(new_lines) {
            add_word_edits(start, old_line, new_line, &mut edits);
            start += old_line.len();
        }
    }
    edits
}

fn add_word_edits(start: usize, before: &str, after: &str, edits: &mut Vec<Edit>) {
    let is_small = before.len().max(after.len()) <= MAX_COMPARED_BYTES;
    let changed =
        if is_small { differences(&words(before), &words(after)) } else { vec![(0..before.len(), 0..after.len())] };
    edits.extend(
        changed.into_iter().map(|(old, new)| Edit::new(byte_range(start + old.start..start + old.end), &after[new])),
    );
}

/// The byte ranges in which two lists of pieces differ. No two of the ranges touch.
fn differences(before: &[&str], after: &[&str]) -> Vec<(Range<usize>, Range<usize>)> {
    let length = |pieces: &[&str]| pieces.iter().map(|piece| piece.len()).sum::<usize>();
    let mut found: Vec<(Range<usize>, Range<usize>)> = Vec::new();
    let (mut old_at, mut new_at) = (0, 0);
    for operation in capture_diff_slices(Algorithm::Myers, before, after) {
        let (old_end, new_end) =
            (old_at + length(&before[operation.old_range()]), new_at + length(&after[operation.new_range()]));
        match found.last_mut() {
            _ if operation.tag() == DiffTag::Equal => {}
            Some((old, new)) if old.end == old_at => (old.end, new.end) = (old_end, new_end),
            _ => found.push((old_at..old_end, new_at..new_end)),
        }
        (old_at, new_at) = (old_end, new_end);
    }
    found
}

fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').collect()
}

/// Each word, each CRLF and each other character.
fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(text.len());
        let (piece, rest) = text.split_at(if text.starts_with("\r\n") { 2 } else { word.max(first.len_utf8()) });
        words.push(piece);
        text = rest;
    }
    words
}

#[cfg(test)]
mod tests {
    use moconv_source::apply_edits;
    use proptest::prelude::*;

    use super::*;

    const TEXT: &str = "(a|bä| |\n|\r\n|\r){0,30}";

    #[test]
    fn an_edit_covers_the_words_that_differ() {
        let edits = diff("a = speed;\r\nb = speed + speeds;\r\n", "a = n;\r\nb = n + speeds;\r\n");
        assert_eq!(edits, [Edit::new(byte_range(4..9), "n"), Edit::new(byte_range(16..21), "n")]);
    }

    proptest! {
        #[test]
        fn the_edits_give_the_other_text(before in TEXT, after in TEXT) {
            prop_assert_eq!(apply_edits(&before, &diff(&before, &after)).unwrap(), after);
        }
    }
}
