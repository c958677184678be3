//! What is to change in a class, without positions or layout. Planning produces these and rewriting consumes them.

use moconv_parser::NodeId;

use moconv_source::NodeSpan;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    Text(String),
    /// The user's own text, with the changes inside it.
    Source(NodeSpan),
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
    InsertBefore(NodeId, String),
    /// Removes the `Alias =` of an import.
    RemoveAlias(NodeId),
    /// Removes a modifier, an argument, or a name in an import list.
    RemoveArgument(NodeId),
    /// Adds to the modification of `holder`: after one of its arguments, or last.
    AddArgument {
        holder: NodeId,
        after: Option<NodeId>,
        text: Vec<Piece>,
    },
    /// Removes an element of the class.
    RemoveElement(NodeId),
    /// Adds an element after another; the text has no semicolon.
    AddElement {
        after: NodeId,
        text: String,
    },
    /// Makes a declaration start a clause of its own, with this type.
    Split {
        declaration: NodeId,
        type_name: String,
    },
    AddEquation(Vec<Piece>),
    /// Adds an entry to the annotation of the class, which is created if there is none.
    Annotate(String),
}
