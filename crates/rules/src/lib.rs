//! Conversion scripts and `conversion` annotations as indexed rules; versions, and the way from one to another.
//! Knows nothing of the models that the rules are applied to.

mod anchor;
mod arguments;
mod manifest;
mod modifiers;
mod route;
mod rule;
mod script;
mod set;
mod version;

pub use crate::anchor::{Anchor, rule_location};
pub use crate::manifest::{Conversion, Manifest, Source, Use};
pub use crate::modifiers::{ModifierRule, NewModifier, OldModifier, placeholder};
pub use crate::route::{Step, known_steps, route};
pub use crate::rule::{Action, ElementPath, Rule};
pub use crate::script::{MAX_RULES, read_script};
pub use crate::set::{RuleSet, Script, forward, rule_set, rules_for};
pub use crate::version::Version;
