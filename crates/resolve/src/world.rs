//! The top level: which classes there are, and where they are stored.

use std::path::Path;
use std::sync::Arc;

use moconv_parser::{NamePath, Symbol};
use moconv_source::{Stage, Text};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Db;
use crate::front::Lens;

/// A class that is not stored inside another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Package {
    pub name: Symbol,
    /// Its `.mo` file or `package.mo`.
    pub path: Arc<Path>,
    /// The package that it belongs to, though it is stored apart. Empty for a top-level class.
    pub within: NamePath,
    pub stage: Stage,
    pub is_library: bool,
    pub lens: Option<Lens>,
    /// The top-level classes whose members have a front under the lens.
    pub covered: Arc<[Symbol]>,
    pub exempt: Exempt,
}

/// The files of a package whose code sees the libraries without its lens.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exempt {
    pub files: Arc<FxHashSet<Arc<Path>>>,
    /// Whether `files` are all the others.
    pub is_inverted: bool,
}

/// Everything that lookup can reach. Of several packages with one name, the first is the one found.
#[salsa::input(debug)]
pub struct World {
    pub packages: Vec<Package>,
    /// Libraries that are named in a `uses` annotation and are not at hand.
    pub missing: Vec<Symbol>,
}

/// A [`Package`] of a world, identified so that it outlives changes to the others.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct Root<'db> {
    #[returns(copy)]
    pub world: World,
    #[returns(copy)]
    pub name: Symbol,
    /// `None` for a library that is known by name alone.
    pub path: Option<Arc<Path>>,
}

impl<'db> Root<'db> {
    pub fn package(self, db: &'db dyn Db) -> Option<&'db Package> {
        package(db, self).as_ref()
    }

    pub fn is_library(self, db: &'db dyn Db) -> bool {
        self.package(db).is_none_or(|package| package.is_library)
    }

    /// A file of this package, at the package's stage.
    pub fn text(self, db: &'db dyn Db, path: &Path) -> Text {
        db.files().text(db, path, self.package(db).map_or(0, |package| package.stage))
    }
}

#[salsa::tracked]
fn by_name(db: &dyn Db, world: World) -> FxHashMap<Symbol, Vec<Package>> {
    let mut index: FxHashMap<Symbol, Vec<Package>> = FxHashMap::default();
    for package in world.packages(db) {
        index.entry(package.name).or_default().push(package.clone());
    }
    index
}

/// Cached apart from the world, so that adding a package leaves the lookups in all others valid.
#[salsa::tracked]
fn package<'db>(db: &'db dyn Db, root: Root<'db>) -> Option<Package> {
    let namesakes = by_name(db, root.world(db)).get(&root.name(db))?;
    namesakes.iter().find(|package| Some(&package.path) == root.path(db).as_ref()).cloned()
}

/// The root that a top-level name leads to; without a path, if it is a library that is not at hand.
#[salsa::tracked(returns(copy))]
pub(crate) fn root_named<'db>(db: &'db dyn Db, world: World, name: Symbol) -> Option<Root<'db>> {
    let mut namesakes = by_name(db, world).get(&name).into_iter().flatten();
    let path = namesakes.find(|package| package.within.is_empty()).map(|package| package.path.clone());
    (path.is_some() || world.missing(db).contains(&name)).then(|| Root::new(db, world, name, path))
}
