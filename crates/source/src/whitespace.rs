//! Lines and indentation, for code that inserts or moves text and must keep the look of a file.

use moconv_lexer::{TokenKind, tokenize};
use moconv_parser::{TextSize, byte_offset};

const BLANKS: [char; 2] = [' ', '\t'];
const LINE_BREAKS: [char; 2] = ['\r', '\n'];

/// Answers questions about the line that holds an offset of a text.
#[derive(Clone, Copy)]
pub struct Lines<'t>(pub &'t str);

impl<'t> Lines<'t> {
    fn before(self, offset: TextSize) -> &'t str {
        &self.0[..offset.into()]
    }

    fn after(self, offset: TextSize) -> &'t str {
        &self.0[offset.into()..]
    }

    pub fn line_start(self, offset: TextSize) -> TextSize {
        byte_offset(self.before(offset).rfind(LINE_BREAKS).map_or(0, |end| end + 1))
    }

    /// The blanks at the start of the line.
    pub fn indentation(self, offset: TextSize) -> &'t str {
        let line = self.after(self.line_start(offset));
        &line[..line.len() - line.trim_start_matches(BLANKS).len()]
    }

    /// Whether only blanks stand before `offset` on its line.
    pub fn starts_line(self, offset: TextSize) -> bool {
        self.skip_blanks_back(offset) == self.line_start(offset)
    }

    /// The blanks before `offset` if it [starts its line](Self::starts_line), and otherwise nothing.
    pub fn margin(self, offset: TextSize) -> &'t str {
        if self.starts_line(offset) { &self.before(offset)[self.line_start(offset).into()..] } else { "" }
    }

    /// The first offset from `offset` on that is not at a blank.
    pub fn skip_blanks(self, offset: TextSize) -> TextSize {
        byte_offset(self.0.len() - self.after(offset).trim_start_matches(BLANKS).len())
    }

    /// Where the blanks before `offset` start.
    pub fn skip_blanks_back(self, offset: TextSize) -> TextSize {
        TextSize::of(self.before(offset).trim_end_matches(BLANKS))
    }

    /// Where the next line starts, if only blanks are left of this one.
    pub fn next_line(self, offset: TextSize) -> Option<TextSize> {
        let end = self.skip_blanks(offset);
        let line_break = ["\r\n", "\n", "\r"].into_iter().find(|line_break| self.after(end).starts_with(line_break))?;
        Some(end + TextSize::of(line_break))
    }

    /// The line break that ends this line. For the last line it is the text's first one, or else LF.
    pub fn line_break(self, offset: TextSize) -> &'static str {
        let first_break = |text: &'t str| text.find(LINE_BREAKS).map(|start| &text[start..]);
        match first_break(self.after(offset)).or_else(|| first_break(self.0)) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }

    /// A line break followed by the indentation of this line.
    pub fn new_line(self, offset: TextSize) -> String {
        format!("{}{}", self.line_break(offset), self.indentation(offset))
    }
}

/// Replaces the margin `old` by `new` on each line of `code` but the first. Strings and comments stay as they are.
pub fn reindent(code: &str, old: &str, new: &str) -> String {
    let mut result = String::with_capacity(code.len());
    for token in tokenize(code) {
        let text = &code[token.range];
        match text.rfind(LINE_BREAKS) {
            Some(last_break) if token.kind == TokenKind::Whitespace => {
                let (breaks, blanks) = text.split_at(last_break + 1);
                result.extend([breaks, new, blanks.strip_prefix(old).unwrap_or(blanks)]);
            }
            _ => result.push_str(text),
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_line_follows_the_line_break_and_indentation_at_its_place() {
        let text = "a\n\t b c\r\nd";
        let offset_of = |letter: char| byte_offset(text.find(letter).unwrap());
        assert_eq!(Lines(text).new_line(offset_of('c')), "\r\n\t ");
        assert_eq!(Lines(text).new_line(offset_of('d')), "\n");
        assert_eq!([Lines(text).margin(offset_of('b')), Lines(text).margin(offset_of('c'))], ["\t ", ""]);
    }

    #[test]
    fn the_next_line_is_found_only_across_blanks() {
        let lines = Lines("a b \t\r\nc");
        assert_eq!([1, 3, 8].map(|offset| lines.next_line(byte_offset(offset))), [None, Some(byte_offset(7)), None]);
    }

    #[test]
    fn reindenting_leaves_strings_alone() {
        assert_eq!(reindent("a\n    b \"x\n    y\"\r\n  c", "  ", "\t"), "a\n\t  b \"x\n    y\"\r\n\tc");
    }
}
