//! References × rules → the changes to one class, each with the rule that caused it. Knows nothing of layout or
//! files. What cannot be converted becomes a diagnostic, and stays as it is.

mod class_if;
mod collisions;
mod decimal;
mod elements;
mod imports;
mod level;
mod modifiers;
mod names;
mod operation;
mod outcome;
mod planner;
mod results;
mod script;
mod spelling;
mod template;
mod uses;

pub use crate::operation::{Operation, Piece};
pub use crate::outcome::{Change, ChangeKind, Plan};
pub use crate::planner::plan;
pub use crate::results::{ResultName, plan_results};
pub use crate::script::{ScriptPlanner, ScriptRename};
pub use crate::uses::{UsesUpdate, plan_uses};
