//! Finds the steps that lead from one version of a library to another. Such a sequence of steps is a *route*.
//!
//! The route depends only on the steps and on their order, so the same libraries always give the same route.

use std::collections::VecDeque;

use crate::steps::Step;
use crate::version::Version;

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
