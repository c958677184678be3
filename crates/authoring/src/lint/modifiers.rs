//! Checks the old and the new list of a `convertModifiers` rule.

use moconv_parser::{NamePath, TextRange};
use moconv_rules::{Action, ModifierRule, NewModifier, Rule};

use super::problem::{NonstandardForm, Problem, ProblemKind};

pub(super) fn check_modifiers(class: &NamePath, lists: &ModifierRule, call: TextRange) -> Vec<Problem> {
    let problem = |kind| Problem::new(kind, call);
    let mut problems = Vec::new();
    if lists.to_equations {
        problems.push(problem(ProblemKind::Nonstandard(NonstandardForm::EquationModifier)));
    }
    if lists.renames_by_position {
        problems
            .push(Problem { replacement: as_element_rules(class, lists), ..problem(ProblemKind::ValuelessModifier) });
    }
    if let (Some(old), Some(new)) = (lists.old.first(), lists.new.first())
        && lists.new.iter().all(|new| new.placeholders.is_empty())
    {
        problems.push(problem(ProblemKind::FixedValue { old: old.name.clone(), new: new.name.clone() }));
    }
    for (position, new) in lists.new.iter().enumerate() {
        // Both `a(min=0)` and `a(max=1)` have the name `a`, and they do not conflict.
        if lists.new[..position].iter().any(|earlier| earlier.name == new.name && !earlier.template.contains('(')) {
            problems.push(problem(ProblemKind::ModifierSetTwice(new.name.clone())));
        }
        if has_prefix(new) {
            problems.push(problem(ProblemKind::Nonstandard(NonstandardForm::ModifierPrefix)));
        }
        problems.extend(new.placeholders.iter().filter_map(|name| check_placeholder(lists, name)).map(problem));
    }
    problems
}

/// The `convertElement` rules for the new modifiers that only take over the value of an old one.
fn as_element_rules(class: &NamePath, lists: &ModifierRule) -> Vec<Rule> {
    let mut rules = Vec::new();
    for new in &lists.new {
        if let Some(old) = lists.old.iter().find(|old| new.renames.as_ref() == Some(&old.name)) {
            let action = Action::Element { old: old.name.clone().into(), new: new.name.clone().into() };
            rules.push(Rule { class: class.clone(), action });
        }
    }
    rules
}

fn has_prefix(modifier: &NewModifier) -> bool {
    let first_word = modifier.template.trim_start().split_once(char::is_whitespace);
    matches!(first_word, Some(("final" | "each" | "redeclare", _)))
}

fn check_placeholder(lists: &ModifierRule, name: &NamePath) -> Option<ProblemKind> {
    let Some(old) = lists.old.iter().find(|old| old.name == *name) else {
        return Some(ProblemKind::UnknownPlaceholder(name.clone()));
    };
    // With only one entry in the old list, the rule applies only to models that have this modifier.
    let can_be_missing = lists.old.len() + lists.connections.len() > 1;
    if can_be_missing && old.default.is_none() && !lists.renames_by_position {
        return Some(ProblemKind::PlaceholderWithoutDefault(name.clone()));
    }
    None
}
