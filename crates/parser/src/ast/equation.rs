//! Equation and algorithm sections. Equations and statements share their views, as they have the same forms.

use super::{Annotation, Expression, Name, one_of, parts, view};
use crate::node::Kind;

view! {
    /// An `equation` or `algorithm` section, which may be `initial`.
    Section, Kind::EquationSection | Kind::AlgorithmSection
}

impl<'t> Section<'t> {
    pub fn is_algorithm(self) -> bool {
        self.0.kind() == Kind::AlgorithmSection
    }

    pub fn equations(self) -> impl Iterator<Item = Equation<'t>> + Clone {
        self.0.find_all()
    }

    /// The annotations that stand between the equations. They belong to the class.
    pub fn annotations(self) -> impl Iterator<Item = Annotation<'t>> + Clone {
        self.0.find_all()
    }
}

one_of! {
    /// An equation or a statement, or an annotation that stands in the place of one.
    Equation {
        Simple(SimpleEquation),
        Connect(Connect),
        Branches(Branches),
        For(ForLoop),
        Annotation(Annotation),
    }
}

view! {
    /// `a = b`, `a := b`, a call, `break` or `return`.
    SimpleEquation, Kind::Simple
}
parts!(SimpleEquation: description, annotation);

view! {
    /// `connect(a.p, b.n)`
    Connect, Kind::Connect
}
parts!(Connect: description, annotation);

impl<'t> Connect<'t> {
    /// The two connectors.
    pub fn ends(self) -> impl Iterator<Item = Name<'t>> + Clone {
        self.0.find_all()
    }
}

view! {
    /// An `if`, `when` or `while`. Its children are the conditions and the equations, in the order of the text.
    Branches, Kind::Branches
}

view! {
    /// `for i in 1:n loop … end for`
    ForLoop, Kind::For
}

impl<'t> ForLoop<'t> {
    pub fn indices(self) -> impl Iterator<Item = ForIndex<'t>> + Clone {
        self.0.find_all()
    }
}

view! {
    /// `i in 1:n`, in a loop, an array constructor or a reduction such as `sum(x[i] for i in 1:n)`.
    ForIndex, Kind::ForIndex
}
parts!(ForIndex: declared_name);

impl<'t> ForIndex<'t> {
    /// The expression after `in`.
    pub fn range(self) -> Option<Expression<'t>> {
        self.0.find()
    }
}
