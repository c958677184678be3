//! Checks Modelica code: the names that do not resolve, and files that cannot be used as they are.
//!
//! This crate never changes anything, and never reports a name that lookup cannot see as missing. A check reports a
//! [`Problem`], which is data. Only `wording` turns a problem into a diagnostic.

mod cause;
mod check;
mod file;
mod inheritance;
mod names;
mod obsolete;
mod problem;
mod query;
#[cfg(test)]
mod tests;
mod wording;

pub use crate::cause::OlderVersion;
pub use crate::check::{Circumstances, ClassReport, check_class};
pub use crate::file::{merge_conflict, misplacement, read_errors};
pub use crate::problem::{MissingName, Problem, ProblemKind, Usage, Verification};
pub use crate::query::verify;
