//! Reads the arrays and matrices of numbers that the parser keeps as one node.

use moconv_lexer::{TokenKind, significant_tokens};

use crate::term::{Head, Term};

/// A number, or an array or a matrix of numbers.
pub(crate) fn numbers(text: &str) -> Term {
    if let Ok(number) = text.parse() {
        return Term::Number(number);
    }
    let mut outer: Vec<Vec<Term>> = Vec::new();
    let mut entries = Vec::new();
    let mut sign = 1.0;
    for token in significant_tokens(text) {
        match token.kind {
            TokenKind::Minus => sign = -1.0,
            TokenKind::Number => {
                entries
                    .push(Term::Number(std::mem::replace(&mut sign, 1.0) * text[token.range].parse().unwrap_or(0.0)));
            }
            TokenKind::LBrace => outer.push(std::mem::take(&mut entries)),
            TokenKind::RBrace => {
                let array = Term::apply(Head::Array, std::mem::replace(&mut entries, outer.pop().unwrap_or_default()));
                entries.push(array);
            }
            TokenKind::Semicolon => entries.push(Term::apply(Head::Token(TokenKind::Semicolon), [])),
            _ => {}
        }
    }
    if text.starts_with('[') { rows(entries) } else { entries.pop().unwrap_or(Term::Number(0.0)) }
}

/// A matrix as an array of rows, from its entries and the signs between them.
pub(crate) fn rows(parts: Vec<Term>) -> Term {
    let is_sign = |part: &Term| matches!(part, Term::Apply(Head::Token(_), operands) if operands.is_empty());
    let rows = parts.split(|part| part.parts_of(Head::Token(TokenKind::Semicolon)).is_some());
    Term::apply(Head::Array, rows.map(|row| Term::apply(Head::Array, row.iter().filter(|it| !is_sign(it)).cloned())))
}
