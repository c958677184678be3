//! All end-to-end tests, in one program so that it is linked once. Those that need the corpus are `#[ignore]`d.

mod accuracy;
mod authors;
mod cases;
mod corpus;
mod files;
mod formats;
mod incremental;
mod ledger;
mod limits;
mod properties;
mod rename;
mod sandbox;
mod sysml;
mod transaction;
mod use_cases;
