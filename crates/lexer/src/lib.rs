//! Splits the text of a model or a script into tokens. This crate knows nothing of the grammar.

mod kind;
mod offset;
mod string;
mod token;

pub use text_size::{TextRange, TextSize};

pub use crate::kind::TokenKind;
pub use crate::offset::{byte_offset, byte_range};
pub use crate::string::{quote, unquote};
pub use crate::token::{Token, compact, significant_tokens, tokenize};
