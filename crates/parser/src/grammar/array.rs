//! Arrays and matrices.
//!
//! Tables and graphics consist mostly of arrays of numbers. A conversion never changes those, so such an array gets
//! one [`Kind::Unparsed`] node, and not one node for each number.

use moconv_lexer::TokenKind;

use super::call::call_argument;
use super::expression::expression;
use crate::kind::Kind;
use crate::parser::{Parsed, Parser};

/// Deeper arrays of numbers go through the normal rules, which limit the nesting.
const MAX_UNPARSED_DEPTH: u32 = 8;

/// `"{" [ call_argument { "," call_argument } ] "}"`
pub(super) fn array(parser: &mut Parser<'_>) -> Parsed {
    if let Some(token_count) = numeric_array_length(parser) {
        return unparsed(parser, token_count);
    }
    parser.node(Kind::Array, |parser| {
        parser.advance();
        if !parser.at(TokenKind::RBrace) {
            parser.comma_list(call_argument)?;
        }
        parser.expect(TokenKind::RBrace, "`,` or `}`")
    })
}

/// `"[" expression { ( "," | ";" ) expression } "]"`
pub(super) fn matrix(parser: &mut Parser<'_>) -> Parsed {
    if let Some(token_count) = numeric_matrix_length(parser) {
        return unparsed(parser, token_count);
    }
    parser.node(Kind::Matrix, |parser| {
        parser.advance();
        expression(parser)?;
        while parser.eat(TokenKind::Comma) || parser.eat(TokenKind::Semicolon) {
            expression(parser)?;
        }
        parser.expect(TokenKind::RBracket, "`,`, `;` or `]`")
    })
}

fn unparsed(parser: &mut Parser<'_>, token_count: usize) -> Parsed {
    parser.node(Kind::Unparsed, |parser| {
        parser.advance_by(token_count);
        Ok(())
    })
}

/// The number of tokens in the array that starts here, if it is well formed and holds only numbers and arrays of them.
fn numeric_array_length(parser: &Parser<'_>) -> Option<usize> {
    let mut distance = 1;
    let mut depth = 1;
    loop {
        while depth < MAX_UNPARSED_DEPTH && parser.peek(distance) == TokenKind::LBrace {
            distance += 1;
            depth += 1;
        }
        distance = after_number(parser, distance)?;
        while parser.peek(distance) == TokenKind::RBrace {
            distance += 1;
            depth -= 1;
            if depth == 0 {
                return Some(distance);
            }
        }
        if parser.peek(distance) != TokenKind::Comma {
            return None;
        }
        distance += 1;
    }
}

/// The number of tokens in the matrix that starts here, if it is well formed and holds only numbers.
fn numeric_matrix_length(parser: &Parser<'_>) -> Option<usize> {
    let mut distance = 1;
    loop {
        distance = after_number(parser, distance)?;
        match parser.peek(distance) {
            TokenKind::Comma | TokenKind::Semicolon => distance += 1,
            TokenKind::RBracket => return Some(distance + 1),
            _ => return None,
        }
    }
}

/// If `[ "-" ] number` stands `distance` tokens ahead, returns the distance of the token after it.
#[inline]
fn after_number(parser: &Parser<'_>, mut distance: usize) -> Option<usize> {
    if parser.peek(distance) == TokenKind::Minus {
        distance += 1;
    }
    if parser.peek(distance) == TokenKind::Number { Some(distance + 1) } else { None }
}
