//! Modifications, descriptions and annotations.

use moconv_lexer::TokenKind as T;

use super::class::{at_class, component_type, constraint, declaration, element_prefixes, header, short_specifier};
use super::comma_list;
use super::equation::connect;
use super::expression::{call_arguments, expression, ident, name, string};
use crate::cursor::{Parsed, Parser};
use crate::name::sym;
use crate::node::{Flags, Kind};

pub(super) fn modification(p: &mut Parser<'_>) -> Parsed {
    arguments(p)?;
    if !p.at(T::Equals) && !p.at(T::Assign) {
        return Ok(());
    }
    p.node(Kind::Binding, |p| {
        p.skip(1);
        if p.at(T::Break) {
            p.leaf(Kind::Break);
            return Ok(());
        }
        expression(p)
    })
}

/// A class modification, if one follows.
#[inline]
pub(super) fn arguments(p: &mut Parser<'_>) -> Parsed {
    if p.at(T::LParen) { argument_list(p, argument) } else { Ok(()) }
}

fn argument_list(p: &mut Parser<'_>, item: fn(&mut Parser<'_>) -> Parsed) -> Parsed {
    p.node(Kind::Arguments, |p| {
        p.expect(T::LParen, "`(`")?;
        if !p.at(T::RParen) {
            p.nested(|p| comma_list(p, item))?;
        }
        p.expect(T::RParen, "`,` or `)`")
    })
}

pub(super) fn argument(p: &mut Parser<'_>) -> Parsed {
    if p.at(T::Break) {
        return p.node(Kind::Break, |p| {
            p.skip(1);
            if p.at(T::Connect) { p.node(Kind::Connect, connect) } else { ident(p).map(drop) }
        });
    }
    let start = p.token().range.start();
    let mut flags = element_prefixes(p);
    let mark = p.mark();
    if !flags.intersects(Flags::REDECLARE | Flags::REPLACEABLE) {
        p.open(Kind::Modifier);
        p.data(mark).name = name(p)?;
        p.limit_dots(mark)?;
        if p.data(mark).name == sym::change && at_rules(p) {
            p.nested(call_arguments)?
        } else {
            modification(p)?
        }
        description_string(p)?;
    } else {
        if at_class(p) {
            header(p, flags)?;
            short_specifier(p, mark)?;
        } else {
            p.open(Kind::Components);
            flags |= component_type(p)?;
            declaration(p)?;
        }
        if constraint(p, flags)? {
            description(p)?;
        }
        p.mentions += 1;
    }
    p.data(mark).flags |= flags;
    *p.range(mark) = moconv_lexer::TextRange::empty(start);
    p.close(mark);
    Ok(())
}

/// The functions that may be called in the `change(…)` of a `conversion` annotation.
const CONVERSION_FUNCTIONS: &[&str] =
    &["convertClass", "convertClassIf", "convertElement", "convertModifiers", "convertMessage"];

/// The rules in the `change(…)` of a `conversion` annotation are calls, though modifiers are due there.
fn at_rules(p: &Parser<'_>) -> bool {
    p.at(T::LParen) && p.ahead(2) == T::LParen && CONVERSION_FUNCTIONS.contains(&p.text_ahead(1))
}

pub(super) fn description(p: &mut Parser<'_>) -> Parsed {
    description_string(p)?;
    if p.at(T::Annotation) { annotation(p) } else { Ok(()) }
}

#[inline]
pub(super) fn description_string(p: &mut Parser<'_>) -> Parsed {
    if !p.at(T::String) {
        return Ok(());
    }
    p.node(Kind::Description, |p| {
        loop {
            if !p.at(T::String) {
                return Err(p.expected("a string"));
            }
            string(p);
            if !p.eat(T::Plus) {
                return Ok(());
            }
        }
    })
}

pub(super) fn annotation(p: &mut Parser<'_>) -> Parsed {
    p.node(Kind::Annotation, |p| {
        p.skip(1);
        argument_list(p, annotation_entry)
    })
}

/// Most tokens of a library are graphics that name nothing, and no pass needs their nodes.
fn annotation_entry(p: &mut Parser<'_>) -> Parsed {
    let (mark, mentions) = (p.mark(), p.mentions);
    argument(p)?;
    if p.mentions == mentions && matches!(p.data(mark).name, sym::Placement | sym::Line | sym::Icon | sym::Diagram) {
        p.collapse(mark);
    }
    Ok(())
}
