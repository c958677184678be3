//! Infers a conversion script from two versions of a library.

use moconv_parser::{NamePath, Restriction};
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
        || (old.restriction == Restriction::Package && *member.owner == old.path)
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

pub fn generate(old: &Inventory, new: &Inventory) -> String {
    let fates = match_classes(old, new);
    let classes: Vec<&ClassInfo> = old.own_classes().filter(|class| !class.is_protected).collect();
    let mut inferred: Vec<Inferred> = Vec::new();
    for class in &classes {
        // One message covers a package; but it would also cover what has moved out of it.
        let is_covered = old.class(class.path.parent()).is_some_and(|parent| is_wholly_gone(old, &fates, parent));
        let is_emptied = matches!(fates.of(&class.path), Some(Fate::Gone)) && !is_wholly_gone(old, &fates, class);
        inferred.extend(
            fates.of(&class.path).filter(|_| !is_covered && !is_emptied).and_then(|fate| class_rule(&class.path, fate)),
        );
    }
    let matcher = ElementMatcher { old, new, fates: &fates };
    inferred.par_extend(classes.par_iter().flat_map_iter(|class| {
        let successor = new.reach(&fates.forward(&class.path)).filter(|_| !class.is_illustration);
        let rules = |new| {
            matcher
                .successors(class, new)
                .iter()
                .map(|(member, it)| element_rule(class, new, member, it))
                .collect::<Vec<_>>()
        };
        successor.map(rules).unwrap_or_default()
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
