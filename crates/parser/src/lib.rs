//! Turns tokens into syntax trees. Parsing never fails: it returns trees and errors. This crate knows nothing of files
//! or of salsa.
//!
//! Each class has a tree of its own. The nodes hold no positions; their ranges are in a table beside them. So the
//! nodes of a class stay equal after an edit to its layout, its comments, the values of its numbers and strings, or
//! the bodies of its nested classes.
//!
//! `grammar` builds the trees with the operations of `parser`. Other crates read the trees through [`ast`].

pub mod ast;
mod buffers;
mod flags;
mod grammar;
mod interner;
mod kind;
mod name_path;
mod node;
mod parser;
mod symbol;
mod tree;
mod word_search;

pub use moconv_lexer::{TextRange, TextSize, byte_offset, byte_range};

pub use crate::flags::Flags;
pub use crate::grammar::{parse_file, parse_modifier, parse_script, parse_value};
pub use crate::kind::{Precedence, Restriction};
pub use crate::name_path::NamePath;
pub use crate::node::{Node, NodeData, NodeId};
pub use crate::symbol::{Symbol, sym};
pub use crate::tree::{ClassIndex, ClassTree, FileTree, Fragment, SyntaxError, Tree};
pub use crate::word_search::has_identifier;
