//! Byte ranges in a text.

use std::ops::{Index, Range};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TextRange {
    pub start: u32,
    pub end: u32,
}

impl TextRange {
    #[inline]
    pub const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    #[inline]
    pub const fn empty(at: u32) -> Self {
        Self { start: at, end: at }
    }

    pub const fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub const fn len(self) -> u32 {
        self.end - self.start
    }

    pub const fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// This range, which counts from `origin`, counted from the start of the text.
    pub const fn shifted(self, origin: u32) -> Self {
        Self::new(self.start + origin, self.end + origin)
    }
}

impl From<Range<usize>> for TextRange {
    #[inline]
    fn from(range: Range<usize>) -> Self {
        Self::new(range.start as u32, range.end as u32)
    }
}

impl From<TextRange> for Range<usize> {
    #[inline]
    fn from(range: TextRange) -> Self {
        range.start as usize..range.end as usize
    }
}

impl Index<TextRange> for str {
    type Output = str;

    #[inline]
    fn index(&self, range: TextRange) -> &str {
        &self[Range::from(range)]
    }
}
