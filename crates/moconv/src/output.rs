//! Turns results into text, with one module for each format.
//!
//! These modules return bytes or strings. They print nothing, write no file, and know nothing of the command line.

mod causes;
mod checked;
mod classes;
pub(crate) mod diagnostics;
pub(crate) mod diff;
mod findings;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod sarif;
pub(crate) mod summary;
pub(crate) mod words;
