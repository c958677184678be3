//! Answers lookup's question for an alias table, and chooses the old library that a class belongs to.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Alias, AliasTable, Class, Db, LibraryViewId};
use moconv_source::KnownIds;
use salsa::Id;
use salsa::plumbing::AsId;

use crate::class_table::class_table;
use crate::old_library::{LibraryView, OldLibrary};

/// The implementation of [`Db::alias_table`] for every database.
pub fn alias_table<'db>(db: &'db dyn Db, view: LibraryViewId, class: Option<Class<'db>>) -> Option<&'db AliasTable> {
    let view = LibraryView::of(view);
    match class {
        Some(class) => class_aliases(db, ViewedClass::of(db, view, class)),
        None => Some(top_level_aliases(db, view)),
    }
}

/// Leads the top-level names of each old library to its old version if that is installed, and otherwise to the new one.
#[salsa::tracked]
fn top_level_aliases(db: &dyn Db, view: LibraryView) -> AliasTable {
    let mut table = AliasTable::default();
    for old_library in view.old_libraries(db) {
        for &name in &old_library.top_level_names {
            let alias = match old_library.installed {
                Some(file) if name == old_library.library => Alias::Stored(file),
                _ => Alias::Elsewhere(old_library.forward(db, &[name])),
            };
            table.classes.entry(name).or_insert(alias);
        }
    }
    table
}

#[salsa::interned(revisions = usize::MAX)]
struct ViewedClass<'db> {
    #[returns(copy)]
    view: LibraryView,
    #[returns(copy)]
    class: Class<'db>,
}

impl<'db> ViewedClass<'db> {
    fn of(db: &'db dyn Db, view: LibraryView, class: Class<'db>) -> Self {
        thread_local!(static KNOWN: KnownIds<[Id; 2]> = KnownIds::default());
        KNOWN.with(|known| known.get_or_intern(db, [view.as_id(), class.as_id()], || Self::new(db, view, class)))
    }
}

/// This runs again after any edit of a script. For most classes it gives the same table, so their lookups stay valid.
#[salsa::tracked(returns(as_ref))]
fn class_aliases<'db>(db: &'db dyn Db, viewed: ViewedClass<'db>) -> Option<AliasTable> {
    let (view, class) = (viewed.view(db), viewed.class(db));
    let top_level_name = class.alias_name(db).as_ref().map_or(class.package(db).name(db), NamePath::head);
    let old_library = library_for(view.old_libraries(db), top_level_name)?;
    Some(class_table(db, old_library, class))
}

/// A library with this very name wins over one whose rules only mention the name.
fn library_for(old_libraries: &[OldLibrary], top_level_name: Symbol) -> Option<&OldLibrary> {
    let by_name = old_libraries.iter().find(|old| old.library == top_level_name);
    by_name.or_else(|| old_libraries.iter().find(|old| old.top_level_names.contains(&top_level_name)))
}
