//! Text to tokens, for models and scripts. Every byte of the input belongs to exactly one token.

mod kind;
pub mod transition;

use std::ops::Range;

use logos::Logos;
pub use text_size::{TextRange, TextSize};

pub use crate::kind::TokenKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: TextRange,
}

/// A byte offset in a text. No file that moconv reads is too large for it.
#[inline]
pub fn byte_offset(offset: usize) -> TextSize {
    TextSize::new(offset as u32)
}

/// A range of byte offsets in a text. The start must not be after the end.
#[inline]
pub fn byte_range(range: Range<usize>) -> TextRange {
    TextRange::new(byte_offset(range.start), byte_offset(range.end))
}

/// All tokens of `text`, white space and comments included. `text` must be shorter than 4 GiB.
#[inline]
pub fn tokenize(text: &str) -> impl Iterator<Item = Token> + '_ {
    let mut lexer = TokenKind::lexer(text);
    std::iter::from_fn(move || {
        let kind = lexer.next()?.unwrap_or(TokenKind::Stray);
        Some(Token { kind, range: byte_range(lexer.span()) })
    })
}

/// The tokens that the grammar sees.
#[inline]
pub fn significant_tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    tokenize(text).filter(|token| !token.kind.is_trivia())
}

/// `text` without white space and comments, for comparing two pieces of code.
pub fn compact(text: &str) -> String {
    significant_tokens(text).map(|token| &text[token.range]).collect()
}

/// The value of a string literal, given with its quotes.
pub fn unquote(literal: &str) -> String {
    let inner = literal.strip_prefix('"').unwrap_or(literal);
    let mut chars = inner.strip_suffix('"').unwrap_or(inner).chars();
    let mut value = String::with_capacity(inner.len());
    while let Some(c) = chars.next() {
        value.push(match if c == '\\' { chars.next() } else { None } {
            None => c,
            Some('a') => '\x07',
            Some('b') => '\x08',
            Some('f') => '\x0c',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('v') => '\x0b',
            Some(other) => other,
        });
    }
    value
}

/// The string literal whose value is `value`.
pub fn quote(value: &str) -> String {
    format!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
}

#[cfg(test)]
mod tests {
    use super::TokenKind::*;
    use super::*;

    fn kinds(text: &str) -> Vec<TokenKind> {
        significant_tokens(text).map(|token| token.kind).collect()
    }

    #[test]
    fn numbers_take_their_dot_and_exponent() {
        assert_eq!(kinds("1. .5 1e-3 2.E+4"), [Number; 4]);
        assert_eq!(kinds("a.*b"), [Ident, DotStar, Ident]);
    }

    #[test]
    fn quotes_hide_comments_and_escapes_hide_quotes() {
        assert_eq!(kinds(r#""a // \" b" 'x \' /*' c"#), [String, Ident, Ident]);
    }

    #[test]
    fn a_line_comment_ends_at_any_line_end() {
        assert_eq!(kinds("// x\ra // y\r\nb"), [Ident, Ident]);
    }

    #[test]
    fn unterminated_forms_run_to_the_end() {
        assert_eq!(kinds("a \"b; c\\"), [Ident, OpenString]);
        assert_eq!(kinds("a /* b *"), [Ident, OpenComment]);
    }

    #[test]
    fn quoting_round_trips() {
        assert_eq!(unquote(&quote("a \"b\" \\ c")), "a \"b\" \\ c");
    }
}
