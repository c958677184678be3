//! TRANSITION: offsets as `u32`, until every crate uses `TextSize`.

use text_size::{TextRange, TextSize};

pub trait OldRange {
    fn lo(self) -> u32;
    fn hi(self) -> u32;
    fn shifted(self, by: u32) -> Self;
}

impl OldRange for TextRange {
    fn lo(self) -> u32 {
        self.start().into()
    }
    fn hi(self) -> u32 {
        self.end().into()
    }
    fn shifted(self, by: u32) -> Self {
        self + TextSize::new(by)
    }
}

pub fn old_range(start: u32, end: u32) -> TextRange {
    TextRange::new(start.into(), end.into())
}

pub fn old_empty(at: u32) -> TextRange {
    TextRange::empty(at.into())
}
