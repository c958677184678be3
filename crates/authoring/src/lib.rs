//! Tools for the authors of libraries: lint, verify and generate conversion scripts, and rename.

mod calls;
mod generate;
mod inferred_rule;
mod inventory;
mod lint;
mod matching;
mod rename;
#[cfg(test)]
mod testing;
mod verify;

pub use crate::generate::{GeneratedScript, infer_script};
pub use crate::inventory::{DescribedClass, Inventory, describe};
pub use crate::lint::{lint_annotation, lint_script, lint_targets};
pub use crate::rename::{ElementRename, NameChange, OutsideName, Rename, TypeOf, compose, names_broken_by_move};
pub use crate::verify::{Place, verify_script};
