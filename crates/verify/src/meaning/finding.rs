//! What the checks of meaning return. Every range and every node refers to the converted text.

use std::sync::Arc;

use moconv_compare::ChangedCode;
use moconv_diagnostics::Diagnostic;
use moconv_parser::{NamePath, NodeId, TextRange};

#[derive(Default)]
pub struct MeaningReport {
    pub findings: Vec<Finding>,
    /// The changed library code that the class itself depends on, each once.
    pub changes: Vec<UsedChange>,
    /// The other classes of the user that the class depends on. It is filled only if the facts ask for it.
    pub used_classes: Vec<NamePath>,
}

pub struct Finding {
    pub diagnostic: Diagnostic<TextRange>,
    pub repair: Option<Repair>,
}

/// An edit that keeps the old meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    pub title: String,
    pub edit: RepairEdit,
    pub usage: RepairUse,
    /// Whether the edit is also right in the text before the conversion.
    pub fits_old_version: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RepairEdit {
    /// Adds a modifier or a named argument to the list of `holder`.
    AddModifier { holder: NodeId, text: String },
    /// Replaces an identifier by a full name.
    Qualify { ident: NodeId, text: String },
    /// Writes text before and after an expression.
    Surround { range: TextRange, before: String, after: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RepairUse {
    /// It is a part of the conversion, and the finding is not shown.
    Always,
    /// `--keep-defaults` applies it.
    KeepsDefault,
    /// It is likely to be right, and is only offered.
    Offered,
}

pub struct UsedChange {
    pub code: Arc<ChangedCode>,
    pub closeness: Closeness,
}

/// How near a change is to the user's code. The nearest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub enum Closeness {
    /// An expression of the user's calls the function, or reads the constant.
    Called,
    /// The user's class extends it, or has a component of it.
    Used,
    /// Another library class stands between.
    Indirect,
}

impl MeaningReport {
    pub(super) fn add(&mut self, diagnostic: Diagnostic<TextRange>, repair: Option<Repair>) {
        if self.findings.iter().all(|known| known.diagnostic != diagnostic) {
            self.findings.push(Finding { diagnostic, repair });
        }
    }
}
