//! The top level: which classes there are, and where they are stored.

use std::sync::Arc;

use moconv_parser::{NamePath, Symbol};
use moconv_source::{FileId, Text, TextVersion};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Db;
use crate::front::LibraryViewId;

/// A class that is not stored inside another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Package {
    pub name: Symbol,
    /// Its `.mo` file or `package.mo`.
    pub file: FileId,
    /// The package that it belongs to, though it is stored apart. Empty for a top-level class.
    pub within: NamePath,
    pub version: TextVersion,
    pub is_library: bool,
    pub library_view: Option<LibraryViewId>,
    /// The top-level classes whose members have a front under the lens.
    pub aliased_names: Arc<[Symbol]>,
    pub unaliased: UnaliasedFiles,
}

/// The files of a package whose code sees the libraries without its lens.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct UnaliasedFiles {
    pub files: Arc<FxHashSet<FileId>>,
    /// Whether `files` are all the others.
    pub is_inverted: bool,
}

/// Everything that lookup can reach. Of several packages with one name, the first is the one found.
#[salsa::input(debug)]
pub struct PackageSet {
    pub packages: Vec<Package>,
    /// Libraries that are named in a `uses` annotation and are not at hand.
    pub missing: Vec<Symbol>,
}

/// A [`Package`] of a world, identified so that it outlives changes to the others.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct PackageId<'db> {
    #[returns(copy)]
    pub package_set: PackageSet,
    #[returns(copy)]
    pub name: Symbol,
    /// `None` for a library that is known by name alone.
    #[returns(copy)]
    pub file: Option<FileId>,
}

impl<'db> PackageId<'db> {
    pub fn package(self, db: &'db dyn Db) -> Option<&'db Package> {
        package(db, self).as_ref()
    }

    pub fn is_library(self, db: &'db dyn Db) -> bool {
        self.package(db).is_none_or(|package| package.is_library)
    }

    /// A file of this package, at the package's stage.
    pub fn text(self, db: &'db dyn Db, file: FileId) -> Text {
        db.files().text(db, file, self.package(db).map_or(TextVersion::STORED, |package| package.version))
    }
}

#[salsa::tracked]
fn by_name(db: &dyn Db, package_set: PackageSet) -> FxHashMap<Symbol, Vec<Package>> {
    let mut index: FxHashMap<Symbol, Vec<Package>> = FxHashMap::default();
    for package in package_set.packages(db) {
        index.entry(package.name).or_default().push(package.clone());
    }
    index
}

/// Cached apart from the world, so that adding a package leaves the lookups in all others valid.
#[salsa::tracked]
fn package<'db>(db: &'db dyn Db, root: PackageId<'db>) -> Option<Package> {
    let namesakes = by_name(db, root.package_set(db)).get(&root.name(db))?;
    namesakes.iter().find(|package| Some(package.file) == root.file(db)).cloned()
}

/// The root that a top-level name leads to; without a path, if it is a library that is not at hand.
#[salsa::tracked(returns(copy))]
pub(crate) fn root_named<'db>(db: &'db dyn Db, package_set: PackageSet, name: Symbol) -> Option<PackageId<'db>> {
    let mut namesakes = by_name(db, package_set).get(&name).into_iter().flatten();
    let path = namesakes.find(|package| package.within.is_empty()).map(|package| package.file);
    (path.is_some() || package_set.missing(db).contains(&name)).then(|| PackageId::new(db, package_set, name, path))
}
