//! What planning a class results in.

use std::sync::Arc;

use crate::operation::Operation;
use moconv_diagnostics::Diagnostic;
use moconv_parser::Symbol;
use moconv_rules::{Anchor, Rule};
use moconv_source::NodeSpan;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub changes: Vec<Change>,
    pub diagnostics: Vec<Diagnostic<Anchor>>,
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

impl ChangeKind {
    /// Every kind, in the order in which reports list them.
    pub const ALL: [Self; 10] = [
        Self::ClassName,
        Self::ElementName,
        Self::Import,
        Self::Link,
        Self::ResultName,
        Self::Qualified,
        Self::ModifierRemoved,
        Self::ModifierAdded,
        Self::ModifierRecomputed,
        Self::Version,
    ];

    /// The name of the kind in JSON reports. Other programs read it, so it must not change.
    pub fn name(self) -> &'static str {
        match self {
            Self::ClassName => "class-name",
            Self::ElementName => "element-name",
            Self::Import => "import",
            Self::Link => "link",
            Self::ResultName => "result-name",
            Self::Qualified => "qualified",
            Self::ModifierRemoved => "modifier-removed",
            Self::ModifierAdded => "modifier-added",
            Self::ModifierRecomputed => "modifier-recomputed",
            Self::Version => "version",
        }
    }
}
