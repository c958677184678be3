//! A correction that a diagnostic offers.

use serde::{Deserialize, Serialize};

use crate::location::Location;

/// Edits that correct the cause of a diagnostic. `L` says how places are given, as in [`crate::Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fix<L = Location> {
    /// What the fix does, such as "replace it with `speed`".
    pub title: String,
    pub applicability: Applicability,
    /// The edits belong together: all of them are applied, or none. They do not overlap.
    pub edits: Vec<FixEdit<L>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Applicability {
    /// The fix cannot change what a model means, so a tool may apply it without asking.
    Safe,
    /// The fix is a likely correction. The user must confirm it.
    NeedsReview,
}

/// Replaces the text at a place. An empty place inserts, and an empty text deletes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FixEdit<L = Location> {
    pub location: L,
    pub text: String,
}

impl<L> Fix<L> {
    /// A fix that replaces the text at one place.
    pub fn replace(location: L, text: impl Into<String>, applicability: Applicability) -> Self {
        let text = text.into();
        Self { title: format!("replace it with `{text}`"), applicability, edits: vec![FixEdit { location, text }] }
    }

    /// `None` if one of the places is lost, because half a fix would damage the text.
    pub(crate) fn map_locations<M>(self, mut locate: impl FnMut(L) -> Option<M>) -> Option<Fix<M>> {
        let mut edits = Vec::new();
        for edit in self.edits {
            edits.push(FixEdit { location: locate(edit.location)?, text: edit.text });
        }
        Some(Fix { title: self.title, applicability: self.applicability, edits })
    }
}
