//! Function calls and their arguments.

use moconv_lexer::TokenKind;

use super::expression::{expression, for_indices};
use super::name::{component_reference, name};
use crate::flags::Flags;
use crate::kind::Kind;
use crate::parser::{Parsed, Parser};
use crate::symbol::Symbol;

/// `component_reference [ call_arguments ]`
pub(super) fn reference_or_call(parser: &mut Parser<'_>) -> Parsed {
    let node = parser.mark();
    let references_before = parser.reference_count;
    let head = component_reference(parser)?;
    let is_call = parser.at(TokenKind::LParen);
    let is_graphical = if is_call {
        head.is_graphical_function()
    } else {
        head.is_graphical_enumeration() && parser.last_name().is_graphical_literal()
    };
    if is_call {
        parser.open_around(node, Kind::Call);
        parser.set_name(node, head);
        call_arguments(parser)?;
        parser.close(node);
    }
    // `Line(…)` and `Arrow.None` belong to the language. They do not count, unless they hold another reference.
    if is_graphical && parser.reference_count == references_before + 1 {
        parser.reference_count = references_before;
    }
    Ok(())
}

/// `( "der" | "initial" ) call_arguments`
///
/// The keyword gets the same nodes as the name of any other function.
pub(super) fn keyword_call(parser: &mut Parser<'_>) -> Parsed {
    let keyword = Symbol::new(parser.current_text());
    let call = parser.open(Kind::Call);
    let callee = parser.open(Kind::Name);
    parser.identifier_leaf(keyword);
    parser.close(callee);
    parser.set_name(callee, keyword);
    parser.set_name(call, keyword);
    call_arguments(parser)?;
    parser.close(call);
    Ok(())
}

/// `"(" [ call_argument { "," call_argument } ] ")"`
pub(super) fn call_arguments(parser: &mut Parser<'_>) -> Parsed {
    parser.node(Kind::Arguments, |parser| {
        parser.expect(TokenKind::LParen, "`(`")?;
        if !parser.at(TokenKind::RParen) {
            parser.comma_list(call_argument)?;
        }
        parser.expect(TokenKind::RParen, "`,` or `)`")
    })
}

/// `named_argument | argument_value [ for_indices ]`
pub(super) fn call_argument(parser: &mut Parser<'_>) -> Parsed {
    if parser.peek(1) == TokenKind::Equals && parser.current().is_name() {
        return named_argument(parser);
    }
    argument_value(parser)?;
    if parser.at(TokenKind::For) { for_indices(parser) } else { Ok(()) }
}

/// `identifier "=" argument_value`
///
/// It gets the same nodes as a modifier, because the same conversion rules apply to both.
fn named_argument(parser: &mut Parser<'_>) -> Parsed {
    let node = parser.open(Kind::Modifier);
    let input = name(parser)?;
    parser.set_name(node, input);
    parser.node(Kind::Binding, |parser| {
        parser.advance();
        argument_value(parser)
    })?;
    parser.close(node);
    Ok(())
}

/// `partial_application | expression`
#[inline]
fn argument_value(parser: &mut Parser<'_>) -> Parsed {
    if parser.at(TokenKind::Function) { partial_application(parser) } else { expression(parser) }
}

/// `"function" component_reference call_arguments`
fn partial_application(parser: &mut Parser<'_>) -> Parsed {
    let call = parser.open(Kind::Call);
    parser.add_flags(call, Flags::FUNCTION);
    parser.advance();
    let head = component_reference(parser)?;
    parser.set_name(call, head);
    parser.nested(call_arguments)?;
    parser.close(call);
    Ok(())
}
