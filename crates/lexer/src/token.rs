//! Splits a text into tokens. This never fails, and every byte of the text belongs to exactly one token.

use logos::Logos;
use text_size::TextRange;

use crate::kind::TokenKind;
use crate::offset::byte_range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: TextRange,
}

/// All tokens of `text`, including white space and comments. The text must be shorter than 4 GiB.
#[inline]
pub fn tokenize(text: &str) -> impl Iterator<Item = Token> + '_ {
    let mut lexer = TokenKind::lexer(text);
    std::iter::from_fn(move || {
        let kind = lexer.next()?.unwrap_or(TokenKind::Invalid);
        Some(Token { kind, range: byte_range(lexer.span()) })
    })
}

/// The tokens of `text` without white space and comments.
#[inline]
pub fn significant_tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    tokenize(text).filter(|token| !token.kind.is_trivia())
}

/// `text` without white space and comments. Use it to compare two pieces of code; the result may not parse.
pub fn compact(text: &str) -> String {
    significant_tokens(text).map(|token| &text[token.range]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kind::TokenKind::*;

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
    fn unclosed_strings_and_comments_run_to_the_end() {
        assert_eq!(kinds("a \"b; c\\"), [Ident, UnclosedString]);
        assert_eq!(kinds("a /* b *"), [Ident, UnclosedComment]);
    }

    #[test]
    fn an_escaped_backslash_does_not_escape_the_quote() {
        assert_eq!(kinds(r#""a\\" b"#), [String, Ident]);
    }

    #[test]
    fn invalid_text_belongs_to_a_token_too() {
        let text = "a ü /* c */ ?";
        assert_eq!(kinds(text), [Ident, Invalid, Invalid]);
        assert_eq!(Vec::from_iter(tokenize(text).map(|token| &text[token.range])).concat(), text);
    }

    #[test]
    fn compacting_keeps_the_spaces_in_strings() {
        assert_eq!(compact("f( a, /* c */ \"b c\" )"), "f(a,\"b c\")");
    }
}
