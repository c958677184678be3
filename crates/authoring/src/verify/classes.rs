//! Walks the public classes of the old version, and checks that the rules convert each one to a class that exists.
//!
//! The walk does not enter a class that is lost, so a removed package is one problem.

use moconv_compare::MemberKind;
use moconv_parser::NamePath;
use moconv_rules::{Action, Rule};

use super::context::{ClassPair, Context};
use super::meaning::check_meaning;
use super::members::check_members;
use super::new_names::check_new_names;
use super::problem::{ClassLoss, Problem, ProblemKind, Suggestion};
use super::suggest;
use super::usage::check_usage;
use crate::inferred_rule::{class_rule, moved_constant_rule};
use crate::inventory::ClassEntry;
use crate::matching::ClassMatch;

/// A `convertClassIf` rule.
struct Case<'a> {
    rule: &'a Rule,
    value: &'a str,
    target: &'a NamePath,
}

/// Checks a class and the classes in it.
pub(super) fn check_class<'a>(context: Context<'a>, class: &'a ClassEntry, problems: &mut Vec<Problem<'a>>) {
    let has_class_rule = context.class_rule(class.path()).is_some();
    if class.is_protected || (context.is_reported(class.path()) && !has_class_rule) {
        return;
    }
    let cases = cases_of(context, class);
    problems.extend(cases.iter().filter_map(|case| check_case(context, class, case)));

    let target = converted_name(context, class);
    let is_lost = !exists(context, &target) && !covers_both_values(&cases);
    // A package may be gone without a rule of its own, if its classes have rules.
    if is_lost && (has_class_rule || !has_rules_inside(context, class)) {
        problems.push(lost_class(context, class, target, &cases));
        return;
    }
    if let Some(successor) = context.new.resolve(&target) {
        let pair = ClassPair { old: class, new: successor };
        check_members(context, pair, problems);
        check_meaning(context, pair, problems);
        check_new_names(context, pair, problems);
        check_usage(context, pair, problems);
    } else if is_lost {
        check_constants_of_lost_package(context, class, problems);
    }
    for child in context.old.children(class) {
        check_class(context, child, problems);
    }
}

fn cases_of<'a>(context: Context<'a>, class: &ClassEntry) -> Vec<Case<'a>> {
    let mut cases = Vec::new();
    for rule in context.rules_of(class.path()) {
        if let Action::ClassIf { value, target, .. } = &rule.action {
            cases.push(Case { rule, value, target });
        }
    }
    cases
}

fn check_case<'a>(context: Context<'a>, class: &'a ClassEntry, case: &Case<'a>) -> Option<Problem<'a>> {
    if context.new.may_have(case.target) {
        return None;
    }
    let kind = ProblemKind::MissingCase { target: case.target.clone() };
    Some(Problem::of_class(class, kind, suggest::message(class, None, suggest::REMOVED)).caused_by(Some(case.rule)))
}

fn covers_both_values(cases: &[Case<'_>]) -> bool {
    ["true", "false"].iter().all(|&value| cases.iter().any(|case| case.value == value))
}

/// The name that the rules give a class. A nested class can also be renamed by `convertElement` on its parent.
fn converted_name(context: Context<'_>, class: &ClassEntry) -> NamePath {
    let path = class.path();
    let target = context.rules.forward(path);
    if context.class_rule(path).is_none()
        && let Some(new_name) = context.rules.element_target(path.parent(), path.leaf())
    {
        return NamePath::from(target.parent()).join(new_name);
    }
    target
}

fn exists(context: Context<'_>, target: &NamePath) -> bool {
    let is_old_name_of_library = context.old.has_library(target.head()) && !context.new.has_library(target.head());
    context.new.may_have(target) && !is_old_name_of_library
}

/// Whether a rule says what becomes of any class inside `class`.
fn has_rules_inside(context: Context<'_>, class: &ClassEntry) -> bool {
    context.old.children(class).any(|child| {
        context.class_rule(child.path()).is_some()
            || context.is_reported(child.path())
            || has_rules_inside(context, child)
    })
}

fn lost_class<'a>(context: Context<'a>, class: &'a ClassEntry, target: NamePath, cases: &[Case<'_>]) -> Problem<'a> {
    // A lost class that is declared in the new version must be protected there.
    let is_protected = context.new.declares(&target);
    let loss = if target != *class.path() {
        if is_protected { ClassLoss::ProtectedTarget(target) } else { ClassLoss::MissingTarget(target) }
    } else if is_protected {
        ClassLoss::Protected
    } else if cases.is_empty() {
        ClassLoss::NoRule
    } else {
        ClassLoss::NoRuleForSomeValues
    };
    Problem::of_class(class, ProblemKind::LostClass(loss), suggest_class_rule(context, class))
        .caused_by(context.class_rule(class.path()))
}

fn suggest_class_rule(context: Context<'_>, class: &ClassEntry) -> Suggestion {
    let found = match context.matching.of(class.path()) {
        // The script does not move the class along with its parent, so the class needs a rule of its own.
        Some(ClassMatch::FollowsParent(new)) if context.new.may_have(new) => ClassMatch::Moved(new.clone()),
        Some(ClassMatch::FollowsParent(_)) | None => ClassMatch::Removed,
        Some(found) => found.clone(),
    };
    class_rule(class.path(), &found).map(Suggestion::from).unwrap_or_default()
}

fn check_constants_of_lost_package<'a>(context: Context<'a>, package: &'a ClassEntry, problems: &mut Vec<Problem<'a>>) {
    for constant in &package.interface.members {
        if constant.kind != MemberKind::Component || !package.interface.declares(constant) {
            continue;
        }
        let path = constant.declared_path();
        if context.new.may_have(&context.rules.forward(&path)) || context.is_reported(&path) {
            continue;
        }
        let suggestion = match moved_constant_rule(context.matching, package, constant) {
            Some(rule) => rule.into(),
            None => suggest::message(package, Some(constant.name), suggest::REMOVED),
        };
        let problem = Problem::of_class(package, ProblemKind::LostConstant(constant.name), suggestion);
        problems.push(problem.caused_by(context.class_rule(&path)));
    }
}
