//! Typed views of the syntax tree. Every crate above the parser reads syntax through these.
//!
//! A view is a [`crate::Node`] that is known to be of one kind, so it is as cheap to copy as the node. It names the
//! parts of its construct: `import.form()`, `declaration.value()`. The parser drops an element that has a syntax error,
//! so most parts are always there. They are still returned as `Option`, so that no input can cause a panic.
//!
//! `views.rs` lists all views. The other files add the methods of one group of them.

mod class;
mod equation;
mod expression;
mod macros;
mod modification;
#[cfg(test)]
mod tests;
mod views;

pub use self::class::ImportForm;
pub use self::expression::Literal;
pub use self::views::*;
pub use crate::node::View;
