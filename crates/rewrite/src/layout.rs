//! Answers questions about the tokens and comments around a place in the original text. It makes no edits.

use moconv_lexer::{Token, TokenKind, tokenize};
use moconv_parser::{TextRange, TextSize, byte_offset};
use moconv_source::Lines;

/// One level of indentation, for places that have no neighbour to take it from.
pub(crate) const INDENT: &str = "  ";

#[derive(Clone, Copy)]
pub(crate) struct Layout<'t> {
    pub(crate) text: &'t str,
}

impl<'t> Layout<'t> {
    pub(crate) fn lines(self) -> Lines<'t> {
        Lines(self.text)
    }

    /// The tokens in `range`, with white space and comments.
    pub(crate) fn tokens(self, range: TextRange) -> impl Iterator<Item = Token> + 't {
        tokenize(&self.text[range]).map(move |token| Token { range: token.range + range.start(), ..token })
    }

    /// The first token of this kind from `offset` on.
    pub(crate) fn find_token(self, offset: TextSize, kind: TokenKind) -> Option<TextRange> {
        let rest = TextRange::new(offset, TextSize::of(self.text));
        self.tokens(rest).find(|token| token.kind == kind).map(|token| token.range)
    }

    /// The end of the semicolon that follows an element. The element's own range does not include it.
    pub(crate) fn past_semicolon(self, element: TextRange) -> TextSize {
        self.find_token(element.end(), TokenKind::Semicolon).unwrap_or(element).end()
    }

    /// The end of the line if a `//` comment follows `offset`, and otherwise `offset` itself.
    pub(crate) fn past_line_comment(self, offset: TextSize) -> TextSize {
        let start = self.lines().skip_blanks(offset);
        let rest = &self.text[start.into()..];
        if !rest.starts_with("//") {
            return offset;
        }
        start + byte_offset(rest.find(['\r', '\n']).unwrap_or(rest.len()))
    }

    /// Whether a letter or a digit stands at `offset`.
    pub(crate) fn is_word_at(self, offset: TextSize) -> bool {
        self.text[offset.into()..].starts_with(char::is_alphanumeric)
    }

    fn comments(self, range: TextRange) -> impl Iterator<Item = TextRange> + 't {
        let is_comment = move |token: &Token| token.kind.is_trivia() && self.text[token.range].starts_with('/');
        self.tokens(range).filter(is_comment).map(|token| token.range)
    }

    pub(crate) fn has_comments(self, range: TextRange) -> bool {
        self.comments(range).next().is_some()
    }

    /// The comments in `range`. Each ends with a blank or a new line, so that code can follow directly.
    pub(crate) fn kept_comments(self, range: TextRange) -> String {
        let mut kept = String::new();
        for comment in self.comments(range) {
            kept += &self.text[comment];
            if self.text[comment].starts_with("//") {
                kept += &self.lines().new_line(comment.start());
            } else {
                kept.push(' ');
            }
        }
        kept
    }

    /// `range` with its whole lines if it stands alone on them, and otherwise with the blanks on one side.
    pub(crate) fn with_surrounding_space(self, range: TextRange) -> TextRange {
        let lines = self.lines();
        match lines.next_line(range.end()) {
            Some(next_line) if lines.starts_line(range.start()) => {
                TextRange::new(lines.line_start(range.start()), next_line)
            }
            Some(_) => TextRange::new(lines.skip_blanks_back(range.start()), range.end()),
            None => TextRange::new(range.start(), lines.skip_blanks(range.end())),
        }
    }

    /// The white space to put between `element` and a new neighbour: a new line if the element starts its line.
    pub(crate) fn gap_like(self, element: TextRange) -> String {
        let lines = self.lines();
        if lines.starts_line(element.start()) { lines.new_line(element.start()) } else { " ".to_owned() }
    }
}

/// Shortens a result of [`Layout::kept_comments`] for a place where no word follows.
pub(crate) fn without_blank_after_block_comment(comments: &str) -> &str {
    if comments.ends_with("*/ ") { comments.trim_end() } else { comments }
}
