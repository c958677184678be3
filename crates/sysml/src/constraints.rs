//! What the profile allows each kind of class to hold. Both directions check the same table.

use moconv_diagnostics::{Code, Diagnostic};
use moconv_parser::Restriction;

/// What one member of a class is, in the words of the profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemberKind {
    /// A component whose class is a model or a block.
    Part,
    /// A component whose class is a connector.
    Port,
    /// Any other component.
    Value,
    Constant,
    Equation,
    Connection,
    Algorithm,
    /// A base class that is a model or a block.
    ModelAsBase,
}

impl MemberKind {
    pub(crate) fn is_allowed_in(self, restriction: Restriction) -> bool {
        match restriction {
            Restriction::Class | Restriction::Model | Restriction::Block => true,
            Restriction::Record => matches!(self, Self::Value | Self::Constant),
            Restriction::Connector => matches!(self, Self::Value | Self::Constant | Self::Port),
            Restriction::Function => matches!(self, Self::Value | Self::Constant | Self::Algorithm),
            Restriction::Package => self == Self::Constant,
            Restriction::Type | Restriction::Operator => false,
        }
    }
}

pub(crate) fn is_model_or_block(restriction: Restriction) -> bool {
    matches!(restriction, Restriction::Model | Restriction::Block)
}

/// The error for a member that `class` may not hold. `member` is the name or the code of that member.
pub(crate) fn violation(restriction: Restriction, class: &str, kind: MemberKind, member: &str) -> Diagnostic {
    let noun = match kind {
        MemberKind::Part => "the part",
        MemberKind::Port => "the port",
        MemberKind::Value => "the value",
        MemberKind::Constant => "the constant",
        MemberKind::Equation => "the equation",
        MemberKind::Connection => "the connection",
        MemberKind::Algorithm => "the algorithm",
        MemberKind::ModelAsBase => "as its base the model or block",
    };
    let keyword = restriction.keyword();
    let first_line = member.lines().next().unwrap_or_default();
    let message = format!("the {keyword} `{class}` has {noun} `{first_line}`, which a {keyword} may not have");
    Diagnostic::new(Code::ProfileConstraint, message)
}
