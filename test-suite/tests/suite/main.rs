//! The end-to-end tests. They are one program, so that it is linked once.
//!
//! A test that needs the corpus, a browser or an editor is ignored unless `--ignored` is given.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

// Code that the tests share.
mod folders;
mod http_server;
mod output;
mod package_index;
mod pipes;
mod report_summary;
mod sandbox;
mod tokens;
mod upgrade;
mod xmi;
mod zips;

// The tests.
mod accuracy;
mod baseline;
mod branches;
mod cache_and_watch;
mod copies;
mod corpus;
mod corpus_syntax;
mod cycles;
mod diffs;
mod downloaded_record;
mod encodings;
mod exclude;
mod explain;
mod fetch_archives;
mod fetch_chains;
mod fetch_choice;
mod fetch_network;
mod fixes;
mod formats;
mod history;
mod inputs;
mod interrupted;
mod journal_model;
mod limits;
#[cfg(unix)]
mod links;
mod lsp;
mod meaning_defaults;
mod meaning_elements;
mod meaning_equations;
#[cfg(unix)]
mod permissions;
mod properties;
mod public_api;
mod rename;
mod rename_files;
mod repositories;
mod script_generate;
mod script_lint;
mod script_verify;
mod settings;
mod stored_formats;
mod sysml_export;
mod sysml_import;
mod sysml_round_trip;
mod transaction;
mod use_cases;
mod windows_habits;
mod writing;
mod zip_libraries;
