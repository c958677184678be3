//! Finds the word that a user has probably meant.

/// The candidate that is nearest to `word`, unless even that one is another word. Letter case does not count.
pub fn closest<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let word = word.to_lowercase();
    let with_distance = |candidate: &'c str| (strsim::damerau_levenshtein(&word, &candidate.to_lowercase()), candidate);
    let (distance, nearest) = candidates.into_iter().map(with_distance).min()?;
    (distance <= nearest.len().div_ceil(3)).then_some(nearest)
}
