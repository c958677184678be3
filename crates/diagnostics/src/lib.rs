//! The one diagnostic type of moconv, the codes that diagnostics have, and positions in a text.
//!
//! This crate knows nothing of Modelica syntax, of the disk or of the terminal. Every fact that a program needs is a
//! field of a [`Diagnostic`], so no code reads a message to learn something.

mod code;
mod diagnostic;
mod fix;
mod location;
mod message;

pub use crate::code::{Code, Severity, Topic};
pub use crate::diagnostic::{Diagnostic, Failure, OldVersion, Related, Relation};
pub use crate::fix::{Applicability, Fix, FixEdit};
pub use crate::location::{LineIndex, Location, line_starts, printable};
pub use crate::message::Message;
