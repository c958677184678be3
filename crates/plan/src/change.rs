//! The plan of a class. It holds no byte positions, so it stays valid when the layout of the class changes.

use std::sync::Arc;

use moconv_diagnostics::Diagnostic;
use moconv_parser::Symbol;
use moconv_rules::{Anchor, Rule};
use moconv_source::NodeSpan;

use crate::operation::Operation;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub changes: Vec<Change>,
    /// The places that need manual review. None is listed twice.
    pub diagnostics: Vec<Diagnostic<Anchor>>,
    /// The other libraries that the class uses after the changes, because a rule has moved a class there.
    pub gained_libraries: Vec<Symbol>,
}

/// What one rule does to one place. Reports count and list these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub kind: ChangeKind,
    pub rule: Option<Arc<Rule>>,
    /// The code that a report shows for this change.
    pub subject: NodeSpan,
    /// Never empty.
    pub operations: Vec<Operation>,
}

/// Reports list the kinds in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum ChangeKind {
    ClassName,
    ElementName,
    Import,
    /// A class name in a string, such as a `modelica://` link.
    Link,
    /// A name in a simulation script.
    ResultName,
    /// A name that is now written in full, because a renamed element would hide it.
    Qualified,
    ModifierRemoved,
    ModifierAdded,
    ModifierRecomputed,
    /// A modifier that keeps the old value of a default.
    DefaultKept,
    /// An entry of the `uses` annotation.
    Version,
}

impl ChangeKind {
    /// Whether a change of this kind writes, removes or recomputes a value. The others only spell a name anew.
    pub fn is_about_value(self) -> bool {
        matches!(self, Self::ModifierRemoved | Self::ModifierAdded | Self::ModifierRecomputed | Self::DefaultKept)
    }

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
            Self::DefaultKept => "default-kept",
            Self::Version => "version",
        }
    }
}
