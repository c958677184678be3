//! What this crate needs from the salsa database, and the salsa inputs that it creates there.
//!
//! An input keeps its identity from one run of a session to the next, and is set only if its value differs. Otherwise
//! every query that has read it would run again.

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use moconv_parser::Symbol;
use moconv_resolve::{LibraryViewId, Package, PackageSet};
use moconv_rules::Script;
use moconv_shims::{LibraryView, OldLibrary};
use moconv_source::{FileId, TextVersion, stored_text};
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use salsa::Setter;

/// Files differ much in size, so threads take them in small batches.
const BATCH_SIZE: usize = 16;

#[salsa::db]
pub trait Db: moconv_resolve::Db {
    fn registry(&self) -> &Registry;

    /// Another handle to the same database.
    fn fork(&self) -> Box<dyn Db>;
}

/// A database handle that can be sent to another thread. Each thread needs its own.
pub struct Handle(Box<dyn Db>);

impl Handle {
    pub fn new(db: &dyn Db) -> Self {
        Self(db.fork())
    }
}

impl Clone for Handle {
    fn clone(&self) -> Self {
        Self(self.0.fork())
    }
}

impl Deref for Handle {
    type Target = dyn Db;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

/// Maps `items` on all threads. The results keep the order of the items.
pub fn parallel_map<T: Sync, R: Send>(
    db: &dyn Db,
    items: &[T],
    work: impl Fn(&dyn Db, &T) -> R + Send + Sync,
) -> Vec<R> {
    items.par_iter().with_max_len(BATCH_SIZE).map_with(Handle::new(db), |db, item| work(&**db, item)).collect()
}

/// The salsa inputs that this crate has created. All handles of a database share one registry.
#[derive(Default)]
pub struct Registry {
    scripts: Mutex<FxHashMap<ScriptKey, Script>>,
    package_sets: Mutex<FxHashMap<PackageSetKey, PackageSet>>,
    /// The views of one package set are numbered in the order of their first use.
    views: Mutex<FxHashMap<(PackageSetKey, usize), LibraryView>>,
}

impl Registry {
    /// The files from which rules have been loaded, in no particular order.
    pub fn script_files(&self) -> Vec<FileId> {
        self.scripts.lock().keys().map(|key| key.file).collect()
    }
}

#[derive(PartialEq, Eq, Hash)]
struct ScriptKey {
    file: FileId,
    change: Option<(Symbol, u32)>,
}

/// The input for the rules in a file. `change` is as in [`Script::change`]. This does not check the script.
pub fn script_input(db: &dyn Db, path: &Path, change: Option<(Symbol, u32)>) -> Script {
    let text = stored_text(db, path);
    let key = ScriptKey { file: text.file(db), change };
    let create = || Script::builder(text, change).durability(db.files().durability()).new(db);
    *db.registry().scripts.lock().entry(key).or_insert_with(create)
}

/// A package, with the old library versions that its code is written for.
#[derive(Clone)]
pub struct ViewedPackage {
    pub package: Package,
    /// The first is the library that is converted next.
    pub old_libraries: Vec<OldLibrary>,
}

/// What a package set is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PackageSetKey {
    /// Lookup in one version of the texts.
    Version(TextVersion),
    /// A look at the stored texts before the steps are chosen. The trials of a run are numbered.
    Trial(usize),
    /// Lookup in the stored texts with the old libraries, in a run that applies no script.
    Baseline,
}

/// Sets one package set. Packages that are written for the same old versions share one view.
pub fn set_package_set(
    db: &mut dyn Db,
    key: PackageSetKey,
    viewed: Vec<ViewedPackage>,
    missing: Vec<Symbol>,
) -> PackageSet {
    let packages = with_views(db, key, viewed);
    let known = db.registry().package_sets.lock().get(&key).copied();
    let Some(package_set) = known else {
        let package_set = PackageSet::builder(packages, missing).durability(db.files().durability()).new(db);
        db.registry().package_sets.lock().insert(key, package_set);
        return package_set;
    };
    if *package_set.packages(db) != packages {
        package_set.set_packages(db).to(packages);
    }
    if *package_set.missing(db) != missing {
        package_set.set_missing(db).to(missing);
    }
    package_set
}

struct SharedView {
    old_libraries: Vec<OldLibrary>,
    id: LibraryViewId,
    aliased_names: Arc<[Symbol]>,
}

fn with_views(db: &mut dyn Db, key: PackageSetKey, viewed: Vec<ViewedPackage>) -> Vec<Package> {
    let mut views: Vec<SharedView> = Vec::new();
    let mut packages = Vec::new();
    for ViewedPackage { mut package, old_libraries } in viewed {
        if !old_libraries.is_empty() {
            let number = views.iter().position(|view| view.old_libraries == old_libraries).unwrap_or(views.len());
            if number == views.len() {
                let id = set_view(db, (key, number), old_libraries.clone()).id();
                let aliased_names = old_libraries.iter().flat_map(|old| &old.top_level_names).copied().collect();
                views.push(SharedView { old_libraries, id, aliased_names });
            }
            package.library_view = Some(views[number].id);
            package.aliased_names = views[number].aliased_names.clone();
        }
        packages.push(package);
    }
    packages
}

fn set_view(db: &mut dyn Db, key: (PackageSetKey, usize), old_libraries: Vec<OldLibrary>) -> LibraryView {
    let known = db.registry().views.lock().get(&key).copied();
    let Some(view) = known else {
        let view = LibraryView::builder(old_libraries).durability(db.files().durability()).new(db);
        db.registry().views.lock().insert(key, view);
        return view;
    };
    if *view.old_libraries(db) != old_libraries {
        view.set_old_libraries(db).to(old_libraries);
    }
    view
}
