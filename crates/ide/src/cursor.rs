//! Reads from the tokens before the cursor what is being written there. The line need not parse.
//!
//! ```modelica
//! Lib.Pump pump(k = 1, motor(shaft.sp
//! ```
//!
//! Here the *qualifier* is `shaft`. The name starts an entry of a list, which modifies the element `motor` of the class
//! `Lib.Pump`.

use moconv_lexer::{Token, TokenKind, tokenize};
use moconv_parser::{Flags, NamePath, Symbol, TextRange, TextSize};

pub(crate) struct Cursor {
    /// The identifier at the cursor. It is empty if none has been started.
    pub(crate) word: TextRange,
    /// The identifiers before the last dot.
    pub(crate) qualifier: Name,
    pub(crate) context: Context,
}

#[derive(Clone, Default)]
pub(crate) struct Name {
    pub(crate) path: NamePath,
    pub(crate) is_global: bool,
}

pub(crate) enum Context {
    /// An expression or a declaration can start here.
    Any,
    /// Only the name of a class can stand here.
    Class,
    Import,
    /// The name of a component that is being declared.
    NewName,
    /// The start of an entry in a modification of `class`, or of its element `inside`.
    Modifier {
        class: Name,
        inside: NamePath,
        is_of_base: bool,
        entry: Entry,
    },
    /// The start of an argument.
    Argument {
        callee: Name,
    },
}

/// What an entry of a modification does.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Modifies,
    RedeclaresClass,
    RedeclaresComponent,
}

impl Entry {
    pub(crate) fn admits(self, is_class: bool, flags: Flags) -> bool {
        match self {
            Self::Modifies => true,
            Self::RedeclaresClass => is_class,
            Self::RedeclaresComponent => !is_class && flags.contains(Flags::REPLACEABLE),
        }
    }
}

impl Cursor {
    /// `start` is any place before `offset` at which a token starts. Returns `None` in a string, comment or number.
    pub(crate) fn read(text: &str, start: TextSize, offset: TextSize) -> Option<Self> {
        let mut tokens = Vec::new();
        let mut word = TextRange::empty(offset);
        for token in tokenize(&text[start.into()..]).map(|it| Token { range: it.range + start, ..it }) {
            let is_word =
                text[token.range].starts_with(|first: char| first.is_alphabetic() || matches!(first, '_' | '\''));
            if token.range.start() >= offset && !(is_word && token.range.start() == offset) {
                break;
            }
            let is_open = matches!(token.kind, TokenKind::LineComment | TokenKind::UnclosedString | TokenKind::Number);
            if is_word && token.range.end() >= offset {
                word = token.range;
                break;
            } else if token.kind != TokenKind::Whitespace
                && (token.range.end() > offset || (is_open && token.range.end() == offset))
            {
                return None;
            } else if !token.kind.is_trivia() {
                tokens.push(token);
            }
        }
        let mut reader = Backwards { text, tokens: &tokens };
        let qualifier = if reader.eat(TokenKind::Dot) { reader.name_before_dot() } else { Name::default() };
        if let Some(package) = reader.package_of_import_list() {
            return Some(Self { word, qualifier: package, context: Context::Import });
        }
        let start_of_name = tokens.get(reader.tokens.len()).map_or(word.start(), |token| token.range.start());
        Some(Self { word, qualifier, context: reader.context(start_of_name) })
    }
}

/// Consumes tokens from the end.
#[derive(Clone, Copy)]
struct Backwards<'t> {
    text: &'t str,
    tokens: &'t [Token],
}

impl Backwards<'_> {
    fn last(&self) -> TokenKind {
        self.tokens.last().map_or(TokenKind::Semicolon, |token| token.kind)
    }

    fn next(&mut self) -> Option<Token> {
        self.tokens.split_off_last().copied()
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        self.last() == kind && self.next().is_some()
    }

    fn at_class_keyword(&self) -> bool {
        use TokenKind::{Block, Class, Connector, Function, Model, Package, Record, Type};
        matches!(self.last(), Block | Class | Connector | Function | Model | Package | Record | Type)
    }

    fn skip_subscripts(&mut self) {
        if self.eat(TokenKind::RBracket) {
            self.leave_brackets();
        }
    }

    /// Consumes up to and including the bracket that is open here, and returns its kind.
    fn leave_brackets(&mut self) -> Option<TokenKind> {
        let (mut depth, mut matrices) = (0_usize, 0_usize);
        loop {
            match self.next()?.kind {
                kind @ (TokenKind::LParen | TokenKind::LBracket | TokenKind::LBrace) if depth == 0 => {
                    return Some(kind);
                }
                kind @ (TokenKind::LParen | TokenKind::LBracket | TokenKind::LBrace) => {
                    depth -= 1;
                    matrices = matrices.saturating_sub(usize::from(kind == TokenKind::LBracket));
                }
                kind @ (TokenKind::RParen | TokenKind::RBracket | TokenKind::RBrace) => {
                    depth += 1;
                    matrices += usize::from(kind == TokenKind::RBracket);
                }
                TokenKind::Semicolon if matrices == 0 => return None,
                _ => {}
            }
        }
    }

    /// A dotted name without its subscripts. It is empty if there is none.
    fn name(&mut self) -> Name {
        let mut reversed = Vec::new();
        let mut is_global = false;
        loop {
            let mut rest = *self;
            rest.skip_subscripts();
            let Some(token) = rest.next().filter(|token| token.kind.is_name()) else { break };
            reversed.push(Symbol::of_identifier(&self.text[token.range]));
            *self = rest;
            is_global = self.eat(TokenKind::Dot);
            if !is_global {
                break;
            }
        }
        Name { path: reversed.into_iter().rev().collect(), is_global }
    }

    fn name_before_dot(&mut self) -> Name {
        let name = self.name();
        Name { is_global: name.is_global || name.path.is_empty(), ..name }
    }

    /// What can stand at `start`, which directly follows the remaining tokens.
    fn context(mut self, start: TextSize) -> Context {
        let is_on_same_line = |token: &Token| !self.text[TextRange::new(token.range.end(), start)].contains('\n');
        match self.last() {
            TokenKind::Import | TokenKind::Within => return Context::Import,
            TokenKind::Extends | TokenKind::Constrainedby | TokenKind::Redeclare | TokenKind::Replaceable => {
                return Context::Class;
            }
            TokenKind::Equals if self.is_after_import_alias() => return Context::Import,
            TokenKind::Equals if self.is_after_short_class_head() => return Context::Class,
            TokenKind::Ident if self.tokens.last().is_some_and(is_on_same_line) => {
                self.name();
                let is_redeclared = matches!(self.last(), TokenKind::Redeclare | TokenKind::Replaceable);
                return self
                    .list_around(Entry::RedeclaresComponent)
                    .filter(|_| is_redeclared)
                    .unwrap_or(Context::NewName);
            }
            _ => {}
        }
        let names_class = self.at_class_keyword() && self.next().is_some();
        if names_class {
            return self.list_around(Entry::RedeclaresClass).unwrap_or(Context::NewName);
        }
        self.list_around(Entry::Modifies).unwrap_or(Context::Any)
    }

    /// The `A.B` in `import A.B.{C, `.
    fn package_of_import_list(mut self) -> Option<Name> {
        while self.eat(TokenKind::Comma) && self.eat(TokenKind::Ident) {}
        let package = (self.eat(TokenKind::LBrace) && self.eat(TokenKind::Dot)).then(|| self.name())?;
        self.eat(TokenKind::Import).then_some(package)
    }

    fn is_after_import_alias(mut self) -> bool {
        self.eat(TokenKind::Equals) && self.eat(TokenKind::Ident) && self.eat(TokenKind::Import)
    }

    fn is_after_short_class_head(mut self) -> bool {
        self.eat(TokenKind::Equals) && self.eat(TokenKind::Ident) && self.at_class_keyword()
    }

    /// If an entry of a list in parentheses starts here, what the list belongs to.
    fn list_around(mut self, entry: Entry) -> Option<Context> {
        let mut names: Vec<Name> = Vec::new();
        loop {
            while matches!(
                self.last(),
                TokenKind::Each | TokenKind::Final | TokenKind::Redeclare | TokenKind::Replaceable
            ) {
                self.next();
            }
            let starts_entry = matches!(self.last(), TokenKind::LParen | TokenKind::Comma);
            let name = (starts_entry && self.leave_brackets() == Some(TokenKind::LParen)).then(|| self.name());
            // The names are those of modifiers only if the lists lead to a declaration.
            let Some(name) = name.filter(|name| !name.path.is_empty()) else {
                return names.into_iter().next().map(|callee| Context::Argument { callee });
            };
            if let Some((class, is_of_base)) = self.modified_class(&name) {
                let inside = names.iter().rev().flat_map(|name| name.path.iter().copied()).collect();
                return Some(Context::Modifier { class, inside, is_of_base, entry });
            }
            names.push(name);
        }
    }

    /// The class that a list after `name` modifies, if `name` is a part of a declaration, and whether it is a base
    /// class.
    fn modified_class(mut self, name: &Name) -> Option<(Name, bool)> {
        match self.last() {
            TokenKind::Extends => Some((name.clone(), true)),
            TokenKind::Constrainedby => Some((name.clone(), false)),
            TokenKind::Equals if self.is_after_short_class_head() => Some((name.clone(), false)),
            TokenKind::Comma => self.type_of_clause().map(|class| (class, false)),
            _ => Some((self.name(), false)).filter(|(class, _)| !class.path.is_empty()),
        }
    }

    /// The `A` for the `b` in `A a(k = 1), b`. It is the name that another name follows outside all brackets.
    fn type_of_clause(mut self) -> Option<Name> {
        if { self }.leave_brackets().is_some() {
            return None;
        }
        loop {
            match self.next()?.kind {
                TokenKind::Semicolon => return None,
                TokenKind::RParen | TokenKind::RBracket | TokenKind::RBrace => _ = self.leave_brackets()?,
                TokenKind::Ident if matches!(self.last(), TokenKind::Ident | TokenKind::RBracket) => {
                    return Some(self.name());
                }
                _ => {}
            }
        }
    }
}
