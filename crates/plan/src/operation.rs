//! The steps that a change is made of. They name nodes and hold no layout; the `rewrite` crate turns them into edits.

use moconv_parser::NodeId;
use moconv_source::NodeSpan;

/// A part of a new text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    Text(String),
    /// A copy of the user's code, with the changes that are made inside it.
    Source(NodeSpan),
}

impl Piece {
    pub(crate) fn copy_of(node: NodeId) -> Self {
        Self::Source(NodeSpan::Node(node))
    }
}

impl From<String> for Piece {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Piece {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Replaces identifiers. Comments between them are kept.
    Rename(NodeSpan, String),
    /// Replaces an expression.
    Replace(NodeId, Vec<Piece>),
    /// Inserts text directly before a node.
    InsertBefore(NodeId, String),
    /// Removes the `Alias =` of an import.
    RemoveAlias(NodeId),
    /// Removes a modifier, an argument of a call, or a name in an import list.
    RemoveArgument(NodeId),
    /// Adds an entry to the list in parentheses of `holder`. It follows the entry `after`, or else it goes last.
    AddArgument { holder: NodeId, after: Option<NodeId>, text: Vec<Piece> },
    /// Removes an element of the class.
    RemoveElement(NodeId),
    /// Adds an element after another one. The text has no semicolon.
    AddElement { after: NodeId, text: String },
    /// Gives a declaration a clause of its own with another type: `A a, b` becomes `A a; B b`.
    Split { declaration: NodeId, type_name: String },
    /// Adds an equation to the class. The text has no semicolon.
    AddEquation(Vec<Piece>),
    /// Adds an entry to the annotation of the class. The annotation is created if there is none.
    Annotate(String),
}
