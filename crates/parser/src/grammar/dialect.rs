//! Forms that only some tools accept: Optimica, PDEModelica, and the import of a file in old versions of Dymola.
//!
//! Their keywords are ordinary names in Modelica, so each counts only where a name could not stand.

use moconv_lexer::TokenKind;

use super::expression::expression;
use crate::flags::Flags;
use crate::parser::{Parsed, Parser};

/// Whether this is Optimica's `optimization Name(objective=…)`, and not a component whose type is `optimization`.
pub(super) fn at_optimization(parser: &Parser<'_>) -> bool {
    if !parser.at_word("optimization") || !parser.peek(1).is_name() {
        return false;
    }
    let mut distance = after_parentheses(parser, 2);
    while matches!(parser.peek(distance), TokenKind::String | TokenKind::Plus) {
        distance += 1;
    }
    let ends_declaration = matches!(
        parser.peek(distance),
        TokenKind::Semicolon
            | TokenKind::Comma
            | TokenKind::RParen
            | TokenKind::LBracket
            | TokenKind::Equals
            | TokenKind::Assign
            | TokenKind::If
            | TokenKind::Constrainedby
            | TokenKind::Annotation
    );
    parser.current_class.is_none() || !ends_declaration
}

/// If a list in parentheses starts `distance` tokens ahead, the distance of the token after it. Otherwise `distance`.
fn after_parentheses(parser: &Parser<'_>, mut distance: usize) -> usize {
    let mut depth = 0;
    loop {
        match parser.peek(distance) {
            TokenKind::LParen => depth += 1,
            TokenKind::RParen if depth == 1 => return distance + 1,
            TokenKind::RParen if depth > 1 => depth -= 1,
            TokenKind::Eof => return distance,
            _ if depth == 0 => return distance,
            _ => {}
        }
        distance += 1;
    }
}

/// Whether the `constraint` section of an optimization class starts here.
pub(super) fn at_constraints(parser: &Parser<'_>) -> bool {
    parser.class_flags.contains(Flags::OPTIMIZATION) && parser.at_word("constraint")
}

/// `[ "field" | "nonfield" ]`, as in PDEModelica's `field Real u`. In `field u`, the word is a type.
pub(super) fn optional_field_prefix(parser: &mut Parser<'_>) {
    if !(parser.at_word("field") || parser.at_word("nonfield")) || !parser.peek(1).is_name() {
        return;
    }
    if parser.peek(2).is_name() || parser.peek(2) == TokenKind::Dot {
        parser.advance();
    }
}

/// `[ "indomain" expression ]`, after an equation of PDEModelica.
pub(super) fn optional_domain(parser: &mut Parser<'_>) -> Parsed {
    if !parser.at_word("indomain") {
        return Ok(());
    }
    parser.advance();
    expression(parser)
}

/// `[ "import" string ]`. It names no class, so it gets no node. Returns whether it was there.
pub(super) fn eat_file_import(parser: &mut Parser<'_>) -> bool {
    let is_found = parser.at(TokenKind::Import) && parser.peek(1) == TokenKind::String;
    if is_found {
        parser.advance_by(2);
    }
    is_found
}
