//! Measures how alike two texts or two classes are, from 0 to 1.

use moconv_parser::Restriction;

use crate::inventory::{ClassEntry, Feature, Features};

/// Only this many letters and digits of a text are compared.
const COMPARED_CHARACTERS: usize = 300;
/// Code with no more features than this says less about a class than longer code does.
const SHORT_CODE: usize = 8;

#[derive(Default)]
pub(super) struct WeightedMean {
    sum: f64,
    weights: f64,
}

impl WeightedMean {
    pub(super) fn add(&mut self, weight: f64, value: f64) {
        self.sum += weight * value;
        self.weights += weight;
    }

    /// Adds the overlap of two sets of features. Two empty sets do not count.
    pub(super) fn add_overlap(&mut self, weight: f64, first: &Features, second: &Features) {
        if let Some(overlap) = first.overlap(second) {
            self.add(weight, overlap);
        }
    }

    pub(super) fn value(&self) -> f64 {
        self.sum / self.weights
    }
}

/// Compares names or descriptions by the pairs of letters that they share. Letter case and punctuation do not count.
pub(super) fn text_similarity(first: &str, second: &str) -> f64 {
    strsim::sorensen_dice(&letters_and_digits(first), &letters_and_digits(second))
}

fn letters_and_digits(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).take(COMPARED_CHARACTERS).collect()
}

/// Compares the content of two classes. Where they stand in the library does not count.
pub(super) fn class_similarity(old: &ClassEntry, new: &ClassEntry) -> f64 {
    let mut mean = WeightedMean::default();
    mean.add(2.0, text_similarity(old.name().as_str(), new.name().as_str()));
    if !old.description.is_empty() || !new.description.is_empty() {
        mean.add(1.5, text_similarity(&old.description, &new.description).powi(2));
    }
    let code_weight = if old.code.count() > SHORT_CODE { 3.0 } else { 1.5 };
    mean.add_overlap(code_weight, &old.code, &new.code);
    mean.add_overlap(1.5, &old.documentation, &new.documentation);
    let members_weight = if old.interface.is_package() { 5.0 } else { 1.5 };
    mean.add_overlap(members_weight, &member_names(old), &member_names(new));
    mean.value()
}

fn member_names(class: &ClassEntry) -> Features {
    class.interface.members.iter().map(|member| Feature::of(member.name.as_str())).collect()
}

/// Whether the new class is of a kind that can take the place of the old one. A function cannot replace a model.
pub(super) fn can_replace(old: &ClassEntry, new: &ClassEntry) -> bool {
    match (old.interface.restriction, new.interface.restriction) {
        (Restriction::Class, _) => true,
        (Restriction::Model | Restriction::Block, Restriction::Model | Restriction::Block | Restriction::Class) => true,
        (old, new) => old == new,
    }
}
