//! Runs all checks, and reports a problem that many classes inherit only once.

use moconv_compare::ElementChanges;
use moconv_diagnostics::Diagnostic;
use moconv_parser::NamePath;
use moconv_rules::RuleSet;
use rustc_hash::FxHashMap;

use super::classes::check_class;
use super::context::Context;
use super::idle::idle_reason;
use super::problem::{Problem, ProblemKind};
use super::wording::{Place, describe_group, describe_idle};
use crate::inventory::Inventory;
use crate::matching::match_classes;

/// First the problems of the old classes, and then the rules that never apply.
pub(super) fn check_script(
    old: &Inventory,
    new: &Inventory,
    rules: &RuleSet,
    changes: &FxHashMap<NamePath, ElementChanges>,
) -> Vec<Diagnostic<Place>> {
    let context = Context { old, new, rules, changes, matching: &match_classes(old, new) };
    let mut problems = Vec::new();
    if let Some(library) = old.own_classes().next() {
        check_class(context, library, &mut problems);
    }
    let mut diagnostics: Vec<_> = group(problems).iter().filter_map(|group| describe_group(rules, group)).collect();
    for (rule, call) in rules.rules() {
        if let Some(reason) = idle_reason(context, rule) {
            diagnostics.push(describe_idle(rule, call, reason));
        }
    }
    diagnostics
}

#[derive(PartialEq, Eq, Hash)]
struct GroupKey<'a> {
    kind: ProblemKind,
    owner: &'a NamePath,
    /// Problems of examples are only notes, so they must not hide those of other classes.
    is_example: bool,
}

/// An element has the same problem in each class that inherits it. Such problems form one group.
fn group(problems: Vec<Problem<'_>>) -> Vec<Vec<Problem<'_>>> {
    let mut groups: Vec<Vec<Problem<'_>>> = Vec::new();
    let mut positions = FxHashMap::default();
    for problem in problems {
        let key = GroupKey { kind: problem.kind.clone(), owner: problem.owner, is_example: problem.class.is_example };
        let position = *positions.entry(key).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[position].push(problem);
    }
    groups
}

#[cfg(test)]
mod tests;
