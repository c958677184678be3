//! Expressions and names.

use moconv_lexer::TokenKind as T;

use super::class::declares;
use super::comma_list;
use crate::cursor::{Parsed, Parser};
use crate::name::Symbol;
use crate::node::{Flags, Kind, Precedence};

pub(super) fn expression(p: &mut Parser<'_>) -> Parsed {
    p.nested(|p| if p.at(T::If) { p.node(Kind::If, if_expression) } else { operation(p, Precedence::Range) })
}

fn if_expression(p: &mut Parser<'_>) -> Parsed {
    loop {
        // `else if` goes on in the same node, so that a long chain is not a deep one.
        p.skip(if p.at(T::Else) { 2 } else { 1 });
        expression(p)?;
        p.expect(T::Then, "`then`")?;
        expression(p)?;
        if !(p.at(T::Elseif) || (p.at(T::Else) && p.ahead(1) == T::If)) {
            break;
        }
    }
    p.expect(T::Else, "`else`")?;
    expression(p)
}

#[inline]
fn infix_precedence(token: T) -> Option<Precedence> {
    Some(match token {
        T::Colon => Precedence::Range,
        T::Or => Precedence::Or,
        T::And => Precedence::And,
        T::Less | T::LessEqual | T::Greater | T::GreaterEqual | T::EqualEqual | T::NotEqual => Precedence::Relation,
        T::Plus | T::Minus | T::DotPlus | T::DotMinus => Precedence::Sum,
        T::Star | T::Slash | T::DotStar | T::DotSlash => Precedence::Product,
        T::Caret | T::DotCaret => Precedence::Power,
        _ => return None,
    })
}

/// An expression whose operators bind at least as tightly as `loosest`.
fn operation(p: &mut Parser<'_>, loosest: Precedence) -> Parsed {
    let mark = p.mark();
    let prefix = match p.current() {
        T::Not => Some(Precedence::Not),
        token => infix_precedence(token).filter(|&level| level == Precedence::Sum),
    };
    match prefix {
        None => primary(p)?,
        Some(level) => p.node(Kind::Operation(level), |p| {
            p.leaf(Kind::Operator(p.current()));
            // `a*-b` is not in the grammar, but tools accept it. The sign then takes one operand.
            p.nested(|p| operation(p, level.tighter().max(loosest)))?;
            if level >= loosest { operands(p, level) } else { Ok(()) }
        })?,
    }
    while let Some(level) = infix_precedence(p.current()).filter(|&level| level >= loosest) {
        p.open_at(mark, Kind::Operation(level));
        operands(p, level)?;
        p.close(mark);
    }
    Ok(())
}

fn operands(p: &mut Parser<'_>, level: Precedence) -> Parsed {
    while infix_precedence(p.current()) == Some(level) {
        p.leaf(Kind::Operator(p.current()));
        operation(p, level.tighter())?;
    }
    Ok(())
}

fn primary(p: &mut Parser<'_>) -> Parsed {
    let kind = match p.current() {
        T::Number => Kind::Number,
        T::True => Kind::True,
        T::False => Kind::False,
        T::End => Kind::End,
        T::String => {
            string(p);
            return Ok(());
        }
        T::LParen => return p.node(Kind::Parentheses, parenthesised),
        T::LBrace | T::LBracket => return array(p),
        T::Der | T::Initial if p.ahead(1) == T::LParen => return builtin_call(p),
        token if token.is_name() || token == T::Dot => return reference_or_call(p),
        _ => return Err(p.expected("an expression")),
    };
    p.leaf(kind);
    Ok(())
}

pub(super) fn string(p: &mut Parser<'_>) {
    let bytes = p.token_text().as_bytes();
    let mentions = memchr::memchr2_iter(b'%', b':', bytes).any(|at| match bytes[at] {
        b':' => bytes[..at].len() >= 8 && bytes[at - 8..at].eq_ignore_ascii_case(b"modelica"),
        _ => !bytes[at..].starts_with(b"%name\""),
    });
    let mark = p.leaf(Kind::String);
    if mentions {
        p.data(mark).flags = Flags::MENTIONS;
        p.class_flags |= Flags::MENTIONS;
        p.mentions += 1;
    }
}

fn parenthesised(p: &mut Parser<'_>) -> Parsed {
    p.skip(1);
    comma_list(p, |p| if p.at(T::Comma) || p.at(T::RParen) { Ok(()) } else { expression(p) })?;
    p.expect(T::RParen, "`)`")?;
    if p.eat(T::Dot) { ident(p).map(drop) } else { subscripts(p) }
}

fn array(p: &mut Parser<'_>) -> Parsed {
    if let Some(length) = numeric_array_length(p) {
        return p.node(Kind::Unparsed, |p| {
            p.skip(length);
            Ok(())
        });
    }
    if p.at(T::LBracket) {
        return p.node(Kind::Matrix, |p| {
            p.skip(1);
            comma_list(p, expression)?;
            while p.eat(T::Semicolon) {
                comma_list(p, expression)?;
            }
            p.expect(T::RBracket, "`,`, `;` or `]`")
        });
    }
    p.node(Kind::Array, |p| {
        p.skip(1);
        if !p.at(T::RBrace) {
            comma_list(p, call_argument)?;
        }
        p.expect(T::RBrace, "`,` or `}`")
    })
}

/// The number of tokens in the array that starts here, if it is well formed and holds nothing but numbers.
fn numeric_array_length(p: &Parser<'_>) -> Option<usize> {
    let is_matrix = p.at(T::LBracket);
    let (mut at, mut depth) = (1, 1_u32);
    loop {
        while !is_matrix && depth < 8 && p.ahead(at) == T::LBrace {
            (at, depth) = (at + 1, depth + 1);
        }
        at += usize::from(p.ahead(at) == T::Minus);
        if p.ahead(at) != T::Number {
            return None;
        }
        at += 1;
        while p.ahead(at) == if is_matrix { T::RBracket } else { T::RBrace } {
            (at, depth) = (at + 1, depth - 1);
            if depth == 0 {
                return Some(at);
            }
        }
        if p.ahead(at) != T::Comma && !(is_matrix && p.ahead(at) == T::Semicolon) {
            return None;
        }
        at += 1;
    }
}

/// A call of `der` or `initial`, whose names are keywords.
fn builtin_call(p: &mut Parser<'_>) -> Parsed {
    let name = Symbol::new(p.token_text());
    let (call, path, ident) = (p.open(Kind::Call), p.open(Kind::Name), p.leaf(Kind::Ident));
    p.close(path);
    for mark in [call, path, ident] {
        p.data(mark).name = name;
    }
    call_arguments(p)?;
    p.close(call);
    Ok(())
}

fn reference_or_call(p: &mut Parser<'_>) -> Parsed {
    let (mark, mentions) = (p.mark(), p.mentions);
    let first = reference(p)?;
    if p.at(T::LParen) {
        p.open_at(mark, Kind::Call);
        p.data(mark).name = first;
        call_arguments(p)?;
        p.close(mark);
    }
    if first.is_graphical() && p.mentions == mentions + 1 {
        p.mentions = mentions;
    }
    Ok(())
}

/// A statement of a script.
pub(super) fn command(p: &mut Parser<'_>) -> Parsed {
    if p.current().is_name() { reference_or_call(p) } else { Err(p.expected("a call such as `convertClass(…)`")) }
}

pub(super) fn call_arguments(p: &mut Parser<'_>) -> Parsed {
    p.node(Kind::Arguments, |p| {
        p.expect(T::LParen, "`(`")?;
        if !p.at(T::RParen) {
            comma_list(p, call_argument)?;
        }
        p.expect(T::RParen, "`,` or `)`")
    })
}

fn call_argument(p: &mut Parser<'_>) -> Parsed {
    if p.ahead(1) == T::Equals && p.current().is_name() {
        let mark = p.open(Kind::Modifier);
        p.data(mark).name = name(p)?;
        p.node(Kind::Binding, |p| {
            p.skip(1);
            function_argument(p)
        })?;
        p.close(mark);
        return Ok(());
    }
    function_argument(p)?;
    if p.at(T::For) { for_indices(p) } else { Ok(()) }
}

fn function_argument(p: &mut Parser<'_>) -> Parsed {
    if !p.at(T::Function) {
        return expression(p);
    }
    let mark = p.leaf(Kind::Call);
    p.data(mark).flags = Flags::FUNCTION;
    p.data(mark).name = reference(p)?;
    p.nested(call_arguments)?;
    p.close(mark);
    Ok(())
}

pub(super) fn for_indices(p: &mut Parser<'_>) -> Parsed {
    p.skip(1);
    comma_list(p, |p| declares(p, Kind::ForIndex, |p| if p.eat(T::In) { expression(p) } else { Ok(()) }))
}

/// Array subscripts, if they follow.
#[inline]
pub(super) fn subscripts(p: &mut Parser<'_>) -> Parsed {
    if !p.at(T::LBracket) {
        return Ok(());
    }
    p.node(Kind::Subscripts, |p| {
        p.skip(1);
        comma_list(p, |p| {
            if p.at(T::Colon) {
                p.leaf(Kind::Colon);
                return Ok(());
            }
            expression(p)
        })?;
        p.expect(T::RBracket, "`,` or `]`")
    })
}

/// A dotted name without subscripts. Returns its first identifier.
#[inline]
pub(super) fn name(p: &mut Parser<'_>) -> Parsed<Symbol> {
    dotted(p, |_| Ok(()))
}

/// A component reference. Returns its first identifier.
pub(super) fn reference(p: &mut Parser<'_>) -> Parsed<Symbol> {
    p.mentions += 1;
    dotted(p, subscripts)
}

#[inline]
fn dotted(p: &mut Parser<'_>, after_ident: impl Fn(&mut Parser<'_>) -> Parsed) -> Parsed<Symbol> {
    let mark = p.open(Kind::Name);
    let flags = p.prefix(T::Dot, Flags::GLOBAL);
    let first = ident(p)?;
    after_ident(p)?;
    let mut count = 1;
    while p.at(T::Dot) && p.ahead(1).is_name() {
        count += 1;
        p.limit_identifiers(count)?;
        p.skip(1);
        ident(p)?;
        after_ident(p)?;
    }
    let data = p.data(mark);
    (data.flags, data.name) = (flags, first);
    p.close(mark);
    Ok(first)
}

#[inline]
pub(super) fn ident(p: &mut Parser<'_>) -> Parsed<Symbol> {
    if !p.current().is_name() {
        return Err(p.expected("a name"));
    }
    let name = Symbol::new(p.token_text());
    let mark = p.leaf(Kind::Ident);
    p.data(mark).name = name;
    Ok(name)
}
