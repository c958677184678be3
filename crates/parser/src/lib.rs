//! Tokens to syntax trees. Parsing never fails: it returns a tree and errors. Knows nothing of files or salsa.
//!
//! Each class has a tree of its own, whose nodes hold no position, so two trees are equal when the code differs
//! only in layout, comments, the values of literals or nested classes. Ranges are in a table beside the nodes.

pub mod ast;
mod cursor;
mod grammar;
mod name;
mod node;
mod scratch;
mod tree;

pub use moconv_lexer::{TextRange, TextSize, byte_offset, byte_range, transition};

pub use crate::cursor::MAX_NESTING;
pub use crate::grammar::{parse_file, parse_modifier, parse_script, parse_value};
pub use crate::name::{NamePath, Symbol, sym};
pub use crate::node::{Flags, Kind, Node, NodeData, NodeId, Precedence, Restriction};
pub use crate::tree::{ClassTree, FileTree, Fragment, SyntaxError, Tree};
