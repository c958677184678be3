//! The state of one parse, and the operations that the grammar is written with: reading tokens, building nodes, and
//! reporting errors.
//!
//! A rule that meets an error records it and returns [`Failed`]. The failure goes up to the nearest
//! [`Parser::with_recovery`], which drops the unfinished nodes. So a finished tree holds only complete elements and
//! equations.

mod recovery;
mod unclosed;

use moconv_lexer::{TextRange, TextSize, Token, TokenKind, tokenize};

pub(crate) use self::recovery::Losses;
use self::recovery::Resumption;
use self::unclosed::OpenClass;
use crate::buffers::Buffers;
use crate::flags::Flags;
use crate::kind::Kind;
use crate::node::NodeData;
use crate::symbol::Symbol;
use crate::tree::{ClassIndex, FileTree, SyntaxError, Tree};

/// How deeply classes, modifications and expressions may nest. This bounds the recursion of every later pass.
pub(crate) const MAX_NESTING: usize = 200;

/// After this many errors, the next one makes the parser skip the rest of the text.
const MAX_ERRORS: usize = 20;

/// The most characters of a token that an error message shows.
const MAX_SHOWN_CHARACTERS: usize = 40;

/// A rule has failed, and its error has been recorded.
pub(crate) struct Failed;

pub(crate) type Parsed<T = ()> = Result<T, Failed>;

/// A position among the nodes that are being built. It stands for the node that is there, or that will be added there.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

pub(crate) struct Parser<'t> {
    text: &'t str,
    buffers: Buffers,
    /// The index of the current token. The last token is `Eof`, and the position never passes it.
    position: usize,
    /// How many calls of [`Parser::nested`] are running.
    depth: usize,
    /// The classes and errors so far.
    pub(crate) file: FileTree,
    /// The class that is being read, as an index into [`FileTree::classes`].
    pub(crate) current_class: Option<ClassIndex>,
    /// The flags that the text of that class has caused so far, such as [`Flags::HAS_ERROR`].
    pub(crate) class_flags: Flags,
    /// What syntax errors have cost that class so far.
    pub(crate) losses: Losses,
    resumption: Resumption,
    open_class: OpenClass,
    /// Counts the names and strings that a conversion might have to change. Graphics that add none get no nodes.
    pub(crate) reference_count: u32,
}

impl<'t> Parser<'t> {
    pub(crate) fn new(text: &'t str) -> Self {
        Self::with_tokens(text, tokenize(text))
    }

    fn with_tokens(text: &'t str, tokens: impl Iterator<Item = Token>) -> Self {
        let mut buffers = Buffers::take();
        for token in tokens {
            if !token.kind.is_trivia() {
                buffers.tokens.push(token);
            }
        }
        let end = buffers.tokens.last().map(|token| token.range.end()).unwrap_or_default();
        buffers.tokens.push(Token { kind: TokenKind::Eof, range: TextRange::empty(end) });
        Self {
            text,
            buffers,
            position: 0,
            depth: 0,
            file: FileTree::default(),
            current_class: None,
            class_flags: Flags::empty(),
            losses: Losses::default(),
            resumption: Resumption::default(),
            open_class: OpenClass::default(),
            reference_count: 0,
        }
    }

    pub(crate) fn finish(self) -> FileTree {
        self.buffers.give_back();
        self.file
    }
}

/// Reading tokens.
impl<'t> Parser<'t> {
    /// The kind of the current token, which is the first one that has not been consumed.
    #[inline]
    pub(crate) fn current(&self) -> TokenKind {
        self.buffers.tokens[self.position].kind
    }

    #[inline]
    pub(crate) fn current_range(&self) -> TextRange {
        self.buffers.tokens[self.position].range
    }

    #[inline]
    pub(crate) fn current_text(&self) -> &'t str {
        &self.text[self.current_range()]
    }

    /// The kind of the token that comes `distance` tokens after the current one.
    #[inline]
    pub(crate) fn peek(&self, distance: usize) -> TokenKind {
        self.buffers.tokens.get(self.position + distance).map_or(TokenKind::Eof, |token| token.kind)
    }

    pub(crate) fn peek_text(&self, distance: usize) -> &'t str {
        self.buffers.tokens.get(self.position + distance).map_or("", |token| &self.text[token.range])
    }

    #[inline]
    pub(crate) fn at(&self, kind: TokenKind) -> bool {
        self.current() == kind
    }

    /// Whether the current token is the identifier `word`.
    #[inline]
    pub(crate) fn at_word(&self, word: &str) -> bool {
        self.at(TokenKind::Ident) && self.current_text() == word
    }

    /// Consumes the current token.
    #[inline]
    pub(crate) fn advance(&mut self) {
        self.advance_by(1);
    }

    #[inline]
    pub(crate) fn advance_by(&mut self, count: usize) {
        self.position = (self.position + count).min(self.buffers.tokens.len() - 1);
    }

    fn advance_to_end(&mut self) {
        self.advance_by(self.buffers.tokens.len());
    }

    /// Consumes the current token if it is of this kind, and returns whether it was.
    #[inline]
    pub(crate) fn eat(&mut self, kind: TokenKind) -> bool {
        let is_found = self.at(kind);
        if is_found {
            self.advance();
        }
        is_found
    }

    /// Like [`Parser::eat`], but returns `flag` or no flags.
    #[inline]
    pub(crate) fn eat_flag(&mut self, kind: TokenKind, flag: Flags) -> Flags {
        if self.eat(kind) { flag } else { Flags::empty() }
    }

    /// Consumes a token of this kind, or else reports that `expected` is missing.
    #[inline]
    pub(crate) fn expect(&mut self, kind: TokenKind, expected: &str) -> Parsed {
        if self.eat(kind) { Ok(()) } else { Err(self.expected(expected)) }
    }

    /// `item { "," item }`
    #[inline]
    pub(crate) fn comma_list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed {
        loop {
            item(self)?;
            if !self.eat(TokenKind::Comma) {
                return Ok(());
            }
        }
    }
}

/// Building nodes. The nodes that are added between opening and closing a node become its subtree.
impl Parser<'_> {
    /// The place of the next node.
    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        Mark(self.buffers.nodes.len())
    }

    /// Opens a node that starts at the current token.
    #[inline]
    pub(crate) fn open(&mut self, kind: Kind) -> Mark {
        let mark = self.mark();
        self.buffers.nodes.push(NodeData::new(kind));
        self.buffers.ranges.push(self.current_range());
        mark
    }

    /// Opens a node around the nodes from `mark` on. From then on, `mark` stands for the new node.
    pub(crate) fn open_around(&mut self, mark: Mark, kind: Kind) {
        let range = self.buffers.ranges.get(mark.0).copied().unwrap_or(self.current_range());
        self.buffers.nodes.insert(mark.0, NodeData::new(kind));
        self.buffers.ranges.insert(mark.0, range);
    }

    /// Ends a node after the last consumed token.
    #[inline]
    pub(crate) fn close(&mut self, node: Mark) {
        self.buffers.nodes[node.0].size = self.node_count_from(node) as u32;
        let range = &mut self.buffers.ranges[node.0];
        let end = self.buffers.tokens[self.position.saturating_sub(1)].range.end();
        *range = TextRange::new(range.start(), end.max(range.start()));
    }

    /// Adds a node around what `rule` reads.
    #[inline]
    pub(crate) fn node(&mut self, kind: Kind, rule: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let node = self.open(kind);
        rule(self)?;
        self.close(node);
        Ok(())
    }

    /// Consumes the current token, and adds a node for it.
    #[inline]
    pub(crate) fn leaf(&mut self, kind: Kind) -> Mark {
        let node = self.open(kind);
        self.advance();
        node
    }

    /// Consumes the current token, and adds a node for an identifier with this name.
    #[inline]
    pub(crate) fn identifier_leaf(&mut self, name: Symbol) {
        self.buffers.ranges.push(self.current_range());
        self.buffers.nodes.push(NodeData { name, ..NodeData::new(Kind::Ident) });
        self.advance();
    }

    #[inline]
    pub(crate) fn data(&self, node: Mark) -> NodeData {
        self.buffers.nodes[node.0]
    }

    /// The name of the node that was added last.
    #[inline]
    pub(crate) fn last_name(&self) -> Symbol {
        self.buffers.nodes.last().map_or(Symbol::EMPTY, |node| node.name)
    }

    #[inline]
    pub(crate) fn set_kind(&mut self, node: Mark, kind: Kind) {
        self.buffers.nodes[node.0].kind = kind;
    }

    #[inline]
    pub(crate) fn set_name(&mut self, node: Mark, name: Symbol) {
        self.buffers.nodes[node.0].name = name;
    }

    #[inline]
    pub(crate) fn add_flags(&mut self, node: Mark, flags: Flags) {
        self.buffers.nodes[node.0].flags |= flags;
    }

    /// Lets an open node start earlier, at prefixes that were read before its kind was known.
    #[inline]
    pub(crate) fn set_start(&mut self, node: Mark, start: TextSize) {
        self.buffers.ranges[node.0] = TextRange::empty(start);
    }

    #[inline]
    pub(crate) fn node_count_from(&self, mark: Mark) -> usize {
        self.buffers.nodes.len() - mark.0
    }

    /// Drops all nodes from `mark` on.
    #[inline]
    pub(crate) fn discard_from(&mut self, mark: Mark) {
        self.buffers.nodes.truncate(mark.0);
        self.buffers.ranges.truncate(mark.0);
    }

    /// Replaces the node that was closed last by one [`Kind::Unparsed`] node with the same range.
    #[inline]
    pub(crate) fn replace_by_unparsed(&mut self, node: Mark) {
        self.discard_from(Mark(node.0 + 1));
        self.buffers.nodes[node.0] = NodeData::new(Kind::Unparsed);
    }

    /// Moves the node that was closed last into a tree of its own.
    pub(crate) fn take_tree(&mut self, root: Mark) -> Tree {
        let tree = Tree { nodes: self.buffers.nodes[root.0..].into(), ranges: self.buffers.ranges[root.0..].into() };
        self.discard_from(root);
        tree
    }
}

/// Reporting errors, and going on after them.
impl Parser<'_> {
    /// Reports that the current token is not what was `expected`.
    #[cold]
    pub(crate) fn expected(&mut self, expected: &str) -> Failed {
        let message = match self.current() {
            TokenKind::UnclosedString => "this string has no closing `\"`".to_owned(),
            TokenKind::UnclosedComment => "this comment has no closing `*/`".to_owned(),
            TokenKind::Eof => format!("expected {expected}, found the end of the file"),
            TokenKind::String => format!("expected {expected}, found a string"),
            _ => {
                let found: String = self.current_text().chars().take(MAX_SHOWN_CHARACTERS).collect();
                format!("expected {expected}, found `{found}`")
            }
        };
        self.error(self.current_range(), message)
    }

    /// Records an error. One that does not start after the previous error is taken for a consequence, and is left out.
    #[cold]
    pub(crate) fn error(&mut self, range: TextRange, message: String) -> Failed {
        self.class_flags |= Flags::HAS_ERROR;
        let errors = &mut self.file.errors;
        if errors.len() >= MAX_ERRORS {
            self.advance_to_end();
        } else if self.position >= self.resumption.quiet_until
            && errors.last().is_none_or(|previous| previous.range.start() < range.start())
        {
            errors.push(SyntaxError { range, message });
        }
        Failed
    }

    /// Reports that `subject` exceeds [`MAX_NESTING`].
    #[cold]
    pub(crate) fn too_deep(&mut self, range: TextRange, subject: &str) -> Failed {
        self.error(range, format!("{subject} is nested more than {MAX_NESTING} levels deep"))
    }

    /// Runs `rule` one level deeper. Every recursion of the grammar must go through here, or it can overflow the stack.
    #[inline]
    pub(crate) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            let failed = self.too_deep(self.current_range(), "the code");
            self.advance_to_end();
            return Err(failed);
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }
}
