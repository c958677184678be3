//! Changes → the smallest text edits. Knows nothing of rules or lookup, and never prints a model: every byte outside
//! an edit stays, and inserted text follows the line ends and the indentation of its surroundings.

mod arguments;
mod elements;
mod layout;
mod rewriter;

pub use crate::rewriter::rewrite;
