//! Finds the steps that lead from one version of a library to another. Such a sequence of steps is a *route*.
//!
//! The route depends only on the steps and on their order, so the same libraries always give the same route.

use std::collections::VecDeque;

use moconv_files::script_stem;
use moconv_parser::TextRange;

use crate::manifest::{Conversion, Manifest, Source};
use crate::version::Version;

/// A conversion from one version to another, as a `conversion` annotation states it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub from: Version,
    pub to: Version,
    /// Where the rules are written. It is `None` for `noneFromVersion`, where models need no change.
    pub source: Option<Source>,
    /// Whether `to` was read from the file name of the script.
    pub is_inferred: bool,
    /// The manifest that states the step.
    pub manifest: ManifestIndex,
    /// The entry of that manifest's `conversion` annotation.
    pub range: TextRange,
}

/// The position of a manifest in the argument of [`known_steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ManifestIndex(pub usize);

/// Every step that the installed versions of one library state, in the order of `manifests`.
pub fn known_steps(manifests: &[&Manifest]) -> Vec<Step> {
    let mut steps = Vec::new();
    for (index, manifest) in manifests.iter().enumerate() {
        let Some(current) = &manifest.version else { continue };
        for (from, range) in &manifest.unchanged_from {
            steps.push(Step {
                from: from.clone(),
                to: current.clone(),
                source: None,
                is_inferred: false,
                manifest: ManifestIndex(index),
                range: *range,
            });
        }
        for conversion in &manifest.conversions {
            let inferred_end = inferred_end(manifest, conversion);
            let to = conversion.to.as_ref().or(inferred_end).unwrap_or(current);
            for from in &conversion.from {
                steps.push(Step {
                    from: from.clone(),
                    to: to.clone(),
                    source: Some(conversion.source.clone()),
                    is_inferred: inferred_end.is_some(),
                    manifest: ManifestIndex(index),
                    range: conversion.range,
                });
            }
        }
    }
    steps
}

/// The version at which a conversion without `to` ends, if the file name of its script tells it.
///
/// Some libraries publish a chain of scripts without `to`, and name each script `…_to_VERSION.mos`. The name is trusted
/// only if another conversion starts at that version.
fn inferred_end<'m>(manifest: &'m Manifest, conversion: &Conversion) -> Option<&'m Version> {
    if conversion.to.is_some() {
        return None;
    }
    let Source::Script(script) = &conversion.source else { return None };
    let file_name = script.rsplit(['/', '\\']).next()?;
    let (_, end) = script_stem(file_name).rsplit_once("_to_")?;
    let end = Version::new(end);
    if conversion.from.contains(&end) {
        return None;
    }
    let others = manifest.conversions.iter().filter(|other| other.range != conversion.range);
    others.flat_map(|other| &other.from).find(|&start| *start == end)
}

/// The fewest steps that lead from one version to another. Of equally short routes, it is the one listed first.
///
/// If no route ends at `to`, one may end at a version that models for `to` reach without a change. With
/// `noneFromVersion="4.0"` in version 4.1, the script from 3.2 to 4.1 also converts to 4.0.
pub fn route<'s>(steps: &'s [Step], from: &Version, to: &Version) -> Option<Vec<&'s Step>> {
    let mut queue = VecDeque::from([PartialRoute { end: from, steps: Vec::new() }]);
    let mut reached = vec![from];
    let mut route_to_equivalent = None;
    while let Some(partial) = queue.pop_front() {
        if partial.end == to {
            return Some(partial.steps);
        }
        if route_to_equivalent.is_none() && from < to && needs_no_change(steps, to, partial.end) {
            route_to_equivalent = Some(partial.steps.clone());
        }
        for step in steps {
            if step.from == *partial.end && !reached.contains(&&step.to) {
                reached.push(&step.to);
                let mut longer = partial.steps.clone();
                longer.push(step);
                queue.push_back(PartialRoute { end: &step.to, steps: longer });
            }
        }
    }
    route_to_equivalent
}

/// A route from the start of the search to `end`.
struct PartialRoute<'s, 'v> {
    end: &'v Version,
    steps: Vec<&'s Step>,
}

/// Whether a `noneFromVersion` entry leads directly from one version to the other.
fn needs_no_change(steps: &[Step], from: &Version, to: &Version) -> bool {
    steps.iter().any(|step| step.source.is_none() && step.from == *from && step.to == *to)
}

#[cfg(test)]
mod tests;
