//! Gives each distinct text a number. Texts are never removed.
//!
//! All threads look up nearly every identifier that they parse, and nearly all of those are known already. So finding
//! a known text takes no lock and writes to no shared memory.
//!
//! The table is a hash table with a fixed number of buckets. Each bucket is a binary tree, in which the remaining bits
//! of the hash choose the way down. The table therefore never has to be resized, and each link is written only once.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::FxBuildHasher;

/// About the number of distinct identifiers in a large library.
const BUCKET_COUNT: usize = 1 << 15;

/// The number of an entry. It is unset until a text needs this place.
type Link = OnceLock<u32>;

struct Entry {
    text: Box<str>,
    children: [Link; 2],
}

pub(crate) struct Interner {
    buckets: Box<[Link]>,
    entries: boxcar::Vec<Entry>,
}

impl Interner {
    pub(crate) fn new() -> Self {
        Self { buckets: vec![Link::new(); BUCKET_COUNT].into(), entries: boxcar::Vec::new() }
    }

    /// The number of `text`. Numbers are handed out from zero, in the order in which texts are first seen.
    #[inline]
    pub(crate) fn intern(&self, text: &str) -> u32 {
        let hash = FxBuildHasher.hash_one(text.as_bytes()) as usize;
        let mut link = &self.buckets[hash % BUCKET_COUNT];
        let mut remaining_bits = hash / BUCKET_COUNT;
        loop {
            let number = *link.get_or_init(|| self.add(text));
            let entry = &self.entries[number as usize];
            if *entry.text == *text {
                return number;
            }
            link = &entry.children[remaining_bits % 2];
            remaining_bits /= 2;
        }
    }

    /// The text for a number that [`Interner::intern`] has returned.
    #[inline]
    pub(crate) fn text(&self, number: u32) -> &str {
        &self.entries[number as usize].text
    }

    fn add(&self, text: &str) -> u32 {
        self.entries.push(Entry { text: text.into(), children: Default::default() }) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::{BUCKET_COUNT, Interner};

    #[test]
    fn texts_are_numbered_in_the_order_in_which_they_are_first_seen() {
        let interner = Interner::new();
        assert_eq!(["a", "", "a", "b"].map(|text| interner.intern(text)), [0, 1, 0, 2]);
    }

    #[test]
    fn threads_agree_on_the_numbers_of_more_texts_than_there_are_buckets() {
        let interner = Interner::new();
        let texts: Vec<String> = (0..3 * BUCKET_COUNT).map(|index| format!("x{index}")).collect();
        let intern_all = || Vec::from_iter(texts.iter().map(|text| interner.intern(text)));
        let [first, second] = std::thread::scope(|scope| {
            [scope.spawn(intern_all), scope.spawn(intern_all)].map(|thread| thread.join().unwrap())
        });
        assert!(first == second);
        assert!(first.iter().map(|&number| interner.text(number)).eq(&texts));
    }
}
