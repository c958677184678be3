//! Renames or moves something in a library, and records the rule in its conversion scripts.

mod change;
mod compose;
mod line_break;
mod outside_names;
mod retarget;

pub use self::change::{ElementRename, NameChange, Rename};
pub use self::compose::compose;
pub use self::outside_names::{OutsideName, names_broken_by_move};
pub use self::retarget::TypeOf;
