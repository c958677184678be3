//! Answers an editor's questions about a place in a file: what the name there denotes, where else that is used, and
//! what can be written there.
//!
//! Every answer comes from the lookup of `moconv-resolve`. Results are plain data with byte ranges. This crate knows
//! nothing of the protocol, of conversion rules, or of how files are found.

mod completion;
mod cursor;
mod declaration;
mod description;
mod model_file;
mod occurrences;
mod references;
mod symbols;

pub use crate::completion::{Completion, Completions};
pub use crate::declaration::{Kind, Place};
pub use crate::description::Description;
pub use crate::model_file::ModelFile;
pub use crate::references::{FoundReferences, NameAt};
pub use crate::symbols::{FileSymbol, file_symbols};
