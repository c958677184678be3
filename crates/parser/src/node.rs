//! The nodes of a syntax tree.
//!
//! A tree is a flat array of nodes in preorder, and each node holds the size of its subtree. So the first child of a
//! node comes directly after it, and its next sibling comes directly after its subtree.

use crate::flags::Flags;
use crate::kind::Kind;
use crate::symbol::Symbol;

/// The position of a node in its tree. The order of ids is the order of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    pub const ROOT: Self = Self(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A node as it is stored. Read it through [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeData {
    pub(crate) kind: Kind,
    pub(crate) flags: Flags,
    /// The number of nodes in the subtree, this one included.
    pub(crate) size: u32,
    /// See [`Node::name`].
    pub(crate) name: Symbol,
}

impl NodeData {
    /// A node without children, flags or name.
    #[inline]
    pub(crate) fn new(kind: Kind) -> Self {
        Self { kind, flags: Flags::empty(), size: 1, name: Symbol::EMPTY }
    }
}

/// A typed view of a node. The views are in [`crate::ast`].
pub trait View<'t>: Copy {
    /// The view of `node`, or `None` if the node is another construct.
    fn cast(node: Node<'t>) -> Option<Self>;
}

/// A node of any kind, together with its tree. [`Node::cast`] turns it into a typed view.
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
    pub fn id(self) -> NodeId {
        NodeId(self.index)
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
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

    /// The name that the node declares, or the first identifier of an identifier, a name, a modifier or a call.
    /// For any other node it is [`Symbol::EMPTY`].
    #[inline]
    pub fn name(self) -> Symbol {
        self.data().name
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

    /// All children, for a walk that visits every construct. To get one certain part, ask a view for it.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Node<'t>> + Clone {
        let mut next = self.index + 1;
        let end = self.subtree_end();
        std::iter::from_fn(move || {
            if next >= end {
                return None;
            }
            let child = self.at(NodeId(next));
            next = child.subtree_end();
            Some(child)
        })
    }

    /// The node and all nodes below it, in the order of the text.
    pub fn subtree(self) -> impl Iterator<Item = Node<'t>> {
        (self.index..self.subtree_end()).map(move |index| self.at(NodeId(index)))
    }

    /// Whether `other` is this node or a node below it.
    pub fn contains(self, other: NodeId) -> bool {
        (self.index..self.subtree_end()).contains(&other.0)
    }

    /// A node does not store its parent, so this searches the tree backwards.
    pub fn parent(self) -> Option<Self> {
        let mut earlier_nodes = (0..self.index).rev().map(|index| self.at(NodeId(index)));
        earlier_nodes.find(|node| node.contains(self.id()))
    }

    /// Whether the node has no children.
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.data().size == 1
    }

    /// The first node after this node's subtree.
    pub(crate) fn following(self) -> Option<Self> {
        let next = NodeId(self.subtree_end());
        if next.index() < self.nodes.len() { Some(self.at(next)) } else { None }
    }

    #[inline]
    fn subtree_end(self) -> u32 {
        self.index + self.data().size
    }

    #[inline]
    fn data(self) -> &'t NodeData {
        &self.nodes[self.id().index()]
    }
}
