//! The reasons why an inferred rule may be wrong.

use std::fmt;

use moconv_parser::{NamePath, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Doubt {
    LowSimilarity {
        percent: u32,
    },
    /// The old class is an example, and its best match was already in the old version.
    SuccessorIsNotNew,
    /// This new class has nearly the same score.
    RivalSuccessor(NamePath),
    FewMembersKept,
    /// This old class has the same successor, and shares much more code with it.
    RivalPredecessor(NamePath),
    /// The only evidence is that the old class extends the predecessor of its match.
    OnlyBaseClass,
    /// A new name together with a new number suggests a new unit or meaning. A plain rename would change values.
    ChangedDefault {
        old: f64,
        new: f64,
    },
    /// This pair of elements has nearly the same score.
    RivalElements {
        old: Symbol,
        new: Symbol,
    },
    /// A class was merged into another one, and the rule would turn on a parameter that is new there.
    SwitchMayStayOff,
}

impl Doubt {
    /// `similarity` is between 0 and 1.
    pub(super) fn low_similarity(similarity: f64) -> Self {
        Self::LowSimilarity { percent: (similarity * 100.0).round_ties_even() as u32 }
    }
}

/// These words are written into generated scripts as comments.
impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LowSimilarity { percent } => write!(f, "they are only {percent}% alike"),
            Self::SuccessorIsNotNew => f.write_str("that class was there before"),
            Self::RivalSuccessor(class) => write!(f, "{class} fits about as well"),
            Self::FewMembersKept => f.write_str("it has less than half of the old one's members"),
            Self::RivalPredecessor(class) => write!(f, "{class} fits it better"),
            Self::OnlyBaseClass => f.write_str("it extended that class, and added no element"),
            Self::ChangedDefault { old, new } => write!(f, "the default has changed from {old} to {new}"),
            Self::RivalElements { old, new } => write!(f, "{old} to {new} fits about as well"),
            Self::SwitchMayStayOff => f.write_str("the new parameter may be meant to stay false"),
        }
    }
}
