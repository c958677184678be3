//! What differs between two versions of a class, as data.
//!
//! - The *interface* is what a model can name: the members of a class and their prefixes. See [`interface()`].
//! - [`element_changes`] finds the defaults, the units and the names that mean something else.
//! - [`equation_changes`] finds the equations and algorithms that compute something else.
//! - [`ModelPair`] and [`Connectors`] say what these changes mean for the instances in one class of a user.
//!
//! The last three turn expressions into terms, which have no layout and the names of the new version, and compare
//! those. The two versions may come from two databases.
//!
//! This crate knows nothing of conversion rules, and has no messages. Where a name has changed between the versions,
//! the caller supplies the new name, through [`Renames`].

// Interfaces.
mod declaration;
mod default_value;
mod difference;
mod interface;
mod literal;
mod read;

// Terms, and how code becomes terms.
mod evaluate;
mod fold;
mod instance;
mod numbers;
mod operators;
mod relevance;
mod signature;
mod spelling;
mod statements;
mod term;
mod unit;

// Two versions of a class.
mod changed_code;
mod components;
mod constants;
mod declared;
mod defaults;
mod elements;
mod equations;
mod matching;
mod model;
mod pair;
mod parts;
mod versions;

pub use crate::changed_code::{ChangedCode, CodeKind};
pub use crate::components::DefaultsOf;
pub use crate::constants::changed_constant;
pub use crate::declaration::{Declaration, declarations};
pub use crate::declared::as_declared;
pub use crate::defaults::ChangedDefault;
pub use crate::difference::{
    Condition, became_final, became_partial, lost_components, moved_inputs, new_condition, new_required_inputs,
    new_switches,
};
pub use crate::elements::{ChangedUnit, ElementChanges, Scale, SharedName, element_changes};
pub use crate::equations::{EquationChanges, equation_changes};
pub use crate::interface::{DefaultValue, Interface, Member, MemberKind};
pub use crate::literal::Literal;
pub use crate::model::{ConnectorState, Connectors, DisabledConnector, ModelPair, Use};
pub use crate::operators::{is_operator_record, overloaded_calls};
pub use crate::parts::{MAX_PART_DEPTH, OpenPart, PartModifiers, open_parts};
pub use crate::read::interface;
pub use crate::relevance::only_draws;
pub use crate::signature::{inputs, outputs};
pub use crate::spelling::{ValueCode, number_code};
pub use crate::versions::{Formula, Renames, Successor, Versions};
