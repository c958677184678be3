//! Reads tokens and appends nodes. The grammar is written against this.

use moconv_lexer::{TextRange, Token, TokenKind, significant_tokens};

use crate::name::Symbol;
use crate::node::{Flags, Kind, NodeData};
use crate::scratch::Scratch;
use crate::tree::{FileTree, SyntaxError, Tree};

/// How deep classes, modifications and expressions may nest. It bounds the recursion of every later pass.
pub const MAX_NESTING: u32 = 200;

/// After this many errors the rest of a file is not looked at.
const MAX_ERRORS: usize = 20;

/// An error has been recorded; the nearest list of elements or equations recovers.
pub(crate) struct Failed;

pub(crate) type Parsed<T = ()> = Result<T, Failed>;

/// A node that has been opened, or the place where one could be put around what follows.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

pub(crate) struct Parser<'t> {
    text: &'t str,
    scratch: Scratch,
    position: usize,
    depth: u32,
    pub(crate) file: FileTree,
    /// The class that is being read.
    pub(crate) class: Option<u32>,
    /// What has been learnt about that class since it was opened.
    pub(crate) class_flags: Flags,
    /// Counts the names and strings that a conversion could have to change.
    pub(crate) mentions: u32,
}

impl<'t> Parser<'t> {
    pub(crate) fn new(text: &'t str) -> Self {
        let mut scratch = Scratch::take();
        scratch.tokens.extend(significant_tokens(text));
        let end = scratch.tokens.last().map(|token| token.range.end()).unwrap_or_default();
        scratch.tokens.push(Token { kind: TokenKind::Eof, range: TextRange::empty(end) });
        Self {
            text,
            scratch,
            position: 0,
            depth: 0,
            file: FileTree::default(),
            class: None,
            class_flags: Flags::empty(),
            mentions: 0,
        }
    }

    #[inline]
    pub(crate) fn token(&self) -> Token {
        self.scratch.tokens[self.position]
    }

    #[inline]
    pub(crate) fn token_text(&self) -> &'t str {
        &self.text[self.token().range]
    }

    pub(crate) fn text_ahead(&self, n: usize) -> &'t str {
        self.scratch.tokens.get(self.position + n).map_or("", |token| &self.text[token.range])
    }

    #[inline]
    pub(crate) fn current(&self) -> TokenKind {
        self.token().kind
    }

    #[inline]
    pub(crate) fn ahead(&self, n: usize) -> TokenKind {
        self.scratch.tokens.get(self.position + n).map_or(TokenKind::Eof, |token| token.kind)
    }

    #[inline]
    pub(crate) fn at(&self, kind: TokenKind) -> bool {
        self.current() == kind
    }

    #[inline]
    pub(crate) fn skip(&mut self, count: usize) {
        self.position = (self.position + count).min(self.scratch.tokens.len() - 1);
    }

    #[inline]
    pub(crate) fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.skip(1);
        }
        found
    }

    /// `flag` if the next token is `kind`, which is then consumed.
    #[inline]
    pub(crate) fn prefix(&mut self, kind: TokenKind, flag: Flags) -> Flags {
        if self.eat(kind) { flag } else { Flags::empty() }
    }

    #[inline]
    pub(crate) fn expect(&mut self, kind: TokenKind, what: &str) -> Parsed {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(what)) }
    }

    #[cold]
    pub(crate) fn expected(&mut self, what: &str) -> Failed {
        let Token { kind, range } = self.token();
        let found = self.token_text();
        let message = match kind {
            TokenKind::OpenString => "this string is never closed".to_owned(),
            TokenKind::OpenComment => "this comment is never closed".to_owned(),
            TokenKind::Eof => format!("expected {what}, found the end of the file"),
            TokenKind::String => format!("expected {what}, found a string"),
            _ => format!("expected {what}, found `{}`", found.chars().take(40).collect::<String>()),
        };
        self.error(range, message)
    }

    #[cold]
    pub(crate) fn error(&mut self, range: TextRange, message: String) -> Failed {
        self.class_flags |= Flags::DAMAGED;
        let errors = &mut self.file.errors;
        if errors.len() >= MAX_ERRORS {
            self.skip(self.scratch.tokens.len());
        } else if errors.last().is_none_or(|last| last.range.start() < range.start()) {
            errors.push(SyntaxError { range, message });
        }
        Failed
    }

    /// Runs `rule` one level deeper.
    #[inline]
    pub(crate) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            let failed = self.error(self.token().range, format!("nested more than {MAX_NESTING} levels deep"));
            self.skip(self.scratch.tokens.len());
            return Err(failed);
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Lookup takes time for each identifier of a name in proportion to those before it.
    #[inline]
    pub(crate) fn limit_identifiers(&mut self, count: u32) -> Parsed {
        if count <= MAX_NESTING {
            return Ok(());
        }
        Err(self.error(self.token().range, format!("a name is nested more than {MAX_NESTING} levels deep")))
    }

    /// Each dot in the name of the modifier at `mark` is a level of nesting too.
    #[inline]
    pub(crate) fn limit_dots(&mut self, mark: Mark) -> Parsed {
        if self.scratch.nodes.len() - mark.0 <= MAX_NESTING as usize {
            return Ok(());
        }
        let range = *self.range(mark);
        Err(self.error(range, format!("nested more than {MAX_NESTING} levels deep")))
    }

    /// Runs `rule`. If it fails, drops its nodes and skips past the next `;`.
    pub(crate) fn recovering(&mut self, rule: impl FnOnce(&mut Self) -> Parsed) {
        let (mark, start) = (self.mark(), self.position);
        if rule(self).is_ok() {
            return;
        }
        self.discard(mark);
        while !self.at(TokenKind::Eof) && !self.eat(TokenKind::Semicolon) {
            let resumes = match self.current() {
                TokenKind::Equation | TokenKind::Algorithm | TokenKind::Public | TokenKind::Protected => true,
                TokenKind::End => self.ahead(1).is_name(),
                _ => false,
            };
            if resumes && self.position > start {
                break;
            }
            self.skip(1);
        }
    }

    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        Mark(self.scratch.nodes.len())
    }

    #[inline]
    pub(crate) fn open(&mut self, kind: Kind) -> Mark {
        let mark = self.mark();
        self.scratch.nodes.push(NodeData { kind, flags: Flags::empty(), size: 1, name: Symbol::EMPTY });
        self.scratch.ranges.push(self.token().range);
        mark
    }

    /// Opens a node around everything since `mark`.
    pub(crate) fn open_at(&mut self, mark: Mark, kind: Kind) {
        let range = self.scratch.ranges.get(mark.0).copied().unwrap_or(self.token().range);
        self.scratch.nodes.insert(mark.0, NodeData { kind, flags: Flags::empty(), size: 1, name: Symbol::EMPTY });
        self.scratch.ranges.insert(mark.0, range);
    }

    #[inline]
    pub(crate) fn close(&mut self, mark: Mark) {
        self.scratch.nodes[mark.0].size = (self.scratch.nodes.len() - mark.0) as u32;
        let range = &mut self.scratch.ranges[mark.0];
        let end = self.scratch.tokens[self.position.saturating_sub(1)].range.end();
        *range = TextRange::new(range.start(), end.max(range.start()));
    }

    /// A node of `kind` around what `rule` reads.
    #[inline]
    pub(crate) fn node(&mut self, kind: Kind, rule: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let mark = self.open(kind);
        rule(self)?;
        self.close(mark);
        Ok(())
    }

    /// The next token as a node.
    #[inline]
    pub(crate) fn leaf(&mut self, kind: Kind) -> Mark {
        let mark = self.open(kind);
        self.skip(1);
        mark
    }

    #[inline]
    pub(crate) fn data(&mut self, mark: Mark) -> &mut NodeData {
        &mut self.scratch.nodes[mark.0]
    }

    pub(crate) fn range(&mut self, mark: Mark) -> &mut TextRange {
        &mut self.scratch.ranges[mark.0]
    }

    #[inline]
    pub(crate) fn discard(&mut self, mark: Mark) {
        self.scratch.nodes.truncate(mark.0);
        self.scratch.ranges.truncate(mark.0);
    }

    /// Turns a closed node into an inert leaf.
    #[inline]
    pub(crate) fn collapse(&mut self, mark: Mark) {
        self.discard(Mark(mark.0 + 1));
        self.scratch.nodes[mark.0] =
            NodeData { kind: Kind::Unparsed, flags: Flags::empty(), size: 1, name: Symbol::EMPTY };
    }

    /// Moves a closed node out, as a tree of its own.
    pub(crate) fn detach(&mut self, mark: Mark) -> Tree {
        let tree = Tree { nodes: self.scratch.nodes[mark.0..].into(), ranges: self.scratch.ranges[mark.0..].into() };
        self.discard(mark);
        tree
    }
}
