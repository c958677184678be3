//! The macros that `views.rs` is written with. The names in their bodies are those that `views.rs` has in scope.

/// Defines a view for the nodes whose kind matches a pattern.
macro_rules! view {
    ($(#[$doc:meta])* $view:ident, $kind:pat) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $view<'t>(pub(super) Node<'t>);

        impl<'t> View<'t> for $view<'t> {
            #[inline]
            fn cast(node: Node<'t>) -> Option<Self> {
                matches!(node.kind(), $kind).then_some(Self(node))
            }
        }

        impl<'t> $view<'t> {
            #[inline]
            pub fn node(self) -> Node<'t> {
                self.0
            }

            #[inline]
            pub fn id(self) -> NodeId {
                self.0.id()
            }

            #[inline]
            pub fn flags(self) -> Flags {
                self.0.flags()
            }

            /// Whether it has any of these flags.
            #[inline]
            pub fn is(self, flags: Flags) -> bool {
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

        impl<'t> View<'t> for $view<'t> {
            #[inline]
            fn cast(node: Node<'t>) -> Option<Self> {
                $(if let Some(inner) = node.cast() {
                    return Some(Self::$variant(inner));
                })*
                None
            }
        }

        impl<'t> $view<'t> {
            #[inline]
            pub fn node(self) -> Node<'t> {
                match self {
                    $(Self::$variant(inner) => inner.node(),)*
                }
            }

            #[inline]
            pub fn id(self) -> NodeId {
                self.node().id()
            }
        }
    };
}

/// Gives a view the methods for parts that several constructs have, as in `parts!(Extends: type_name, arguments)`.
macro_rules! parts {
    ($view:ident: $($part:ident),*) => {
        impl<'t> $view<'t> {
            $(parts!(@$part);)*
        }
    };
    (@declared_name) => {
        /// The name that it declares.
        #[inline]
        pub fn name(self) -> Symbol {
            self.0.name()
        }

        /// Where that name is written.
        #[inline]
        pub fn ident(self) -> Option<Ident<'t>> {
            self.0.find()
        }
    };
    (@type_name) => {
        /// The name of the class that it uses.
        #[inline]
        pub fn type_name(self) -> Option<Name<'t>> {
            self.0.find()
        }
    };
    (@subscripts) => {
        /// The array dimensions that are written directly in it.
        #[inline]
        pub fn subscripts(self) -> Option<Subscripts<'t>> {
            self.0.find()
        }
    };
    (@arguments) => {
        /// The list in parentheses.
        #[inline]
        pub fn argument_list(self) -> Option<ArgumentList<'t>> {
            self.0.find()
        }

        /// The entries of the list in parentheses. There are none if there is no list.
        #[inline]
        pub fn arguments(self) -> impl Iterator<Item = Argument<'t>> + Clone {
            self.argument_list().into_iter().flat_map(|list| list.node().find_all())
        }

        /// The entries of that list that are modifiers or named arguments.
        #[inline]
        pub fn modifiers(self) -> impl Iterator<Item = Modifier<'t>> + Clone {
            self.argument_list().into_iter().flat_map(|list| list.node().find_all())
        }

        /// The first modifier whose name starts with the identifier `name`.
        pub fn modifier(self, name: Symbol) -> Option<Modifier<'t>> {
            self.modifiers().find(|modifier| modifier.node().name() == name)
        }

        /// This construct as something that can have a list in parentheses.
        #[inline]
        pub fn holder(self) -> ArgumentHolder<'t> {
            ArgumentHolder(self.0)
        }
    };
    (@binding) => {
        /// The `=` together with the value.
        #[inline]
        pub fn binding(self) -> Option<Binding<'t>> {
            self.0.find()
        }

        /// The expression after the `=`.
        #[inline]
        pub fn value(self) -> Option<Expression<'t>> {
            self.binding()?.node().find()
        }
    };
    (@constraint) => {
        /// The `constrainedby` clause.
        #[inline]
        pub fn constraint(self) -> Option<Constraint<'t>> {
            self.0.find()
        }
    };
    (@description) => {
        pub fn description(self) -> Option<Description<'t>> {
            self.0.find()
        }
    };
    (@annotation) => {
        /// The first annotation that stands directly in it.
        pub fn annotation(self) -> Option<Annotation<'t>> {
            self.0.find()
        }
    };
}

pub(super) use {one_of, parts, view};
