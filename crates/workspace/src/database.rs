//! The salsa database of a run, and the threads that work on it.

use std::path::Path;
use std::sync::Arc;

use moconv_files::Storage;
use moconv_parser::Symbol;
use moconv_resolve::{AliasTable, Class, LibraryViewId, Package, PackageSet};
use moconv_rules::Script;
use moconv_shims::{LibraryView, OldLibrary};
use moconv_source::Files;
use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use salsa::plumbing::FromId;
use salsa::{Database as _, DatabaseKeyIndex, EventKind, Setter};

/// A script's file; or a library's file, with the `change` in its annotation.
type ScriptKey = (Arc<Path>, Option<(Symbol, u32)>);

/// A stage's world, or one of a stage's dialects, keeps its identity from one round to the next.
#[derive(Default)]
struct Registry {
    worlds: Vec<PackageSet>,
    lenses: FxHashMap<(usize, usize), LibraryViewId>,
    scripts: FxHashMap<ScriptKey, Script>,
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    files: Arc<Files>,

    registry: Arc<Mutex<Registry>>,
    executed: Arc<Mutex<Vec<DatabaseKeyIndex>>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl moconv_source::Db for Database {
    fn files(&self) -> &Arc<Files> {
        &self.files
    }
}

#[salsa::db]
impl moconv_resolve::Db for Database {
    fn alias_table<'db>(&'db self, library_view: LibraryViewId, class: Option<Class<'db>>) -> Option<&'db AliasTable> {
        moconv_shims::alias_table(self, library_view, class)
    }
}

/// The classes whose names were resolved, and not taken from memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Resolutions {
    pub planned: Vec<String>,
    pub verified: Vec<String>,
}

impl Database {
    /// Only a lasting database can see changes. It also records the queries that run; see [`Database::take_resolutions`].
    pub fn new(storage: Arc<dyn Storage>, is_incremental: bool) -> Self {
        let executed = Arc::<Mutex<Vec<DatabaseKeyIndex>>>::default();
        let log = executed.clone();
        let record = move |event: salsa::Event| {
            if let EventKind::WillExecute { database_key } = event.kind {
                log.lock().push(database_key);
            }
        };
        let salsa =
            if is_incremental { salsa::Storage::new(Some(Box::new(record))) } else { salsa::Storage::default() };
        Self {
            storage: salsa,
            files: Arc::new(Files::new(
                storage,
                if is_incremental { moconv_source::Mutability::Changing } else { moconv_source::Mutability::Fixed },
            )),

            registry: Arc::default(),
            executed,
        }
    }

    /// What has been resolved since the last call, sorted.
    pub fn take_resolutions(&self) -> Resolutions {
        let executed = std::mem::take(&mut *self.executed.lock());
        let classes = |query: &str| {
            let keys = executed.iter().filter(|key| self.ingredient_debug_name(key.ingredient_index()) == query);
            let mut names: Vec<String> =
                keys.map(|key| Class::from_id(key.key_index()).path(self).to_string()).collect();
            names.sort();
            names.dedup();
            names
        };
        Resolutions { planned: classes("plan"), verified: classes("verify") }
    }

    pub fn script(&self, path: &Arc<Path>, change: Option<(Symbol, u32)>) -> Script {
        let text = moconv_source::stored_text(self, path);
        *self
            .registry
            .lock()
            .scripts
            .entry((path.clone(), change))
            .or_insert_with(|| Script::builder(text, change).durability(self.files.durability()).new(self))
    }

    /// Setting an input starts a new revision, so these two do that only for a real change.
    pub fn set_package_set(&mut self, index: usize, packages: Vec<Package>, missing: Vec<Symbol>) -> PackageSet {
        let registry = self.registry.clone();
        let worlds = &mut registry.lock().worlds;
        while worlds.len() <= index {
            let own = worlds.len() == index;
            worlds.push(
                PackageSet::builder(if own { packages.clone() } else { Vec::new() }, missing.clone())
                    .durability(self.files.durability())
                    .new(self),
            );
        }
        if *worlds[index].packages(self) != packages {
            worlds[index].set_packages(self).to(packages);
        }
        if *worlds[index].missing(self) != missing {
            worlds[index].set_missing(self).to(missing);
        }
        worlds[index]
    }

    pub(crate) fn set_library_view(
        &mut self,
        package_set: usize,
        number: usize,
        old_libraries: Vec<OldLibrary>,
    ) -> LibraryViewId {
        let known = self.registry.lock().lenses.get(&(package_set, number)).copied();
        let Some(library_view) = known else {
            let library_view = LibraryView::builder(old_libraries).durability(self.files.durability()).new(self).id();
            self.registry.lock().lenses.insert((package_set, number), library_view);
            return library_view;
        };
        let dialect = LibraryView::of(library_view);
        if *dialect.old_libraries(self) != old_libraries {
            dialect.set_old_libraries(self).to(old_libraries);
        }
        library_view
    }

    /// Maps `items` on all threads, each with a handle of its own. The results keep the order of the items.
    pub fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&Self, &T) -> R + Send + Sync) -> Vec<R> {
        items.par_iter().with_max_len(16).map_with(self.clone(), |db, item| work(db, item)).collect()
    }
}
