//! The interface of a class, and what differs between two versions of it.
//!
//! The *interface* is what a model can depend on: the members of a class, their prefixes and their defaults. It is
//! plain data without a reference to the database, so two versions may come from two databases.
//!
//! This crate knows nothing of conversion rules, and has no messages. Where a name has changed between the versions,
//! the caller supplies the new name.

mod declaration;
mod default_value;
mod difference;
mod interface;
mod literal;
mod read;

pub use crate::declaration::{Declaration, declarations};
pub use crate::difference::{
    Condition, DefaultChange, became_final, became_partial, default_change, lost_components, moved_inputs,
    new_condition, new_required_inputs, new_switches,
};
pub use crate::interface::{DefaultValue, Interface, Member, MemberKind};
pub use crate::literal::Literal;
pub use crate::read::interface;
