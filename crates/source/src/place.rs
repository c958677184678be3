//! Positions as people read them: a line, a column, and a piece of the line that is safe to show.

use std::path::Path;
use std::sync::Arc;

use moconv_parser::TextRange;
use serde::{Deserialize, Serialize};

/// How many characters of a line are shown before a place, and at most of the place and after it.
const CONTEXT: usize = 80;

/// Lines and columns count from 1, columns in characters; the end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    pub path: Arc<Path>,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    /// The first line, shortened and without control characters.
    pub excerpt: String,
    /// The bytes of the excerpt that the place covers.
    pub highlight: (u32, u32),
}

/// Where the lines of a text start. LF, CRLF and CR each end a line.
pub struct LineIndex<'t> {
    text: &'t str,
    starts: Vec<u32>,
}

impl<'t> LineIndex<'t> {
    pub fn new(text: &'t str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        Self { text, starts: std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect() }
    }

    /// The line and column of an offset.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.starts.partition_point(|&start| start <= offset);
        let before = self.text.get(self.starts[line - 1] as usize..offset as usize).unwrap_or_default();
        (line as u32, before.chars().count() as u32 + 1)
    }

    pub fn place(&self, path: Arc<Path>, range: TextRange) -> Place {
        let bound = |offset: u32| self.text.floor_char_boundary(offset as usize);
        let (start, end) = (bound(range.start), bound(range.end));
        let ((line, column), (end_line, end_column)) = (self.position(start as u32), self.position(end as u32));
        let line_start = self.starts[line as usize - 1] as usize;
        let line_end = self.text[start..].find(['\r', '\n']).map_or(self.text.len(), |at| start + at);
        let end = end.clamp(start, line_end);

        let before = &self.text[line_start..start];
        let mut excerpt = match before.char_indices().nth_back(CONTEXT) {
            Some((at, _)) => format!("…{}", printable(&before[at..])),
            None => printable(before),
        };
        let from = excerpt.len() as u32;
        excerpt += &head(&self.text[start..end]);
        let highlight = (from, excerpt.len() as u32);
        excerpt += &head(&self.text[end..line_end]);
        Place { path, line, column, end_line, end_column, excerpt, highlight }
    }
}

fn head(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((at, _)) => printable(&text[..at]) + "…",
        None => printable(text),
    }
}

/// `text` without the characters that could steer a terminal or reorder what it shows.
pub fn printable(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if is_unsafe(c) && c != '\t' && c != '\n' { '\u{fffd}' } else { c }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(text: &str, word: &str) -> Place {
        let start = text.find(word).unwrap();
        LineIndex::new(text).place(Path::new("M.mo").into(), (start..start + word.len()).into())
    }

    #[test]
    fn every_line_end_counts_once_and_columns_count_characters() {
        let found = place("a\r\nb\rc\nßü x\r\n", "x");
        assert_eq!((found.line, found.column, found.excerpt.as_str()), (4, 4, "ßü x"));
    }

    #[test]
    fn long_lines_are_shortened_and_escapes_replaced() {
        let found = place(&format!("{}\x1b[2Jx{}", "a".repeat(9000), "b".repeat(9000)), "x");
        assert_eq!(found.column, 9005);
        assert!(found.excerpt.len() < 200 && !found.excerpt.contains('\x1b'));
        assert_eq!(&found.excerpt[found.highlight.0 as usize..found.highlight.1 as usize], "x");
    }
}
