//! Places in a class that do not depend on its layout.

use moconv_parser::{NodeId, TextRange, Tree};

/// A query returns these instead of byte ranges, so that its result stays valid when lines move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeSpan {
    Node(NodeId),
    /// From the start of one node to the end of another.
    Nodes(NodeId, NodeId),
    /// A part of a string literal, counted from its opening quote.
    InString(NodeId, TextRange),
}

impl NodeSpan {
    /// The bytes that it covers in the class with this tree.
    pub fn range(self, tree: &Tree) -> TextRange {
        match self {
            Self::Node(node) => tree.range(node),
            Self::Nodes(first, last) => tree.range(first).cover(tree.range(last)),
            Self::InString(node, part) => part + tree.range(node).start(),
        }
    }
}
