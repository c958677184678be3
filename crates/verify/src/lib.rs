//! Checks Modelica code: the names that do not resolve, and files that cannot be used as they are.
//!
//! This crate never changes anything, and never reports a name that lookup cannot see as missing. A check of a
//! class reports a [`Problem`], which is data, and only `wording` turns it into a diagnostic. The checks of a whole
//! file are in `file`.

mod cause;
mod check;
mod file;
mod inheritance;
mod names;
mod obsolete;
mod problem;
mod query;
mod similar_names;
#[cfg(test)]
mod tests;
mod tool_names;
mod unusable_classes;
mod wording;

pub use crate::cause::OlderVersion;
pub use crate::check::{ClassReport, RunFacts, check_class};
pub use crate::file::{merge_conflict, misplacement, missing_content, read_errors};
pub use crate::problem::{MissingName, Problem, ProblemKind, Usage, Verification};
pub use crate::query::verify;
