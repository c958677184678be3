//! The tools for authors of libraries: [`lint()`], [`verify_script`] and [`generate_script`] for conversion scripts,
//! and [`prepare_rename`].
//!
//! Each tool computes its whole result in memory. This crate changes no file: its caller hands a result to the
//! journal. It knows nothing of the terminal.
//!
//! `verify` and `generate` read each version of the library into an `inventory`, and `matching` infers from the two
//! what each class and element has become. `generate` writes those matches as rules. `verify` converts the old
//! inventory by the given rules, and uses the matches to suggest the rules that are missing.

mod calls;
mod generate;
mod inferred_rule;
mod inventory;
mod lint;
mod loader;
mod matching;
mod rename;
#[cfg(test)]
mod testing;
mod verify;
mod versions;

pub use crate::generate::{Generated, GeneratedScript, generate_script};
pub use crate::lint::lint;
pub use crate::loader::Loader;
pub use crate::rename::{NamePair, PreparedRename, RenameRequest, prepare_rename, read_name_pairs};
pub use crate::verify::verify_script;
pub use crate::versions::VersionPaths;
