//! The methods of expressions and names.

use moconv_lexer::TokenKind;

use super::views::{
    Array, BooleanLiteral, Call, Expression, ForIndex, Ident, IfExpression, Name, Operation, Operator, Parentheses,
    Subscripts,
};
use crate::flags::Flags;
use crate::kind::{Kind, Precedence};
use crate::name_path::NamePath;
use crate::symbol::Symbol;

/// The kinds of literal. The tree does not hold the value of a number or a string: read it from the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    /// A number, with or without a sign.
    Number,
    String,
    Boolean(bool),
}

impl<'t> Expression<'t> {
    pub fn precedence(self) -> Precedence {
        match self {
            Self::If(_) => Precedence::If,
            Self::Operation(operation) => operation.precedence(),
            _ => Precedence::Primary,
        }
    }

    pub fn as_name(self) -> Option<Name<'t>> {
        self.node().cast()
    }

    /// The kind of literal that the expression is, if it is one.
    pub fn literal(self) -> Option<Literal> {
        match self {
            Self::Number(_) => Some(Literal::Number),
            Self::String(_) => Some(Literal::String),
            Self::Boolean(literal) => Some(Literal::Boolean(literal.value())),
            Self::Operation(operation) => match operation.as_prefix()? {
                (TokenKind::Minus | TokenKind::Plus, Self::Number(_)) => Some(Literal::Number),
                _ => None,
            },
            _ => None,
        }
    }
}

impl<'t> Name<'t> {
    /// The first identifier.
    #[inline]
    pub fn head(self) -> Symbol {
        self.0.name()
    }

    /// Whether it has a leading dot, which makes lookup start at the top level.
    #[inline]
    pub fn is_global(self) -> bool {
        self.is(Flags::GLOBAL)
    }

    #[inline]
    pub fn idents(self) -> impl Iterator<Item = Ident<'t>> + Clone {
        self.0.find_all()
    }

    /// The identifiers, without their subscripts.
    #[inline]
    pub fn path(self) -> NamePath {
        self.idents().map(Ident::name).collect()
    }

    /// The subscripts of all its identifiers.
    #[inline]
    pub fn subscripts(self) -> impl Iterator<Item = Subscripts<'t>> + Clone {
        self.0.find_all()
    }

    pub fn has_subscripts(self) -> bool {
        self.subscripts().next().is_some()
    }

    /// Whether it is one identifier without subscripts.
    #[inline]
    pub fn is_single_ident(self) -> bool {
        self.0.children().nth(1).is_none()
    }
}

impl<'t> Ident<'t> {
    #[inline]
    pub fn name(self) -> Symbol {
        self.0.name()
    }

    /// The subscripts that follow it.
    pub fn subscripts(self) -> Option<Subscripts<'t>> {
        self.0.following()?.cast()
    }
}

impl<'t> Subscripts<'t> {
    /// One expression for each dimension.
    pub fn dimensions(self) -> impl Iterator<Item = Expression<'t>> + Clone {
        self.0.find_all()
    }
}

impl<'t> Call<'t> {
    pub fn callee(self) -> Option<Name<'t>> {
        self.0.find()
    }

    /// The first identifier of the callee's name.
    #[inline]
    pub fn head(self) -> Symbol {
        self.0.name()
    }
}

impl<'t> Operation<'t> {
    pub fn precedence(self) -> Precedence {
        match self.0.kind() {
            Kind::Operation(precedence) => precedence,
            _ => Precedence::Primary,
        }
    }

    pub fn operands(self) -> impl Iterator<Item = Expression<'t>> + Clone {
        self.0.find_all()
    }

    pub fn operators(self) -> impl Iterator<Item = Operator<'t>> + Clone {
        self.0.find_all()
    }

    /// Each operand with the operator before it. Only the first can be without one.
    pub fn terms(self) -> impl Iterator<Item = (Option<Operator<'t>>, Expression<'t>)> + Clone {
        let mut children = self.0.children();
        std::iter::from_fn(move || {
            let first = children.next()?;
            match first.cast() {
                Some(operator) => Some((Some(operator), children.next()?.cast()?)),
                None => Some((None, first.cast()?)),
            }
        })
    }

    /// The operator and its operand, if that is all there is, as in `-x` or `not x`.
    pub fn as_prefix(self) -> Option<(TokenKind, Expression<'t>)> {
        let mut terms = self.terms();
        match (terms.next(), terms.next()) {
            (Some((Some(operator), operand)), None) => Some((operator.token(), operand)),
            _ => None,
        }
    }
}

impl Operator<'_> {
    pub fn token(self) -> TokenKind {
        match self.0.kind() {
            Kind::Operator(token) => token,
            _ => TokenKind::Invalid,
        }
    }
}

impl<'t> IfExpression<'t> {
    /// Each condition with its value. The last branch is the `else`, which has no condition.
    pub fn branches(self) -> impl Iterator<Item = (Option<Expression<'t>>, Expression<'t>)> + Clone {
        let mut parts = self.0.find_all();
        std::iter::from_fn(move || {
            let first = parts.next()?;
            Some(match parts.next() {
                Some(value) => (Some(first), value),
                None => (None, first),
            })
        })
    }
}

impl<'t> Parentheses<'t> {
    /// `a.b` and `c` in `(a.b).c`.
    pub fn member_of_name(self) -> Option<(Name<'t>, Ident<'t>)> {
        let mut children = self.0.children();
        Some((children.next()?.cast()?, children.next()?.cast()?))
    }

    /// `f(x)` and `c` in `(f(x)).c`.
    pub fn member_of_call(self) -> Option<(Call<'t>, Ident<'t>)> {
        let mut children = self.0.children();
        Some((children.next()?.cast()?, children.next()?.cast()?))
    }

    /// The expression inside, if there is just one and nothing follows the parentheses.
    pub fn inner(self) -> Option<Expression<'t>> {
        let mut children = self.0.children();
        match (children.next(), children.next()) {
            (Some(only), None) => only.cast(),
            _ => None,
        }
    }
}

impl<'t> Array<'t> {
    pub fn elements(self) -> impl Iterator<Item = Expression<'t>> + Clone {
        self.0.find_all()
    }

    pub fn indices(self) -> impl Iterator<Item = ForIndex<'t>> + Clone {
        self.0.find_all()
    }

    /// Whether it is `{}`.
    pub fn is_empty(self) -> bool {
        self.0.is_leaf()
    }
}

impl BooleanLiteral<'_> {
    pub fn value(self) -> bool {
        self.0.kind() == Kind::True
    }
}
