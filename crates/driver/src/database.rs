//! The salsa database in which all passes run.

use std::sync::Arc;

use moconv_files::Storage;
use moconv_project::Registry;
use moconv_resolve::{AliasTable, Class, LibraryViewId};
use moconv_source::{Files, Mutability};
use parking_lot::Mutex;
use salsa::plumbing::FromId;
use salsa::{Database as _, DatabaseKeyIndex, EventKind};

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    files: Arc<Files>,
    registry: Arc<Registry>,
    /// The queries that have run. They are recorded only if the files can change.
    executed: Arc<Mutex<Vec<DatabaseKeyIndex>>>,
}

/// The full names of the classes for which a pass has run, because salsa had no valid result. Both lists are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ResolvedClasses {
    pub planned: Vec<String>,
    pub verified: Vec<String>,
}

impl Database {
    pub fn new(storage: Arc<dyn Storage>, mutability: Mutability) -> Self {
        let executed = Arc::<Mutex<Vec<DatabaseKeyIndex>>>::default();
        let log = executed.clone();
        let record = move |event: salsa::Event| {
            if let EventKind::WillExecute { database_key } = event.kind {
                log.lock().push(database_key);
            }
        };
        let salsa_storage = match mutability {
            Mutability::Changing => salsa::Storage::new(Some(Box::new(record))),
            Mutability::Fixed => salsa::Storage::default(),
        };
        Self {
            storage: salsa_storage,
            files: Arc::new(Files::new(storage, mutability)),
            registry: Arc::default(),
            executed,
        }
    }

    /// Empties the list of the queries that have run. A database that lives long and never reads it must call this.
    pub(crate) fn forget_resolved_classes(&self) {
        *self.executed.lock() = Vec::new();
    }

    /// The classes that were resolved since the last call.
    pub fn take_resolved_classes(&self) -> ResolvedClasses {
        let executed = std::mem::take(&mut *self.executed.lock());
        let classes_of = |query: &str| {
            let keys = executed.iter().filter(|key| self.ingredient_debug_name(key.ingredient_index()) == query);
            let mut names: Vec<String> =
                keys.map(|key| Class::from_id(key.key_index()).path(self).to_string()).collect();
            names.sort();
            names.dedup();
            names
        };
        ResolvedClasses { planned: classes_of("plan"), verified: classes_of("verify") }
    }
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
    fn alias_table<'db>(&'db self, view: LibraryViewId, class: Option<Class<'db>>) -> Option<&'db AliasTable> {
        moconv_shims::alias_table(self, view, class)
    }
}

#[salsa::db]
impl moconv_project::Db for Database {
    fn registry(&self) -> &Registry {
        &self.registry
    }

    fn fork(&self) -> Box<dyn moconv_project::Db> {
        Box::new(self.clone())
    }
}
