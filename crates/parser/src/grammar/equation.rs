//! Equation and algorithm sections. Equations and statements have the same forms, so the same rules read both.

use moconv_lexer::TokenKind;

use super::annotation::{annotation, description};
use super::dialect::{at_constraints, optional_domain};
use super::expression::{expression, for_indices};
use super::name::component_reference;
use crate::flags::Flags;
use crate::kind::{Kind, Precedence};
use crate::parser::{Parsed, Parser};

/// The kind of section that is being read.
#[derive(Clone, Copy)]
enum Section {
    Equation,
    Algorithm,
    /// The section of an optimization class that also has relations such as `x <= 1`.
    Constraint,
}

const THEN: (TokenKind, &str) = (TokenKind::Then, "`then`");
const LOOP: (TokenKind, &str) = (TokenKind::Loop, "`loop`");

pub(super) fn at_section(parser: &Parser<'_>) -> bool {
    let keyword = if parser.at(TokenKind::Initial) { parser.peek(1) } else { parser.current() };
    matches!(keyword, TokenKind::Equation | TokenKind::Algorithm) || at_constraints(parser)
}

/// `[ "initial" ] ( "equation" | "algorithm" | "constraint" ) equations`
pub(super) fn section(parser: &mut Parser<'_>) {
    let node = parser.open(Kind::EquationSection);
    let initial = parser.eat_flag(TokenKind::Initial, Flags::INITIAL);
    parser.add_flags(node, initial);
    let mut section = if at_constraints(parser) { Section::Constraint } else { Section::Equation };
    if parser.at(TokenKind::Algorithm) {
        parser.set_kind(node, Kind::AlgorithmSection);
        section = Section::Algorithm;
    }
    parser.advance();
    equations(parser, section);
    while at_rest_of_block(parser) && !parser.at_limit() {
        parser.with_recovery(|parser| Err(parser.expected("an equation or a statement")));
        equations(parser, section);
    }
    parser.close(node);
}

/// Whether the current token continues or ends an `if` or a loop. An error inside such a block can leave it behind.
pub(super) fn at_rest_of_block(parser: &Parser<'_>) -> bool {
    match parser.current() {
        TokenKind::Else | TokenKind::Elseif | TokenKind::Elsewhen => true,
        TokenKind::End => {
            matches!(parser.peek(1), TokenKind::If | TokenKind::For | TokenKind::When | TokenKind::While)
                || parser.at_inner_end()
        }
        _ => false,
    }
}

/// `{ equation ";" }`
fn equations(parser: &mut Parser<'_>, section: Section) {
    while !at_end_of_equations(parser) {
        parser.with_recovery(|parser| {
            parser.nested(|parser| equation(parser, section))?;
            parser.expect(TokenKind::Semicolon, "`;`")
        });
    }
}

fn at_end_of_equations(parser: &Parser<'_>) -> bool {
    match parser.current() {
        TokenKind::End | TokenKind::Else | TokenKind::Elseif | TokenKind::Elsewhen => true,
        TokenKind::Public | TokenKind::Protected | TokenKind::External | TokenKind::Eof => true,
        _ => at_section(parser) || parser.at_limit(),
    }
}

/// `annotation | ( if_equation | when_equation | while_loop | for_loop | connect_equation | simple_equation ) description`
fn equation(parser: &mut Parser<'_>, section: Section) -> Parsed {
    match parser.current() {
        // Modelica 2 allowed the annotation of a class among its equations.
        TokenKind::Annotation => annotation(parser),
        TokenKind::If => described(parser, Kind::Branches, |parser| if_equation(parser, section)),
        TokenKind::When => described(parser, Kind::Branches, |parser| when_equation(parser, section)),
        TokenKind::While => described(parser, Kind::Branches, |parser| while_loop(parser, section)),
        TokenKind::For => described(parser, Kind::For, |parser| for_loop(parser, section)),
        TokenKind::Connect => described(parser, Kind::Connect, connect_equation),
        _ => described(parser, Kind::Simple, |parser| simple_equation(parser, section)),
    }
}

/// Adds a node around what `rule` reads and the description after it.
#[inline]
fn described(parser: &mut Parser<'_>, kind: Kind, rule: impl FnOnce(&mut Parser<'_>) -> Parsed) -> Parsed {
    parser.node(kind, |parser| {
        rule(parser)?;
        description(parser)
    })
}

/// `"break" | "return" | expression ( "=" | ":=" ) expression | call`
fn simple_equation(parser: &mut Parser<'_>, section: Section) -> Parsed {
    if parser.eat(TokenKind::Break) || parser.eat(TokenKind::Return) {
        return Ok(());
    }
    let left_side = parser.mark();
    expression(parser)?;
    // Modelica 1 allowed both signs in both kinds of section.
    if parser.eat(TokenKind::Equals) || parser.eat(TokenKind::Assign) {
        expression(parser)?;
        return optional_domain(parser);
    }
    match (parser.data(left_side).kind, section) {
        (Kind::Call, _) | (Kind::Operation(Precedence::Relation), Section::Constraint) => Ok(()),
        (_, Section::Equation | Section::Constraint) => Err(parser.expected("`=`")),
        (_, Section::Algorithm) => Err(parser.expected("`:=`")),
    }
}

/// `"if" branch { "elseif" branch } [ "else" equations ] "end" "if"`
fn if_equation(parser: &mut Parser<'_>, section: Section) -> Parsed {
    parser.advance();
    branch(parser, section)?;
    while parser.eat(TokenKind::Elseif) {
        branch(parser, section)?;
    }
    if parser.eat(TokenKind::Else) {
        equations(parser, section);
    }
    block_end(parser, TokenKind::If, "`end if`")
}

/// `"when" branch { "elsewhen" branch } "end" "when"`
fn when_equation(parser: &mut Parser<'_>, section: Section) -> Parsed {
    parser.advance();
    branch(parser, section)?;
    while parser.eat(TokenKind::Elsewhen) {
        branch(parser, section)?;
    }
    block_end(parser, TokenKind::When, "`end when`")
}

/// `expression "then" equations`
fn branch(parser: &mut Parser<'_>, section: Section) -> Parsed {
    parser.block_head(parser.position() - 1, expression, THEN)?;
    equations(parser, section);
    Ok(())
}

/// `"while" expression "loop" equations "end" "while"`
fn while_loop(parser: &mut Parser<'_>, section: Section) -> Parsed {
    parser.advance();
    parser.block_head(parser.position() - 1, expression, LOOP)?;
    equations(parser, section);
    block_end(parser, TokenKind::While, "`end while`")
}

/// `for_indices "loop" equations "end" "for"`
fn for_loop(parser: &mut Parser<'_>, section: Section) -> Parsed {
    parser.block_head(parser.position(), for_indices, LOOP)?;
    equations(parser, section);
    block_end(parser, TokenKind::For, "`end for`")
}

/// `"end" keyword`
///
/// Any other `end` is not consumed, because it may be the end of the class.
fn block_end(parser: &mut Parser<'_>, keyword: TokenKind, expected: &str) -> Parsed {
    if !parser.at(TokenKind::End) || parser.peek(1) != keyword {
        return Err(parser.expected(expected));
    }
    parser.advance_by(2);
    Ok(())
}

/// `"connect" "(" component_reference "," component_reference ")"`
pub(super) fn connect_equation(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    parser.expect(TokenKind::LParen, "`(`")?;
    component_reference(parser)?;
    parser.expect(TokenKind::Comma, "`,`")?;
    component_reference(parser)?;
    parser.expect(TokenKind::RParen, "`)`")
}
