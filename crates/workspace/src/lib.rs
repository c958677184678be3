//! The disk and the run: finds inputs and libraries, puts the steps in order, runs the passes on all threads, and
//! writes the result safely. Knows nothing of the terminal.
//!
//! Everything is worked out in memory first. Only [`StateDir`] and [`Session::write_copy`] change files.

#![allow(warnings)]

mod cache;
mod catalog;
mod check;
mod convert;
mod copy;
mod database;
mod deferral;
mod draft;
mod home;
mod inputs;
mod ledger;
mod library;
mod old_cause;
mod old_problem;
mod opened;
mod options;
mod outcome;
mod places;
mod record;
mod run;
mod schedule;
mod session;
mod setting;
mod snapshot;
mod soundness;
mod surface;
mod transaction;
mod uses;
mod watch;

pub use crate::catalog::{Catalog, Install};
pub use crate::convert::MAX_SIMULATION_SCRIPT;
pub use crate::copy::Copied;
pub use crate::database::{Database, Resolutions};
pub use crate::home::{StateDir, undo};
pub use crate::inputs::{FileKind, InputFile, Inputs, Project};
pub use crate::library::{MAX_STEPS, script_path};
pub use crate::opened::LoadedPackage;
pub use crate::options::{Options, Progress, Task};
pub use crate::outcome::{ChangeRecord, Failure, FileResult, Outcome, Upgraded};
pub use crate::places::{cache_folder, default_places};
pub use crate::session::Session;
pub use crate::transaction::{BeforeFileOperation, Replacement};
pub use crate::watch::Watcher;

pub(crate) fn as_rule(location: moconv_diagnostics::Location) -> moconv_diagnostics::Related {
    moconv_diagnostics::Related { relation: moconv_diagnostics::Relation::Rule, location }
}

pub(crate) type Finding = moconv_diagnostics::Diagnostic<moconv_rules::Anchor>;
pub(crate) fn span_of(finding: &Finding) -> moconv_source::NodeSpan {
    match finding.location {
        Some(moconv_rules::Anchor::Code(span)) => span,
        _ => unreachable!(),
    }
}
