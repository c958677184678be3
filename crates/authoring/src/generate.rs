//! Infers a conversion script from two versions of a library.

use moconv_parser::{Flags, NamePath, Restriction};
use moconv_rules::{Action, Rule};
use rayon::prelude::*;

use crate::inventory::{ClassInfo, Inventory, MemberInfo, MemberKind};
use crate::match_classes::{Fate, Fates, match_classes};
use crate::match_elements::{ElementMatcher, Successor};
use crate::print::calls;

/// A rule, and the reason to doubt it if there is one.
pub(crate) type Inferred = (Rule, Option<String>);

const NO_SUCCESSOR: &str = "It has been removed, and has no successor.";

pub(crate) fn class_rule(class: &NamePath, fate: &Fate) -> Option<Inferred> {
    let (action, doubt) = match fate {
        Fate::Follows(_) => return None,
        Fate::Moved(target) => (Action::Class(target.clone()), None),
        Fate::Perhaps(target, reason) => (Action::Class(target.clone()), Some(reason.clone())),
        Fate::Gone => (Action::Message { text: NO_SUCCESSOR.to_owned(), element: None }, None),
    };
    Some((Rule { class: class.clone(), action }, doubt))
}

/// `new` is what `old` has become.
pub(crate) fn element_rule(old: &ClassInfo, new: &ClassInfo, member: &MemberInfo, successor: &Successor) -> Inferred {
    let (name, doubt) = match successor {
        Successor::Certain(name) => (*name, None),
        Successor::Perhaps(name, reason) => (*name, Some(reason.clone())),
        Successor::None => {
            let action = Action::Message { text: NO_SUCCESSOR.to_owned(), element: Some(member.name.into()) };
            return (Rule { class: old.path.clone(), action }, None);
        }
    };
    // Literals and the constants of a package are named like classes.
    let rule = if member.kind == MemberKind::Literal
        || (old.restriction == Restriction::Package && *member.owner == old.path && member.kind != MemberKind::Class)
    {
        Rule { class: old.path.child(member.name), action: Action::Class(new.path.child(name)) }
    } else {
        Rule {
            class: old.path.clone(),
            action: Action::Element { old: NamePath::from(member.name).into(), new: NamePath::from(name).into() },
        }
    };
    (rule, doubt)
}

/// Whether nothing of a class is left, in it or moved out of it.
fn is_wholly_gone(old: &Inventory, fates: &Fates, class: &ClassInfo) -> bool {
    matches!(fates.of(&class.path), Some(Fate::Gone))
        && old.children(class).all(|child| child.is_protected || is_wholly_gone(old, fates, child))
}

/// The new name of a replaceable class that has stayed in its place. Modifiers name it, so it counts as an element.
fn class_parameter(fates: &Fates, member: &MemberInfo) -> Option<Successor> {
    let fate = (member.kind == MemberKind::Class && member.flags.contains(Flags::REPLACEABLE))
        .then(|| fates.of(&member.owner.child(member.name)))??;
    match fate {
        Fate::Moved(new) if *new.parent() == *fates.forward(&member.owner) => Some(Successor::Certain(new.leaf())),
        _ => None,
    }
}

/// The rule for a constant, if just one package has gained one of its name, type and description.
pub(crate) fn moved_constant(
    old: &Inventory,
    new: &Inventory,
    package: &ClassInfo,
    constant: &MemberInfo,
) -> Option<Rule> {
    let is_own = |class: &ClassInfo, it: &MemberInfo| {
        class.restriction == Restriction::Package
            && it.flags.contains(Flags::CONSTANT)
            && *it.owner == class.path
            && !class.is_illustration
    };
    let was = old.declaration(constant).filter(|_| is_own(package, constant))?;
    let is_twin = |class: &&ClassInfo| {
        let is = class.member(constant.name).filter(|it| is_own(class, it)).and_then(|it| new.declaration(it));
        is.is_some_and(|is| is.description == was.description && is.type_name.leaf() == was.type_name.leaf())
            && old.class(&class.path).is_none_or(|before| before.member(constant.name).is_none())
    };
    let [home] = new.own_classes().filter(is_twin).collect::<Vec<_>>()[..] else { return None };
    Some(Rule { class: package.path.child(constant.name), action: Action::Class(home.path.child(constant.name)) })
}

pub fn generate(old: &Inventory, new: &Inventory) -> String {
    let fates = match_classes(old, new);
    let classes: Vec<&ClassInfo> = old.own_classes().filter(|class| !class.is_protected).collect();
    let mut inferred: Vec<Inferred> = Vec::new();
    for class in &classes {
        // One message covers a package; but it would also cover what has moved out of it.
        let is_covered = old.class(class.path.parent()).is_some_and(|parent| is_wholly_gone(old, &fates, parent));
        let is_emptied = matches!(fates.of(&class.path), Some(Fate::Gone)) && !is_wholly_gone(old, &fates, class);
        let member = old.class(class.path.parent()).and_then(|parent| parent.member(class.path.leaf()));
        let is_element = member.is_some_and(|member| class_parameter(&fates, member).is_some());
        inferred.extend(
            fates
                .of(&class.path)
                .filter(|_| !is_covered && !is_emptied && !is_element)
                .and_then(|fate| class_rule(&class.path, fate)),
        );
    }
    let matcher = ElementMatcher { old, new, fates: &fates };
    inferred.par_extend(classes.par_iter().flat_map_iter(|class| {
        let successor = new.reach(&fates.forward(&class.path)).filter(|_| !class.is_illustration);
        let rules = |new: &ClassInfo| {
            let parameters = class.members.iter().filter_map(|it| Some((it, class_parameter(&fates, it)?)));
            let successors =
                matcher.successors(class, new).into_iter().filter(|(it, _)| old.offers(it)).chain(parameters);
            let rule = |(member, successor)| match moved_constant(old, matcher.new, class, member) {
                Some(rule) if successor == Successor::None => (rule, None),
                _ => element_rule(class, new, member, &successor),
            };
            successors.map(rule).collect::<Vec<_>>()
        };
        let moved =
            || class.members.iter().filter_map(|it| Some((moved_constant(old, new, class, it)?, None))).collect();
        successor.map_or_else(moved, rules)
    }));
    script(&inferred)
}

fn script(inferred: &[Inferred]) -> String {
    let section = |title: &str, wanted: fn(&Action) -> bool| {
        let rules: Vec<Rule> = inferred
            .iter()
            .filter(|(rule, doubt)| doubt.is_none() && wanted(&rule.action))
            .map(|(rule, _)| rule.clone())
            .collect();
        if rules.is_empty() { String::new() } else { format!("// {title}\n{}\n\n", calls(&rules).join("\n")) }
    };
    let mut text = section("Classes that have moved or have a new name", |action| matches!(action, Action::Class(_)));
    text += &section("Elements that have a new name", |action| matches!(action, Action::Element { .. }));
    text += &section(
        "Without a successor. Where a parameter can just be dropped, use convertModifiers instead.",
        |action| matches!(action, Action::Message { .. }),
    );
    let mut doubts: Vec<(&String, Vec<Rule>)> = Vec::new();
    for (rule, doubt) in inferred.iter().filter_map(|(rule, doubt)| Some((rule, doubt.as_ref()?))) {
        match doubts.iter_mut().find(|(other, rules)| *other == doubt && rules[0].action == rule.action) {
            Some((_, rules)) => rules.push(rule.clone()),
            None => doubts.push((doubt, vec![rule.clone()])),
        }
    }
    for (doubt, rules) in doubts {
        text += &format!("// Uncertain: {doubt}.\n// {}\n\n", calls(&rules).join("\n").replace('\n', "\n// "));
    }
    if text.is_empty() { "// No public name has changed.\n".to_owned() } else { text.trim_end().to_owned() + "\n" }
}
