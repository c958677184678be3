//! Downloads libraries from OpenModelica's package index into moconv's own folder, the *store*.
//!
//! This is the only crate that uses the network. It runs before a conversion and apart from it: the conversion then
//! finds the store like any other place for libraries. Nothing that comes from the network is trusted.

mod choice;
mod download;
mod fault;
mod http;
mod index;
mod proxy;
mod rounds;
mod store;
mod unpack;
mod wording;

pub use crate::rounds::{Event, Fetched, fetch_for_run, fetch_named};
pub use crate::store::{Origin, Store, StoredLibrary};
