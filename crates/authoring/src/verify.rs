//! Checks that a script is complete and right, by converting everything that the old version offers to models.
//!
//! It compares names and literal values, and evaluates nothing. What it cannot see, such as a class of a library
//! that was not found, is never reported as missing.

mod classes;
mod context;
mod idle;
mod members;
mod new_names;
mod problem;
mod suggest;
#[cfg(test)]
mod tests;
mod usage;
mod values;
mod wording;

use moconv_diagnostics::Diagnostic;
use moconv_parser::NamePath;
use moconv_rules::RuleSet;
use rustc_hash::FxHashMap;

use self::context::Context;
use self::problem::{Problem, ProblemKind};
pub use self::wording::Place;
use self::wording::{describe_group, describe_idle};
use crate::inventory::Inventory;
use crate::matching::match_classes;

/// First the problems of the old classes, and then the rules that never apply.
pub fn verify_script(old: &Inventory, new: &Inventory, rules: &RuleSet) -> Vec<Diagnostic<Place>> {
    let context = Context { old, new, rules, matching: &match_classes(old, new) };
    let mut problems = Vec::new();
    if let Some(library) = old.own_classes().next() {
        classes::check_class(context, library, &mut problems);
    }
    let mut diagnostics: Vec<_> = group(problems).iter().filter_map(|group| describe_group(rules, group)).collect();
    for (rule, call) in rules.rules() {
        if let Some(reason) = idle::idle_reason(context, rule) {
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
