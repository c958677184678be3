//! Equation and algorithm sections. Equations and statements have the same shapes, so one grammar reads both.

use moconv_lexer::TokenKind as T;

use super::expression::{expression, for_indices, reference};
use super::modification::{annotation, description};
use crate::cursor::{Parsed, Parser};
use crate::node::{Flags, Kind};

pub(super) fn at_section(p: &Parser<'_>) -> bool {
    matches!(p.ahead(usize::from(p.at(T::Initial))), T::Equation | T::Algorithm)
}

pub(super) fn section(p: &mut Parser<'_>) {
    let mark = p.open(Kind::EquationSection);
    p.data(mark).flags = p.prefix(T::Initial, Flags::INITIAL);
    let is_algorithm = p.at(T::Algorithm);
    if is_algorithm {
        p.data(mark).kind = Kind::AlgorithmSection;
    }
    p.skip(1);
    body(p, is_algorithm);
    p.close(mark);
}

fn body(p: &mut Parser<'_>, is_algorithm: bool) {
    use T::{Else, Elseif, Elsewhen, End, Eof, External, Protected, Public};
    while !matches!(p.current(), End | Else | Elseif | Elsewhen | Public | Protected | External | Eof) && !at_section(p)
    {
        p.recovering(|p| {
            p.nested(|p| equation(p, is_algorithm))?;
            p.expect(T::Semicolon, "`;`")
        });
    }
}

fn equation(p: &mut Parser<'_>, is_algorithm: bool) -> Parsed {
    let kind = match p.current() {
        T::Annotation => return annotation(p),
        T::If | T::When | T::While => Kind::Branches,
        T::For => Kind::For,
        T::Connect => Kind::Connect,
        _ => Kind::Simple,
    };
    p.node(kind, |p| {
        match p.current() {
            T::If => branches(p, is_algorithm, T::Then, T::Elseif)?,
            T::When => branches(p, is_algorithm, T::Then, T::Elsewhen)?,
            T::While => branches(p, is_algorithm, T::Loop, T::While)?,
            T::For => for_loop(p, is_algorithm)?,
            T::Connect => connect(p)?,
            T::Break | T::Return => p.skip(1),
            _ => simple(p, is_algorithm)?,
        }
        description(p)
    })
}

fn simple(p: &mut Parser<'_>, is_algorithm: bool) -> Parsed {
    let left = p.mark();
    expression(p)?;
    // Modelica 1 allowed either sign in either kind of section.
    if p.eat(T::Equals) || p.eat(T::Assign) {
        expression(p)
    } else if p.data(left).kind == Kind::Call {
        Ok(())
    } else {
        Err(p.expected(if is_algorithm { "`:=`" } else { "`=`" }))
    }
}

fn branches(p: &mut Parser<'_>, is_algorithm: bool, opens_body: T, continues: T) -> Parsed {
    let keyword = p.current();
    let closing = format!("`end {}`", p.token_text());
    loop {
        p.skip(1);
        expression(p)?;
        p.expect(opens_body, if opens_body == T::Then { "`then`" } else { "`loop`" })?;
        body(p, is_algorithm);
        if !p.at(continues) {
            break;
        }
    }
    if keyword == T::If && p.eat(T::Else) {
        body(p, is_algorithm);
    }
    end(p, keyword, &closing)
}

fn for_loop(p: &mut Parser<'_>, is_algorithm: bool) -> Parsed {
    for_indices(p)?;
    p.expect(T::Loop, "`loop`")?;
    body(p, is_algorithm);
    end(p, T::For, "`end for`")
}

fn end(p: &mut Parser<'_>, keyword: T, what: &str) -> Parsed {
    if !p.at(T::End) || p.ahead(1) != keyword {
        return Err(p.expected(what));
    }
    p.skip(2);
    Ok(())
}

pub(super) fn connect(p: &mut Parser<'_>) -> Parsed {
    p.skip(1);
    p.expect(T::LParen, "`(`")?;
    reference(p)?;
    p.expect(T::Comma, "`,`")?;
    reference(p)?;
    p.expect(T::RParen, "`)`")
}
