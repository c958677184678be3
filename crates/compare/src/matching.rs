//! Matches the equations and statements of two versions of a class, and reports those that have no partner.

use moconv_lexer::TokenKind;
use moconv_parser::{Flags, NamePath, Restriction};
use moconv_resolve::Class;

use crate::changed_code::{Changes, Version};
use crate::evaluate::{Evaluator, Open};
use crate::instance::InstanceId;
use crate::pair::ClassPair;
use crate::relevance::{can_alter_result, is_enabled, is_for_animation};
use crate::statements::{Statement, assignment, equality, statements};
use crate::term::{Head, Term};
use crate::versions::{Versions, components};

/// An equation or a statement, or the value in the declaration of a variable, which is one too.
#[derive(Clone, Copy)]
enum Item<'db> {
    Statement(Statement<'db>),
    Binding(InstanceId<'db>),
}

type Terms<'db> = Vec<(Item<'db>, Term)>;

pub(crate) fn compare_statements<'db>(
    pair: &mut ClassPair<'_, 'db>,
    old: Class<'db>,
    new: Class<'db>,
    changes: &mut Changes<'_, 'db>,
) {
    let (old_items, new_items) = (items(&mut pair.old, old), items(&mut pair.new, new));
    let (mut only_old, mut only_new) = unmatched(pair, &old_items, &new_items);
    if !only_old.is_empty() || !only_new.is_empty() {
        // The two may differ only in whether a constant, an inner parameter or a new switch stands for a value.
        let first_try = (only_old, only_new);
        pair.set_open(Open::Settable);
        (only_old, only_new) = unmatched(pair, &old_items, &new_items);
        // A value that has changed is reported where it is given, and not in each equation that reads it.
        only_old.retain(|(item, term)| {
            first_try.0.iter().any(|it| it.0.is(*item)) && has_effect(&mut pair.old, *item, term)
        });
        only_new.retain(|(item, term)| {
            first_try.1.iter().any(|it| it.0.is(*item)) && has_effect(&mut pair.new, *item, term)
        });
        pair.set_open(Open::Everything);
    }

    let paired = pair.versions.elements(old, new);
    let is_kept = |path: &NamePath| paired.iter().any(|element| element.new.name.head() == path.head());
    if only_old.iter().chain(&only_new).all(|(_, term)| defined_variables(term).any(|path| !is_kept(path))) {
        return;
    }
    for (version, evaluator, terms) in
        [(Version::Old, &mut pair.old, only_old), (Version::New, &mut pair.new, only_new)]
    {
        for (item, _) in terms {
            match item {
                Item::Statement(statement) => changes.add(version, statement.place.class, statement.code(evaluator)),
                Item::Binding(variable) => changes.add_binding(version, evaluator, variable),
            }
        }
    }
}

/// Whether two classes differ in their own equations or statements.
pub(crate) fn has_other_statements<'db>(versions: &Versions<'db>, old: Class<'db>, new: Class<'db>) -> bool {
    let mut changes = Changes::new(versions, old, new);
    compare_statements(&mut ClassPair::new(versions, old, new, Open::Everything), old, new, &mut changes);
    !changes.finish().is_empty()
}

impl Item<'_> {
    fn is(self, other: Self) -> bool {
        match (self, other) {
            (Self::Statement(first), Self::Statement(second)) => first.is(second),
            (Self::Binding(first), Self::Binding(second)) => first == second,
            _ => false,
        }
    }
}

fn items<'db>(evaluator: &mut Evaluator<'_, 'db>, class: Class<'db>) -> Vec<Item<'db>> {
    let mut items: Vec<Item<'db>> = statements(evaluator).into_iter().map(Item::Statement).collect();
    let instances = &mut evaluator.instances;
    if instances.restriction(instances.root) == Restriction::Record {
        return items;
    }
    for element in components(instances.db, class) {
        let is_input = element.flags & (Flags::INPUT | Flags::PROTECTED | Flags::FINAL) == Flags::INPUT;
        if !is_input
            && !element.flags.intersects(Flags::PARAMETER | Flags::CONSTANT)
            && let Some(variable) = instances.child(instances.root, element.name)
            && instances.binding(variable).is_some()
        {
            items.push(Item::Binding(variable));
        }
    }
    items
}

fn with_terms<'db>(evaluator: &mut Evaluator<'_, 'db>, items: &[Item<'db>]) -> Terms<'db> {
    let is_function = evaluator.instances.restriction(evaluator.instances.root) == Restriction::Function;
    let mut terms = Terms::new();
    for &item in items {
        match item {
            Item::Statement(statement) => terms.extend(statement.terms(evaluator).into_iter().map(|term| (item, term))),
            Item::Binding(variable) => {
                let Some(value) = evaluator.assigned_value(variable) else { continue };
                let variable = evaluator.value(variable);
                terms.push((item, if is_function { assignment(variable, value) } else { equality(variable, value) }));
            }
        }
    }
    terms
}

/// What only the old version has, and what only the new one has.
fn unmatched<'db>(pair: &mut ClassPair<'_, 'db>, old: &[Item<'db>], new: &[Item<'db>]) -> (Terms<'db>, Terms<'db>) {
    let is_assertion = |(_, term): &(Item<'db>, Term)| term.parts_of(Head::Assertion).is_some();
    let (old_assertions, mut old): (Terms<'db>, Terms<'db>) =
        with_terms(&mut pair.old, old).into_iter().partition(is_assertion);
    let (mut assertions, new): (Terms<'db>, Terms<'db>) =
        with_terms(&mut pair.new, new).into_iter().partition(is_assertion);
    // An assertion changes no result. It matters only if it can stop a simulation that ran before.
    assertions.retain(|(_, new)| !old_assertions.iter().any(|(_, old)| follows_from(new, old)));

    let is_ordered = |item: Item<'db>| matches!(item, Item::Statement(statement) if statement.is_ordered);
    let mut new: Vec<Option<(Item<'db>, Term)>> = new.into_iter().map(Some).collect();
    // The statements of an algorithm must keep their order, so each partner is searched behind the last one.
    let mut next_statement = 0;
    old.retain(|&(item, ref term)| {
        let keeps_order = |other: Item<'db>| is_ordered(item) && is_ordered(other);
        let is_partner = |(position, candidate): &(usize, &Option<(Item<'db>, Term)>)| {
            candidate
                .as_ref()
                .is_some_and(|(other, it)| (*position >= next_statement || !keeps_order(*other)) && term.is_same(it))
        };
        let Some((position, _)) = new.iter().enumerate().find(is_partner) else { return true };
        if new[position].take().is_some_and(|(other, _)| keeps_order(other)) {
            next_statement = position;
        }
        false
    });
    (old, new.into_iter().flatten().chain(assertions).collect())
}

/// Whether the assertion `new` holds wherever `old` does.
fn follows_from(new: &Term, old: &Term) -> bool {
    let (Some([new]), Some([old])) = (new.parts_of(Head::Assertion), old.parts_of(Head::Assertion)) else {
        return false;
    };
    let choices = |condition: &'_ Term| {
        condition.parts_of(Head::Token(TokenKind::Or)).map_or_else(|| vec![condition.clone()], <[Term]>::to_vec)
    };
    old.as_boolean() == Some(false) || choices(old).iter().all(|old| choices(new).iter().any(|new| new.is_same(old)))
}

/// The variables that stand alone on one side of an equation, or on the left side of an assignment.
///
/// An equation for a variable that only one version has changes nothing else, unless another equation changes too.
fn defined_variables(term: &Term) -> impl Iterator<Item = &NamePath> {
    let assigned = || term.parts_of(Head::Token(TokenKind::Assign))?.get(..1);
    term.parts_of(Head::Token(TokenKind::Equals)).or_else(assigned).into_iter().flatten().filter_map(
        |side| match side {
            Term::Element(path) if path.len() == 1 => Some(path),
            _ => None,
        },
    )
}

/// An equation has none if it serves only the animation, or if it connects something that is switched off.
fn has_effect<'db>(evaluator: &mut Evaluator<'_, 'db>, item: Item<'db>, term: &Term) -> bool {
    if let Item::Binding(variable) = item {
        let is_private = evaluator.instances[variable].flags.contains(Flags::PROTECTED);
        return !is_for_animation(evaluator, variable) && (!is_private || can_alter_result(evaluator, variable));
    }
    !term.parts_of(Head::Token(TokenKind::Connect)).unwrap_or_default().iter().any(|end| {
        let Term::Element(path) = end else { return false };
        let component = evaluator.instances.child(evaluator.instances.root, path.head());
        component.is_some_and(|it| is_for_animation(evaluator, it) || is_enabled(evaluator, it) == Some(false))
    })
}
