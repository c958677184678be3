//! Applies conversion rules to the names and modifiers of one class, and returns the changes as data.
//!
//! This crate knows nothing of layout or files. Each change names the rule that caused it. A place that cannot be
//! converted stays as it is and gets a diagnostic.
//!
//! Start reading at `planner.rs`, which hands each name and each modification to the modules for the kinds of rule.
//! Those modules read from a `Context` and write to an `Output`. A new kind of rule gets a module of its own and a call
//! in `planner.rs`. If it can fail, it also gets a variant in `problem.rs` and a message in `wording.rs`.

// The result of planning.
mod change;
mod operation;
mod problem;
mod wording;

// What all kinds of rule use.
mod class_rules;
mod connections;
mod context;
mod element_rules;
mod expression;
mod output;
mod spelling;
mod written_name;

// One module for each kind of rule or place.
mod base_rules;
mod class_if;
mod class_names;
mod collisions;
mod declarations;
mod element_names;
mod imports;
mod messages;
mod modifiers;
mod wildcards;

// The entry points.
mod planner;
mod script;
mod uses;
mod version_signs;

#[cfg(test)]
mod testing;

pub use crate::change::{Change, ChangeKind, Plan};
pub use crate::operation::{Operation, Piece};
pub use crate::planner::plan;
pub use crate::script::{ScriptPlanner, ScriptRename};
pub use crate::uses::{UsesUpdate, uses_changes};
pub use crate::version_signs::{Certainty, VersionSigns};
