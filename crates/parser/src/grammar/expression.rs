//! Expressions. Operators are read by precedence climbing.
//!
//! A chain such as `a + b - c`, or `if … else if …`, is one node. So a long expression does not make a deep tree.

use moconv_lexer::TokenKind;

use super::annotation::string;
use super::array::{array, matrix};
use super::call::{keyword_call, reference_or_call};
use super::name::{at_name, declaring_node, identifier, optional_subscripts};
use crate::kind::{Kind, Precedence};
use crate::parser::{Parsed, Parser};

/// `if_expression | operation`
pub(super) fn expression(parser: &mut Parser<'_>) -> Parsed {
    parser.nested(|parser| {
        if parser.at(TokenKind::If) {
            parser.node(Kind::If, if_expression)
        } else {
            operation(parser, Precedence::Range)
        }
    })
}

/// `"if" expression "then" expression { ( "elseif" | "else" "if" ) expression "then" expression } "else" expression`
fn if_expression(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    loop {
        expression(parser)?;
        parser.expect(TokenKind::Then, "`then`")?;
        expression(parser)?;
        if parser.eat(TokenKind::Elseif) {
            continue;
        }
        parser.expect(TokenKind::Else, "`else`")?;
        if !parser.eat(TokenKind::If) {
            return expression(parser);
        }
    }
}

/// `( prefix_operation | primary ) { further_operands }`, with only those operators that bind at least as tightly as
/// `loosest`.
fn operation(parser: &mut Parser<'_>, loosest: Precedence) -> Parsed {
    let left_side = parser.mark();
    match prefix_precedence(parser.current()) {
        Some(level) => parser.node(Kind::Operation(level), |parser| prefix_operation(parser, level, loosest))?,
        None => primary(parser)?,
    }
    while let Some(level) = infix_precedence(parser.current())
        && level >= loosest
    {
        parser.open_around(left_side, Kind::Operation(level));
        further_operands(parser, level)?;
        parser.close(left_side);
    }
    Ok(())
}

/// `( "not" | "+" | "-" | ".+" | ".-" ) operation [ further_operands ]`
fn prefix_operation(parser: &mut Parser<'_>, level: Precedence, loosest: Precedence) -> Parsed {
    parser.leaf(Kind::Operator(parser.current()));
    // The specification does not allow `a*-b*c`, but tools accept it. The sign then applies to `b` alone.
    parser.nested(|parser| operation(parser, level.tighter().max(loosest)))?;
    if level >= loosest { further_operands(parser, level) } else { Ok(()) }
}

/// `{ operator operation }`, with only the operators of this level.
fn further_operands(parser: &mut Parser<'_>, level: Precedence) -> Parsed {
    while infix_precedence(parser.current()) == Some(level) {
        parser.leaf(Kind::Operator(parser.current()));
        operation(parser, level.tighter())?;
    }
    Ok(())
}

#[inline]
fn prefix_precedence(token: TokenKind) -> Option<Precedence> {
    match token {
        TokenKind::Not => Some(Precedence::Not),
        TokenKind::Plus | TokenKind::Minus | TokenKind::DotPlus | TokenKind::DotMinus => Some(Precedence::Sum),
        _ => None,
    }
}

#[inline]
fn infix_precedence(token: TokenKind) -> Option<Precedence> {
    use TokenKind::*;
    match token {
        Colon => Some(Precedence::Range),
        Or => Some(Precedence::Or),
        And => Some(Precedence::And),
        Less | LessEqual | Greater | GreaterEqual | EqualEqual | NotEqual => Some(Precedence::Relation),
        Plus | Minus | DotPlus | DotMinus => Some(Precedence::Sum),
        Star | Slash | DotStar | DotSlash => Some(Precedence::Product),
        Caret | DotCaret => Some(Precedence::Power),
        _ => None,
    }
}

/// `number | string | "true" | "false" | "end" | parentheses | array | matrix | keyword_call | reference_or_call`
fn primary(parser: &mut Parser<'_>) -> Parsed {
    match parser.current() {
        TokenKind::Number => single_token(parser, Kind::Number),
        TokenKind::True => single_token(parser, Kind::True),
        TokenKind::False => single_token(parser, Kind::False),
        TokenKind::End => single_token(parser, Kind::End),
        TokenKind::String => {
            string(parser);
            Ok(())
        }
        TokenKind::LParen => parser.node(Kind::Parentheses, parentheses),
        TokenKind::LBrace => with_selection(parser, array),
        TokenKind::LBracket => with_selection(parser, matrix),
        TokenKind::Der | TokenKind::Initial if parser.peek(1) == TokenKind::LParen => keyword_call(parser),
        _ if at_name(parser) => with_selection(parser, reference_or_call),
        _ => Err(parser.expected("an expression")),
    }
}

#[inline]
fn single_token(parser: &mut Parser<'_>, kind: Kind) -> Parsed {
    parser.leaf(kind);
    Ok(())
}

/// `"(" [ expression ] { "," [ expression ] } ")" [ selection ]`
///
/// An expression is left out where a result is not used, as in `(a, , c) := f(x)`.
fn parentheses(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    parser.comma_list(|parser| {
        let is_left_out = parser.at(TokenKind::Comma) || parser.at(TokenKind::RParen);
        if is_left_out { Ok(()) } else { expression(parser) }
    })?;
    parser.expect(TokenKind::RParen, "`)`")?;
    optional_selection(parser)
}

/// `operand [ subscripts ]`
///
/// Dymola accepts `{1, 2}[i]` and `f(x)[i]`. They get the same nodes as `({1, 2})[i]`.
#[inline]
fn with_selection(parser: &mut Parser<'_>, operand: impl FnOnce(&mut Parser<'_>) -> Parsed) -> Parsed {
    let node = parser.mark();
    operand(parser)?;
    if parser.at(TokenKind::LBracket) {
        parser.open_around(node, Kind::Parentheses);
        optional_subscripts(parser)?;
        parser.close(node);
    }
    Ok(())
}

/// `[ "." identifier | subscripts ]`
fn optional_selection(parser: &mut Parser<'_>) -> Parsed {
    if parser.eat(TokenKind::Dot) {
        identifier(parser)?;
        return Ok(());
    }
    optional_subscripts(parser)
}

/// `"for" for_index { "," for_index }`
pub(super) fn for_indices(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    parser.comma_list(for_index)
}

/// `identifier [ "in" expression ]`
fn for_index(parser: &mut Parser<'_>) -> Parsed {
    declaring_node(parser, Kind::ForIndex, |parser| if parser.eat(TokenKind::In) { expression(parser) } else { Ok(()) })
}
