//! Turns planned changes into the smallest text edits.
//!
//! This crate decides nothing about rules or lookup, and it never prints a model. Every byte outside an edit stays,
//! comments are kept, and inserted text follows the line breaks and the indentation of its surroundings.

mod annotation;
mod arguments;
mod buffer;
mod companion;
mod elements;
mod equations;
mod layout;
mod preview;
mod query;
mod rewriter;
#[cfg(test)]
mod testing;

pub use crate::companion::{
    CompanionEdit, CompanionEdits, CompanionFile, ResultFiles, companion_edits, loaded_versions, model_spelled_as,
    override_files,
};
pub use crate::preview::{Preview, preview};
pub use crate::query::class_edits;
pub use crate::rewriter::rewrite;
