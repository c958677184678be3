//! Cuts pieces of code out of the text of a class.

use moconv_parser::ast::Ident;
use moconv_parser::{NodeId, Symbol, TextRange, TextSize, Tree};
use moconv_source::Lines;

use crate::margin::remove_margin;

#[derive(Clone, Copy)]
pub(super) struct ClassText<'db> {
    pub(super) tree: &'db Tree,
    /// The text of the whole file.
    pub(super) source: &'db str,
}

impl<'db> ClassText<'db> {
    pub(super) fn range(self, node: NodeId) -> TextRange {
        self.tree.range(node)
    }

    /// The text of a node exactly as it is in the file.
    pub(super) fn written(self, node: NodeId) -> &'db str {
        &self.source[self.range(node)]
    }

    /// A declared name as it is written. Its symbol may lack a backslash that is not needed.
    pub(super) fn spelling(self, name: Symbol, ident: Option<Ident<'_>>) -> Symbol {
        ident.map_or(name, |ident| Symbol::new(self.written(ident.id())))
    }

    /// The text of a node, without the indentation that it has in the file.
    pub(super) fn code(self, node: NodeId) -> String {
        self.code_in(self.range(node))
    }

    pub(super) fn code_in(self, range: TextRange) -> String {
        self.code_relative_to(range, range.start())
    }

    /// The text in `range`, without the indentation of the line that holds `anchor`.
    pub(super) fn code_relative_to(self, range: TextRange, anchor: TextSize) -> String {
        remove_margin(&self.source[range], Lines(self.source).indentation(anchor))
    }

    /// The range from the first of some sibling nodes to the last.
    pub(super) fn span(self, nodes: impl Iterator<Item = NodeId>) -> Option<TextRange> {
        nodes.map(|node| self.range(node)).reduce(TextRange::cover)
    }
}
