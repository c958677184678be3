//! Lists the steps between the versions of a library, from the `conversion` annotations of its installed versions.
//!
//! Some libraries publish a chain of scripts without `to`, and name each script `…_to_VERSION.mos`. By the
//! specification each of these steps would end at the current version, and all later scripts would be skipped. So the
//! name of the script tells where such a step ends, if the chain goes on from there.

use moconv_files::script_stem;
use moconv_parser::TextRange;

use crate::manifest::{Conversion, Manifest, Source};
use crate::route::route;
use crate::version::Version;

/// A conversion from one version to another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub from: Version,
    pub to: Version,
    /// Where the rules are written. It is `None` where models need no change, as with `noneFromVersion`.
    pub source: Option<Source>,
    pub end: StepEnd,
    /// The manifest that states the step.
    pub manifest: ManifestIndex,
    /// The entry of that manifest's `conversion` annotation.
    pub range: TextRange,
}

impl Step {
    /// A library may offer a direct step beside a chain. But of two steps with the same ends, only one can be right.
    pub fn has_same_ends_as(&self, other: &Self) -> bool {
        self.from == other.from && self.to == other.to
    }
}

/// How it is known where a step ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StepEnd {
    /// By the specification.
    Stated,
    /// From the file name of the script, or from the next version in the same `from`.
    Inferred,
    /// By the specification, because no route goes on from this version, which the file name of the script gives.
    NotInferred(Version),
    /// The step is not in the annotation. It leads from the end of one step of a chain to the start of the next.
    Gap,
}

/// The position of a manifest in the argument of [`known_steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ManifestIndex(pub usize);

/// Every step that the installed versions of one library state, in the order of `manifests`, and then the gaps.
pub fn known_steps(manifests: &[&Manifest]) -> Vec<Step> {
    let mut steps = Vec::new();
    for (index, manifest) in manifests.iter().enumerate() {
        add_stated_steps(manifest, ManifestIndex(index), &mut steps);
    }
    let gaps = gaps(manifests, &steps);
    steps.extend(gaps);
    give_up_dead_ends(manifests, &mut steps);
    steps
}

fn add_stated_steps(manifest: &Manifest, index: ManifestIndex, steps: &mut Vec<Step>) {
    let Some(current) = &manifest.version else { return };
    let step = |from: &Version, range| Step {
        from: from.clone(),
        to: current.clone(),
        source: None,
        end: StepEnd::Stated,
        manifest: index,
        range,
    };
    steps.extend(manifest.unchanged_from.iter().map(|(from, range)| step(from, *range)));
    for (position, conversion) in manifest.conversions.iter().enumerate() {
        let next = manifest.conversions.get(position + 1);
        let inferred = inferred_end(manifest, conversion, current).or_else(|| start_of_next_pair(conversion, next?));
        let (to, end) = match (&conversion.to, inferred) {
            (None, Some(inferred)) => (inferred, StepEnd::Inferred),
            (to, _) => (to.as_ref().unwrap_or(current).clone(), StepEnd::Stated),
        };
        for from in &conversion.from {
            let source = Some(conversion.source.clone());
            steps.push(Step { to: to.clone(), source, end: end.clone(), ..step(from, conversion.range) });
        }
    }
}

/// The version in the file name of the script, if another script starts there, or after it.
fn inferred_end(manifest: &Manifest, conversion: &Conversion, current: &Version) -> Option<Version> {
    let Source::Script(script) = &conversion.source else { return None };
    let file_name = script.rsplit(['/', '\\']).next()?;
    let (_, end) = script_stem(file_name).rsplit_once("_to_")?;
    let end = Version::new(end);
    if conversion.from.contains(&end) {
        return None;
    }
    let others = manifest.conversions.iter().filter(|other| other.range != conversion.range);
    let mut starts = others.flat_map(|other| &other.from);
    if let Some(start) = starts.clone().find(|&start| *start == end) {
        return Some(start.clone());
    }
    let is_on_the_way = end.has_numbers() && conversion.from.iter().all(|from| *from < end);
    let needs_no_change = manifest.unchanged_from.iter().any(|(version, _)| *version == end);
    (is_on_the_way && !needs_no_change && starts.any(|start| end < *start && start < current)).then_some(end)
}

/// In one `from` with several pairs of a version and a script, each script leads to the version of the next pair.
fn start_of_next_pair(conversion: &Conversion, next: &Conversion) -> Option<Version> {
    let is_chain = next.continues_entry && next.source != conversion.source;
    let start = next.from.iter().min().filter(|&start| conversion.from.iter().all(|from| from < start));
    start.filter(|_| is_chain).cloned()
}

/// The steps between the end of one script and the start of the next, where the library lists nothing.
///
/// Authors leave out a release that needs no script. That is assumed within one major version, and after a step
/// without `to`, of which the library itself says that it leads to the current version.
fn gaps(manifests: &[&Manifest], steps: &[Step]) -> Vec<Step> {
    let mut gaps: Vec<Step> = Vec::new();
    for step in steps.iter().filter(|step| step.to.has_numbers()) {
        let is_installed = manifests.iter().any(|manifest| manifest.version.as_ref() == Some(&step.to));
        if is_installed || steps.iter().chain(&gaps).any(|other| other.from == step.to) {
            continue;
        }
        let starts = steps.iter().filter(|other| other.manifest == step.manifest).map(|other| &other.from);
        if let Some(next) = starts.filter(|&start| *start > step.to).min()
            && (step.end == StepEnd::Inferred || next.is_same_series(&step.to))
        {
            gaps.push(Step { from: step.to.clone(), to: next.clone(), source: None, end: StepEnd::Gap, ..*step });
        }
    }
    gaps
}

/// A version from a file name must not take away the only route. Later steps go first, because earlier ones may then
/// have a route through them.
fn give_up_dead_ends(manifests: &[&Manifest], steps: &mut [Step]) {
    let mut inferred: Vec<usize> = (0..steps.len()).filter(|&index| steps[index].end == StepEnd::Inferred).collect();
    inferred.sort_by(|&a, &b| steps[b].to.cmp(&steps[a].to));
    let mut known_to_arrive: Vec<(ManifestIndex, Version)> = Vec::new();
    for index in inferred {
        let Step { to, manifest, .. } = steps[index].clone();
        let Some(current) = &manifests[manifest.0].version else { continue };
        // In a chain, the step before this one in the loop has just been followed. That spares most searches.
        if !known_to_arrive.contains(&(manifest, to.clone())) && route(steps, &to, current).is_none() {
            steps[index].to = current.clone();
            steps[index].end = StepEnd::NotInferred(to);
        }
        known_to_arrive.push((manifest, steps[index].from.clone()));
    }
}
