//! Reads a simulation script as strings and names, each with the argument that it stands in.
//!
//! Each tool has its own script language, so a script is not parsed.

use moconv_lexer::{Token, TokenKind, significant_tokens};
use moconv_parser::{TextRange, TextSize};

/// A string, or the first identifier of a dotted name.
#[derive(Clone, Copy)]
pub(super) struct Word<'t> {
    /// Without the quotes of a string.
    pub(super) text: &'t str,
    pub(super) range: TextRange,
    pub(super) is_string: bool,
    pub(super) next: TokenKind,
    pub(super) argument: Argument<'t>,
}

/// A place in the innermost call. Outside any call, it is a statement.
#[derive(Clone, Copy, Default)]
pub(super) struct Argument<'t> {
    /// The last identifier of the command. It is empty for a statement, and `[` for subscripts.
    pub(super) command: &'t str,
    pub(super) position: usize,
    /// It tells this argument from all others of the script.
    pub(super) id: usize,
    /// The name of the argument, or the variable that a statement assigns to.
    pub(super) name: Option<&'t str>,
}

enum Bracket<'t> {
    /// It holds the argument around it.
    Call(Argument<'t>),
    /// An array, or the parentheses of an expression or of `der`. What stands in them is still in the same argument.
    Group,
}

pub(super) fn words(text: &str) -> Vec<Word<'_>> {
    let tokens: Vec<Token> = significant_tokens(text).collect();
    let kind_at = |index: usize| tokens.get(index).map_or(TokenKind::Eof, |token| token.kind);
    let mut words = Vec::new();
    let mut open: Vec<Bracket<'_>> = Vec::new();
    let mut argument = Argument::default();
    for (index, token) in tokens.iter().enumerate() {
        let (previous, next) = (kind_at(index.wrapping_sub(1)), kind_at(index + 1));
        match token.kind {
            TokenKind::LParen if previous == TokenKind::Ident => {
                let call = Argument { command: &text[tokens[index - 1].range], id: index, ..Argument::default() };
                open.push(Bracket::Call(std::mem::replace(&mut argument, call)));
            }
            TokenKind::LBracket => {
                let subscripts = Argument { command: "[", id: index, ..Argument::default() };
                open.push(Bracket::Call(std::mem::replace(&mut argument, subscripts)));
            }
            TokenKind::LParen | TokenKind::LBrace => open.push(Bracket::Group),
            TokenKind::RParen | TokenKind::RBrace | TokenKind::RBracket => {
                if let Some(Bracket::Call(outer)) = open.pop() {
                    argument = outer;
                }
                // Dymola needs no semicolon after a statement.
                if open.is_empty() && next == TokenKind::Ident {
                    argument = Argument { id: index, ..Argument::default() };
                }
            }
            TokenKind::Comma | TokenKind::Semicolon if !matches!(open.last(), Some(Bracket::Group)) => {
                argument = Argument { position: argument.position + 1, id: index, name: None, ..argument };
            }
            TokenKind::Ident if matches!(next, TokenKind::Equals | TokenKind::Assign) => {
                argument.name = Some(&text[token.range]);
            }
            TokenKind::Ident if previous != TokenKind::Dot => {
                words.push(Word { text: &text[token.range], range: token.range, is_string: false, next, argument });
            }
            TokenKind::String => {
                let quote = TextSize::of('"');
                let range = TextRange::new(token.range.start() + quote, token.range.end() - quote);
                words.push(Word { text: &text[range], range, is_string: true, next, argument });
            }
            _ => {}
        }
    }
    words
}

impl Argument<'_> {
    /// Whether this is the argument at `position` of one of the commands, which are separated by spaces.
    pub(super) fn is_at(self, commands: &str, position: usize) -> bool {
        self.position == position && commands.split(' ').any(|command| command == self.command)
    }

    pub(super) fn is_named(self, names: &str) -> bool {
        self.name.is_some_and(|own| names.split(' ').any(|name| name == own))
    }
}
