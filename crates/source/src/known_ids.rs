//! Lets each thread remember the values that it has interned.
//!
//! salsa takes a lock to intern a value, even one that it has already. Lookup interns the same few values all the time,
//! and the threads then slow each other down.

use std::cell::RefCell;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use salsa::plumbing::{AsId, FromId};

use crate::Db;

/// It belongs in a `thread_local!`, and serves one type. That type must be interned with `revisions = usize::MAX`, so
/// that salsa never gives its ids to other values.
pub struct KnownIds<K> {
    /// The number of the database that the ids belong to, and the ids.
    state: RefCell<(u64, FxHashMap<K, salsa::Id>)>,
}

impl<K> Default for KnownIds<K> {
    fn default() -> Self {
        Self { state: RefCell::default() }
    }
}

impl<K: Hash + Eq> KnownIds<K> {
    /// `intern` must give the same value for the same key, and must not read an input or call a query.
    #[inline]
    pub fn get_or_intern<T: AsId + FromId>(&self, db: &dyn Db, key: K, intern: impl FnOnce() -> T) -> T {
        let (database, ids) = &mut *self.state.borrow_mut();
        if *database != db.files().number() {
            (*database, *ids) = (db.files().number(), FxHashMap::default());
        }
        T::from_id(*ids.entry(key).or_insert_with(|| intern().as_id()))
    }
}
