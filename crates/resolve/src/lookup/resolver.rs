//! The context of a lookup: whose code holds the name, and so which aliases apply.

use moconv_parser::Symbol;

use crate::alias_table::LibraryViewId;
use crate::class::Class;
use crate::db::Db;
use crate::package_set::{PackageId, UnaliasedFiles};

/// Looks up the names that are written in one package.
///
/// The package matters because two packages can be written for different versions of the same library.
#[derive(Clone, Copy)]
pub struct Resolver<'db> {
    pub db: &'db dyn Db,
    pub(super) package: PackageId<'db>,
    /// How the code sees the libraries. With `None`, it sees them as they are stored.
    pub library_view: Option<LibraryViewId>,
    /// See [`crate::Package::aliased_names`].
    pub(super) aliased_names: &'db [Symbol],
    /// It is `None` if all files of the package see the libraries in the same way.
    pub(super) unaliased: Option<&'db UnaliasedFiles>,
    pub(super) purpose: Purpose,
    /// How many lookups of a component's type are waiting for this lookup. See [`MAX_TYPE_DEPTH`].
    pub(super) type_depth: u8,
    /// How many searches for a replaced class are waiting for this lookup. See [`MAX_REPLACED_DEPTH`].
    pub(super) replaced_depth: u8,
}

/// At this depth, a name does not lead through a component.
///
/// To find the type of `x` in `a.T x;`, lookup needs the type of `a`. Tools accept that, but `a.T b; b.T a;` has no
/// end.
pub(super) const MAX_TYPE_DEPTH: u8 = 2;

/// At this depth, the class that a `redeclare` class replaces is unknown.
///
/// The search for it asks what the base classes around it replace. If one of them is that very class, it has no end.
pub(super) const MAX_REPLACED_DEPTH: u8 = 3;

/// What a lookup is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    AnyName,
    /// The lookup is a part of `base_classes`, so it can be in a cycle. It calls no other cached query of lookup,
    /// because those would panic in a cycle. It also asks for as few base classes as it can.
    BaseClass,
}

impl<'db> Resolver<'db> {
    pub fn new(db: &'db dyn Db, package: PackageId<'db>) -> Self {
        Self::with_purpose(db, package, Purpose::AnyName)
    }

    pub(super) fn with_purpose(db: &'db dyn Db, id: PackageId<'db>, purpose: Purpose) -> Self {
        let mut resolver = Self {
            db,
            package: id,
            library_view: None,
            aliased_names: &[],
            unaliased: None,
            purpose,
            type_depth: 0,
            replaced_depth: 0,
        };
        if let Some(package) = id.package(db) {
            resolver.library_view = package.library_view;
            resolver.aliased_names = &package.aliased_names;
            if !package.unaliased.is_empty() {
                resolver.unaliased = Some(&package.unaliased);
            }
        }
        resolver
    }

    /// The package whose names this resolver looks up.
    #[inline]
    pub fn package(self) -> PackageId<'db> {
        self.package
    }

    /// A resolver that sees every library as it is stored.
    pub fn without_aliases(self) -> Self {
        Self { library_view: None, aliased_names: &[], ..self }
    }

    /// The resolver for the names that are written in `class`, which may be in another package or an unaliased file.
    pub(super) fn for_code_of(self, class: Class<'db>) -> Self {
        let package = class.package(self.db);
        if package == self.package() && self.unaliased.is_none() {
            return self;
        }
        let resolver = Self { type_depth: self.type_depth, ..Self::with_purpose(self.db, package, self.purpose) };
        if let Some(unaliased) = resolver.unaliased
            && let Some(file) = class.file(self.db)
            && unaliased.contains(file)
        {
            return resolver.without_aliases();
        }
        resolver
    }
}
