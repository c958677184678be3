//! The old version of a library as lookup sees it. Knows nothing of text.
//!
//! With the old library at hand, a front only says which names have rules. With the new one, it also leads each
//! old name to what it has become. With neither, the names in the rules are all that exists.

mod edition;
mod front;

pub use crate::edition::{Dialect, Edition};
pub use crate::front::{class_front, top_level_front};

#[salsa::db]
pub trait Db: moconv_resolve::Db {
    /// What a lens stands for.
    fn dialect(&self, lens: moconv_resolve::Lens) -> Dialect;
}
