//! The methods of modifications, arguments and descriptions.

use super::views::{
    Argument, ArgumentHolder, ArgumentList, Binding, Break, Connect, Description, Expression, ForIndex, Ident,
    Modifier, Name, StringLiteral, Subscripts,
};
use crate::flags::Flags;
use crate::kind::Kind;
use crate::name_path::NamePath;
use crate::node::Node;
use crate::symbol::Symbol;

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

impl<'t> Binding<'t> {
    #[inline]
    pub fn value(self) -> Option<Expression<'t>> {
        self.0.find()
    }
}

impl<'t> Break<'t> {
    pub fn ident(self) -> Option<Ident<'t>> {
        self.0.find()
    }

    pub fn connect(self) -> Option<Connect<'t>> {
        self.0.find()
    }
}

impl<'t> Description<'t> {
    pub fn strings(self) -> impl Iterator<Item = StringLiteral<'t>> + Clone {
        self.0.find_all()
    }
}
