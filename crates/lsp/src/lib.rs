//! The language server, `moconv lsp`. `docs/editors.md` says what it does for the user.
//!
//! One thread reads messages and notes cancellations. The thread that calls [`serve`] handles them in order, and checks
//! the open files whenever no more changes are waiting. So every answer fits the text that the request was made for.
//!
//! This crate has no lookup of its own, and writes no file. It sends every change to the editor as an edit.

// The protocol.
mod capabilities;
mod client;
mod positions;
mod server;
mod transport;
mod uri;

// What the server knows.
mod analysis;
mod configuration;
mod documents;
mod watching;
mod workspace;

// The features.
mod actions;
mod completion;
mod conversion;
mod diagnostics;
mod navigation;
mod rename;
mod symbols;

// What the features share.
mod text_diff;
mod workspace_edit;

pub use crate::server::{Ending, serve};
