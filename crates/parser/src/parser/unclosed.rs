//! Finds out where a string, a comment or a class ends whose end has not been typed yet.
//!
//! Such a construct takes in the code after it, and the error shows much later. So the text is parsed a second time,
//! with the construct cut short. The caller takes the result that has fewer errors.

use moconv_lexer::{TextRange, TextSize, Token, TokenKind, tokenize};

use super::Parser;
use crate::symbol::Symbol;

/// How many tokens an error may come after the string that has caused it.
const MAX_TOKENS_AFTER_STRING: usize = 8;

/// The long class that is being read.
#[derive(Clone, Copy)]
pub(crate) struct OpenClass {
    first_token: usize,
    name: Symbol,
    /// The token at which it ends at the latest.
    limit: usize,
}

impl Default for OpenClass {
    fn default() -> Self {
        Self { first_token: 0, name: Symbol::EMPTY, limit: usize::MAX }
    }
}

impl Parser<'_> {
    /// Call it before the body of a long class. Returns what [`Self::leave_class`] needs.
    #[inline]
    pub(crate) fn enter_class(&mut self, first_token: usize, name: Symbol) -> OpenClass {
        let is_cut = self.resumption.class_to_cut == Some(first_token);
        let limit = if is_cut { self.end_by_indentation(first_token) } else { self.open_class.limit };
        std::mem::replace(&mut self.open_class, OpenClass { first_token, name, limit })
    }

    #[inline]
    pub(crate) fn leave_class(&mut self, enclosing: OpenClass, is_closed: bool) {
        if !is_closed && enclosing.name != Symbol::EMPTY {
            self.resumption.unclosed_class.get_or_insert(self.open_class.first_token);
        }
        self.losses.is_unbounded |= !is_closed;
        self.resumption.last_class_end = self.position;
        self.open_class = enclosing;
    }

    /// Whether the class that is being read has been cut short here.
    #[inline]
    pub(crate) fn at_limit(&self) -> bool {
        self.position >= self.open_class.limit
    }

    /// Whether the current `end` is indented deeper than its class, and lacks the name of that. It is then on its way
    /// to become an `end if` or the like.
    pub(crate) fn at_inner_end(&self) -> bool {
        let OpenClass { first_token, name, .. } = self.open_class;
        !(self.peek(1).is_name() && Symbol::of_identifier(self.peek_text(1)) == name)
            && self.indentation_before(self.position).is_some_and(|it| it > self.level_of(first_token))
    }

    /// The words that start a section are written at the level of their class.
    #[cold]
    fn end_by_indentation(&self, head: usize) -> usize {
        use TokenKind::{Algorithm, Equation, External, Initial, Protected, Public};
        let tokens = &self.buffers.tokens;
        let is_outside = |&line: &usize| {
            !matches!(tokens[line].kind, Algorithm | Equation | External | Initial | Protected | Public)
                || self.level_of(line) < self.level_of(head)
        };
        self.lines_at_level_of(head, tokens.len()).find(is_outside).unwrap_or(usize::MAX)
    }

    /// A parser for the same text, in which the first class without a proper end ends where its indentation says.
    pub(crate) fn with_class_cut_short(&self) -> Option<Self> {
        let unclosed = self.resumption.unclosed_class?;
        let mut parser = Self::new(self.text);
        parser.resumption.class_to_cut = Some(unclosed);
        Some(parser)
    }

    /// A parser for the same text, in which the string or comment just before the first error ends with its line.
    ///
    /// A quote that is not closed yet pairs with the next one, and turns all later code into strings.
    pub(crate) fn with_string_cut_short(&self) -> Option<Self> {
        let error = self.file.errors.first()?.range.start();
        let tokens = &self.buffers.tokens[..self.buffers.tokens.partition_point(|it| it.range.start() <= error)];
        let cut_short = |token: &Token| {
            let kind = match token.kind {
                TokenKind::String | TokenKind::UnclosedString => TokenKind::UnclosedString,
                TokenKind::UnclosedComment => TokenKind::UnclosedComment,
                _ => return None,
            };
            let length = self.text[token.range].find(['\n', '\r'])?;
            Some(Token { kind, range: TextRange::at(token.range.start(), TextSize::new(length as u32)) })
        };
        let cut = tokens.iter().rev().take(MAX_TOKENS_AFTER_STRING).find_map(cut_short)?;
        let before = tokens.iter().copied().take_while(|token| token.range.end() <= cut.range.start());
        let rest = tokenize(&self.text[cut.range.end().into()..]);
        let after = rest.map(|token| Token { range: token.range + cut.range.end(), ..token });
        Some(Self::with_tokens(self.text, before.chain([cut]).chain(after)))
    }
}
