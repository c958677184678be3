//! Reads a name such as `a[1].b` from the text of a script. The name can stand inside a string.

use std::ops::Range;

use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{NamePath, Symbol, TextRange, TextSize};

/// A dotted name without its subscripts. It has at least one identifier.
pub(super) struct DottedName {
    pub(super) path: NamePath,
    /// Where each identifier of `path` stands in the script.
    ranges: Vec<TextRange>,
    /// Where each name in the subscripts starts, such as an enumeration literal.
    pub(super) in_subscripts: Vec<TextSize>,
}

impl DottedName {
    /// The name that starts at `start`. It ends at the next quote or line break, at the latest.
    pub(super) fn read(text: &str, start: TextSize) -> Option<Self> {
        let rest = text[start.into()..].split(['"', '\n']).next()?;
        let mut name = Self { path: NamePath::default(), ranges: Vec::new(), in_subscripts: Vec::new() };
        let mut open_brackets = 0_i32;
        let mut expects_ident = true;
        for token in significant_tokens(rest) {
            match token.kind {
                TokenKind::LBracket => open_brackets += 1,
                TokenKind::RBracket => open_brackets -= 1,
                TokenKind::Ident if open_brackets > 0 && !rest[..token.range.start().into()].ends_with('.') => {
                    name.in_subscripts.push(token.range.start() + start);
                }
                _ if open_brackets > 0 => {}
                // A pattern may escape the dot.
                _ if !expects_ident && rest[token.range].starts_with('\\') => {}
                TokenKind::Dot if !expects_ident => expects_ident = true,
                kind if kind.is_name() && expects_ident => {
                    name.path.push(Symbol::new(&rest[token.range]));
                    name.ranges.push(token.range + start);
                    expects_ident = false;
                }
                _ => break,
            }
        }
        if name.path.is_empty() { None } else { Some(name) }
    }

    pub(super) fn end(&self) -> TextSize {
        self.range(0..self.path.len()).end()
    }

    /// The text from the first to the last of the identifiers at these positions.
    pub(super) fn range(&self, idents: Range<usize>) -> TextRange {
        self.ranges[idents.start].cover(self.ranges[idents.end - 1])
    }

    /// Whether nothing but a dot stands between the identifiers at these positions.
    pub(super) fn is_contiguous(&self, idents: Range<usize>) -> bool {
        self.ranges[idents].windows(2).all(|pair| pair[0].end() + TextSize::of('.') == pair[1].start())
    }
}
