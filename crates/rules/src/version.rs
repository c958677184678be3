//! Version numbers and their order (specification, "Version Numbering").

use std::cmp::Ordering;
use std::fmt;

/// Equal versions may be spelled differently: `3.0`, `3.0.0` and `3.0.0+build.2` are one version.
#[derive(Clone, Debug)]
pub struct Version {
    text: String,
    /// Without trailing zeros. `None` for a version that has no order, such as `Test 1`.
    numbers: Option<Vec<u64>>,
    pre_release: Vec<Word>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Word {
    Number(u64),
    Text(String),
}

impl Version {
    pub fn new(text: &str) -> Self {
        let significant = text.split('+').next().unwrap_or_default().trim();
        let (main, rest) = significant.split_once([' ', '-']).unwrap_or((significant, ""));
        let mut numbers: Option<Vec<u64>> = main.split('.').map(|part| part.parse().ok()).collect();
        while numbers.as_mut().is_some_and(|numbers| numbers.pop_if(|last| *last == 0).is_some()) {}
        let words = if numbers.is_some() { rest } else { significant }.split([' ', '.', '-']);
        let word = |word: &str| word.parse().map_or_else(|_| Word::Text(word.to_owned()), Word::Number);
        Self { text: text.to_owned(), numbers, pre_release: words.filter(|it| !it.is_empty()).map(word).collect() }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether both have the same first number.
    pub fn is_same_series(&self, other: &Self) -> bool {
        self.numbers.as_ref().zip(other.numbers.as_ref()).is_some_and(|(a, b)| a.first() == b.first())
    }

    /// A release comes after its pre-releases, and versions without an order come first.
    fn key(&self) -> (&Option<Vec<u64>>, bool, &[Word]) {
        (&self.numbers, self.pre_release.is_empty(), &self.pre_release)
    }
}

impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Version {}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pre_releases_come_before_their_release() {
        let versions = ["Test", "2.1 Beta 2", "2.1 Beta 10", "2.1", "2.9", "2.10.0-rc.1", "2.10"].map(Version::new);
        assert!(versions.is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn trailing_zeros_and_builds_do_not_count() {
        assert_eq!(Version::new("3.0"), Version::new("3.0.0+maint.om"));
        assert_ne!(Version::new("3.0"), Version::new("3.0 Beta"));
    }
}
