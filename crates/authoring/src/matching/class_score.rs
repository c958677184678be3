//! Scores a new class as the successor of an old one: by their content, by their places, and by the evidence.

use moconv_parser::NamePath;

use super::evidence::ReloadReason;
use super::similarity::class_similarity;
use crate::inventory::{ClassEntry, Inventory};

const SIMILARITY_WEIGHT: f64 = 0.85;
const REPLACEMENT_WEIGHT: f64 = 0.45;
const NEARNESS_WEIGHT: f64 = 0.2;
/// For a corrected spelling in the same package, and for the same name in a package that siblings have moved to.
const TYPICAL_CHANGE_BONUS: f64 = 0.25;
/// A class that was there before is more likely to be only itself.
const EXISTED_BEFORE_PENALTY: f64 = 0.2;
const COMPANION_PENALTY: f64 = 0.05;

pub(super) struct ClassScorer<'a> {
    pub(super) new: &'a Inventory,
    pub(super) evidence: &'a ReloadReason<'a>,
    pub(super) class: &'a ClassEntry,
    /// The name that the class would have if it had followed its parent.
    pub(super) expected: &'a NamePath,
}

impl ClassScorer<'_> {
    /// A higher score is a better match. It is mostly between 0 and 1.
    pub(super) fn score(&self, candidate: &ClassEntry) -> f64 {
        let existed_before = self.evidence.existed_before(candidate);
        let mut bonus = 0.0;
        if !existed_before && (self.is_respelled_as(candidate) || self.has_moved_with_siblings(candidate)) {
            bonus += TYPICAL_CHANGE_BONUS;
        }
        bonus += REPLACEMENT_WEIGHT * self.evidence.replacement_share(self.class, candidate);
        bonus += NEARNESS_WEIGHT * nearness(self.expected, candidate.path());
        if existed_before {
            bonus -= EXISTED_BEFORE_PENALTY;
        }
        if candidate.path().head() != self.new.library_name() {
            bonus -= COMPANION_PENALTY;
        }
        SIMILARITY_WEIGHT * class_similarity(self.class, candidate) + bonus
    }

    /// Whether the candidate is in the expected package and differs by a typing error. A short name never counts.
    fn is_respelled_as(&self, candidate: &ClassEntry) -> bool {
        let name = self.class.name().as_str();
        let allowed_errors = 1 + name.len() / 16;
        candidate.path().parent() == self.expected.parent()
            && name.len() > 5
            && strsim::damerau_levenshtein(name, candidate.name().as_str()) <= allowed_errors
    }

    fn has_moved_with_siblings(&self, candidate: &ClassEntry) -> bool {
        candidate.name() == self.class.name() && self.evidence.has_sibling_moved(self.class, candidate)
    }
}

/// The share of the names of their enclosing classes that two classes have in common, from 0 to 1.
fn nearness(first: &NamePath, second: &NamePath) -> f64 {
    let shared = first.parent().iter().filter(|name| second.parent().contains(name)).count();
    let total = first.parent().len() + second.parent().len();
    2.0 * shared as f64 / total.max(1) as f64
}
