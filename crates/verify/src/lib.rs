//! Looks every name of a class up, and says why one that is not found may be missing. Never alters anything.

mod cause;
mod problem;

pub use crate::cause::{Explanation, History, explain};
pub use crate::problem::{Missing, Problem, ProblemKind, Verdict, verify};
