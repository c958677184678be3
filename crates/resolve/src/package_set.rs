//! The top level: which packages there are, and where they are stored.

use std::sync::Arc;

use moconv_files::distance;
use moconv_parser::{NamePath, Symbol};
use moconv_source::{Db, FileId, Text, TextVersion};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::alias_table::LibraryViewId;

/// A class that is not stored inside another one. It can be a library, a user's package, or a single model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Package {
    pub name: Symbol,
    /// The file with the definition of the class.
    pub file: FileId,
    /// The package that it belongs to although it is stored apart. It is empty for a top-level class.
    pub within: NamePath,
    /// The version of the files that lookup reads.
    pub version: TextVersion,
    /// Whether the package is only read, and is not one of those that the user works on.
    pub is_library: bool,
    /// How the code of this package sees the libraries. With `None`, it sees them as they are stored.
    pub library_view: Option<LibraryViewId>,
    /// The top-level names below which classes have alias tables in that view.
    pub aliased_names: Arc<[Symbol]>,
    pub unaliased: UnaliasedFiles,
    /// The libraries that are opaque to its code, because it is written for another version than the one in the set.
    pub unseen_libraries: Vec<Symbol>,
    /// The libraries of which its code sees another install than the first of the set, each with the top file of that.
    pub pinned_libraries: Vec<(Symbol, FileId)>,
}

/// The files of a package whose code sees the libraries as they are stored, and not through the package's view.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UnaliasedFiles {
    Only(Arc<FxHashSet<FileId>>),
    AllExcept(Arc<FxHashSet<FileId>>),
}

impl Default for UnaliasedFiles {
    fn default() -> Self {
        Self::Only(Arc::default())
    }
}

impl UnaliasedFiles {
    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::Only(files) if files.is_empty())
    }

    pub(crate) fn contains(&self, file: FileId) -> bool {
        match self {
            Self::Only(files) => files.contains(&file),
            Self::AllExcept(files) => !files.contains(&file),
        }
    }
}

/// Everything that lookup can reach.
#[salsa::input(debug)]
pub struct PackageSet {
    /// If several top-level packages have the same name, lookup finds the first. If that is no library, it finds
    /// the nearest of those that are none.
    pub packages: Vec<Package>,
    /// The libraries that are named in a `uses` annotation but are not installed. Lookup finds them as opaque classes.
    pub missing: Vec<Symbol>,
}

/// Identifies a [`Package`] of a set. The id stays the same when other packages are added or removed.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct PackageId<'db> {
    #[returns(copy)]
    pub package_set: PackageSet,
    #[returns(copy)]
    pub name: Symbol,
    /// It is `None` for a library that is not installed.
    #[returns(copy)]
    pub file: Option<FileId>,
}

impl<'db> PackageId<'db> {
    /// The package, unless it is not installed.
    pub fn package(self, db: &'db dyn Db) -> Option<&'db Package> {
        package_with_id(db, self).as_ref()
    }

    /// See [`Package::is_library`]. A package that is not installed is always a library.
    pub fn is_library(self, db: &'db dyn Db) -> bool {
        self.package(db).is_none_or(|package| package.is_library)
    }

    /// The text of one file of this package, in the version that lookup reads.
    pub fn text(self, db: &'db dyn Db, file: FileId) -> Text {
        let version = self.package(db).map_or(TextVersion::STORED, |package| package.version);
        db.files().text(db, file, version)
    }
}

/// The package that a top-level name denotes in the code of `viewer`.
#[inline]
pub(crate) fn top_level_package<'db>(db: &'db dyn Db, viewer: PackageId<'db>, name: Symbol) -> Option<PackageId<'db>> {
    match packages_named(db, viewer.package_set(db), name) {
        Named::None => None,
        Named::One(package) => Some(package),
        Named::Several => nearest_package(db, viewer, name),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
enum Named<'db> {
    None,
    One(PackageId<'db>),
    Several,
}

/// It is cached by name, so a new package affects only its own name.
#[salsa::tracked(returns(copy))]
fn packages_named<'db>(db: &'db dyn Db, package_set: PackageSet, name: Symbol) -> Named<'db> {
    let mut candidates = top_level_candidates(db, package_set, name);
    match candidates.next() {
        Some(first) if !first.is_library && candidates.any(|other| !other.is_library) => Named::Several,
        Some(first) => Named::One(PackageId::new(db, package_set, name, Some(first.file))),
        None if package_set.missing(db).contains(&name) => Named::One(PackageId::new(db, package_set, name, None)),
        None => Named::None,
    }
}

/// Cached because it compares paths.
#[salsa::tracked(returns(copy))]
fn nearest_package<'db>(db: &'db dyn Db, viewer: PackageId<'db>, name: Symbol) -> Option<PackageId<'db>> {
    let package_set = viewer.package_set(db);
    let from = viewer.file(db).map(|file| db.files().path(file));
    let own_packages = top_level_candidates(db, package_set, name).filter(|package| !package.is_library);
    let nearest = own_packages.min_by_key(|package| from.map(|from| distance(from, db.files().path(package.file))))?;
    Some(PackageId::new(db, package_set, name, Some(nearest.file)))
}

fn top_level_candidates(db: &dyn Db, package_set: PackageSet, name: Symbol) -> impl Iterator<Item = &Package> {
    packages_by_name(db, package_set).get(&name).into_iter().flatten().filter(|package| package.within.is_empty())
}

/// Cached for each package, so that the lookups in one package stay valid when another one changes.
#[salsa::tracked]
fn package_with_id<'db>(db: &'db dyn Db, id: PackageId<'db>) -> Option<Package> {
    let candidates = packages_by_name(db, id.package_set(db)).get(&id.name(db))?;
    candidates.iter().find(|package| Some(package.file) == id.file(db)).cloned()
}

/// Cached because a folder of single models gives a set with thousands of packages.
#[salsa::tracked]
fn packages_by_name(db: &dyn Db, package_set: PackageSet) -> FxHashMap<Symbol, Vec<Package>> {
    let mut index: FxHashMap<Symbol, Vec<Package>> = FxHashMap::default();
    for package in package_set.packages(db) {
        index.entry(package.name).or_default().push(package.clone());
    }
    index
}
