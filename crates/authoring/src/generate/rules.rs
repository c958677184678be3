//! Chooses the rules of a generated script: first those for classes, and then those for elements.

use moconv_compare::{Member, MemberKind};
use moconv_parser::{Flags, Symbol};
use rayon::prelude::*;

use crate::inferred_rule::{InferredRule, class_rule, element_rule, moved_constant_rule};
use crate::inventory::ClassEntry;
use crate::matching::{ClassMatch, ElementMatch, MatchedElement, Matching, match_elements};

pub(super) fn infer_rules(matching: &Matching<'_>) -> Vec<InferredRule> {
    let classes: Vec<&ClassEntry> = matching.old.own_classes().filter(|class| !class.is_protected).collect();
    let mut rules: Vec<InferredRule> = classes.iter().filter_map(|class| rule_for_class(matching, class)).collect();
    rules.par_extend(classes.par_iter().flat_map_iter(|class| rules_for_elements(matching, class)));
    rules
}

fn rule_for_class(matching: &Matching<'_>, class: &ClassEntry) -> Option<InferredRule> {
    if let Some(parent) = matching.old.parent(class) {
        // The message for a package covers everything in it.
        if is_wholly_removed(matching, parent) {
            return None;
        }
        let as_member = parent.interface.member(class.name());
        if as_member.is_some_and(|member| new_name_of_replaceable(matching, member).is_some()) {
            return None;
        }
    }
    let found = matching.of(class.path())?;
    // A message for this package would also cover the classes that have moved out of it.
    if matches!(found, ClassMatch::Removed) && !is_wholly_removed(matching, class) {
        return None;
    }
    class_rule(class.path(), found)
}

/// Whether neither a class nor any public class in it has a successor.
fn is_wholly_removed(matching: &Matching<'_>, class: &ClassEntry) -> bool {
    matches!(matching.of(class.path()), Some(ClassMatch::Removed))
        && matching.old.children(class).all(|child| child.is_protected || is_wholly_removed(matching, child))
}

/// The new name of a replaceable class that was renamed and not moved. Modifiers name such a class, as in
/// `Pipe pipe(redeclare package Medium = Water)`, so it needs the rule of an element.
fn new_name_of_replaceable(matching: &Matching<'_>, member: &Member) -> Option<Symbol> {
    if member.kind != MemberKind::Class || !member.is(Flags::REPLACEABLE) {
        return None;
    }
    let new = matching.moved_to(&member.declared_path())?;
    if *new.parent() == *matching.new_name(&member.owner) { Some(new.leaf()) } else { None }
}

fn rules_for_elements(matching: &Matching<'_>, class: &ClassEntry) -> Vec<InferredRule> {
    let old = &class.interface;
    // No model builds on an example, so its elements need no rules.
    if class.is_example {
        return Vec::new();
    }
    let Some(successor) = matching.successor(class.path()) else {
        let moved_constants = old.members.iter().filter_map(|member| moved_constant_rule(matching, class, member));
        return moved_constants.map(InferredRule::certain).collect();
    };
    let new = &successor.interface;

    let mut rules = Vec::new();
    for MatchedElement { member, found } in match_elements(matching, old, new) {
        if !matching.old.is_meant_for_models(member) {
            continue;
        }
        if found == ElementMatch::Removed
            && let Some(rule) = moved_constant_rule(matching, class, member)
        {
            rules.push(InferredRule::certain(rule));
        } else {
            rules.push(element_rule(old, new, member, &found));
        }
    }
    for member in &old.members {
        if let Some(name) = new_name_of_replaceable(matching, member) {
            rules.push(element_rule(old, new, member, &ElementMatch::Renamed(name)));
        }
    }
    rules
}
