//! Version numbers and their order (specification, "Version Numbering"). Every string is a version.

use std::cmp::Ordering;
use std::fmt;

/// Equal versions may be spelled differently: `3.0`, `3.0.0` and `3.0.0+build.2` are one version.
#[derive(Clone, Debug)]
pub struct Version {
    /// The version as it was written.
    text: String,
    /// The dotted numbers without trailing zeros. It is `None` for a version without them, such as `Test 1`.
    numbers: Option<Vec<u64>>,
    /// The words after the numbers, such as `Beta` and `2` in `2.1 Beta 2`. Without numbers, all words are here.
    pre_release: Vec<Word>,
}

/// A word of a pre-release. Numbers are compared by value, and come before text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Word {
    Number(u64),
    Text(String),
}

/// What versions are compared by, field after field.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SortKey<'v> {
    /// A version without numbers comes before all that have them.
    numbers: Option<&'v [u64]>,
    /// A release comes after its pre-releases.
    is_release: bool,
    pre_release: &'v [Word],
}

impl Version {
    pub fn new(text: &str) -> Self {
        let without_build = text.split('+').next().unwrap_or_default().trim();
        let (first_word, rest) = without_build.split_once([' ', '-']).unwrap_or((without_build, ""));
        let numbers = parse_numbers(first_word);
        let pre_release = if numbers.is_some() { rest } else { without_build };
        Self { text: text.to_owned(), numbers, pre_release: parse_words(pre_release) }
    }

    /// The version as it was written.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether it is a development version, such as `2.1 Beta`, `3.0.0-master` or `Test`.
    pub fn is_pre_release(&self) -> bool {
        !self.pre_release.is_empty()
    }

    /// Whether it starts with numbers. Versions such as `default` and `Draft` do not, and have no place in an order.
    pub fn has_numbers(&self) -> bool {
        self.numbers.is_some()
    }

    /// What follows the `+`, as a version of its own, so that `build.10` comes after `build.9`.
    pub fn build(&self) -> Option<Self> {
        self.text.split_once('+').map(|(_, build)| Self::new(build))
    }

    /// Whether both versions have the same first number.
    pub fn is_same_series(&self, other: &Self) -> bool {
        match (&self.numbers, &other.numbers) {
            (Some(numbers), Some(other_numbers)) => numbers.first() == other_numbers.first(),
            _ => false,
        }
    }

    /// Whether both are the same version, or pre-releases of the same version.
    pub fn has_same_numbers(&self, other: &Self) -> bool {
        self.has_numbers() && self.numbers == other.numbers
    }

    fn sort_key(&self) -> SortKey<'_> {
        SortKey {
            numbers: self.numbers.as_deref(),
            is_release: self.pre_release.is_empty(),
            pre_release: &self.pre_release,
        }
    }
}

/// Reads `3.2.0` as `[3, 2]`. Returns `None` if a part is not a number.
fn parse_numbers(text: &str) -> Option<Vec<u64>> {
    let mut numbers: Vec<u64> = text.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    while numbers.last() == Some(&0) {
        numbers.pop();
    }
    Some(numbers)
}

fn parse_words(text: &str) -> Vec<Word> {
    let words = text.split([' ', '.', '-']).filter(|word| !word.is_empty());
    words
        .map(|word| match word.parse() {
            Ok(number) => Word::Number(number),
            Err(_) => Word::Text(word.to_owned()),
        })
        .collect()
}

impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        self.sort_key() == other.sort_key()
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
        self.sort_key().cmp(&other.sort_key())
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

    #[test]
    fn a_version_is_shown_as_it_was_written() {
        assert_eq!(Version::new("3.0.0+build.2").to_string(), "3.0.0+build.2");
    }

    #[test]
    fn a_series_shares_its_first_number() {
        let is_same_series = |left, right| Version::new(left).is_same_series(&Version::new(right));
        assert!(is_same_series("3.0", "3.2.1 Beta"));
        assert!(!is_same_series("3.2", "4.0"));
        assert!(!is_same_series("Test", "Test"));
    }
}
