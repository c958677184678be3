//! The reasons why a transaction or its rollback stops.

use std::io;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, message};

use crate::record::BadRecord;

#[derive(Debug)]
pub(crate) enum WriteError {
    Io {
        path: PathBuf,
        error: io::Error,
    },
    /// The file no longer has the content from which its new content was computed.
    ChangedMeanwhile(PathBuf),
    BadRecord {
        path: PathBuf,
        error: BadRecord,
    },
}

impl WriteError {
    pub(crate) fn io(path: &Path, error: io::Error) -> Self {
        Self::Io { path: path.to_owned(), error }
    }

    pub(crate) fn to_diagnostic(&self) -> Diagnostic {
        match self {
            Self::Io { error, .. } if error.kind() == io::ErrorKind::Interrupted => {
                Diagnostic::new(Code::WriteFailed, "the run was interrupted")
            }
            Self::Io { path, error } => Diagnostic::unwritable(path, error),
            Self::ChangedMeanwhile(path) => {
                let message = message!["`", path, "` was changed by something else after it was read"];
                Diagnostic::new(Code::WriteFailed, message)
            }
            Self::BadRecord { path, error } => error.to_diagnostic(path),
        }
    }
}
