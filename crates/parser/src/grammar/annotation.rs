//! Strings, descriptions and annotations.

use moconv_lexer::TokenKind;

use super::modification::{argument, argument_list};
use crate::flags::Flags;
use crate::kind::Kind;
use crate::parser::{Parsed, Parser};
use crate::symbol::sym;

/// `[ description_string ] [ annotation ]`
pub(super) fn description(parser: &mut Parser<'_>) -> Parsed {
    optional_description_string(parser)?;
    if parser.at(TokenKind::Annotation) { annotation(parser) } else { Ok(()) }
}

/// `string { "+" string }`
#[inline]
pub(super) fn optional_description_string(parser: &mut Parser<'_>) -> Parsed {
    if !parser.at(TokenKind::String) {
        return Ok(());
    }
    parser.node(Kind::Description, |parser| {
        string(parser);
        while parser.eat(TokenKind::Plus) {
            if !parser.at(TokenKind::String) {
                return Err(parser.expected("a string"));
            }
            string(parser);
        }
        Ok(())
    })
}

/// A string literal, which must be the current token.
pub(super) fn string(parser: &mut Parser<'_>) {
    let literal = parser.current_text();
    let node = parser.leaf(Kind::String);
    if may_hold_name(literal.as_bytes()) {
        parser.add_flags(node, Flags::MAY_HOLD_NAME);
        parser.class_flags |= Flags::MAY_HOLD_NAME;
        parser.reference_count += 1;
    }
}

/// Whether a string literal may hold a link such as `modelica://A.B`, or a parameter such as `%k`.
fn may_hold_name(literal: &[u8]) -> bool {
    memchr::memchr2_iter(b'%', b':', literal).any(|position| {
        let (before, rest) = literal.split_at(position);
        if rest.starts_with(b":") {
            before.last_chunk::<8>().is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"modelica"))
        } else {
            // Nearly every icon has the text "%name". It shows the name of the component, and is no parameter.
            !rest.starts_with(b"%name\"")
        }
    })
}

/// `"annotation" "(" [ annotation_entry { "," annotation_entry } ] ")"`
pub(super) fn annotation(parser: &mut Parser<'_>) -> Parsed {
    parser.node(Kind::Annotation, |parser| {
        parser.advance();
        argument_list(parser, annotation_entry)
    })
}

/// An `argument` of an annotation.
///
/// Most tokens of a library are graphics that refer to nothing. No pass needs their nodes, so they are not kept.
fn annotation_entry(parser: &mut Parser<'_>) -> Parsed {
    let entry = parser.mark();
    let references_before = parser.reference_count;
    argument(parser)?;
    if parser.data(entry).name.names_results() {
        parser.class_flags |= Flags::MAY_HOLD_NAME;
    }
    let is_graphics = matches!(parser.data(entry).name, sym::Placement | sym::Line | sym::Icon | sym::Diagram);
    if is_graphics && parser.reference_count == references_before {
        parser.replace_by_unparsed(entry);
    }
    Ok(())
}
