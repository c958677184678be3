//! The old version of a library as lookup sees it. Knows nothing of text.
//!
//! With the old library at hand, a front only says which names have rules. With the new one, it also leads each
//! old name to what it has become. With neither, the names in the rules are all that exists.

mod front;
mod old_library;

pub use crate::front::alias_table;
pub use crate::old_library::{LibraryView, OldLibrary};
