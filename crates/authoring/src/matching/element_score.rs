//! Scores a new element as the successor of an old one, from 0 to 1.

use moconv_compare::{Declaration, Interface, Member, MemberKind};
use moconv_parser::{Flags, Symbol};

use super::class_match::Matching;
use super::similarity::{WeightedMean, text_similarity};
use crate::inventory::ElementEntry;

/// The prefixes that say what an element is for.
const ROLE: Flags = Flags::PARAMETER.union(Flags::CONSTANT).union(Flags::INPUT).union(Flags::OUTPUT).union(Flags::FLOW);
const OTHER_ROLE_FACTOR: f64 = 0.7;
/// An unchanged description that is longer than this shows the same element, even if its role has changed.
const DISTINCTIVE_DESCRIPTION: usize = 20;
/// Two different types count at most this much, however alike their names are.
const OTHER_TYPE_FACTOR: f64 = 0.8;

/// Compares the elements of an old class with those of its successor.
pub(super) struct ElementScorer<'a> {
    pub(super) matching: &'a Matching<'a>,
    pub(super) old_class: &'a Interface,
    pub(super) new_class: &'a Interface,
}

/// What is declared directly before or after an element.
#[derive(PartialEq)]
enum Neighbour {
    /// Nothing, or a class.
    NoElement,
    /// An element that both versions have.
    Kept(Symbol),
    /// An element that only this version has. It may have been renamed too.
    Changed,
}

impl ElementScorer<'_> {
    pub(super) fn score(&self, old: &Member, new: &Member) -> f64 {
        let unknown = ElementEntry::default();
        let old_entry = self.matching.old.element(old).unwrap_or(&unknown);
        let new_entry = self.matching.new.element(new).unwrap_or(&unknown);
        let before = &old_entry.declaration;
        let after = &new_entry.declaration;
        if old.kind != new.kind || before.is_connector != after.is_connector || before.dimensions != after.dimensions {
            return 0.0;
        }

        let mut mean = WeightedMean::default();
        mean.add(2.0, self.type_similarity(before, after));
        if !before.description.is_empty() && !after.description.is_empty() {
            mean.add(3.0, text_similarity(&before.description, &after.description));
        }
        mean.add(1.5, self.position_similarity(old, new));
        mean.add(1.5, strsim::jaro_winkler(&old.name.as_str().to_lowercase(), &new.name.as_str().to_lowercase()));
        mean.add_overlap(1.5, &old_entry.contexts, &new_entry.contexts);
        if old.literal().is_some() || new.literal().is_some() {
            mean.add(0.5, if old.default == new.default { 1.0 } else { 0.0 });
        }

        let has_same_role = old.flags & ROLE == new.flags & ROLE;
        let has_same_description =
            before.description.len() > DISTINCTIVE_DESCRIPTION && before.description == after.description;
        if has_same_role || has_same_description { mean.value() } else { mean.value() * OTHER_ROLE_FACTOR }
    }

    fn type_similarity(&self, old: &Declaration, new: &Declaration) -> f64 {
        let old_name = old.type_name.leaf();
        let new_name = new.type_name.leaf();
        if old_name == new_name || self.matching.new_name(&old.type_name) == new.type_name {
            return 1.0;
        }
        text_similarity(old_name.as_str(), new_name.as_str()) * OTHER_TYPE_FACTOR
    }

    /// The share of their two neighbours that two elements have in common.
    fn position_similarity(&self, old: &Member, new: &Member) -> f64 {
        let old_neighbours = neighbours(old, self.old_class, self.new_class);
        let new_neighbours = neighbours(new, self.new_class, self.old_class);
        old_neighbours.iter().zip(&new_neighbours).filter(|(old, new)| old == new).count() as f64 / 2.0
    }
}

/// The neighbours before and after a member of `class`.
fn neighbours(member: &Member, class: &Interface, other_version: &Interface) -> [Neighbour; 2] {
    let list = if member.is(Flags::PROTECTED) { &class.protected_components } else { &class.members };
    let position = list.iter().position(|other| other.name == member.name).unwrap_or(0);
    let before = list[..position].last();
    let after = list.get(position + 1);
    [before, after].map(|neighbour| match neighbour {
        None | Some(Member { kind: MemberKind::Class, .. }) => Neighbour::NoElement,
        Some(element) if other_version.has_public_or_protected(element.name) => Neighbour::Kept(element.name),
        Some(_) => Neighbour::Changed,
    })
}
