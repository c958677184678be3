//! An expression that is ready to be written, with what must be known to put it inside another one.
//!
//! Values are combined with parentheses only where precedence needs them.

use moconv_lexer::{compact, unquote};
use moconv_parser::ast::{Expression, Literal};
use moconv_parser::{NamePath, Precedence};

use super::decimal::Decimal;
use crate::operation::Piece;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Constant {
    Number(Decimal),
    Boolean(bool),
    String(String),
    /// The name of an enumeration, followed by the name of its literal.
    Enumeration(NamePath),
}

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) pieces: Vec<Piece>,
    /// What it evaluates to, if that is known.
    pub(crate) constant: Option<Constant>,
    form: Form,
}

/// What decides whether a value needs parentheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    /// A name without subscripts. Subscripts and further identifiers can be appended to it.
    Name,
    /// A sign and one term, as `-a`. It can start a product as it is, because `-a*b` equals `(-a)*b`.
    Signed,
    Other(Precedence),
}

impl Value {
    /// `expression`, written as `pieces`. `source` gives its text, and is called only for a number or a string.
    pub(crate) fn new<'t>(expression: Expression<'_>, pieces: Vec<Piece>, source: impl FnOnce() -> &'t str) -> Self {
        let constant = match expression.literal() {
            Some(Literal::Boolean(value)) => Some(Constant::Boolean(value)),
            Some(Literal::String) => Some(Constant::String(unquote(source()))),
            Some(Literal::Number) => Decimal::parse(&compact(source())).map(Constant::Number),
            None => None,
        };
        let form = match expression {
            Expression::Name(name) if !name.has_subscripts() => Form::Name,
            Expression::Operation(sum) if sum.precedence() == Precedence::Sum && sum.as_prefix().is_some() => {
                Form::Signed
            }
            _ => Form::Other(expression.precedence()),
        };
        Self { pieces, constant, form }
    }

    pub(super) fn number(number: Decimal) -> Self {
        let form = if number.is_negative() { Form::Signed } else { Form::Other(Precedence::Primary) };
        Self { pieces: vec![number.to_string().into()], constant: Some(Constant::Number(number)), form }
    }

    pub(super) fn boolean(value: bool) -> Self {
        let form = Form::Other(Precedence::Primary);
        Self { pieces: vec![value.to_string().into()], constant: Some(Constant::Boolean(value)), form }
    }

    /// `-operand` or `not operand`. `operator` includes the white space around it.
    pub(super) fn prefix(operator: Piece, operand: Self, precedence: Precedence) -> Self {
        let mut pieces = vec![operator];
        pieces.extend(operand.into_right_operand(precedence).pieces);
        let form = if precedence == Precedence::Sum { Form::Signed } else { Form::Other(precedence) };
        Self { pieces, constant: None, form }
    }

    /// `left operator right`. `operator` includes the white space around it.
    pub(super) fn binary(left: Self, operator: Piece, right: Self, precedence: Precedence) -> Self {
        let mut form = Form::Other(precedence);
        let mut pieces = match precedence {
            Precedence::Product if left.form == Form::Signed => {
                form = Form::Signed;
                left.pieces
            }
            // Modelica allows neither `a < b < c` nor `a^b^c`.
            Precedence::Relation | Precedence::Power => left.binding_at_least(precedence.tighter()).pieces,
            _ => left.binding_at_least(precedence).pieces,
        };
        pieces.push(operator);
        pieces.extend(right.into_right_operand(precedence).pieces);
        Self { pieces, constant: None, form }
    }

    /// The value in a form that `[1]` or `.y` can follow.
    pub(super) fn into_head_of_name(self) -> Self {
        if self.form == Form::Name { self } else { self.in_parentheses() }
    }

    pub(super) fn as_number(&self) -> Option<Decimal> {
        if let Some(Constant::Number(number)) = self.constant { Some(number) } else { None }
    }

    pub(super) fn as_boolean(&self) -> Option<bool> {
        if let Some(Constant::Boolean(value)) = self.constant { Some(value) } else { None }
    }

    /// Only `and` and `or` may be regrouped. With floating-point numbers, even `a + (b + c)` differs from `a + b + c`.
    fn into_right_operand(self, precedence: Precedence) -> Self {
        let is_associative = matches!(precedence, Precedence::And | Precedence::Or);
        self.binding_at_least(if is_associative { precedence } else { precedence.tighter() })
    }

    fn binding_at_least(self, wanted: Precedence) -> Self {
        let precedence = match self.form {
            Form::Name => Precedence::Primary,
            Form::Signed => Precedence::Sum,
            Form::Other(precedence) => precedence,
        };
        if precedence < wanted { self.in_parentheses() } else { self }
    }

    fn in_parentheses(mut self) -> Self {
        self.pieces.insert(0, "(".into());
        self.pieces.push(")".into());
        Self { form: Form::Other(Precedence::Primary), ..self }
    }
}
