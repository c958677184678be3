//! Modifications, such as `(k=1, redeclare Pump pump) = value`.

use moconv_lexer::TokenKind;

use super::annotation::optional_description_string;
use super::call::call_arguments;
use super::class::{at_class, class_header, short_class_specifier};
use super::element::{component_type, declaration, element_prefixes, optional_constraining_clause};
use super::equation::connect_equation;
use super::expression::expression;
use super::name::{identifier, subscripted_name};
use crate::flags::Flags;
use crate::kind::Kind;
use crate::parser::{MAX_NESTING, Mark, Parsed, Parser};
use crate::symbol::sym;

/// The functions that may be called in the `change(…)` of a `conversion` annotation.
const CONVERSION_FUNCTIONS: &[&str] =
    &["convertClass", "convertClassIf", "convertElement", "convertModifiers", "convertMessage"];

/// `[ class_modification ] [ binding ]`
pub(super) fn optional_modification(parser: &mut Parser<'_>) -> Parsed {
    optional_class_modification(parser)?;
    if parser.at(TokenKind::Equals) || parser.at(TokenKind::Assign) {
        parser.node(Kind::Binding, binding)?;
    }
    Ok(())
}

/// `( "=" | ":=" ) ( "break" | expression )`
fn binding(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    if parser.at(TokenKind::Break) {
        parser.leaf(Kind::Break);
        return Ok(());
    }
    expression(parser)
}

/// `"(" [ argument { "," argument } ] ")"`
#[inline]
pub(super) fn optional_class_modification(parser: &mut Parser<'_>) -> Parsed {
    if parser.at(TokenKind::LParen) { argument_list(parser, argument) } else { Ok(()) }
}

/// `"(" [ item { "," item } ] ")"`
pub(super) fn argument_list(parser: &mut Parser<'_>, item: fn(&mut Parser<'_>) -> Parsed) -> Parsed {
    parser.node(Kind::Arguments, |parser| {
        parser.expect(TokenKind::LParen, "`(`")?;
        if !parser.at(TokenKind::RParen) {
            parser.nested(|parser| parser.comma_list(item))?;
        }
        parser.expect(TokenKind::RParen, "`,` or `)`")
    })
}

/// `break_clause | element_prefixes ( redeclaration | modifier )`
pub(super) fn argument(parser: &mut Parser<'_>) -> Parsed {
    if parser.at(TokenKind::Break) {
        return parser.node(Kind::Break, break_clause);
    }
    let start = parser.current_range().start();
    let prefixes = element_prefixes(parser);
    let is_redeclaration = prefixes.intersects(Flags::REDECLARE | Flags::REPLACEABLE);
    let node = if is_redeclaration { redeclaration(parser, prefixes)? } else { modifier(parser)? };
    parser.add_flags(node, prefixes);
    parser.set_start(node, start);
    parser.close(node);
    Ok(())
}

/// `"break" ( connect_equation | identifier )`
fn break_clause(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    if parser.at(TokenKind::Connect) {
        return parser.node(Kind::Connect, connect_equation);
    }
    identifier(parser)?;
    Ok(())
}

/// `name [ modification ] [ description_string ]`
///
/// Modelica 2 allowed subscripts in the name, as in `columns[:]=2:3`. Returns its node, which the caller must close.
#[inline]
fn modifier(parser: &mut Parser<'_>) -> Parsed<Mark> {
    let first_token = parser.current_range();
    let node = parser.open(Kind::Modifier);
    let head = subscripted_name(parser)?;
    parser.set_name(node, head);
    // Later passes treat `a.b=1` like `a(b=1)`, so each identifier is a level of nesting.
    if parser.node_count_from(node) > MAX_NESTING {
        return Err(parser.too_deep(first_token, "the modifier"));
    }
    if head == sym::change && at_conversion_calls(parser) {
        parser.nested(call_arguments)?;
    } else {
        optional_modification(parser)?;
    }
    optional_description_string(parser)?;
    Ok(node)
}

/// In `change(convertClass("A", "B"))`, the list holds calls where the grammar would otherwise expect modifiers.
fn at_conversion_calls(parser: &Parser<'_>) -> bool {
    parser.at(TokenKind::LParen)
        && parser.peek(2) == TokenKind::LParen
        && CONVERSION_FUNCTIONS.iter().any(|name| name.eq_ignore_ascii_case(parser.peek_text(1)))
}

/// `( class_header short_class_specifier | component_type declaration ) [ constraining_clause ]`
///
/// Returns its node, which the caller must close.
fn redeclaration(parser: &mut Parser<'_>, prefixes: Flags) -> Parsed<Mark> {
    let node = parser.mark();
    if at_class(parser) {
        class_header(parser, prefixes)?;
        short_class_specifier(parser, node)?;
    } else {
        parser.open(Kind::Components);
        let type_prefixes = component_type(parser)?;
        parser.add_flags(node, type_prefixes);
        declaration(parser)?;
    }
    optional_constraining_clause(parser, prefixes)?;
    parser.reference_count += 1;
    Ok(node)
}
