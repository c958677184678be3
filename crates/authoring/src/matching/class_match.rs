//! The result of matching classes: what each class of the old version has become.

use moconv_parser::{NamePath, Symbol};
use rustc_hash::FxHashMap;

use super::doubt::Doubt;
use crate::inventory::{ClassEntry, Inventory};

/// Each path is the full name of the successor.
#[derive(Clone, Debug)]
pub(crate) enum ClassMatch {
    /// The class has kept its name in the successor of the class that encloses it, so it needs no rule of its own.
    FollowsParent(NamePath),
    Moved(NamePath),
    Uncertain(NamePath, Doubt),
    Removed,
}

/// Two versions of a library, and the matches between their classes.
pub(crate) struct Matching<'a> {
    pub(crate) old: &'a Inventory,
    pub(crate) new: &'a Inventory,
    /// The key is the full name of the old class.
    pub(super) matches: FxHashMap<NamePath, ClassMatch>,
}

impl<'a> Matching<'a> {
    /// A matching that knows of no change yet.
    pub(super) fn empty(old: &'a Inventory, new: &'a Inventory) -> Self {
        Self { old, new, matches: FxHashMap::default() }
    }

    pub(crate) fn of(&self, old_class: &[Symbol]) -> Option<&ClassMatch> {
        self.matches.get(&old_class.into())
    }

    pub(super) fn set(&mut self, old_class: &ClassEntry, found: ClassMatch) {
        self.matches.insert(old_class.path().clone(), found);
    }

    /// The new name of an old class, if it has certainly moved.
    pub(crate) fn moved_to(&self, old_class: &[Symbol]) -> Option<&NamePath> {
        match self.of(old_class)? {
            ClassMatch::Moved(new) => Some(new),
            _ => None,
        }
    }

    /// The new name of an old class. A class without a certain match is taken to follow the class that encloses it.
    pub(crate) fn new_name(&self, old_class: &[Symbol]) -> NamePath {
        if let Some(ClassMatch::FollowsParent(new) | ClassMatch::Moved(new)) = self.of(old_class) {
            return new.clone();
        }
        match old_class.split_last() {
            Some((&name, parent)) => self.new_name(parent).child(name),
            None => NamePath::default(),
        }
    }

    /// The class of the new version that the [new name](Matching::new_name) leads to.
    pub(crate) fn successor(&self, old_class: &[Symbol]) -> Option<&'a ClassEntry> {
        self.new.resolve(&self.new_name(old_class))
    }
}
