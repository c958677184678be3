//! Checks the `conversion` annotation of a library: its versions, and whether its steps lead to the current one.

use moconv_rules::{Manifest, Source, Step, StepEnd, Version, known_steps, route};

use super::problem::{NonstandardForm, Problem, ProblemKind};

pub(super) fn check_annotation(manifest: &Manifest) -> Vec<Problem> {
    let mut problems = Vec::new();
    for error in &manifest.errors {
        problems.push(Problem::new(ProblemKind::InvalidEntry(error.message.clone()), error.range));
    }
    for &(form, range) in &manifest.irregular {
        problems.push(Problem::new(ProblemKind::Nonstandard(NonstandardForm::Annotation(form)), range));
    }
    if let Some(current) = &manifest.version {
        check_steps(manifest, current, &mut problems);
    } else if let Some(conversion) = manifest.conversions.first() {
        problems.push(Problem::new(ProblemKind::NoVersion, conversion.range));
    } else if let Some(&(_, range)) = manifest.unchanged_from.first() {
        problems.push(Problem::new(ProblemKind::NoVersion, range));
    }
    problems
}

fn check_steps(manifest: &Manifest, current: &Version, problems: &mut Vec<Problem>) {
    // Other tools do not go on where a chain has a gap.
    let mut steps = known_steps(&[manifest]);
    steps.retain(|step| step.end != StepEnd::Gap);
    for (position, step) in steps.iter().enumerate() {
        let problem = |kind| Problem::new(kind, step.range);
        let earlier_steps = &steps[..position];
        if let Some(earlier) = earlier_steps.iter().find(|earlier| contradicts(step, earlier)) {
            problems.push(problem(ProblemKind::RepeatedVersion(step.from.clone())).with_earlier(Some(earlier.range)));
        }
        if step.from >= *current {
            problems
                .push(problem(ProblemKind::VersionNotOlder { version: step.from.clone(), current: current.clone() }));
        }
        // An entry with several old versions gives several steps. Its end is checked once.
        if earlier_steps.iter().any(|earlier| earlier.range == step.range) {
            continue;
        }
        // The steps before a dead end lead nowhere either, but one new step mends them all.
        let is_continued = step.from < step.to && steps.iter().any(|next| next.from == step.to);
        if !is_continued && route(&steps, &step.to, current).is_none() {
            problems.push(problem(ProblemKind::DeadEnd { end: step.to.clone(), current: current.clone() }));
        }
        if let Some(intended) = intended_end(manifest, &steps, step, current) {
            problems.push(problem(ProblemKind::OmittedTo { intended: intended.clone(), current: current.clone() }));
        }
    }
}

/// A library may offer a direct step beside a chain, if both say where they end, and both change models.
fn contradicts(step: &Step, other: &Step) -> bool {
    let is_plain = |step: &Step| step.source.is_some() && step.end == StepEnd::Stated;
    step.from == other.from && (step.to == other.to || !is_plain(step) || !is_plain(other))
}

/// The version at which a step without `to` seems meant to end, if that is not the current version. It is the
/// version that the name of its script gives, or else the next version at which another script starts.
fn intended_end<'s>(manifest: &Manifest, steps: &'s [Step], step: &'s Step, current: &Version) -> Option<&'s Version> {
    if step.end == StepEnd::Inferred {
        return Some(&step.to);
    }
    if is_named_after(step, current) {
        return None;
    }
    let entry = manifest.conversions.iter().find(|entry| entry.range == step.range && entry.to.is_none())?;
    let other_scripts = steps.iter().filter(|other| other.source.is_some() && other.source != step.source);
    let starts = other_scripts.map(|other| &other.from);
    starts.filter(|&start| start < current && entry.from.iter().all(|from| from < start)).min()
}

/// Whether the name of the step's script says that it converts to `version`, as `from_2_to_4.mos` does for 4.1.
fn is_named_after(step: &Step, version: &Version) -> bool {
    let Some(Source::Script(name)) = &step.source else { return false };
    let major = version.as_str().split('.').next().unwrap_or_default();
    name.contains(&format!("to_{major}"))
}
