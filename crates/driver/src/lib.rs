//! Runs the passes over all files of a run, on all threads, and reuses what earlier runs have found out.
//!
//! [`Session::run`] computes the whole result in memory and changes no model. Writing it is a second call, which goes
//! through the journal. This crate knows nothing of the terminal.

mod cache;
mod changed_paths;
mod database;
mod fixes;
mod link_wording;
mod live;
mod loaded_package;
mod outcome;
mod pipeline;
mod reach;
mod run;
mod session;
mod state_dirs;
#[cfg(test)]
mod test_files;
mod watch;
mod write;

pub use crate::cache::cache_folder;
pub use crate::changed_paths::ReloadReason;
pub use crate::database::{Database, ResolvedClasses};
pub use crate::fixes::{Fixes, confirm_uses};
pub use crate::live::{CodeChange, LiveCheck, OldCodeFix};
pub use crate::loaded_package::LoadedPackage;
pub use crate::outcome::{
    AppliedRule, ChangeRecord, ChangedClass, ChangedFile, ClassResult, ClassStatus, FileResult, NewestVersion, Outcome,
    StepEdits, Upgraded,
};
pub use crate::session::Session;
pub use crate::watch::Watcher;
pub use moconv_verify::Closeness;
