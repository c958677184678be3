//! Places in a file: a byte range for programs, and lines, columns and an excerpt for people.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use text_size::{TextRange, TextSize};

/// An excerpt shows at most about this many characters before a place, of the place, and after it.
const EXCERPT_CHARS: usize = 80;

/// A range of a file. It holds all that is needed to show it, so it stays usable after the text is gone.
///
/// Lines and columns count from 1, and columns count characters. The end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    pub path: Arc<Path>,
    /// Bytes of the decoded text, which is UTF-8 without a byte-order mark.
    pub range: TextRange,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    /// The first line of the range, shortened and without control characters.
    pub excerpt: String,
    /// The bytes of the excerpt that the range covers.
    pub highlight: TextRange,
}

/// The offsets at which the lines of a text start. LF, CRLF and CR each end a line.
pub fn line_starts(text: &str) -> Vec<usize> {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&end| !bytes[end..].starts_with(b"\r\n"));
    [0].into_iter().chain(ends.map(|end| end + 1)).collect()
}

/// Finds the lines and columns of places in one text.
pub struct LineIndex<'t> {
    text: &'t str,
    line_starts: Vec<usize>,
}

impl<'t> LineIndex<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, line_starts: line_starts(text) }
    }

    /// The line and the column of an offset.
    pub fn position(&self, offset: TextSize) -> (u32, u32) {
        let offset = usize::from(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = self.text.get(self.line_starts[line - 1]..offset).unwrap_or_default();
        (line as u32, before.chars().count() as u32 + 1)
    }

    /// The location of a range of this text, which is the content of the file at `path`.
    pub fn location(&self, path: Arc<Path>, range: TextRange) -> Location {
        let on_boundary = |offset: TextSize| TextSize::new(self.text.floor_char_boundary(offset.into()) as u32);
        let range = TextRange::new(on_boundary(range.start()), on_boundary(range.end()));
        let (line, column) = self.position(range.start());
        let (end_line, end_column) = self.position(range.end());
        let (excerpt, highlight) = self.excerpt(self.line_starts[line as usize - 1], range);
        Location { path, range, line, column, end_line, end_column, excerpt, highlight }
    }

    fn excerpt(&self, line_start: usize, range: TextRange) -> (String, TextRange) {
        let start = usize::from(range.start());
        let line_end = self.text[start..].find(['\r', '\n']).map_or(self.text.len(), |length| start + length);
        let end = usize::from(range.end()).min(line_end);

        let mut excerpt = shortened_at_start(&self.text[line_start..start]);
        let highlight_start = TextSize::of(&excerpt);
        excerpt += &shortened_at_end(&self.text[start..end]);
        let highlight = TextRange::new(highlight_start, TextSize::of(&excerpt));
        excerpt += &shortened_at_end(&self.text[end..line_end]);
        (excerpt, highlight)
    }
}

fn shortened_at_start(text: &str) -> String {
    match text.char_indices().nth_back(EXCERPT_CHARS) {
        Some((start, _)) => format!("…{}", printable(&text[start..])),
        None => printable(text),
    }
}

fn shortened_at_end(text: &str) -> String {
    match text.char_indices().nth(EXCERPT_CHARS) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// `text` without the characters that could control a terminal or reorder what it shows.
pub fn printable(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if is_unsafe(c) && c != '\t' && c != '\n' { '\u{fffd}' } else { c }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn location_of(word: &str, text: &str) -> Location {
        let start = TextSize::new(text.find(word).unwrap() as u32);
        LineIndex::new(text).location(Path::new("M.mo").into(), TextRange::at(start, TextSize::of(word)))
    }

    #[test]
    fn every_line_end_counts_once_and_columns_count_characters() {
        let found = location_of("x", "a\r\nb\rc\nßü x\r\n");
        assert_eq!((found.line, found.column, found.excerpt.as_str()), (4, 4, "ßü x"));
        assert_eq!(found.range, TextRange::new(12.into(), 13.into()));
    }

    #[test]
    fn long_lines_are_shortened_and_escapes_replaced() {
        let found = location_of("x", &format!("{}\x1b[2Jx{}", "a".repeat(9000), "b".repeat(9000)));
        assert_eq!(found.column, 9005);
        assert!(found.excerpt.len() < 200 && !found.excerpt.contains('\x1b'));
        assert_eq!(&found.excerpt[found.highlight], "x");
    }
}
