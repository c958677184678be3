//! Checks that the classes and elements that rules convert to exist in the library.
//!
//! The library is known only in its current version. So the target of an older script is first followed through the
//! scripts that come after it.

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Lookup, Resolver};
use moconv_rules::{Action, Manifest, Rule, RuleSet};

use super::problem::{Problem, ProblemKind};

/// A name that a rule converts to.
struct Target {
    class: NamePath,
    /// The dotted name of an element of that class, if the rule is about an element.
    element: Option<NamePath>,
}

/// `later` are the scripts from the end of this one to the current version, which `resolver` looks names up in.
pub(super) fn check_targets(
    resolver: Resolver<'_>,
    manifest: &Manifest,
    rules: &RuleSet,
    later: &[&RuleSet],
) -> Vec<Problem> {
    let mut problems: Vec<Problem> = Vec::new();
    for (rule, call) in rules.rules() {
        for target in targets_of(rules, rule) {
            let Some(target) = later.iter().try_fold(target, |target, script| follow(target, script)) else { continue };
            let Some(kind) = check_target(resolver, manifest, &rule.class, &target) else { continue };
            let is_known_library_problem =
                matches!(kind, ProblemKind::UnknownLibrary(_)) && problems.iter().any(|other| other.kind == kind);
            if !is_known_library_problem {
                problems.push(Problem::new(kind, call));
            }
        }
    }
    problems
}

fn targets_of(rules: &RuleSet, rule: &Rule) -> Vec<Target> {
    let element = |name: &NamePath| Target { class: rules.forward(&rule.class), element: Some(name.clone()) };
    let has_cases = || rules.of_class(&rule.class).iter().any(|other| matches!(other.action, Action::ClassIf { .. }));
    match &rule.action {
        Action::Class(target) | Action::ClassIf { target, .. } => vec![Target { class: target.clone(), element: None }],
        // The new class depends on the model, so it is not known where to look for an element.
        _ if has_cases() => Vec::new(),
        Action::Element { new, .. } if !new.names.is_empty() => vec![element(&new.names)],
        Action::Modifiers(lists) => lists.new.iter().map(|new| element(&new.name)).collect(),
        _ => Vec::new(),
    }
}

/// The target after one more script. `None` if that script removes it, or does more to it than rename it.
fn follow(target: Target, script: &RuleSet) -> Option<Target> {
    let Target { class, mut element } = target;
    if (1..=class.len()).any(|length| has_class_message(script, &class[..length])) {
        return None;
    }
    if let Some(name) = element.as_ref().map(NamePath::head) {
        if let Some(renamed) = script.element_target(&class, name) {
            element = Some(renamed.clone());
        } else if script.of_class(&class).iter().flat_map(|rule| rule.elements()).any(|other| other.head() == name) {
            return None;
        }
    }
    Some(Target { class: script.forward(&class), element })
}

fn has_class_message(script: &RuleSet, class: &[Symbol]) -> bool {
    script.of_class(class).iter().any(|rule| matches!(rule.action, Action::Message { element: None, .. }))
}

/// `class` is the old class of the rule.
fn check_target(resolver: Resolver<'_>, manifest: &Manifest, class: &NamePath, target: &Target) -> Option<ProblemKind> {
    let path = target.class.join(target.element.as_deref().unwrap_or_default());
    let resolved = resolver.global(&path);
    if resolved.members.is_empty() {
        let library = path.head();
        let is_expected = library == class.head() || manifest.uses.iter().any(|used| used.library == library);
        return if is_expected { None } else { Some(ProblemKind::UnknownLibrary(library)) };
    }
    let is_protected = resolved.class().found().is_some_and(|found| found.outline(resolver.db).is(Flags::PROTECTED));
    if is_protected && target.element.is_none() {
        return Some(ProblemKind::ProtectedTarget { class: class.clone(), target: path });
    }
    if resolved.result == Lookup::Absent {
        let up_to_missing_name = path.iter().copied().take(resolved.members.len() + 1).collect();
        return Some(ProblemKind::MissingTarget { class: class.clone(), target: up_to_missing_name });
    }
    None
}
