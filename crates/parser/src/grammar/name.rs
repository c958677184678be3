//! Identifiers, dotted names and subscripts. The rules for names return the first identifier that they read.

use moconv_lexer::TokenKind;

use super::expression::expression;
use crate::flags::Flags;
use crate::kind::Kind;
use crate::parser::{MAX_NESTING, Parsed, Parser};
use crate::symbol::Symbol;

#[inline]
pub(super) fn at_name(parser: &Parser<'_>) -> bool {
    parser.current().is_name() || parser.at(TokenKind::Dot)
}

#[inline]
pub(super) fn identifier(parser: &mut Parser<'_>) -> Parsed<Symbol> {
    if !parser.current().is_name() {
        return Err(parser.expected("a name"));
    }
    let name = Symbol::of_identifier(parser.current_text());
    parser.identifier_leaf(name);
    Ok(name)
}

/// Adds a node around `identifier rest`, for a construct that declares that identifier.
#[inline]
pub(super) fn declaring_node(
    parser: &mut Parser<'_>,
    kind: Kind,
    rest: impl FnOnce(&mut Parser<'_>) -> Parsed,
) -> Parsed {
    let node = parser.open(kind);
    let name = identifier(parser)?;
    parser.set_name(node, name);
    rest(parser)?;
    parser.close(node);
    Ok(())
}

/// `[ "." ] identifier { "." identifier }`
#[inline]
pub(super) fn name(parser: &mut Parser<'_>) -> Parsed<Symbol> {
    dotted_name(parser, |_| Ok(()))
}

/// `[ "." ] identifier [ subscripts ] { "." identifier [ subscripts ] }`
pub(super) fn component_reference(parser: &mut Parser<'_>) -> Parsed<Symbol> {
    parser.reference_count += 1;
    subscripted_name(parser)
}

/// The same, for a name that is not looked up in the scope where it stands.
#[inline]
pub(super) fn subscripted_name(parser: &mut Parser<'_>) -> Parsed<Symbol> {
    dotted_name(parser, optional_subscripts)
}

/// `[ "." ] identifier suffix { "." identifier suffix }`
#[inline]
fn dotted_name(parser: &mut Parser<'_>, suffix: impl Fn(&mut Parser<'_>) -> Parsed) -> Parsed<Symbol> {
    let node = parser.open(Kind::Name);
    let global = parser.eat_flag(TokenKind::Dot, Flags::GLOBAL);
    let head = identifier(parser)?;
    suffix(parser)?;
    let mut identifier_count = 1;
    while parser.at(TokenKind::Dot) && parser.peek(1).is_name() {
        identifier_count += 1;
        // The time that lookup takes for a name grows with the square of its length.
        if identifier_count > MAX_NESTING {
            return Err(parser.too_deep(parser.current_range(), "the name"));
        }
        parser.advance();
        identifier(parser)?;
        suffix(parser)?;
    }
    parser.add_flags(node, global);
    parser.set_name(node, head);
    parser.close(node);
    Ok(head)
}

/// `"[" subscript { "," subscript } "]"`
#[inline]
pub(super) fn optional_subscripts(parser: &mut Parser<'_>) -> Parsed {
    if !parser.at(TokenKind::LBracket) {
        return Ok(());
    }
    parser.node(Kind::Subscripts, |parser| {
        parser.advance();
        parser.comma_list(subscript)?;
        parser.expect(TokenKind::RBracket, "`,` or `]`")
    })
}

/// `":" | expression`
fn subscript(parser: &mut Parser<'_>) -> Parsed {
    if parser.at(TokenKind::Colon) {
        parser.leaf(Kind::Colon);
        return Ok(());
    }
    expression(parser)
}
