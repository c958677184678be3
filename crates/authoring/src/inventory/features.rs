//! Measures how much two texts have in common, without keeping the texts.
//!
//! A *feature* is the hash of a small piece of a text, such as one word or two words in a row.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Feature(u64);

impl Feature {
    /// Give the text of a name and not its `Symbol`, because the number of a symbol differs from run to run.
    pub(crate) fn of(piece: impl Hash) -> Self {
        Self(FxBuildHasher.hash_one(piece))
    }
}

/// A sorted set of features.
#[derive(Clone, Debug, Default)]
pub(crate) struct Features(Vec<Feature>);

impl Features {
    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Feature> {
        self.0.iter().copied()
    }

    /// The share of the features that both sets have, from 0 to 1 (the Dice coefficient). `None` if both are empty.
    pub(crate) fn overlap(&self, other: &Self) -> Option<f64> {
        let total = self.count() + other.count();
        if total == 0 {
            return None;
        }
        let (small, large) = if self.count() < other.count() { (self, other) } else { (other, self) };
        let shared = small.iter().filter(|feature| large.0.binary_search(feature).is_ok()).count();
        Some(2.0 * shared as f64 / total as f64)
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        let mut features = Vec::from_iter(features);
        features.sort_unstable();
        features.dedup();
        Self(features)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overlap(first: &str, second: &str) -> Option<f64> {
        let features = |text: &str| text.split_whitespace().map(Feature::of).collect::<Features>();
        features(first).overlap(&features(second))
    }

    #[test]
    fn a_repeated_feature_counts_once() {
        assert_eq!(overlap("a a b", "b c"), Some(0.5));
    }

    #[test]
    fn two_empty_sets_tell_nothing() {
        assert_eq!((overlap("", ""), overlap("a", "")), (None, Some(0.0)));
    }
}
