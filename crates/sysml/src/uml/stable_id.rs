//! The ids that an export gives to elements. They are part of the stored format, so their values must never change.

use std::borrow::Cow;
use std::fmt;

use moconv_parser::Symbol;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A hash of the names that lead to an element, so that the element has the same id in every export.
///
/// A SysML tool keeps the id when its user renames the element. An import can therefore test what the element
/// was called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct StableId(u64);

impl StableId {
    pub(crate) const MODEL: Self = Self(0);

    /// Returns `None` for an id that another tool has made.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('_')?;
        if digits.len() != 16 {
            return None;
        }
        u64::from_str_radix(digits, 16).ok().map(Self)
    }

    pub(crate) fn of_class(path: &[Symbol]) -> Self {
        path.iter().fold(Self::MODEL, |id, name| id.child(name.as_str()))
    }

    pub(crate) fn of_component(class: &[Symbol], name: Symbol) -> Self {
        Self::of_class(class).child(".").child(name.as_str())
    }

    /// The id of something that belongs to this element. `key` tells it apart from the element's other contents.
    pub(crate) fn child(self, key: &str) -> Self {
        Self(xxh3_64_with_seed(key.as_bytes(), self.0))
    }

    /// The id to try next when this one is taken, as it is when a class has the same equation twice.
    pub(crate) fn alternative(self) -> Self {
        self.child("again")
    }
}

impl fmt::Display for StableId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_{:016x}", self.0)
    }
}

/// Lets an id be the value of a property that refers to the element.
impl From<StableId> for Cow<'static, str> {
    fn from(id: StableId) -> Self {
        id.to_string().into()
    }
}
