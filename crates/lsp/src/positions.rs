//! Translates between byte offsets and the positions of the protocol, which count lines and code units from zero.

use gen_lsp_types::{Position, Range};
use moconv_diagnostics::line_starts;
use moconv_parser::{TextRange, TextSize, byte_offset};

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// What the `character` of a position counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    fn width(self, character: char) -> usize {
        if self == Self::Utf8 { character.len_utf8() } else { character.len_utf16() }
    }
}

pub(crate) struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
    encoding: Encoding,
    /// Whether each byte is one code unit.
    counts_bytes: bool,
    /// The code units that the editor has before the text.
    mark_width: usize,
}

impl<'t> Lines<'t> {
    pub(crate) fn new(text: &'t str, encoding: Encoding) -> Self {
        let starts = line_starts(text);
        Self { text, starts, encoding, counts_bytes: encoding == Encoding::Utf8 || text.is_ascii(), mark_width: 0 }
    }

    /// For an editor that has a byte-order mark as the first character. The passes see the text without it.
    pub(crate) fn after_byte_order_mark(self) -> Self {
        Self { mark_width: self.encoding.width(BYTE_ORDER_MARK), ..self }
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let offset = self.text.floor_char_boundary(offset.into());
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..offset];
        let width = if self.counts_bytes { before.len() } else { before.encode_utf16().count() };
        Position::new(line as u32, (width + self.margin(line)) as u32)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    /// A position past the end of its line means that end, and one inside a character means its start.
    pub(crate) fn offset(&self, position: Position) -> TextSize {
        let line = position.line as usize;
        let Some(&start) = self.starts.get(line) else { return TextSize::of(self.text) };
        let end = self.starts.get(line + 1).copied().unwrap_or(self.text.len());
        let content = self.text[start..end].trim_end_matches(['\n', '\r']);
        let wanted = (position.character as usize).saturating_sub(self.margin(line));
        let mut width = 0;
        let past = content.find(|character| {
            width += self.encoding.width(character);
            width > wanted
        });
        byte_offset(start + past.unwrap_or(content.len()))
    }

    pub(crate) fn text_range(&self, range: Range) -> TextRange {
        TextRange::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }

    fn margin(&self, line: usize) -> usize {
        if line == 0 { self.mark_width } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_counts_the_units_of_its_encoding_on_lines_with_any_break() {
        let text = "a\r\nä𝜋x\ry\n";
        let at = |character| byte_offset(text.find(character).unwrap());
        for (encoding, column) in [(Encoding::Utf8, 6), (Encoding::Utf16, 3)] {
            let lines = Lines::new(text, encoding);
            for (offset, position) in [(at('x'), Position::new(1, column)), (at('y'), Position::new(2, 0))] {
                assert_eq!((lines.position(offset), lines.offset(position)), (position, offset));
            }
            assert_eq!(lines.offset(Position::new(1, column - 1)), at('𝜋'));
            assert_eq!(lines.offset(Position::new(0, 9)), at('\r'));
            assert_eq!(lines.offset(Position::new(9, 0)), TextSize::of(text));
        }
    }
}
