//! Makes the old version of a library visible to lookup, as alias tables that are made from its conversion rules.
//!
//! A model that is to be converted uses the names of an old version, and that version is seldom installed. What the
//! tables do depends on what is installed:
//!
//! - With the old version, lookup finds the old classes by itself. The tables only say which names have rules.
//! - With the new version, the tables also lead each old name to what it has become.
//! - With neither, the names in the rules exist as opaque classes, and all other names in the library are unknown.
//!
//! So there is one resolver for all three cases, and for the converted model too. This crate reads no Modelica text,
//! and looks up no name: a table depends only on the rules and on the name of its class.
//!
//! The tests are in `tests/`, because they use `moconv-fixture`, which depends on this crate.

mod class_table;
mod old_library;
mod queries;

pub use crate::old_library::{LibraryView, OldLibrary};
pub use crate::queries::alias_table;
