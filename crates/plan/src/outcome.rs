//! What planning a class results in.

use std::sync::Arc;

use crate::operation::Operation;
use moconv_diagnostics::Code;
use moconv_parser::Symbol;
use moconv_rules::Rule;
use moconv_source::NodeSpan;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub changes: Vec<Change>,
    pub findings: Vec<Finding>,
    /// The top-level classes that new names start with.
    pub gained: Vec<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub kind: ChangeKind,
    pub rule: Option<Arc<Rule>>,
    /// What the change is about, for reports.
    pub subject: NodeSpan,
    pub operations: Vec<Operation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum ChangeKind {
    ClassName,
    ElementName,
    Import,
    Link,
    /// A name in a simulation script.
    ResultName,
    /// A name is written in full, as a renamed element would hide it.
    Qualified,
    ModifierRemoved,
    ModifierAdded,
    ModifierRecomputed,
    Version,
}

/// Something for a person to know, or to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub code: Code,
    pub span: NodeSpan,
    pub message: String,
    pub help: &'static str,
    pub rules: Vec<Arc<Rule>>,
}
