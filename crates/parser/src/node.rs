//! The nodes of a syntax tree, and the view through which later passes read them.

use moconv_lexer::TokenKind;

use crate::ast::View;
use crate::name::{NamePath, Symbol};

/// What a node is. Each comment lists the children in order; `?` is optional and `*` is repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Long: `Ident Arguments? Description? (element | section | External | Annotation)* Ident`.
    /// [`Flags::SHORT`]: `Ident (Name Subscripts? Arguments? | Literal* | Name Ident*) Description? Annotation?`,
    /// and inside a modification also `Constraint?`.
    Class(Restriction),
    /// A nested class, which has a tree of its own: `Constraint? Description? Annotation?`.
    NestedClass,
    /// `Ident? Name (Wildcard | ImportList)? Description? Annotation?`; the identifier is the alias.
    Import,
    Wildcard,
    /// `Ident*`
    ImportList,
    /// `Name Arguments? Annotation?`
    Extends,
    /// `Name Arguments?`
    Constraint,
    /// `Name Subscripts? Declaration* Constraint? Description? Annotation?`
    Components,
    /// `Ident Subscripts? Arguments? Binding? Condition? Description? Annotation?`
    Declaration,
    /// An enumeration literal: `Ident Description? Annotation?`.
    EnumerationLiteral,
    /// `if` and an expression.
    Condition,
    /// A parenthesised list. In a modification: `Modifier`, `Components`, `Class` or `Break`.
    /// In a call: expressions, `Modifier` for a named argument, and `ForIndex`.
    Arguments,
    /// `Name Arguments? Binding? Description?`
    Modifier,
    /// `=` and an expression or `Break`.
    Binding,
    /// `break`; in an extends clause with an `Ident` or a `Connect`.
    Break,
    /// `String*`
    Description,
    /// `Arguments`
    Annotation,
    /// `String? Name? Arguments? Annotation?`: the language, the result, and the arguments of the call.
    External,
    /// Equations and `Annotation`s.
    EquationSection,
    /// Statements and `Annotation`s.
    AlgorithmSection,
    /// An equation or statement: up to two expressions, `Description? Annotation?`.
    Simple,
    /// `Name Name Description? Annotation?`
    Connect,
    /// An `if`, `when` or `while`: its conditions and bodies in order.
    Branches,
    /// `ForIndex*` and the body.
    For,
    /// `Ident expression?`
    ForIndex,
    /// `(Ident Subscripts?)*`
    Name,
    Ident,
    /// Expressions and `Colon`s.
    Subscripts,
    Colon,
    /// `Name Arguments`
    Call,
    /// Conditions and values in order.
    If,
    /// Operands of one precedence, each but perhaps the first after an `Operator`.
    Operation(Precedence),
    Operator(TokenKind),
    /// Expressions in parentheses, and the `Subscripts` or `Ident` that follows them.
    Parentheses,
    /// `{…}`: expressions and `ForIndex*`.
    Array,
    /// `[…]`: expressions, row after row.
    Matrix,
    Number,
    String,
    True,
    False,
    End,
    /// An array of numbers, or graphics that mention no name. Its parts are checked but not kept.
    Unparsed,
    /// The root of a script: its statements.
    Script,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Restriction {
    Class,
    Model,
    Record,
    Block,
    Connector,
    Type,
    Package,
    Function,
    Operator,
}

/// How tightly an expression binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Precedence {
    If,
    Range,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    Primary,
}

impl Precedence {
    /// The next tighter level.
    pub fn tighter(self) -> Self {
        match self {
            Self::If => Self::Range,
            Self::Range => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Not,
            Self::Not => Self::Relation,
            Self::Relation => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Power,
            Self::Power | Self::Primary => Self::Primary,
        }
    }
}

bitflags::bitflags! {
    /// The prefixes of a node, and facts about it that need no child.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Flags: u32 {
        const REDECLARE = 1;
        const FINAL = 1 << 1;
        const INNER = 1 << 2;
        const OUTER = 1 << 3;
        const REPLACEABLE = 1 << 4;
        const EACH = 1 << 5;
        const FLOW = 1 << 6;
        const STREAM = 1 << 7;
        const DISCRETE = 1 << 8;
        const PARAMETER = 1 << 9;
        const CONSTANT = 1 << 10;
        const INPUT = 1 << 11;
        const OUTPUT = 1 << 12;
        const PROTECTED = 1 << 13;
        const ENCAPSULATED = 1 << 14;
        const PARTIAL = 1 << 15;
        const EXPANDABLE = 1 << 16;
        const OPERATOR = 1 << 17;
        const PURE = 1 << 18;
        const IMPURE = 1 << 19;
        const INITIAL = 1 << 20;
        /// A name with a leading dot.
        const GLOBAL = 1 << 21;
        /// A class defined with `=`.
        const SHORT = 1 << 22;
        const ENUMERATION = 1 << 23;
        const DER = 1 << 24;
        /// `class extends`.
        const EXTENDS = 1 << 25;
        /// A string that may mention a name, in a link or after `%`; or a class that holds such a string.
        const MENTIONS = 1 << 26;
        /// A class in which the parser skipped something.
        const DAMAGED = 1 << 27;
        /// `enumeration(:)`.
        const UNSPECIFIED = 1 << 28;
        /// A call that is a function partial application.
        const FUNCTION = 1 << 29;
    }
}

/// A node's place in its tree, in preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeData {
    pub(crate) kind: Kind,
    pub(crate) flags: Flags,
    /// The number of nodes in the subtree, this one included.
    pub(crate) size: u32,
    pub(crate) name: Symbol,
}

/// A node together with its tree.
#[derive(Clone, Copy)]
pub struct Node<'t> {
    nodes: &'t [NodeData],
    index: u32,
}

impl<'t> Node<'t> {
    /// The root of a tree, which must not be empty.
    #[inline]
    pub fn root(nodes: &'t [NodeData]) -> Self {
        Self { nodes, index: 0 }
    }

    /// Another node of the same tree.
    #[inline]
    pub fn at(self, id: NodeId) -> Self {
        Self { nodes: self.nodes, index: id.0 }
    }

    #[inline]
    fn data(self) -> &'t NodeData {
        &self.nodes[self.index as usize]
    }

    #[inline]
    pub fn id(self) -> NodeId {
        NodeId(self.index)
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.data().kind
    }

    #[inline]
    pub fn flags(self) -> Flags {
        self.data().flags
    }

    /// Whether the node has any of these flags.
    #[inline]
    pub fn is(self, flags: Flags) -> bool {
        self.flags().intersects(flags)
    }

    /// The identifier of an `Ident`, what a class, `Declaration`, `Literal` or `ForIndex` declares, or the first
    /// identifier of a `Name`, `Modifier` or `Call`.
    #[inline]
    pub fn name(self) -> Symbol {
        self.data().name
    }

    #[inline]
    pub fn children(self) -> impl Iterator<Item = Node<'t>> + Clone {
        let (mut next, end) = (self.index + 1, self.index + self.data().size);
        std::iter::from_fn(move || {
            let child = (next < end).then(|| self.at(NodeId(next)))?;
            next += child.data().size;
            Some(child)
        })
    }

    /// This node as the view `T`, if it is that construct.
    #[inline]
    pub fn cast<T: View<'t>>(self) -> Option<T> {
        T::cast(self)
    }

    /// The first child that is a `T`.
    #[inline]
    pub fn find<T: View<'t>>(self) -> Option<T> {
        self.children().find_map(T::cast)
    }

    /// All children that are a `T`.
    #[inline]
    pub fn find_all<T: View<'t>>(self) -> impl Iterator<Item = T> + Clone {
        self.children().filter_map(T::cast)
    }

    /// Every `T` in the subtree, this node included, in the order of the text.
    pub fn descendants<T: View<'t>>(self) -> impl Iterator<Item = T> {
        self.subtree().filter_map(T::cast)
    }

    /// Whether the node has no children.
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.data().size == 1
    }

    /// The first node after this node's subtree.
    pub(crate) fn following(self) -> Option<Self> {
        let index = self.index + self.data().size;
        ((index as usize) < self.nodes.len()).then(|| self.at(NodeId(index)))
    }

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

    /// The node and all below it, in the order of the text.
    pub fn subtree(self) -> impl Iterator<Item = Node<'t>> {
        (self.index..self.index + self.data().size).map(move |index| self.at(NodeId(index)))
    }

    pub fn contains(self, other: NodeId) -> bool {
        (self.index..self.index + self.data().size).contains(&other.0)
    }

    pub fn parent(self) -> Option<Self> {
        (0..self.index).rev().map(|index| self.at(NodeId(index))).find(|node| node.contains(self.id()))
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
        let next = self.at(NodeId(self.index + 1));
        self.nodes.get(next.index as usize).is_some_and(|data| data.kind == Kind::Subscripts).then_some(next)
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
