//! The exit codes. They are stable.

use moconv_diagnostics::Diagnostic;

/// How a command has ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    /// The command has done its work, or there was nothing to do. There may be warnings.
    Success,
    /// The command has done its work, and has found something that the user must look at.
    NeedsReview,
    /// The command could not do its work, and has changed no file.
    Failed,
}

impl Status {
    /// The status of a command that has done its work and reports these diagnostics.
    pub(super) fn of(diagnostics: &[Diagnostic]) -> Self {
        if diagnostics.iter().any(Diagnostic::is_error) { Self::NeedsReview } else { Self::Success }
    }

    pub(super) fn exit_code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::NeedsReview => 1,
            Self::Failed => 2,
        }
    }
}
