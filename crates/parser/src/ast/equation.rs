//! The methods of sections, equations and statements.

use super::views::{Annotation, Connect, Equation, Expression, ForIndex, ForLoop, Name, Section};
use crate::kind::Kind;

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

impl<'t> Connect<'t> {
    /// The two connectors.
    pub fn ends(self) -> impl Iterator<Item = Name<'t>> + Clone {
        self.0.find_all()
    }
}

impl<'t> ForLoop<'t> {
    pub fn indices(self) -> impl Iterator<Item = ForIndex<'t>> + Clone {
        self.0.find_all()
    }
}

impl<'t> ForIndex<'t> {
    /// The expression after `in`.
    pub fn range(self) -> Option<Expression<'t>> {
        self.0.find()
    }
}
