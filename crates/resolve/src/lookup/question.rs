//! The key of the lookups that are cached for each class and name.

use moconv_parser::Symbol;
use moconv_source::KnownIds;
use salsa::Id;
use salsa::plumbing::AsId;

use crate::class::Class;
use crate::db::Db;
use crate::package_set::PackageId;

/// What `name` denotes in `class`, for the code of `viewer`.
#[salsa::interned(revisions = usize::MAX)]
pub(super) struct Question<'db> {
    #[returns(copy)]
    pub(super) class: Class<'db>,
    #[returns(copy)]
    pub(super) viewer: Option<PackageId<'db>>,
    #[returns(copy)]
    pub(super) name: Symbol,
}

impl<'db> Question<'db> {
    #[inline]
    pub(super) fn of(db: &'db dyn Db, class: Class<'db>, viewer: Option<PackageId<'db>>, name: Symbol) -> Self {
        thread_local!(static KNOWN: KnownIds<(Id, Option<Id>, Symbol)> = KnownIds::default());
        let key = (class.as_id(), viewer.map(|viewer| viewer.as_id()), name);
        KNOWN.with(|known| known.get_or_intern(db, key, || Self::new(db, class, viewer, name)))
    }
}
