//! Builds the terms for operators and built-in functions, and computes them where their operands are known.

use moconv_lexer::TokenKind;
use moconv_parser::{Precedence, Symbol, ast};

use crate::term::{Head, Term};

/// `fill` and `zeros` are written out up to this many entries.
const MAX_FILLED: usize = 64;

/// Whether `a*b` counts as the same as `b*a`. It is not the same for matrices, or for complex vectors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Factors {
    Ordered,
    Unordered,
}

/// `operand` gives the term for each operand.
pub(crate) fn operation<'t>(
    operation: ast::Operation<'t>,
    factors: Factors,
    mut operand: impl FnMut(ast::Expression<'t>) -> Term,
) -> Term {
    let terms = operation.terms().map(|(operator, it)| (operator.map(ast::Operator::token), operand(it)));
    match operation.precedence() {
        Precedence::Sum => {
            let is_minus = |operator| matches!(operator, Some(TokenKind::Minus | TokenKind::DotMinus));
            sum(terms.map(|(operator, term)| if is_minus(operator) { scaled(-1.0, term) } else { term }).collect())
        }
        Precedence::Product => {
            let factor = |(operator, term): (Option<TokenKind>, Term)| match operator {
                Some(TokenKind::Slash) => reciprocal(term),
                Some(token @ (TokenKind::DotStar | TokenKind::DotSlash)) => Term::apply(Head::Token(token), [term]),
                _ => term,
            };
            product(terms.map(factor).collect(), factors)
        }
        Precedence::Range => Term::apply(Head::Token(TokenKind::Colon), terms.map(|(_, term)| term)),
        Precedence::And => logic(TokenKind::And, false, terms.map(|(_, term)| term).collect()),
        Precedence::Or => logic(TokenKind::Or, true, terms.map(|(_, term)| term).collect()),
        _ => {
            let mut result = None;
            for (operator, term) in terms {
                result = Some(match (result, operator) {
                    (Some(left), Some(operator)) => binary(left, operator, term),
                    (None, Some(_)) => negation(term),
                    (_, None) => term,
                });
            }
            result.unwrap_or_else(|| Term::apply(Head::List, []))
        }
    }
}

/// Drops the branches that are never taken. `part` gives the term for a condition or a value.
pub(crate) fn conditional<'t>(
    conditional: ast::IfExpression<'t>,
    mut part: impl FnMut(ast::Expression<'t>) -> Term,
) -> Term {
    let mut parts = Vec::new();
    for (condition, value) in conditional.branches() {
        match condition.map_or(Term::Boolean(true), &mut part) {
            Term::Boolean(false) => {}
            Term::Boolean(true) if parts.is_empty() => return part(value),
            Term::Boolean(true) => {
                parts.push(part(value));
                break;
            }
            condition => parts.extend([condition, part(value)]),
        }
    }
    Term::apply(Head::If, parts)
}

fn sum(terms: Vec<Term>) -> Term {
    let (numbers, mut parts) = split_numbers(Head::Sum, terms);
    parts.sort_by_cached_key(Term::shape);
    with_number(Head::Sum, numbers.iter().sum(), 0.0, parts)
}

fn product(terms: Vec<Term>, factors: Factors) -> Term {
    let (numbers, mut parts) = split_numbers(Head::Product, terms);
    let number: f64 = numbers.iter().product();
    if number == 0.0 && parts.iter().all(|part| part.parts_of(Head::Array).is_none()) {
        return Term::Number(0.0);
    }
    if let [Term::Apply(head @ (Head::Array | Head::Sum), entries)] = &parts[..] {
        let entries = entries.iter().map(|entry| product(vec![Term::Number(number), entry.clone()], factors));
        return if *head == Head::Sum { sum(entries.collect()) } else { Term::apply(Head::Array, entries) };
    }
    // A divisor is a scalar, so its place does not matter.
    let has_free_place = |part: &Term| factors == Factors::Unordered || part.parts_of(Head::Reciprocal).is_some();
    parts.sort_by_cached_key(|part| has_free_place(part).then(|| part.shape()));
    with_number(Head::Product, number, 1.0, parts)
}

pub(crate) fn scaled(factor: f64, term: Term) -> Term {
    product(vec![Term::Number(factor), term], Factors::Ordered)
}

/// Adds `offset` to a scalar, or to each entry of an array.
pub(crate) fn shifted(offset: f64, term: Term) -> Term {
    match term.parts_of(Head::Array) {
        Some(entries) => Term::apply(Head::Array, entries.iter().map(|entry| shifted(offset, entry.clone()))),
        None => sum(vec![Term::Number(offset), term]),
    }
}

/// `re + im*j`, so that `Complex(1, 0)` and `1 + j*0` give the same term.
pub(crate) fn complex(re: Term, im: Term) -> Term {
    sum(vec![re, product(vec![im, Term::apply(Head::ImaginaryUnit, [])], Factors::Unordered)])
}

/// The field `re` or `im` of a complex number whose parts are both known.
pub(crate) fn part_of_complex(number: &Term, field: Symbol) -> Option<Term> {
    let (mut re, mut im) = (0.0, 0.0);
    for term in number.parts_of(Head::Sum).unwrap_or(std::slice::from_ref(number)) {
        match term.parts_of(Head::Product).unwrap_or(std::slice::from_ref(term)) {
            [Term::Number(value)] => re = *value,
            [Term::Apply(Head::ImaginaryUnit, _)] => im = 1.0,
            [Term::Number(value), Term::Apply(Head::ImaginaryUnit, _)] => im = *value,
            _ => return None,
        }
    }
    [("re", re), ("im", im)].into_iter().find(|(name, _)| *name == field.as_str()).map(|(_, part)| Term::Number(part))
}

fn reciprocal(term: Term) -> Term {
    match &term {
        Term::Number(number) if *number != 0.0 => Term::Number(1.0 / number),
        Term::Apply(Head::Reciprocal, inner) => inner[0].clone(),
        Term::Apply(Head::Product, parts) => product(parts.iter().cloned().map(reciprocal).collect(), Factors::Ordered),
        _ => Term::apply(Head::Reciprocal, [term]),
    }
}

/// Also takes apart the terms that have the head `head` themselves.
fn split_numbers(head: Head, terms: Vec<Term>) -> (Vec<f64>, Vec<Term>) {
    let mut numbers = Vec::new();
    let mut others = Vec::new();
    for term in &terms {
        for part in term.parts_of(head).unwrap_or(std::slice::from_ref(term)) {
            match part.as_number() {
                Some(number) => numbers.push(number),
                None => others.push(part.clone()),
            }
        }
    }
    (numbers, others)
}

fn with_number(head: Head, number: f64, neutral: f64, mut parts: Vec<Term>) -> Term {
    if !number.is_finite() {
        parts.insert(0, Term::String(number.to_string().into()));
    } else if number != neutral || parts.is_empty() {
        // Adding zero turns -0 into 0.
        parts.insert(0, Term::Number(number + 0.0));
    }
    if parts.len() == 1 { parts.remove(0) } else { Term::apply(head, parts) }
}

/// `decisive` is the value of one operand that decides the result.
fn logic(operator: TokenKind, decisive: bool, mut operands: Vec<Term>) -> Term {
    if operands.iter().any(|operand| operand.as_boolean() == Some(decisive)) {
        return Term::Boolean(decisive);
    }
    operands.retain(|operand| operand.as_boolean().is_none());
    match operands.len() {
        0 => Term::Boolean(!decisive),
        1 => operands.remove(0),
        _ => Term::unordered(Head::Token(operator), operands),
    }
}

fn negation(term: Term) -> Term {
    match &term {
        Term::Boolean(value) => Term::Boolean(!value),
        Term::Apply(Head::Token(TokenKind::Not), inner) => inner[0].clone(),
        _ => Term::apply(Head::Token(TokenKind::Not), [term]),
    }
}

/// A power or a relation.
fn binary(left: Term, operator: TokenKind, right: Term) -> Term {
    use TokenKind::{Caret, DotCaret, EqualEqual, Greater, GreaterEqual, Less, LessEqual, NotEqual};
    match (operator, &left, &right) {
        (Greater, ..) => binary(right, Less, left),
        (GreaterEqual, ..) => binary(right, LessEqual, left),
        (NotEqual, ..) => negation(binary(left, EqualEqual, right)),
        (Less, Term::Number(first), Term::Number(second)) => Term::Boolean(first < second),
        (LessEqual, Term::Number(first), Term::Number(second)) => Term::Boolean(first <= second),
        (EqualEqual, ..) if left.is_constant() && right.is_constant() => Term::Boolean(left.is_same(&right)),
        (EqualEqual, _, &Term::Boolean(wanted)) => {
            if wanted {
                left
            } else {
                negation(left)
            }
        }
        (EqualEqual, ..) => Term::unordered(Head::Token(operator), vec![left, right]),
        (Caret | DotCaret, Term::Number(base), Term::Number(exponent)) if base.powf(*exponent).is_finite() => {
            Term::Number(base.powf(*exponent))
        }
        (Caret | DotCaret, _, Term::Number(0.5)) => built_in(Symbol::new("sqrt"), vec![left]),
        _ => Term::apply(Head::Token(operator), [left, right]),
    }
}

/// A call of a function of the language.
pub(crate) fn built_in(name: Symbol, mut arguments: Vec<Term>) -> Term {
    let numbers: Option<Vec<f64>> = arguments.iter().map(Term::as_number).collect();
    if let Some(result) = numbers.and_then(|numbers| compute(name.as_str(), &numbers)).filter(|it| it.is_finite()) {
        return Term::Number(result);
    }
    match (name.as_str(), &arguments[..]) {
        (filler @ ("zeros" | "ones"), _) => {
            arguments.insert(0, Term::Number(if filler == "ones" { 1.0 } else { 0.0 }));
            built_in(Symbol::new("fill"), arguments)
        }
        ("fill", [value, sizes @ ..]) => {
            filled(value, sizes).unwrap_or_else(|| Term::apply(Head::Call(name), arguments))
        }
        ("size", [Term::Apply(Head::Array, entries), Term::Number(1.0)]) => Term::Number(entries.len() as f64),
        // These two only tell a tool where it can spare events.
        ("noEvent", [value]) | ("smooth", [_, value]) => value.clone(),
        ("min" | "max", _) => Term::unordered(Head::Call(name), arguments),
        _ => Term::apply(Head::Call(name), arguments),
    }
}

fn filled(value: &Term, sizes: &[Term]) -> Option<Term> {
    let sizes: Vec<usize> = sizes.iter().map(|size| Some(size.as_number()? as usize)).collect::<Option<_>>()?;
    let count = sizes.iter().try_fold(1_usize, |count, &size| count.checked_mul(size.max(1)))?;
    let repeat = |entry: Term, &size: &usize| Term::apply(Head::Array, vec![entry; size]);
    (count <= MAX_FILLED).then(|| sizes.iter().rfold(value.clone(), repeat))
}

fn compute(function: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (function, arguments) {
        ("abs", [x]) => x.abs(),
        ("sqrt", [x]) => x.sqrt(),
        ("exp", [x]) => x.exp(),
        ("log", [x]) => x.ln(),
        ("log10", [x]) => x.log10(),
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => x.cos(),
        ("tan", [x]) => x.tan(),
        ("asin", [x]) => x.asin(),
        ("acos", [x]) => x.acos(),
        ("atan", [x]) => x.atan(),
        ("floor" | "integer", [x]) => x.floor(),
        ("ceil", [x]) => x.ceil(),
        ("atan2", [y, x]) => y.atan2(*x),
        ("div", [x, y]) => (x / y).trunc(),
        ("mod", [x, y]) => x - (x / y).floor() * y,
        ("min", [x, y]) => x.min(*y),
        ("max", [x, y]) => x.max(*y),
        _ => return None,
    })
}
