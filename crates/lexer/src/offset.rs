//! Turns the `usize` offsets of Rust's strings into the 32-bit offsets of tokens and nodes.
//!
//! moconv refuses files long before they reach 4 GiB, so every offset fits.

use std::ops::Range;

use text_size::{TextRange, TextSize};

#[inline]
pub fn byte_offset(offset: usize) -> TextSize {
    TextSize::new(offset as u32)
}

/// The start must not be after the end.
#[inline]
pub fn byte_range(range: Range<usize>) -> TextRange {
    TextRange::new(byte_offset(range.start), byte_offset(range.end))
}
