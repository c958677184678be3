//! All end-to-end tests, in one program so that it is linked once. Those that need the corpus are `#[ignore]`d.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod accuracy;
mod authors;
mod corpus;
mod files;
mod folders;
mod formats;
mod incremental;
mod internal;
mod ledger;
mod limits;
mod output;
mod properties;
mod rename;
mod sandbox;
mod sysml;
mod transaction;
mod use_cases;
