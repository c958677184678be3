//! The steps that lead from one version of a library to another.

use std::collections::VecDeque;

use moconv_parser::TextRange;

use crate::manifest::{Conversion, Manifest, Source};
use crate::version::Version;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub from: Version,
    pub to: Version,
    /// `None` if models need no change.
    pub source: Option<Source>,
    /// Whether `to` was read from the name of the script.
    pub is_inferred: bool,
    /// Which of the manifests states it, and where.
    pub manifest: usize,
    pub range: TextRange,
}

/// Every step that the installed versions of one library state, in the order of `manifests`.
pub fn known_steps(manifests: &[&Manifest]) -> Vec<Step> {
    let mut steps = Vec::new();
    for (index, manifest) in manifests.iter().enumerate() {
        let Some(current) = &manifest.version else { continue };
        let step = |from: &Version, to: &Version, source, is_inferred, range| Step {
            from: from.clone(),
            to: to.clone(),
            source,
            is_inferred,
            manifest: index,
            range,
        };
        steps.extend(manifest.none_from.iter().map(|(from, range)| step(from, current, None, false, *range)));
        for conversion in &manifest.conversions {
            let inferred = inferred_end(manifest, conversion);
            let to = conversion.to.as_ref().or(inferred.as_ref()).unwrap_or(current);
            let source = Some(conversion.source.clone());
            steps.extend(
                conversion.from.iter().map(|from| step(from, to, source.clone(), inferred.is_some(), conversion.range)),
            );
        }
    }
    steps
}

/// Published chains omit `to`, and name their scripts `…_to_VERSION.mos`.
fn inferred_end(manifest: &Manifest, conversion: &Conversion) -> Option<Version> {
    let (Source::Script(script), None) = (&conversion.source, &conversion.to) else { return None };
    let file = script.rsplit(['/', '\\']).next()?;
    let named = Version::new(file.strip_suffix(".mos").unwrap_or(file).rsplit_once("_to_")?.1);
    let others = manifest.conversions.iter().filter(|other| other.range != conversion.range);
    others.flat_map(|other| &other.from).find(|from| **from == named && !conversion.from.contains(from)).cloned()
}

/// The fewest steps from one version to another. Of equally short ways, the one listed first.
pub fn route<'s>(steps: &'s [Step], from: &Version, to: &Version) -> Option<Vec<&'s Step>> {
    // A script that ends at the current version also serves the versions that need no change to get there.
    let is_equivalent = |at: &Version| steps.iter().any(|it| it.source.is_none() && it.from == *to && it.to == *at);
    let (mut open, mut seen) = (VecDeque::from([(from, Vec::new())]), vec![from]);
    let mut beyond = None;
    while let Some((at, way)) = open.pop_front() {
        if at == to {
            return Some(way);
        }
        if from < to && is_equivalent(at) {
            beyond.get_or_insert_with(|| way.clone());
        }
        for step in steps.iter().filter(|step| step.from == *at) {
            if !seen.contains(&&step.to) {
                seen.push(&step.to);
                open.push_back((&step.to, way.iter().copied().chain([step]).collect()));
            }
        }
    }
    beyond
}
