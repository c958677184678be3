//! What one round of matching tells the next one.

use moconv_parser::{NamePath, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::class_match::{ClassMatch, Matching};
use crate::inventory::{ClassEntry, Inventory};

pub(super) struct ReloadReason<'a> {
    old: &'a Inventory,
    /// For each old class, how often each new class has taken its place in the library's own code.
    replacements: FxHashMap<&'a NamePath, FxHashMap<&'a NamePath, usize>>,
    /// The new classes that an old class has become by following the class that encloses it.
    followers: FxHashSet<NamePath>,
    /// For an old and a new package, the names of the classes that have moved from the one to the other.
    moves: FxHashMap<(NamePath, NamePath), Vec<Symbol>>,
}

impl<'a> ReloadReason<'a> {
    pub(super) fn gather(round: Matching<'a>) -> Self {
        let mut evidence = Self {
            old: round.old,
            replacements: FxHashMap::default(),
            followers: FxHashSet::default(),
            moves: FxHashMap::default(),
        };
        for old_class in round.old.own_classes() {
            if let Some(new_class) = round.new.class(&round.new_name(old_class.path())) {
                evidence.count_replacements(round.new, old_class, new_class);
            }
        }
        for (old, found) in round.matches {
            match found {
                ClassMatch::FollowsParent(new) => {
                    evidence.followers.insert(new);
                }
                ClassMatch::Moved(new) => {
                    evidence.moves.entry((old.parent().into(), new.parent().into())).or_default().push(old.leaf());
                }
                ClassMatch::Uncertain(..) | ClassMatch::Removed => {}
            }
        }
        evidence
    }

    /// Compares which classes the two versions of one class use.
    fn count_replacements(&mut self, new: &Inventory, old_class: &'a ClassEntry, new_class: &'a ClassEntry) {
        for old_use in &old_class.uses {
            if new.declares(&old_use.class) {
                continue;
            }
            let Some(new_use) = new_class.uses.iter().find(|new_use| new_use.place == old_use.place) else { continue };
            // A class that the old version used too has only shifted to this place.
            if old_class.uses.iter().all(|other| other.class != new_use.class) {
                *self.replacements.entry(&old_use.class).or_default().entry(&new_use.class).or_default() += 1;
            }
        }
    }

    /// The classes that have taken the place of an old class in the library's own code, in no particular order.
    pub(super) fn replacements_of(&self, old: &ClassEntry) -> impl Iterator<Item = &'a NamePath> {
        self.replacements.get(old.path()).into_iter().flat_map(|counts| counts.keys().copied())
    }

    /// The share of the uses of `old` that `new` has taken over. It stays below 1, the more so for few uses.
    pub(super) fn replacement_share(&self, old: &ClassEntry, new: &ClassEntry) -> f64 {
        let Some(counts) = self.replacements.get(old.path()) else { return 0.0 };
        let taken_over = counts.get(new.path()).copied().unwrap_or(0);
        let total: usize = counts.values().sum();
        taken_over as f64 / (total as f64 + 0.5)
    }

    /// Whether a class of the new version was already in the old one, perhaps in a package that has moved since.
    pub(super) fn existed_before(&self, new: &ClassEntry) -> bool {
        self.old.declares(new.path()) || self.followers.contains(new.path())
    }

    /// Whether another class has moved from the package of `old` to the package of `new`.
    pub(super) fn has_sibling_moved(&self, old: &ClassEntry, new: &ClassEntry) -> bool {
        let packages = (old.path().parent().into(), new.path().parent().into());
        self.moves.get(&packages).is_some_and(|moved| moved.iter().any(|&name| name != old.name()))
    }
}
