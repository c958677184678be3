//! Converts the modifiers that Dymola takes after the name of a model, as in `simulateModel("M(a.k=1, b(k=2))")`.
//!
//! The text may be joined from several strings, so it is read in parts, and is not parsed.

use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{NamePath, TextRange};

use super::editor::Editor;

pub(super) struct Modifiers {
    /// For each open bracket, the element that it modifies. It is `None` for a bracket in a value.
    open: Vec<Option<NamePath>>,
    /// The element that a parenthesis would now modify.
    modified: Option<NamePath>,
    previous: TokenKind,
}

impl Default for Modifiers {
    fn default() -> Self {
        Self { open: Vec::new(), modified: Some(NamePath::default()), previous: TokenKind::Eof }
    }
}

impl Modifiers {
    /// Reads the next part of the text.
    pub(super) fn convert(&mut self, editor: &mut Editor<'_, '_>, model: &NamePath, range: TextRange) {
        let text = editor.text;
        for token in significant_tokens(&text[range]) {
            let place = token.range + range.start();
            match token.kind {
                TokenKind::LParen | TokenKind::LBrace => self.open.push(self.modified.take()),
                TokenKind::LBracket => self.open.push(None),
                TokenKind::RParen | TokenKind::RBrace | TokenKind::RBracket => _ = self.open.pop(),
                TokenKind::Equals | TokenKind::Comma => self.modified = None,
                TokenKind::Each | TokenKind::Final => continue,
                TokenKind::Ident if self.previous != TokenKind::Dot => match (self.previous, self.open.last()) {
                    (TokenKind::LParen | TokenKind::Comma, Some(Some(outer))) => {
                        self.modified = editor.setting(model, outer, place.start());
                    }
                    _ if text[place.end().into()..].starts_with('.') => _ = editor.full_name(place.start()),
                    _ => {}
                },
                _ => {}
            }
            self.previous = token.kind;
        }
    }
}
