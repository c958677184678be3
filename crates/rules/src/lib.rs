//! Reads conversion scripts and `conversion` annotations into indexed rules, and finds the steps from one version of
//! a library to another. This crate knows nothing of the models that the rules are applied to.
//!
//! A script is data: reading it executes nothing and never fails, but returns rules and errors. To add a kind of
//! rule, start at the table in `functions.rs`.

mod anchor;
mod arguments;
mod conversion_entries;
mod element_path;
mod entry;
mod functions;
mod limits;
mod manifest;
mod modifiers;
mod queries;
mod route;
mod rule;
mod script;
mod set;
mod steps;
mod template;
mod value;
mod version;

pub use crate::anchor::{Anchor, rule_location};
pub use crate::conversion_entries::IrregularForm;
pub use crate::element_path::ElementPath;
pub use crate::limits::MAX_RULES;
pub use crate::manifest::{Conversion, LostStep, Manifest, Source, Use, read_uses};
pub use crate::modifiers::{ModifierRule, OldModifier};
pub use crate::queries::{Script, forward, rule_set, rules_for};
pub use crate::route::route;
pub use crate::rule::{Action, Rule};
pub use crate::script::read_script;
pub use crate::set::RuleSet;
pub use crate::steps::{ManifestIndex, Step, StepEnd, known_steps};
pub use crate::template::{NewModifier, placeholder};
pub use crate::version::Version;
