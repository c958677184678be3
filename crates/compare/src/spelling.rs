//! Writes a term as Modelica code, so that an old default can become a modifier.

use moconv_lexer::{TokenKind, quote};
use moconv_parser::{NamePath, Precedence};

use crate::term::{Head, Term};

/// A number is written with this many digits after the first, so that the rounding of its computation does not show.
const DIGITS: usize = 14;

/// An expression whose names are spelled when it is known where it will stand.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ValueCode {
    parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    /// An element of the instance that is modified.
    Element(NamePath),
    /// The full name of an enumeration literal.
    Literal(NamePath),
}

impl ValueCode {
    pub(crate) fn of_text(text: &str) -> Self {
        Self { parts: vec![Part::Text(text.to_owned())] }
    }

    /// `enumeration` is the type of the literals in the term. Returns `None` if the term cannot be written.
    pub(crate) fn of(term: &Term, enumeration: Option<&NamePath>) -> Option<Self> {
        let mut writer = Writer { code: Self::default(), enumeration };
        writer.term(term, Precedence::If)?;
        Some(writer.code)
    }

    /// The same value, for a modifier of the class that has the instance as its component `name`.
    pub(crate) fn inside(&self, name: &NamePath) -> Self {
        let part =
            |part: &Part| if let Part::Element(path) = part { Part::Element(name.join(path)) } else { part.clone() };
        Self { parts: self.parts.iter().map(part).collect() }
    }

    /// The elements of the modified instance that it reads.
    pub fn elements(&self) -> impl Iterator<Item = &NamePath> {
        self.parts.iter().filter_map(|part| if let Part::Element(path) = part { Some(path) } else { None })
    }

    /// The full names in it.
    pub fn literals(&self) -> impl Iterator<Item = &NamePath> {
        self.parts.iter().filter_map(|part| if let Part::Literal(path) = part { Some(path) } else { None })
    }

    /// `instance` is the name of the modified instance at the place. `global` is written before each full name.
    pub fn spelled(&self, instance: &NamePath, global: &str) -> String {
        let spell = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Element(path) => instance.join(path).to_string(),
            Part::Literal(path) => format!("{global}{path}"),
        };
        self.parts.iter().map(spell).collect()
    }
}

/// The shortest usual spelling of a number, as `0.25`, `40000` and `1e-6` are.
pub fn number_code(number: f64) -> String {
    let rounded: f64 = format!("{number:.DIGITS$e}").parse().unwrap_or(number);
    let (plain, scientific) = (rounded.to_string(), format!("{rounded:e}"));
    if plain.len() <= scientific.len() + 2 { plain } else { scientific }
}

struct Writer<'a> {
    code: ValueCode,
    enumeration: Option<&'a NamePath>,
}

impl Writer<'_> {
    fn text(&mut self, text: &str) {
        self.code.parts.push(Part::Text(text.to_owned()));
    }

    /// Writes parentheses if the term binds less tightly than `needed`.
    fn term(&mut self, term: &Term, needed: Precedence) -> Option<()> {
        if precedence(term) < needed {
            self.text("(");
            self.term(term, Precedence::If)?;
            self.text(")");
            return Some(());
        }
        match term {
            Term::Number(number) => self.text(&number_code(*number)),
            Term::Boolean(value) => self.text(&value.to_string()),
            Term::String(text) => self.text(&quote(text)),
            Term::Literal(name) => self.code.parts.push(Part::Literal(self.enumeration?.child(*name))),
            Term::Element(path) => self.code.parts.push(Part::Element(path.clone())),
            Term::Name(_) => return None,
            Term::Apply(head, parts) => self.application(*head, parts)?,
        }
        Some(())
    }

    fn application(&mut self, head: Head, parts: &[Term]) -> Option<()> {
        match (head, parts) {
            (Head::Sum, _) => self.sum(parts)?,
            (Head::Product, [Term::Number(-1.0), rest @ ..]) => {
                self.text("-");
                self.product(rest)?;
            }
            (Head::Product, _) => self.product(parts)?,
            (Head::Reciprocal, _) => self.product(&[Term::apply(head, parts.iter().cloned())])?,
            (Head::Array, [_, ..]) => {
                self.text("{");
                self.joined(parts, ", ", Precedence::If)?;
                self.text("}");
            }
            (Head::Token(TokenKind::Not), [operand]) => {
                self.text("not ");
                self.term(operand, Precedence::Relation)?;
            }
            (Head::Token(TokenKind::Caret), _) => self.joined(parts, "^", Precedence::Primary)?,
            (Head::Token(TokenKind::Less), _) => self.joined(parts, " < ", Precedence::Sum)?,
            (Head::Token(TokenKind::LessEqual), _) => self.joined(parts, " <= ", Precedence::Sum)?,
            (Head::If, [branches @ .., otherwise]) => {
                for (number, branch) in branches.chunks(2).enumerate() {
                    self.text(if number == 0 { "if " } else { " elseif " });
                    self.joined(branch, " then ", Precedence::Or)?;
                }
                self.text(" else ");
                self.term(otherwise, Precedence::If)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn joined(&mut self, parts: &[Term], separator: &str, needed: Precedence) -> Option<()> {
        for (position, part) in parts.iter().enumerate() {
            self.text(if position == 0 { "" } else { separator });
            self.term(part, needed)?;
        }
        Some(())
    }

    /// The order of the parts of a term depends on the timing of threads, so they are sorted by their code.
    fn sorted<'t>(&self, parts: &'t [Term]) -> Option<Vec<&'t Term>> {
        let key = |part: &'t Term| {
            let code = ValueCode::of(part, self.enumeration)?.spelled(&NamePath::default(), "");
            Some((code.starts_with('-'), part.parts_of(Head::Reciprocal).is_some(), code, part))
        };
        let mut keyed: Vec<_> = parts.iter().map(key).collect::<Option<_>>()?;
        keyed.sort_by(|a, b| (a.0, a.1, &a.2).cmp(&(b.0, b.1, &b.2)));
        Some(keyed.into_iter().map(|(.., part)| part).collect())
    }

    fn sum(&mut self, parts: &[Term]) -> Option<()> {
        for (position, part) in self.sorted(parts)?.into_iter().enumerate() {
            let is_negative = position > 0 && precedence(part) == Precedence::Sum;
            self.text(if position == 0 {
                ""
            } else if is_negative {
                " - "
            } else {
                " + "
            });
            let positive = if is_negative { crate::fold::scaled(-1.0, part.clone()) } else { part.clone() };
            self.term(&positive, Precedence::Sum)?;
        }
        Some(())
    }

    fn product(&mut self, parts: &[Term]) -> Option<()> {
        let (number, others) = parts.split_at(usize::from(parts.first()?.as_number().is_some()));
        let is_lone_divisor = others.len() == 1 && number.is_empty();
        let others = if is_lone_divisor { vec![&others[0]] } else { self.sorted(others)? };
        for (position, part) in number.iter().chain(others).enumerate() {
            if let Some([divisor]) = part.parts_of(Head::Reciprocal) {
                self.text(if position == 0 { "1/" } else { "/" });
                self.term(divisor, Precedence::Power)?;
            } else {
                self.text(if position == 0 { "" } else { "*" });
                self.term(part, if part.as_number().is_some() { Precedence::Sum } else { Precedence::Power })?;
            }
        }
        Some(())
    }
}

/// A term that starts with a minus sign binds like a sum.
fn precedence(term: &Term) -> Precedence {
    let is_negative = |term: &Term| term.as_number().is_some_and(|number| number < 0.0);
    match term {
        Term::Apply(Head::If, _) => Precedence::If,
        Term::Apply(Head::Token(TokenKind::Not), _) => Precedence::Not,
        Term::Apply(Head::Token(TokenKind::Less | TokenKind::LessEqual), _) => Precedence::Relation,
        Term::Apply(Head::Sum, _) => Precedence::Sum,
        Term::Apply(Head::Product, parts) if parts.first().is_some_and(is_negative) => Precedence::Sum,
        Term::Apply(Head::Product | Head::Reciprocal, _) => Precedence::Product,
        Term::Apply(Head::Token(TokenKind::Caret), _) => Precedence::Power,
        _ if is_negative(term) => Precedence::Sum,
        _ => Precedence::Primary,
    }
}

/// Code without its comments and line breaks.
pub(crate) fn on_one_line(code: &str) -> String {
    let mut line = String::new();
    let mut end = None;
    for token in moconv_lexer::significant_tokens(code) {
        if end.is_some_and(|end| end != token.range.start()) && !line.ends_with(['.', '(']) {
            line.push(' ');
        }
        line += &code[token.range];
        end = Some(token.range.end());
    }
    line
}
