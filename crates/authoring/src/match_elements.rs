//! Finds what the elements of a class are called in its successor.

use moconv_parser::{Flags, Symbol};

use crate::inventory::{ClassInfo, Declaration, Inventory, MemberInfo, MemberKind, likeness, overlap};
use crate::match_classes::Fates;

/// A match is certain with this score and this lead over any rival for either element.
const CERTAIN: (f64, f64) = (0.66, 0.06);
const SOLE: f64 = 0.56;
const POSSIBLE: f64 = 0.46;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Successor {
    Certain(Symbol),
    /// With the reason for the doubt.
    Perhaps(Symbol, String),
    None,
}

pub(crate) struct ElementMatcher<'a> {
    pub(crate) old: &'a Inventory,
    pub(crate) new: &'a Inventory,
    pub(crate) fates: &'a Fates,
}

impl ElementMatcher<'_> {
    /// Each component and literal that `new` lacks.
    pub(crate) fn successors<'c>(&self, old: &'c ClassInfo, new: &ClassInfo) -> Vec<(&'c MemberInfo, Successor)> {
        let lacking = |class: &'_ ClassInfo, other: &ClassInfo| -> Vec<usize> {
            (0..class.members.len())
                .filter(|&at| class.members[at].kind != MemberKind::Class && !other.may_have(class.members[at].name))
                .collect()
        };
        let gone = lacking(old, new);
        let arrived = if gone.is_empty() { Vec::new() } else { lacking(new, old) };
        let mut pairs: Vec<(f64, usize, usize)> =
            gone.iter().flat_map(|&a| arrived.iter().map(move |&b| (self.score(old, a, new, b), a, b))).collect();
        pairs.retain(|(score, _, _)| *score >= POSSIBLE);
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut found: Vec<(&MemberInfo, Successor)> = Vec::new();
        while let Some(&(score, a, b)) = pairs.first() {
            let rival = pairs[1..].iter().find(|(_, c, d)| *c == a || *d == b);
            let name = new.members[b].name;
            let defaults = old.members[a].default.as_ref().zip(new.members[b].default.as_ref());
            let numbers = defaults.and_then(|(was, is)| was.parse::<f64>().ok().zip(is.parse::<f64>().ok()));
            found.push((
                &old.members[a],
                match rival {
                    // A new name and a new number suggest a new unit or meaning, and then a plain rename changes values.
                    _ if let Some((was, is)) = numbers.filter(|(was, is)| was != is) => {
                        Successor::Perhaps(name, format!("the default has changed from {was} to {is}"))
                    }
                    // With nothing else that either could be, less likeness will do.
                    None if score >= SOLE => Successor::Certain(name),
                    _ if score < CERTAIN.0 => {
                        Successor::Perhaps(name, format!("they are only {:.0}% alike", score * 100.0))
                    }
                    Some(&(other, c, d)) if score - other < CERTAIN.1 => Successor::Perhaps(
                        name,
                        format!("{} to {} fits about as well", old.members[c].name, new.members[d].name),
                    ),
                    _ => Successor::Certain(name),
                },
            ));
            pairs.retain(|(_, c, d)| *c != a && *d != b);
        }
        let unmatched: Vec<&MemberInfo> = gone
            .iter()
            .map(|&at| &old.members[at])
            .filter(|it| !found.iter().any(|(other, _)| other.name == it.name))
            .collect();
        found.extend(unmatched.into_iter().map(|member| (member, Successor::None)));
        found
    }

    fn score(&self, old: &ClassInfo, a: usize, new: &ClassInfo, b: usize) -> f64 {
        const ROLE: Flags =
            Flags::PARAMETER.union(Flags::CONSTANT).union(Flags::INPUT).union(Flags::OUTPUT).union(Flags::FLOW);
        let (was, is, unknown) = (&old.members[a], &new.members[b], Declaration::default());
        let (before, after) =
            (self.old.declaration(was).unwrap_or(&unknown), self.new.declaration(is).unwrap_or(&unknown));
        if was.kind != is.kind || before.is_connector != after.is_connector || before.dimensions != after.dimensions {
            return 0.0;
        }
        // A neighbour that is in the other version too must be the same one.
        let neighbour = |class: &ClassInfo, at: Option<usize>, other: &ClassInfo| {
            let member = at.and_then(|at| class.members.get(at)).filter(|it| it.kind != MemberKind::Class);
            member.map(|it| Some(it.name).filter(|&name| other.member(name).is_some()))
        };
        let sides = [(a.checked_sub(1), b.checked_sub(1)), (Some(a + 1), Some(b + 1))];
        let position =
            sides.iter().filter(|(a, b)| neighbour(old, *a, new) == neighbour(new, *b, old)).count() as f64 / 2.0;
        let is_same_type = self.fates.forward(&before.type_name) == after.type_name
            || before.type_name.leaf() == after.type_name.leaf();
        let is_described = !before.description.is_empty() && !after.description.is_empty();
        let (name, new_name) = (was.name.as_str(), is.name.as_str());
        let parts = [
            (
                2.0,
                Some(if is_same_type {
                    1.0
                } else {
                    likeness(before.type_name.leaf().as_str(), after.type_name.leaf().as_str()) * 0.8
                }),
            ),
            (3.0, is_described.then(|| likeness(&before.description, &after.description))),
            (1.5, Some(position)),
            (1.5, Some(strsim::jaro_winkler(&name.to_lowercase(), &new_name.to_lowercase()))),
            (1.5, overlap(&before.contexts, &after.contexts)),
            (0.5, was.default.as_ref().or(is.default.as_ref()).map(|_| f64::from(u8::from(was.default == is.default)))),
        ];
        let known = || parts.iter().filter_map(|&(weight, part)| Some((weight, part?)));
        let score =
            known().map(|(weight, part)| weight * part).sum::<f64>() / known().map(|(weight, _)| weight).sum::<f64>();
        if was.flags & ROLE == is.flags & ROLE { score } else { score * 0.7 }
    }
}
