//! What lookup needs from the database.

use crate::alias_table::{AliasTable, LibraryViewId};
use crate::class::Class;

#[salsa::db]
pub trait Db: moconv_source::Db {
    /// The aliases that `class` has in a library view. For `None`, the aliases of the top level.
    ///
    /// Databases forward this to `moconv_shims::alias_table`. That crate knows the conversion rules, and it depends on
    /// this one, so lookup cannot call it directly.
    fn alias_table<'db>(&'db self, library_view: LibraryViewId, class: Option<Class<'db>>) -> Option<&'db AliasTable>;
}
