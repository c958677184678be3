//! Checks that a class as a whole can be used as before: as the type of a component, or in a call.

use moconv_compare::{became_partial, moved_inputs, new_required_inputs, new_switches};

use super::context::{ClassPair, Context};
use super::problem::{Problem, ProblemKind, Suggestion};
use super::suggest;
use crate::matching::Doubt;

pub(super) fn check_usage<'a>(context: Context<'a>, pair: ClassPair<'a>, problems: &mut Vec<Problem<'a>>) {
    let class = pair.old;
    if became_partial(&class.interface, &pair.new.interface) {
        let suggestion = suggest::message(class, None, "It is partial now.");
        problems.push(Problem::of_class(class, ProblemKind::BecamePartial, suggestion));
    }
    if let Some(kind) = check_inputs(context, pair) {
        problems.push(Problem::of_class(class, kind, suggest::message(class, None, "Its inputs have changed.")));
    }
    if let Some(problem) = check_merge(context, pair) {
        problems.push(problem);
    }
}

/// Finds the first change of a function that breaks a call with arguments by position.
fn check_inputs(context: Context<'_>, pair: ClassPair<'_>) -> Option<ProblemKind> {
    let old = &pair.old.interface;
    let new = &pair.new.interface;
    if let Some(&input) = moved_inputs(old, new, |input| context.new_element_name(&old.path, input)).first() {
        return Some(ProblemKind::MovedInput(input));
    }
    let unset = new_required_inputs(old, new).into_iter().find(|&input| !context.sets(&old.path, input))?;
    Some(ProblemKind::NewRequiredInput(unset))
}

/// If a rule converts a class to another old class, a new Boolean parameter is likely to choose between the two.
fn check_merge<'a>(context: Context<'a>, pair: ClassPair<'a>) -> Option<Problem<'a>> {
    let class = pair.old;
    let other = context.old.class(pair.new.path())?;
    if other.path() == class.path() || context.class_rule(class.path()).is_none() {
        return None;
    }
    let switches = new_switches(&[&class.interface, &other.interface], &pair.new.interface);
    if switches.iter().any(|&switch| context.sets(class.path(), switch)) {
        return None;
    }
    let switch = *switches.first()?;
    let suggestion = Suggestion { doubt: Some(Doubt::SwitchMayStayOff), ..suggest::add_modifier(class, switch, true) };
    Some(Problem::of_class(class, ProblemKind::UnsetSwitch { successor: pair.new.path().clone(), switch }, suggestion))
}
