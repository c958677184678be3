//! What a run has to tell its user.

use moconv_parser::{NodeId, TextRange, Tree};
use serde::{Deserialize, Serialize};

use crate::code::Code;
use crate::place::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Severity {
    Note,
    Warning,
    /// A person must look.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    pub place: Option<Place>,
    /// The rules that caused it, in their scripts.
    pub rules: Vec<Place>,
    /// What to do.
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { code, severity: code.severity(), message, place: None, rules: Vec::new(), help: Vec::new() }
    }

    pub fn at(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }
}

/// A place in a class that does not depend on layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spot {
    Node(NodeId),
    /// From the start of one node to the end of another.
    Nodes(NodeId, NodeId),
    /// A part of a string literal, counted from its opening quote.
    InString(NodeId, TextRange),
}

impl Spot {
    pub fn range(self, tree: &Tree) -> TextRange {
        match self {
            Self::Node(node) => tree.range(node),
            Self::Nodes(first, last) => TextRange::new(tree.range(first).start, tree.range(last).end),
            Self::InString(node, part) => part.shifted(tree.range(node).start),
        }
    }
}
