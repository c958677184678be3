//! Checks that an element which keeps its place in a model also keeps its meaning: its default, its unit and its name.

use moconv_compare::{ChangedDefault, ChangedUnit, Member, SharedName, number_code};
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_rules::{Action, Rule};

use super::context::{ClassPair, Context};
use super::problem::{Problem, ProblemKind, Suggestion};
use super::suggest;
use crate::inventory::ClassEntry;

pub(super) fn check_meaning<'a>(context: Context<'a>, pair: ClassPair<'a>, problems: &mut Vec<Problem<'a>>) {
    let old = &pair.old.interface;
    let mut missed = Vec::new();
    for member in &old.members {
        if let Some(problem) = check_base_rules(context, pair, member) {
            missed.push(member.name);
            problems.push(problem);
        }
    }
    let Some(changes) = context.changes.get(&old.path) else { return };
    problems.extend(changes.own_unit.as_ref().map(|unit| {
        let kind = ProblemKind::ChangedUnit { element: unit.element, old: unit.old.clone(), new: unit.new.clone() };
        Problem::of_class(pair.old, kind, suggest::message(pair.old, None, &format!("Its unit is now {}.", unit.new)))
    }));
    // With a message or a `convertClassIf` rule, the author has decided what the element means from now on.
    let member = |name: Symbol| {
        let mut rules = context.rules_about(&old.path, name);
        old.member(name)
            .filter(|_| rules.all(|rule| matches!(rule.action, Action::Modifiers(_) | Action::Element { .. })))
    };
    let defaults =
        changes.defaults.iter().filter_map(|it| check_default(context, pair, member(it.old_path.head())?, it));
    let units = changes.units.iter().filter(|unit| !missed.contains(&unit.element));
    let names = changes.shared_names.iter().filter_map(|it| Some(shared_name(pair, member(it.element)?, it)));
    problems.extend(defaults.chain(units.filter_map(|it| check_unit(pair, member(it.element)?, it))).chain(names));
}

/// Finds the rule of a base class that recomputes `member`, if the class has no rule of its own for that.
fn check_base_rules<'a>(context: Context<'a>, pair: ClassPair<'a>, member: &'a Member) -> Option<Problem<'a>> {
    let (class, name) = (pair.old, member.name);
    if member.is(Flags::FINAL)
        || class.interface.declares(member)
        || context.rules_about(class.path(), name).any(|rule| !matches!(rule.action, Action::Element { .. }))
        || pair
            .new
            .interface
            .member(context.new_element_name(class.path(), name))
            .is_none_or(|new| new.is(Flags::FINAL))
    {
        return None;
    }
    let rule = base_classes(context, class).into_iter().find_map(|base| {
        let mut rules = context.modifier_rules(base.path());
        rules.find(|(_, lists)| lists.rescaled().any(|rescaled| **rescaled == [name])).map(|(rule, _)| rule)
    })?;
    let suggestion = Rule { class: class.path().clone(), action: rule.action.clone() }.into();
    Some(Problem::of_member(
        class,
        member,
        ProblemKind::MissedDerivedClass { element: name, base: rule.class.clone() },
        suggestion,
    ))
}

/// The nearest come first.
fn base_classes<'a>(context: Context<'a>, class: &'a ClassEntry) -> Vec<&'a ClassEntry> {
    let mut classes = vec![class];
    let mut visited = 0;
    while let Some(&next) = classes.get(visited) {
        for base in next.bases.iter().filter_map(|name| context.old.class(name)) {
            if classes.iter().all(|known| known.path() != base.path()) {
                classes.push(base);
            }
        }
        visited += 1;
    }
    classes.split_off(1)
}

/// A start value is left out, because it matters only to the models that fix it.
fn check_default<'a>(
    context: Context<'a>,
    pair: ClassPair<'a>,
    member: &'a Member,
    default: &ChangedDefault,
) -> Option<Problem<'a>> {
    let mut adding = context
        .modifier_rules(pair.old.path())
        .filter(|(_, lists)| lists.old.iter().all(|old| old.name != default.old_path));
    let is_set_by_rule = adding.any(|(_, lists)| lists.new.iter().any(|new| new.name == default.new_path));
    if is_set_by_rule
        || default.may_be_same
        || matches!(default.old_path[..], [_, .., attribute] if attribute.as_str() == "start")
    {
        return None;
    }
    let suggestion = match default.kept.as_ref().filter(|value| value.elements().next().is_none()) {
        Some(value) => suggest::add_modifier(pair.old, &default.new_path, value.spelled(&NamePath::default(), "")),
        None => suggest::message(pair.old, None, &format!("The default of {} was {}.", default.new_path, default.old)),
    };
    let kind = ProblemKind::ChangedDefault {
        element: default.old_path.clone(),
        old: default.old.clone(),
        new: default.new.clone(),
    };
    Some(Problem::of_member(pair.old, member, kind, suggestion))
}

fn check_unit<'a>(pair: ClassPair<'a>, member: &'a Member, unit: &ChangedUnit) -> Option<Problem<'a>> {
    let ChangedUnit { element, old, new, .. } = unit.clone();
    let suggestion = match unit.scale.filter(|_| unit.is_settable) {
        _ if unit.is_recomputed => return None,
        Some(scale) => {
            let factor = if scale.factor == 1.0 { String::new() } else { format!("*{}", number_code(scale.factor)) };
            let sign = if scale.offset < 0.0 { "-" } else { "+" };
            let offset = if scale.offset == 0.0 {
                String::new()
            } else {
                format!(" {sign} {}", number_code(scale.offset.abs()))
            };
            suggest::compute_value(pair.old, element, &format!("{}=%{element}%{factor}{offset}", unit.new_element))
        }
        None => suggest::message(pair.old, Some(element), &format!("Its unit is now {new}.")),
    };
    Some(Problem::of_member(pair.old, member, ProblemKind::ChangedUnit { element, old, new }, suggestion))
}

fn shared_name<'a>(pair: ClassPair<'a>, member: &'a Member, shared: &SharedName) -> Problem<'a> {
    let SharedName { element, other, name, successor } = *shared;
    let suggestion: Suggestion = match successor {
        Some(new) => {
            let (old, new) = (NamePath::from(element).into(), NamePath::from(new).into());
            Rule { class: pair.old.path().clone(), action: Action::Element { old, new } }.into()
        }
        None => suggest::message(pair.old, Some(element), suggest::REMOVED),
    };
    Problem::of_member(pair.old, member, ProblemKind::SharedName { element, other, name }, suggestion)
}
