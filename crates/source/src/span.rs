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

#[cfg(test)]
mod tests {
    use moconv_parser::{byte_range, parse_value};

    use super::NodeSpan;

    #[test]
    fn a_span_covers_a_node_several_nodes_or_a_part_of_a_string() {
        let text = r#"f(a, "link")"#;
        let fragment = parse_value(text);
        let arguments = fragment.tree.root().find::<moconv_parser::ast::Call<'_>>().unwrap().arguments();
        let ids = Vec::from_iter(arguments.map(|argument| argument.id()));
        let spans =
            [NodeSpan::Node(ids[0]), NodeSpan::Nodes(ids[0], ids[1]), NodeSpan::InString(ids[1], byte_range(1..3))];
        assert_eq!(spans.map(|span| &text[span.range(&fragment.tree)]), ["a", r#"a, "link""#, "li"]);
    }
}
