//! Class definitions.

use std::mem;

use moconv_lexer::TokenKind;

use super::annotation::{description, optional_description_string};
use super::dialect::at_optimization;
use super::element::{element, type_prefixes};
use super::equation::{at_rest_of_block, at_section, section};
use super::modification::optional_class_modification;
use super::name::{declaring_node, identifier, name, optional_subscripts};
use crate::flags::Flags;
use crate::kind::{Kind, Restriction};
use crate::parser::{Mark, Parsed, Parser};
use crate::symbol::Symbol;

pub(super) fn at_class(parser: &Parser<'_>) -> bool {
    match parser.current() {
        TokenKind::Encapsulated | TokenKind::Partial | TokenKind::Expandable => true,
        // In older versions of the language, these three keywords can be the name of a component's class.
        TokenKind::Pure | TokenKind::Impure => matches!(parser.peek(1), TokenKind::Function | TokenKind::Operator),
        TokenKind::Operator => parser.peek(1) != TokenKind::Dot,
        TokenKind::Ident => at_optimization(parser),
        keyword => restriction_of(keyword).is_some(),
    }
}

fn restriction_of(keyword: TokenKind) -> Option<Restriction> {
    match keyword {
        TokenKind::Class => Some(Restriction::Class),
        TokenKind::Model => Some(Restriction::Model),
        TokenKind::Record => Some(Restriction::Record),
        TokenKind::Block => Some(Restriction::Block),
        TokenKind::Connector => Some(Restriction::Connector),
        TokenKind::Type => Some(Restriction::Type),
        TokenKind::Package => Some(Restriction::Package),
        TokenKind::Function => Some(Restriction::Function),
        TokenKind::Operator => Some(Restriction::Operator),
        _ => None,
    }
}

/// `class_header class_specifier`
///
/// The class gets a tree of its own, even if its specifier has an error. Returns the name of the class.
pub(super) fn class_definition(parser: &mut Parser<'_>, element_prefixes: Flags) -> Parsed<Symbol> {
    let first_token = parser.position();
    let class = class_header(parser, element_prefixes)?;
    let name = parser.data(class).name;
    let index = parser.file.add_class(parser.current_class, name);
    let enclosing_class = parser.current_class.replace(index);
    let own_flags = parser.data(class).flags & Flags::OPTIMIZATION;
    let enclosing_flags = mem::replace(&mut parser.class_flags, own_flags);
    let enclosing_losses = mem::take(&mut parser.losses);

    let specifier = parser.mark();
    let result = parser.nested(|parser| class_specifier(parser, class, first_token));
    if result.is_err() {
        parser.discard_from(specifier);
    }
    let losses = mem::replace(&mut parser.losses, enclosing_losses);
    if result.is_ok() && parser.class_flags.contains(Flags::HAS_ERROR) {
        parser.add_losses(losses);
    }
    parser.add_flags(class, parser.class_flags);
    parser.close(class);
    parser.file.classes[index.position()].tree = parser.take_tree(class);

    parser.current_class = enclosing_class;
    parser.class_flags = enclosing_flags;
    result.map(|()| name)
}

/// `class_prefixes ( "class" | "model" | … ) [ "extends" ] identifier`
///
/// Returns the node of the class, which the caller must close.
pub(super) fn class_header(parser: &mut Parser<'_>, element_prefixes: Flags) -> Parsed<Mark> {
    let class = parser.open(Kind::Class(Restriction::Class));
    let mut flags = element_prefixes | class_prefixes(parser);
    let restriction = match restriction_of(parser.current()) {
        Some(restriction) => restriction,
        None if at_optimization(parser) => {
            flags |= Flags::OPTIMIZATION;
            Restriction::Class
        }
        None => return Err(parser.expected("a class definition")),
    };
    parser.advance();
    flags |= parser.eat_flag(TokenKind::Extends, Flags::EXTENDS);
    let name = identifier(parser)?;
    parser.set_kind(class, Kind::Class(restriction));
    parser.add_flags(class, flags);
    parser.set_name(class, name);
    Ok(class)
}

/// `[ "encapsulated" ] [ "partial" ] [ "expandable" ] [ "pure" ] [ "impure" ] [ "operator" ]`
fn class_prefixes(parser: &mut Parser<'_>) -> Flags {
    let mut flags = parser.eat_flag(TokenKind::Encapsulated, Flags::ENCAPSULATED);
    flags |= parser.eat_flag(TokenKind::Partial, Flags::PARTIAL);
    flags |= parser.eat_flag(TokenKind::Expandable, Flags::EXPANDABLE);
    flags |= parser.eat_flag(TokenKind::Pure, Flags::PURE);
    flags |= parser.eat_flag(TokenKind::Impure, Flags::IMPURE);
    // `operator` is a prefix in `operator record R`, but the restriction in `operator '+'`.
    if matches!(parser.peek(1), TokenKind::Record | TokenKind::Function) {
        flags |= parser.eat_flag(TokenKind::Operator, Flags::OPERATOR);
    }
    flags
}

/// `short_class_specifier | long_class_specifier`
fn class_specifier(parser: &mut Parser<'_>, class: Mark, first_token: usize) -> Parsed {
    if parser.at(TokenKind::Equals) {
        short_class_specifier(parser, class)
    } else {
        long_class_specifier(parser, class, first_token)
    }
}

/// `"=" ( enumeration | derivative | base_class ) description`
pub(super) fn short_class_specifier(parser: &mut Parser<'_>, class: Mark) -> Parsed {
    parser.expect(TokenKind::Equals, "`=`")?;
    let flags = match parser.current() {
        TokenKind::Enumeration => enumeration(parser)?,
        TokenKind::Der => derivative(parser)?,
        _ => base_class(parser)?,
    };
    parser.add_flags(class, Flags::SHORT | flags);
    description(parser)
}

/// `"enumeration" "(" [ ":" ] [ enumeration_literal { "," enumeration_literal } ] ")"`
///
/// Like the next two rules, it returns the flags that it gives to the class.
fn enumeration(parser: &mut Parser<'_>) -> Parsed<Flags> {
    parser.advance();
    parser.expect(TokenKind::LParen, "`(`")?;
    let unspecified = parser.eat_flag(TokenKind::Colon, Flags::UNSPECIFIED);
    if !parser.at(TokenKind::RParen) {
        parser.comma_list(enumeration_literal)?;
    }
    parser.expect(TokenKind::RParen, "`,` or `)`")?;
    Ok(Flags::ENUMERATION | unspecified)
}

/// `"der" "(" name { "," identifier } ")"`
fn derivative(parser: &mut Parser<'_>) -> Parsed<Flags> {
    parser.advance();
    parser.expect(TokenKind::LParen, "`(`")?;
    name(parser)?;
    while parser.eat(TokenKind::Comma) {
        identifier(parser)?;
    }
    parser.expect(TokenKind::RParen, "`,` or `)`")?;
    Ok(Flags::DER)
}

/// `type_prefixes name [ subscripts ] [ class_modification ]`
fn base_class(parser: &mut Parser<'_>) -> Parsed<Flags> {
    let prefixes = type_prefixes(parser);
    name(parser)?;
    optional_subscripts(parser)?;
    optional_class_modification(parser)?;
    Ok(prefixes)
}

/// `identifier description`
fn enumeration_literal(parser: &mut Parser<'_>) -> Parsed {
    declaring_node(parser, Kind::EnumerationLiteral, description)
}

/// `[ class_modification ] [ description_string ] composition class_end`
///
/// Only a class such as `model extends M(k=1)` or `optimization M(finalTime=1)` may have the modification.
fn long_class_specifier(parser: &mut Parser<'_>, class: Mark, first_token: usize) -> Parsed {
    let header = parser.data(class);
    if header.flags.intersects(Flags::EXTENDS | Flags::OPTIMIZATION) {
        optional_class_modification(parser)?;
    }
    optional_description_string(parser)?;
    let enclosing = parser.enter_class(first_token, header.name);
    composition(parser);
    // An error here is recorded but not passed on. The class keeps its elements, so that lookup still finds them.
    let is_closed = class_end(parser, header.name).is_ok();
    parser.leave_class(enclosing, is_closed);
    Ok(())
}

/// `"end" identifier`
fn class_end(parser: &mut Parser<'_>, class_name: Symbol) -> Parsed {
    if parser.at_limit() || !parser.eat(TokenKind::End) {
        return Err(parser.expected(&format!("`end {class_name}`")));
    }
    let range = parser.current_range();
    if identifier(parser)? != class_name {
        return Err(parser.error(range, format!("expected `end {class_name}`: a class must end with its own name")));
    }
    Ok(())
}

/// `{ "public" | "protected" | section | element ";" }`
fn composition(parser: &mut Parser<'_>) {
    let mut visibility = Flags::empty();
    while !at_composition_end(parser) {
        if parser.eat(TokenKind::Public) {
            visibility = Flags::empty();
        } else if parser.eat(TokenKind::Protected) {
            visibility = Flags::PROTECTED;
        } else if at_section(parser) {
            section(parser);
        } else {
            parser.with_recovery(|parser| {
                element(parser, visibility)?;
                parser.expect(TokenKind::Semicolon, "`;`")
            });
        }
    }
}

fn at_composition_end(parser: &Parser<'_>) -> bool {
    parser.at(TokenKind::Eof) || parser.at_limit() || (parser.at(TokenKind::End) && !at_rest_of_block(parser))
}
