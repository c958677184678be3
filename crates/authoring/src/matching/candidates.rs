//! Picks the few new classes that are worth comparing with an old class. Comparing all pairs would be too slow.

use std::cmp::Reverse;

use moconv_parser::{NamePath, Symbol};
use rustc_hash::FxHashMap;

use super::evidence::ReloadReason;
use super::similarity::can_replace;
use crate::inventory::{ClassEntry, ClassId, Feature, Inventory};

/// A feature or a description that more classes have is too common to point to any of them.
const MAX_CLASSES_PER_FEATURE: usize = 40;
/// How many candidates are picked for the features that they share with the old class.
const CANDIDATES_BY_FEATURES: usize = 20;

/// An index of the public classes of the new version.
pub(super) struct CandidateIndex<'a> {
    old: &'a Inventory,
    new: &'a Inventory,
    by_feature: FxHashMap<Feature, Vec<ClassId>>,
    by_name: FxHashMap<Symbol, Vec<ClassId>>,
    by_description: FxHashMap<&'a str, Vec<ClassId>>,
}

struct SharedFeatures {
    class: ClassId,
    count: usize,
}

impl<'a> CandidateIndex<'a> {
    pub(super) fn new(old: &'a Inventory, new: &'a Inventory) -> Self {
        let mut index = Self {
            old,
            new,
            by_feature: FxHashMap::default(),
            by_name: FxHashMap::default(),
            by_description: FxHashMap::default(),
        };
        for (id, class) in new.all_classes().filter(|(_, class)| !class.is_protected) {
            for feature in features_of(class) {
                index.by_feature.entry(feature).or_default().push(id);
            }
            index.by_name.entry(class.name()).or_default().push(id);
            index.by_description.entry(&class.description).or_default().push(id);
        }
        index
    }

    /// The candidates in the order of the inventory. `expected` is the name that the class would have if it had
    /// followed its parent. The class of that name is not a candidate.
    pub(super) fn candidates(
        &self,
        class: &ClassEntry,
        expected: &NamePath,
        evidence: &ReloadReason<'_>,
    ) -> impl Iterator<Item = &'a ClassEntry> {
        let mut ids = self.sharing_most_features(class);
        ids.extend(self.with_name_of(class));
        for child in self.old.children(class) {
            let namesakes = self.with_name_of(child).iter().map(|&namesake| &self.new[namesake]);
            ids.extend(namesakes.filter_map(|namesake| self.new.id(namesake.path().parent())));
        }
        if let Some(parent) = self.new.class(expected.parent()) {
            ids.extend(self.new.child_ids(parent));
        }
        ids.extend(evidence.replacements_of(class).filter_map(|path| self.new.id(path)));
        ids.sort_unstable();
        ids.dedup();

        let candidates = ids.into_iter().map(|id| &self.new[id]);
        candidates.filter(move |new| can_replace(class, new) && new.path() != expected && !new.is_protected)
    }

    fn with_name_of(&self, class: &ClassEntry) -> &[ClassId] {
        self.by_name.get(&class.name()).map_or(&[], Vec::as_slice)
    }

    /// An equal description counts as one more shared feature.
    fn sharing_most_features(&self, class: &ClassEntry) -> Vec<ClassId> {
        let by_features = features_of(class).filter_map(|feature| self.by_feature.get(&feature));
        let lists = by_features.chain(self.by_description.get(class.description.as_str()));
        let mut shared: FxHashMap<&NamePath, SharedFeatures> = FxHashMap::default();
        for &id in lists.filter(|list| list.len() <= MAX_CLASSES_PER_FEATURE).flatten() {
            shared.entry(self.new[id].path()).or_insert(SharedFeatures { class: id, count: 0 }).count += 1;
        }
        let mut shared = Vec::from_iter(shared);
        shared.sort_by_cached_key(|(path, shared)| (Reverse(shared.count), path.to_string()));
        shared.iter().take(CANDIDATES_BY_FEATURES).map(|(_, shared)| shared.class).collect()
    }
}

fn features_of(class: &ClassEntry) -> impl Iterator<Item = Feature> {
    class.code.iter().chain(class.documentation.iter())
}
