//! TRANSITION: use the views of [`crate::ast`]. These methods read nodes by their kinds.

use moconv_lexer::{TokenKind, unquote};

use crate::kind::{Kind, Precedence};
use crate::name_path::NamePath;
use crate::node::Node;
use crate::symbol::Symbol;
use crate::tree::Tree;

impl<'t> Node<'t> {
    #[inline]
    pub fn children_of(self, kind: Kind) -> impl Iterator<Item = Node<'t>> + Clone {
        self.children().filter(move |child| child.kind() == kind)
    }

    #[inline]
    pub fn child(self, kind: Kind) -> Option<Self> {
        self.children_of(kind).next()
    }

    #[inline]
    pub fn first_child(self) -> Option<Self> {
        self.children().next()
    }

    pub fn is_class(self) -> bool {
        matches!(self.kind(), Kind::Class(_))
    }

    /// The identifiers of a `Name`.
    pub fn path(self) -> NamePath {
        self.children_of(Kind::Ident).map(Node::name).collect()
    }

    /// The subscripts that follow an `Ident`.
    pub fn subscripts(self) -> Option<Self> {
        self.following().filter(|next| next.kind() == Kind::Subscripts)
    }

    /// The entries of this node's modification or argument list.
    pub fn arguments(self) -> impl Iterator<Item = Node<'t>> + Clone {
        self.child(Kind::Arguments).into_iter().flat_map(Node::children)
    }

    /// The entries of all annotations that stand directly in this node.
    pub fn annotations(self) -> impl Iterator<Item = Node<'t>> {
        // Modelica 2 allowed a class's annotation among the equations.
        let holders = self.children().flat_map(|child| {
            let is_section = matches!(child.kind(), Kind::EquationSection | Kind::AlgorithmSection);
            std::iter::once(child).chain(child.children().take_while(move |_| is_section))
        });
        holders.filter(|node| node.kind() == Kind::Annotation).flat_map(Node::arguments)
    }

    /// The modifier called `name` in this node's modification or argument list.
    pub fn modifier(self, name: Symbol) -> Option<Self> {
        self.arguments().find(|argument| argument.kind() == Kind::Modifier && argument.name() == name)
    }

    /// The expression after the `=` of a `Modifier` or `Declaration`.
    pub fn value(self) -> Option<Self> {
        self.child(Kind::Binding)?.first_child()
    }

    pub fn precedence(self) -> Precedence {
        match self.kind() {
            Kind::If => Precedence::If,
            Kind::Operation(precedence) => precedence,
            _ => Precedence::Primary,
        }
    }
}

impl Tree {
    /// The value of a string literal, or of several joined by `+`.
    pub fn string(&self, node: Node<'_>, text: &str) -> Option<String> {
        match node.kind() {
            Kind::String => Some(unquote(&text[self.range(node.id())])),
            Kind::Parentheses if node.children().count() == 1 => self.string(node.first_child()?, text),
            Kind::Operation(Precedence::Sum) | Kind::Description => node
                .children()
                .filter(|part| part.kind() != Kind::Operator(TokenKind::Plus))
                .map(|part| self.string(part, text))
                .collect(),
            _ => None,
        }
    }
}
