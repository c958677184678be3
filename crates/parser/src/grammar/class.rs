//! Class definitions and their elements.

use moconv_lexer::TokenKind as T;

use super::comma_list;
use super::equation::{at_section, section};
use super::expression::{call_arguments, expression, ident, name, reference, string, subscripts};
use super::modification::{annotation, arguments, description, description_string, modification};
use crate::cursor::{Mark, Parsed, Parser};
use crate::name::Symbol;
use crate::node::{Flags, Kind, Restriction};
use crate::tree::{ClassTree, Tree};

pub(super) fn at_class(p: &Parser<'_>) -> bool {
    match p.current() {
        T::Encapsulated | T::Partial | T::Expandable => true,
        T::Class | T::Model | T::Record | T::Block | T::Connector | T::Type | T::Package | T::Function => true,
        T::Pure | T::Impure => matches!(p.ahead(1), T::Function | T::Operator),
        T::Operator => p.ahead(1) != T::Dot,
        _ => false,
    }
}

/// A class that gets a tree of its own. `flags` are the prefixes of the element.
pub(super) fn definition(p: &mut Parser<'_>, flags: Flags) -> Parsed<Symbol> {
    let (mark, name) = header(p, flags)?;
    let (parent, index) = (p.class, p.file.classes.len() as u32);
    let mut ordinal = 0;
    if p.file.find(parent, name, 0).is_some() {
        let twin = p.file.classes.iter().rev().find(|class| class.parent == parent && class.name == name);
        ordinal = twin.map_or(0, |class| class.ordinal + 1);
    }
    p.file.index.insert((parent, name, ordinal), index);
    p.file.classes.push(ClassTree { name, parent, ordinal, tree: Tree::default() });

    p.class = Some(index);
    let outer_flags = std::mem::take(&mut p.class_flags);
    let body = p.mark();
    let result = p.nested(|p| if p.at(T::Equals) { short_specifier(p, mark) } else { long_specifier(p, mark) });
    if result.is_err() {
        p.discard(body);
    }
    p.close(mark);
    let own_flags = std::mem::replace(&mut p.class_flags, outer_flags);
    p.data(mark).flags |= own_flags;
    p.file.classes[index as usize].tree = p.detach(mark);
    p.class = parent;
    result.map(|()| name)
}

/// The prefixes and the name. Leaves the class node open.
pub(super) fn header(p: &mut Parser<'_>, mut flags: Flags) -> Parsed<(Mark, Symbol)> {
    let mark = p.open(Kind::Class(Restriction::Class));
    flags |= p.prefix(T::Encapsulated, Flags::ENCAPSULATED) | p.prefix(T::Partial, Flags::PARTIAL);
    flags |= p.prefix(T::Expandable, Flags::EXPANDABLE);
    flags |= p.prefix(T::Pure, Flags::PURE) | p.prefix(T::Impure, Flags::IMPURE);
    if matches!(p.ahead(1), T::Record | T::Function) {
        flags |= p.prefix(T::Operator, Flags::OPERATOR);
    }
    let restriction = match p.current() {
        T::Class => Restriction::Class,
        T::Model => Restriction::Model,
        T::Record => Restriction::Record,
        T::Block => Restriction::Block,
        T::Connector => Restriction::Connector,
        T::Type => Restriction::Type,
        T::Package => Restriction::Package,
        T::Function => Restriction::Function,
        T::Operator => Restriction::Operator,
        _ => return Err(p.expected("a class definition")),
    };
    p.skip(1);
    flags |= p.prefix(T::Extends, Flags::EXTENDS);
    let name = ident(p)?;
    let data = p.data(mark);
    (data.kind, data.flags, data.name) = (Kind::Class(restriction), flags, name);
    Ok((mark, name))
}

pub(super) fn short_specifier(p: &mut Parser<'_>, class: Mark) -> Parsed {
    p.expect(T::Equals, "`=`")?;
    let mut flags = Flags::SHORT;
    if p.eat(T::Enumeration) {
        p.expect(T::LParen, "`(`")?;
        flags |= Flags::ENUMERATION | p.prefix(T::Colon, Flags::UNSPECIFIED);
        if !p.at(T::RParen) {
            comma_list(p, |p| declares(p, Kind::EnumerationLiteral, description))?;
        }
        p.expect(T::RParen, "`,` or `)`")?;
    } else if p.eat(T::Der) {
        flags |= Flags::DER;
        p.expect(T::LParen, "`(`")?;
        name(p)?;
        while p.eat(T::Comma) {
            ident(p)?;
        }
        p.expect(T::RParen, "`,` or `)`")?;
    } else {
        flags |= type_prefix(p);
        name(p)?;
        subscripts(p)?;
        arguments(p)?;
    }
    p.data(class).flags |= flags;
    description(p)
}

fn long_specifier(p: &mut Parser<'_>, class: Mark) -> Parsed {
    if p.data(class).flags.contains(Flags::EXTENDS) {
        arguments(p)?;
    }
    description_string(p)?;
    composition(p);
    let name = p.data(class).name;
    // From here on an error keeps the elements, so that lookup still finds them.
    if !p.eat(T::End) {
        p.expected(&format!("`end {name}`"));
        return Ok(());
    }
    let range = p.token().range;
    if ident(p).is_ok_and(|closing| closing != name) {
        p.error(range, format!("expected `end {name}`, as that is the name of the class"));
    }
    Ok(())
}

fn composition(p: &mut Parser<'_>) {
    let mut visibility = Flags::empty();
    loop {
        match p.current() {
            T::Eof => return,
            T::End if !matches!(p.ahead(1), T::If | T::For | T::When | T::While) => return,
            T::Public | T::Protected => {
                visibility.set(Flags::PROTECTED, p.at(T::Protected));
                p.skip(1);
            }
            _ if at_section(p) => section(p),
            _ => p.recovering(|p| {
                element(p, visibility)?;
                p.expect(T::Semicolon, "`;`")
            }),
        }
    }
}

fn element(p: &mut Parser<'_>, visibility: Flags) -> Parsed {
    let mark = p.mark();
    match p.current() {
        T::Annotation => return annotation(p),
        T::External => return p.node(Kind::External, external),
        T::Import => p.node(Kind::Import, import)?,
        T::Extends => p.node(Kind::Extends, |p| {
            p.skip(1);
            name(p)?;
            arguments(p)?;
            description(p)
        })?,
        _ => return named_element(p, visibility),
    }
    p.data(mark).flags = visibility;
    Ok(())
}

fn named_element(p: &mut Parser<'_>, visibility: Flags) -> Parsed {
    let mark = p.open(Kind::Components);
    let mut flags = visibility | element_prefixes(p);
    if at_class(p) {
        let name = definition(p, flags)?;
        let data = p.data(mark);
        (data.kind, data.name) = (Kind::NestedClass, name);
    } else {
        flags |= component_type(p)?;
        comma_list(p, declaration)?;
    }
    if constraint(p, flags)? {
        description(p)?;
    }
    p.data(mark).flags = flags;
    p.close(mark);
    Ok(())
}

/// Tools have accepted these in any order.
pub(super) fn element_prefixes(p: &mut Parser<'_>) -> Flags {
    let mut flags = Flags::empty();
    loop {
        flags |= match p.current() {
            T::Redeclare => Flags::REDECLARE,
            T::Each => Flags::EACH,
            T::Final => Flags::FINAL,
            T::Inner => Flags::INNER,
            T::Outer => Flags::OUTER,
            T::Replaceable => Flags::REPLACEABLE,
            _ => return flags,
        };
        p.skip(1);
    }
}

fn type_prefix(p: &mut Parser<'_>) -> Flags {
    let mut flags = p.prefix(T::Flow, Flags::FLOW) | p.prefix(T::Stream, Flags::STREAM);
    flags |= p.prefix(T::Discrete, Flags::DISCRETE);
    flags |= p.prefix(T::Parameter, Flags::PARAMETER) | p.prefix(T::Constant, Flags::CONSTANT);
    flags | p.prefix(T::Input, Flags::INPUT) | p.prefix(T::Output, Flags::OUTPUT)
}

pub(super) fn component_type(p: &mut Parser<'_>) -> Parsed<Flags> {
    let flags = type_prefix(p);
    if !p.current().is_name() && !p.at(T::Dot) {
        return Err(p.expected("a declaration"));
    }
    name(p)?;
    subscripts(p)?;
    Ok(flags)
}

pub(super) fn declaration(p: &mut Parser<'_>) -> Parsed {
    declares(p, Kind::Declaration, |p| {
        subscripts(p)?;
        modification(p)?;
        if p.at(T::If) {
            p.node(Kind::Condition, |p| {
                p.skip(1);
                expression(p)
            })?;
        }
        description(p)
    })
}

/// A node that starts with the identifier that it declares.
#[inline]
pub(super) fn declares(p: &mut Parser<'_>, kind: Kind, rest: impl FnOnce(&mut Parser<'_>) -> Parsed) -> Parsed {
    let mark = p.open(kind);
    p.data(mark).name = ident(p)?;
    rest(p)?;
    p.close(mark);
    Ok(())
}

/// `constrainedby`, which Modelica 2 spelled `extends`.
pub(super) fn constraint(p: &mut Parser<'_>, element: Flags) -> Parsed<bool> {
    let present = p.at(T::Constrainedby) || (p.at(T::Extends) && element.contains(Flags::REPLACEABLE));
    if present {
        p.node(Kind::Constraint, |p| {
            p.skip(1);
            name(p)?;
            arguments(p)
        })?;
    }
    Ok(present)
}

fn import(p: &mut Parser<'_>) -> Parsed {
    p.skip(1);
    if p.ahead(1) == T::Equals {
        ident(p)?;
        p.skip(1);
        name(p)?;
        return description(p);
    }
    name(p)?;
    if p.at(T::DotStar) || (p.eat(T::Dot) && !p.at(T::LBrace)) {
        if !p.at(T::DotStar) && !p.at(T::Star) {
            return Err(p.expected("a name, `*` or `{`"));
        }
        p.leaf(Kind::Wildcard);
    } else if p.at(T::LBrace) {
        p.node(Kind::ImportList, |p| {
            p.skip(1);
            comma_list(p, |p| ident(p).map(drop))?;
            p.expect(T::RBrace, "`,` or `}`")
        })?;
    }
    description(p)
}

fn external(p: &mut Parser<'_>) -> Parsed {
    p.skip(1);
    if p.at(T::String) {
        string(p);
    }
    if p.current().is_name() || p.at(T::Dot) {
        if p.ahead(1) != T::LParen {
            reference(p)?;
            p.expect(T::Equals, "`=`")?;
        }
        // The function's name belongs to the other language.
        let mark = p.mark();
        ident(p)?;
        p.discard(mark);
        call_arguments(p)?;
    }
    description(p)
}
