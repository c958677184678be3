//! Modifications, the arguments of calls, descriptions and annotations.

use super::{
    Class, ComponentClause, Connect, Expression, ForIndex, Ident, Name, StringLiteral, Subscripts, one_of, parts, view,
};
use crate::name::{NamePath, Symbol};
use crate::node::{Flags, Kind, Node};

view! {
    /// Any construct that can have a list in parentheses. Each of them has a method `holder` that returns this view.
    ArgumentHolder,
    Kind::Class(_)
        | Kind::Extends
        | Kind::Constraint
        | Kind::Declaration
        | Kind::Modifier
        | Kind::Call
        | Kind::Annotation
        | Kind::External
}
parts!(ArgumentHolder: arguments, binding);

impl<'t> ArgumentHolder<'t> {
    /// The identifier or the dotted name that it starts with.
    pub fn first_name(self) -> Option<Node<'t>> {
        self.0.children().next().filter(|first| matches!(first.kind(), Kind::Ident | Kind::Name))
    }

    /// The node after which the list stands, or would stand: `[2]` in `a[2]`, or `B` in `model A = B`.
    pub fn before_list(self) -> Option<Node<'t>> {
        // In `model extends M end M` the closing name comes directly after the first one.
        if self.is(Flags::EXTENDS) {
            return self.first_name();
        }
        let is_heading = |part: &Node<'t>| matches!(part.kind(), Kind::Ident | Kind::Name | Kind::Subscripts);
        self.0.children().take_while(is_heading).take(3).last()
    }

    /// The array dimensions of a declaration or a short class.
    pub fn subscripts(self) -> Option<Subscripts<'t>> {
        self.0.find()
    }
}

view! {
    /// A list in parentheses: a modification, the arguments of a call, or the entries of an annotation.
    ArgumentList, Kind::Arguments
}

impl<'t> ArgumentList<'t> {
    #[inline]
    pub fn arguments(self) -> impl Iterator<Item = Argument<'t>> + Clone {
        self.0.find_all()
    }

    /// The loop variables of a reduction such as `sum(x[i] for i in 1:n)`.
    pub fn indices(self) -> impl Iterator<Item = ForIndex<'t>> + Clone {
        self.0.find_all()
    }

    /// Whether it is `()`.
    pub fn is_empty(self) -> bool {
        self.0.is_leaf()
    }
}

one_of! {
    /// One entry of an [`ArgumentList`].
    Argument {
        /// `k=1` or `a.b(start=0)`; in a call, a named argument.
        Modifier(Modifier),
        /// `redeclare Pump pump`
        Component(ComponentClause),
        /// `redeclare package Medium = Water`
        Class(Class),
        Break(Break),
        ForIndex(ForIndex),
        /// In a call, an argument by position. In an annotation, graphics that are [`super::Unparsed`].
        Positional(Expression),
    }
}

impl<'t> Argument<'t> {
    /// Its prefixes, such as `each`, `final` and `redeclare`.
    pub fn flags(self) -> Flags {
        self.node().flags()
    }

    pub fn as_modifier(self) -> Option<Modifier<'t>> {
        self.node().cast()
    }

    /// The element that it modifies or redeclares: `a.b` in `a.b=1`, and `pump` in `redeclare Pump pump`.
    pub fn element_path(self) -> Option<NamePath> {
        match self {
            Self::Modifier(modifier) => Some(modifier.path()),
            Self::Component(clause) => Some(clause.first_declaration()?.name().into()),
            Self::Class(class) => Some(class.name().into()),
            Self::Break(_) | Self::ForIndex(_) | Self::Positional(_) => None,
        }
    }

    /// The value that a modifier or a redeclared component is given.
    pub fn value(self) -> Option<Expression<'t>> {
        match self {
            Self::Modifier(modifier) => modifier.value(),
            Self::Component(clause) => clause.first_declaration()?.value(),
            _ => None,
        }
    }

    /// The list that it is an entry of. This searches the tree backwards.
    pub fn list(self) -> Option<ArgumentList<'t>> {
        self.node().parent()?.cast()
    }

    /// The construct that has that list.
    pub fn enclosing_holder(self) -> Option<ArgumentHolder<'t>> {
        self.list()?.0.parent()?.cast()
    }
}

view! {
    /// `a.b(start=0) = 1 "description"`; in a call, a named argument.
    Modifier, Kind::Modifier
}
parts!(Modifier: arguments, binding, description);

impl<'t> Modifier<'t> {
    #[inline]
    pub fn name(self) -> Option<Name<'t>> {
        self.0.find()
    }

    /// The first identifier of its name.
    #[inline]
    pub fn head(self) -> Symbol {
        self.0.name()
    }

    pub fn path(self) -> NamePath {
        self.name().map(Name::path).unwrap_or_default()
    }
}

view! {
    /// `= value` in a declaration or a modifier.
    Binding, Kind::Binding
}

impl<'t> Binding<'t> {
    #[inline]
    pub fn value(self) -> Option<Expression<'t>> {
        self.0.find()
    }
}

view! {
    /// `break x` or `break connect(a, b)` in an extends clause, or the value in `x = break`.
    Break, Kind::Break
}

impl<'t> Break<'t> {
    pub fn ident(self) -> Option<Ident<'t>> {
        self.0.find()
    }

    pub fn connect(self) -> Option<Connect<'t>> {
        self.0.find()
    }
}

view! {
    /// The strings that describe a class or an element. [`crate::Tree::description_text`] gives their value.
    Description, Kind::Description
}

impl<'t> Description<'t> {
    pub fn strings(self) -> impl Iterator<Item = StringLiteral<'t>> + Clone {
        self.0.find_all()
    }
}

view! {
    /// `annotation(…)`
    Annotation, Kind::Annotation
}
parts!(Annotation: arguments);
