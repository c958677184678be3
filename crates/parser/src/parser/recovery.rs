//! Goes on after a syntax error, so that a half-typed line costs that line and little more.
//!
//! ```modelica
//! model M
//!   Lib.Pump pump(speed =
//!   Real y = z;
//! end M;
//! ```
//!
//! The error shows only at `y`. The parser then goes back to `Real`, because that line is indented no deeper than the
//! broken one. The class lists the identifiers that were skipped, so lookup knows that `pump` may exist and `z` does
//! not.

use moconv_lexer::{TextRange, Token, TokenKind};

use super::{Parsed, Parser};
use crate::flags::Flags;
use crate::kind::Kind;
use crate::node::NodeData;
use crate::symbol::Symbol;

/// Going back reads text twice, so it is done only this often in one file.
const MAX_RESUMPTIONS: usize = 40;

#[derive(Default)]
pub(super) struct Resumption {
    /// It is false in a script, whose statements need no semicolons, and in a fragment.
    is_allowed: bool,
    count: usize,
    /// An error before this token follows from one that is recorded, because the text is being read again.
    pub(super) quiet_until: usize,
    /// The token after the last long class. To go back before it would add that class twice.
    pub(super) last_class_end: usize,
    /// The first token of the first nested class that has no proper end.
    pub(super) unclosed_class: Option<usize>,
    /// The first token of a class that is to end where its indentation says.
    pub(super) class_to_cut: Option<usize>,
}

/// The text of a class that has no nodes because of syntax errors.
#[derive(Default)]
pub(crate) struct Losses {
    identifiers: Vec<(Symbol, TextRange)>,
    /// Whether the class may have members or imports that are not among the identifiers.
    pub(super) is_unbounded: bool,
}

impl<'t> Parser<'t> {
    pub(crate) fn allow_going_back(&mut self) {
        self.resumption.is_allowed = true;
    }

    /// Runs `rule`. If it fails, drops its nodes, and goes on at the next element or equation.
    #[inline]
    pub(crate) fn with_recovery(&mut self, rule: impl FnOnce(&mut Self) -> Parsed) {
        let (mark, start) = (self.mark(), self.position);
        if rule(self).is_err() {
            self.discard_from(mark);
            self.recover(start);
        }
    }

    #[cold]
    fn recover(&mut self, start: usize) {
        self.leave_matrix(start);
        while !self.at(TokenKind::Eof) && !self.eat(TokenKind::Semicolon) {
            // At least one token must be consumed, or the caller would fail at the same place for ever.
            if self.position > start && self.at_class_boundary() {
                break;
            }
            self.advance();
        }
        let Resumption { is_allowed, count, last_class_end, .. } = self.resumption;
        let may_go_back = is_allowed && count < MAX_RESUMPTIONS && self.file.errors.len() < super::MAX_ERRORS;
        let line = may_go_back.then(|| self.lines_at_level_of(start, self.position).find(|&it| it >= last_class_end));
        if let Some(line) = line.flatten() {
            self.resumption.count += 1;
            self.resumption.quiet_until = self.resumption.quiet_until.max(self.position);
            self.position = line;
        }
        self.note_loss(start);
    }

    /// The `;` between two rows of a matrix does not end the element. A `[` that is never closed is no matrix.
    fn leave_matrix(&mut self, start: usize) {
        let change = |token: &Token| {
            isize::from(token.kind == TokenKind::LBracket) - isize::from(token.kind == TokenKind::RBracket)
        };
        let tokens = &self.buffers.tokens;
        let mut depth: isize = tokens[start..self.position].iter().map(change).sum();
        if depth <= 0 {
            return;
        }
        let end = self.lines_at_level_of(start, tokens.len()).next().unwrap_or(tokens.len());
        let closing = (self.position..end).find(|&it| {
            depth += change(&tokens[it]);
            depth == 0
        });
        self.position = closing.unwrap_or(self.position);
    }

    /// Runs `rule` on the head of an `if` or a loop, and consumes the `keyword` after it. An error there does not cost
    /// the body, if the keyword or the indentation shows where that starts.
    #[inline]
    pub(crate) fn block_head(
        &mut self,
        start: usize,
        rule: impl FnOnce(&mut Self) -> Parsed,
        (keyword, expected): (TokenKind, &str),
    ) -> Parsed {
        let mark = self.mark();
        let result = rule(self).and_then(|()| self.expect(keyword, expected));
        if result.is_ok() {
            return result;
        }
        let Some(body) = self.start_of_body(start, keyword) else { return result };
        self.discard_from(mark);
        self.position = body;
        self.note_loss(start);
        Ok(())
    }

    /// The index of the current token.
    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    #[cold]
    fn start_of_body(&self, head: usize, keyword: TokenKind) -> Option<usize> {
        if self.at(TokenKind::Eof) {
            return None;
        }
        let tokens = &self.buffers.tokens;
        let end = (self.position..tokens.len()).find(|&it| tokens[it].kind == TokenKind::Semicolon)?;
        let end = self.lines_at_level_of(head, end).next().unwrap_or(end);
        let after_keyword = (self.position..end).find(|&it| tokens[it].kind == keyword).map(|it| it + 1);
        after_keyword.or_else(|| (head + 1..end).find(|&it| self.indentation_before(it).is_some()))
    }

    /// Records that the tokens from `start` to the current one have no nodes.
    fn note_loss(&mut self, start: usize) {
        self.class_flags |= Flags::HAS_ERROR;
        let mut is_import = false;
        for token in &self.buffers.tokens[start..self.position] {
            match token.kind {
                TokenKind::Extends => self.losses.is_unbounded = true,
                // After a stray quote, code can be taken for a string.
                TokenKind::String => self.losses.is_unbounded |= self.text[token.range].contains(['\n', '\r']),
                TokenKind::Import => is_import = true,
                TokenKind::Star | TokenKind::DotStar => self.losses.is_unbounded |= is_import,
                kind if kind.is_name() => {
                    self.losses.identifiers.push((Symbol::of_identifier(&self.text[token.range]), token.range));
                }
                _ => {}
            }
        }
    }

    /// Adds the node that lists what the class has lost, if that is known.
    #[cold]
    pub(crate) fn add_losses(&mut self, losses: Losses) {
        if losses.is_unbounded {
            return;
        }
        let node = self.open(Kind::Skipped);
        for (name, range) in losses.identifiers {
            self.buffers.ranges.push(range);
            self.buffers.nodes.push(NodeData { name, ..NodeData::new(Kind::Ident) });
        }
        self.close(node);
    }

    /// Whether the current token starts a section of a class, or ends a class.
    fn at_class_boundary(&self) -> bool {
        match self.current() {
            TokenKind::Equation | TokenKind::Algorithm | TokenKind::Public | TokenKind::Protected => true,
            TokenKind::End => self.peek(1).is_name(),
            _ => false,
        }
    }

    /// The tokens between `start` and `end` that begin a line which is indented no deeper than that of `start`.
    pub(super) fn lines_at_level_of(&self, start: usize, end: usize) -> impl Iterator<Item = usize> {
        let level = self.level_of(start);
        (start + 1..end).filter(move |&token| self.indentation_before(token).is_some_and(|it| it <= level))
    }

    /// The indentation of the line that holds a token.
    pub(super) fn level_of(&self, token: usize) -> usize {
        let before = &self.text[..self.buffers.tokens[token].range.start().into()];
        width_of_indentation(before.rsplit(['\n', '\r']).next().unwrap_or_default())
    }

    /// `None` unless the token, which must not be the first one, begins a line.
    pub(super) fn indentation_before(&self, token: usize) -> Option<usize> {
        let tokens = &self.buffers.tokens;
        let gap = &self.text[TextRange::new(tokens[token - 1].range.end(), tokens[token].range.start())];
        gap.rsplit_once(['\n', '\r']).map(|(_, line)| width_of_indentation(line))
    }
}

fn width_of_indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}
