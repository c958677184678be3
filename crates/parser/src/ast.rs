//! Typed views of the syntax tree. Every crate above the parser reads syntax through these.
//!
//! A view is a [`Node`] that is known to be of one kind, so it is as cheap to copy as the node. It names the parts
//! of its construct: `import.form()`, `declaration.value()`. The parser drops an element that has a syntax error, so
//! most parts are always there. They are still returned as `Option`, so that no input can cause a panic.

mod class;
mod equation;
mod expression;
mod modification;
#[cfg(test)]
mod tests;

pub use self::class::{
    Class, ClassPart, ComponentClause, Condition, Constraint, Declaration, EnumerationLiteral, Extends, External,
    Import, ImportForm, ImportList, NestedClass,
};
pub use self::equation::{Branches, Connect, Equation, ForIndex, ForLoop, Section, SimpleEquation};
pub use self::expression::{
    Array, BooleanLiteral, Call, Colon, End, Expression, Ident, IfExpression, Literal, Matrix, Name, NumberLiteral,
    Operation, Operator, Parentheses, StringLiteral, Subscripts, Unparsed,
};
pub use self::modification::{
    Annotation, Argument, ArgumentHolder, ArgumentList, Binding, Break, Description, Modifier,
};
use crate::node::Node;

/// A typed view of a node. See [`Node::cast`], [`Node::find`] and [`Node::descendants`].
pub trait View<'t>: Copy {
    /// The view of `node`, or `None` if the node is another construct.
    fn cast(node: Node<'t>) -> Option<Self>;
}

/// Defines a view for the nodes whose kind matches a pattern.
macro_rules! view {
    ($(#[$doc:meta])* $view:ident, $kind:pat) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $view<'t>(pub(crate) $crate::node::Node<'t>);

        impl<'t> $crate::ast::View<'t> for $view<'t> {
            #[inline]
            fn cast(node: $crate::node::Node<'t>) -> Option<Self> {
                matches!(node.kind(), $kind).then_some(Self(node))
            }
        }

        impl<'t> $view<'t> {
            #[inline]
            pub fn node(self) -> $crate::node::Node<'t> {
                self.0
            }

            #[inline]
            pub fn id(self) -> $crate::node::NodeId {
                self.0.id()
            }

            #[inline]
            pub fn flags(self) -> $crate::node::Flags {
                self.0.flags()
            }

            /// Whether it has any of these flags.
            #[inline]
            pub fn is(self, flags: $crate::node::Flags) -> bool {
                self.0.is(flags)
            }
        }
    };
}

/// Defines a view that is one of several others. The first that fits is taken.
macro_rules! one_of {
    ($(#[$doc:meta])* $view:ident { $($(#[$variant_doc:meta])* $variant:ident($inner:ident),)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub enum $view<'t> {
            $($(#[$variant_doc])* $variant($inner<'t>),)*
        }

        impl<'t> $crate::ast::View<'t> for $view<'t> {
            #[inline]
            fn cast(node: $crate::node::Node<'t>) -> Option<Self> {
                $(if let Some(inner) = node.cast() {
                    return Some(Self::$variant(inner));
                })*
                None
            }
        }

        impl<'t> $view<'t> {
            #[inline]
            pub fn node(self) -> $crate::node::Node<'t> {
                match self {
                    $(Self::$variant(inner) => inner.node(),)*
                }
            }

            #[inline]
            pub fn id(self) -> $crate::node::NodeId {
                self.node().id()
            }
        }
    };
}

/// Adds the parts that several constructs have in common.
macro_rules! parts {
    ($view:ident: $($part:ident),*) => {
        impl<'t> $view<'t> {
            $($crate::ast::parts!(@$part);)*
        }
    };
    (@declared_name) => {
        /// The name that it declares.
        #[inline]
        pub fn name(self) -> $crate::name::Symbol {
            self.0.name()
        }

        /// Where that name is written.
        #[inline]
        pub fn ident(self) -> Option<$crate::ast::Ident<'t>> {
            self.0.find()
        }
    };
    (@type_name) => {
        /// The name of the class that it uses.
        #[inline]
        pub fn type_name(self) -> Option<$crate::ast::Name<'t>> {
            self.0.find()
        }
    };
    (@subscripts) => {
        /// The array dimensions that are written directly in it.
        #[inline]
        pub fn subscripts(self) -> Option<$crate::ast::Subscripts<'t>> {
            self.0.find()
        }
    };
    (@arguments) => {
        /// The list in parentheses.
        #[inline]
        pub fn argument_list(self) -> Option<$crate::ast::ArgumentList<'t>> {
            self.0.find()
        }

        /// The entries of the list in parentheses; none if there is no list.
        #[inline]
        pub fn arguments(self) -> impl Iterator<Item = $crate::ast::Argument<'t>> + Clone {
            self.argument_list().into_iter().flat_map($crate::ast::ArgumentList::arguments)
        }

        /// The entries of that list that are modifiers or named arguments.
        #[inline]
        pub fn modifiers(self) -> impl Iterator<Item = $crate::ast::Modifier<'t>> + Clone {
            self.argument_list().into_iter().flat_map(|list| list.node().find_all())
        }

        /// The first of those whose name starts with the identifier `name`.
        pub fn modifier(self, name: $crate::name::Symbol) -> Option<$crate::ast::Modifier<'t>> {
            self.modifiers().find(|modifier| modifier.head() == name)
        }

        #[inline]
        pub fn holder(self) -> $crate::ast::ArgumentHolder<'t> {
            $crate::ast::ArgumentHolder(self.0)
        }
    };
    (@binding) => {
        /// The `=` together with the value.
        #[inline]
        pub fn binding(self) -> Option<$crate::ast::Binding<'t>> {
            self.0.find()
        }

        /// The expression after the `=`.
        #[inline]
        pub fn value(self) -> Option<$crate::ast::Expression<'t>> {
            self.binding()?.value()
        }
    };
    (@constraint) => {
        /// The `constrainedby` clause.
        #[inline]
        pub fn constraint(self) -> Option<$crate::ast::Constraint<'t>> {
            self.0.find()
        }
    };
    (@description) => {
        pub fn description(self) -> Option<$crate::ast::Description<'t>> {
            self.0.find()
        }
    };
    (@annotation) => {
        /// The first annotation that stands directly in it.
        pub fn annotation(self) -> Option<$crate::ast::Annotation<'t>> {
            self.0.find()
        }
    };
}

use {one_of, parts, view};
