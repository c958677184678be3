//! Tools for library authors: lint, verify and generate conversion scripts, and the parts of a rename that do not
//! touch the disk. Knows nothing of the terminal.

mod compose;
mod describe;
mod generate;
mod inventory;
mod lint;
mod match_classes;
mod match_elements;
mod print;
mod relocate;
mod verify;

pub use crate::compose::{Rename, TypeOf, compose};
pub use crate::describe::describe;
pub use crate::generate::generate;
pub use crate::inventory::{ClassInfo, Described, Inventory};
pub use crate::lint::{Remark, lint_annotation, lint_script, lint_targets};
pub use crate::relocate::qualify_for_move;
pub use crate::verify::{Gap, verify_script};
