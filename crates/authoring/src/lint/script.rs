//! Checks a script on its own, without looking at a library.

use moconv_parser::ast::{Array, Expression};
use moconv_parser::{TextRange, parse_script};
use moconv_rules::{Action, Rule, RuleSet};
use rustc_hash::FxHashSet;

use super::modifiers::check_modifiers;
use super::problem::{NonstandardForm, Problem, ProblemKind};

/// `text` is the text of a script file. Rules in an annotation have none.
pub(super) fn check_script(rules: &RuleSet, text: Option<&str>) -> Vec<Problem> {
    let mut problems = Vec::new();
    for error in &rules.errors {
        problems.push(Problem::new(ProblemKind::InvalidCall(error.message.clone()), error.range));
    }
    if let Some(text) = text {
        problems.extend(check_syntax(text));
    }
    let mut seen = FxHashSet::default();
    for (rule, call) in rules.rules() {
        if seen.insert(rule) {
            check_rule(rules, rule, call, &mut problems);
        } else {
            let kind = ProblemKind::DuplicateRule { class: rule.class.clone() };
            problems.push(Problem::new(kind, call).with_earlier(rules.origin(rule)));
        }
    }
    problems
}

/// Finds the nonstandard forms that leave no trace in the rules.
fn check_syntax(text: &str) -> Vec<Problem> {
    let script = parse_script(text);
    let problem = |form, node| Problem::new(ProblemKind::Nonstandard(form), script.tree.range(node));
    let mut problems = Vec::new();
    for statement in script.statements() {
        let name = match statement {
            Expression::Name(name) => name.head(),
            Expression::Call(call) => call.head(),
            _ => continue,
        };
        if matches!(name.as_str(), "clear" | "convertClear") {
            problems.push(problem(NonstandardForm::Clear(name), statement.id()));
        } else if name.as_str().starts_with("Convert") {
            problems.push(problem(NonstandardForm::LetterCase(name), statement.id()));
        }
    }
    for array in script.tree.root().descendants::<Array<'_>>() {
        if array.is_empty() {
            problems.push(problem(NonstandardForm::EmptyArray, array.id()));
        }
    }
    problems
}

fn check_rule(rules: &RuleSet, rule: &Rule, call: TextRange, problems: &mut Vec<Problem>) {
    let mut earlier_rules = rules.of_class(&rule.class).iter().take_while(|&other| **other != *rule);
    if let Some(other) = earlier_rules.find(|other| rule.conflicts_with(other)) {
        let kind = ProblemKind::ConflictingRules { class: rule.class.clone() };
        problems.push(Problem::new(kind, call).with_earlier(rules.origin(other)));
    }
    if changes_nothing(rules, rule) {
        problems.push(Problem::new(ProblemKind::SameName, call));
    }
    for problem in check_form(rule, call) {
        // A call with an array of classes gives one rule for each class, and all have the same form.
        let mut of_this_call = problems.iter().rev().take_while(|other| other.range == call);
        if !of_this_call.any(|other| other.kind == problem.kind) {
            problems.push(problem);
        }
    }
}

fn changes_nothing(rules: &RuleSet, rule: &Rule) -> bool {
    match &rule.action {
        // If the enclosing package moves, such a rule keeps the class in its place.
        Action::Class(target) => *target == rule.class && *rules.forward(target.parent()) == *target.parent(),
        Action::Element { old, new } => old == new,
        _ => false,
    }
}

fn check_form(rule: &Rule, call: TextRange) -> Vec<Problem> {
    let kind = match &rule.action {
        Action::Modifiers(lists) => return check_modifiers(&rule.class, lists, call),
        Action::Unsupported { function: "convertModifiers", .. } => ProblemKind::UnsupportedModifiers,
        Action::Unsupported { .. } => ProblemKind::UnsupportedNames,
        Action::Element { new, .. } if new.names.is_empty() => {
            ProblemKind::Nonstandard(NonstandardForm::EmptyElementName)
        }
        Action::Element { old, new } if old.has_subscripts() || new.has_subscripts() => {
            ProblemKind::Nonstandard(NonstandardForm::SubscriptInElementName)
        }
        Action::ClassIf { value, .. } if value == "connect" => {
            ProblemKind::Nonstandard(NonstandardForm::ConnectCondition)
        }
        _ => return Vec::new(),
    };
    vec![Problem::new(kind, call)]
}
