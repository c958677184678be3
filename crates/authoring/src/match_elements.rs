//! Finds what the elements of a class are called in its successor.

use moconv_parser::{Flags, NamePath, Symbol};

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
    /// Each component and literal that `new` lacks; of the protected ones, only those that surely have a new name.
    pub(crate) fn successors<'c>(&self, old: &'c ClassInfo, new: &ClassInfo) -> Vec<(&'c MemberInfo, Successor)> {
        let mut found = self.own_successors(old, new);
        // What is renamed in the class that declares it is renamed alike in every other.
        let mut owners: Vec<(&NamePath, Vec<(&MemberInfo, Successor)>)> = Vec::new();
        for (member, successor) in found.iter_mut().filter(|(it, _)| *it.owner != old.path) {
            let Some((was, is)) = self.old.class(&member.owner).zip(self.new.reach(&self.fates.forward(&member.owner)))
            else {
                continue;
            };
            if owners.iter().all(|(path, _)| **path != was.path) {
                owners.push((&was.path, self.own_successors(was, is)));
            }
            let mut there = owners.iter().filter(|(path, _)| **path == was.path).flat_map(|(_, all)| all);
            if let Some((_, Successor::Certain(name))) = there.find(|(it, _)| it.name == member.name)
                && (new.member(*name).is_some() || new.hides(*name))
            {
                *successor = Successor::Certain(*name);
            }
        }
        found.retain(|(member, successor)| {
            !member.flags.contains(Flags::PROTECTED) || matches!(successor, Successor::Certain(_))
        });
        found
    }

    fn own_successors<'c>(&self, old: &'c ClassInfo, new: &ClassInfo) -> Vec<(&'c MemberInfo, Successor)> {
        let is_gone = |it: &&MemberInfo| it.kind != MemberKind::Class && !new.may_have(it.name);
        let gone: Vec<&MemberInfo> =
            old.members.iter().chain(old.protected.iter().filter(|it| !new.hides(it.name))).filter(is_gone).collect();
        // A variable that has become a connector is another element under the same name.
        let has_arrived = |it: &&MemberInfo| {
            let is_reborn = old.member(it.name).is_some_and(|was| {
                self.old.declaration(was).is_some_and(|it| !it.is_connector)
                    && self.new.declaration(it).is_some_and(|it| it.is_connector)
            });
            it.kind != MemberKind::Class && (is_reborn || !(old.may_have(it.name) || old.hides(it.name)))
        };
        let arrived: Vec<&MemberInfo> =
            new.members.iter().chain(&new.protected).filter(|_| !gone.is_empty()).filter(has_arrived).collect();
        let mut pairs: Vec<(f64, usize, usize)> = (0..gone.len())
            .flat_map(|a| (0..arrived.len()).map(move |b| (a, b)))
            .map(|(a, b)| (self.score(old, gone[a], new, arrived[b]), a, b))
            .collect();
        pairs.retain(|(score, _, _)| *score >= POSSIBLE);
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut found: Vec<(&MemberInfo, Successor)> = Vec::new();
        while let Some(&(score, a, b)) = pairs.first() {
            let rival = pairs[1..].iter().find(|(_, c, d)| *c == a || *d == b);
            let name = arrived[b].name;
            let defaults = gone[a].literal().zip(arrived[b].literal());
            let numbers = defaults.and_then(|(was, is)| was.parse::<f64>().ok().zip(is.parse::<f64>().ok()));
            found.push((
                gone[a],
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
                    Some(&(other, c, d)) if score - other < CERTAIN.1 => {
                        Successor::Perhaps(name, format!("{} to {} fits about as well", gone[c].name, arrived[d].name))
                    }
                    _ => Successor::Certain(name),
                },
            ));
            pairs.retain(|(_, c, d)| *c != a && *d != b);
        }
        let unmatched: Vec<&MemberInfo> =
            gone.into_iter().filter(|it| !found.iter().any(|(other, _)| other.name == it.name)).collect();
        found.extend(unmatched.into_iter().map(|member| (member, Successor::None)));
        found
    }

    fn score(&self, old: &ClassInfo, was: &MemberInfo, new: &ClassInfo, is: &MemberInfo) -> f64 {
        const ROLE: Flags =
            Flags::PARAMETER.union(Flags::CONSTANT).union(Flags::INPUT).union(Flags::OUTPUT).union(Flags::FLOW);
        let unknown = Declaration::default();
        let (before, after) =
            (self.old.declaration(was).unwrap_or(&unknown), self.new.declaration(is).unwrap_or(&unknown));
        if was.kind != is.kind || before.is_connector != after.is_connector || before.dimensions != after.dimensions {
            return 0.0;
        }
        // A neighbour that is in the other version too must be the same one.
        let neighbours = |class: &ClassInfo, member: &MemberInfo, other: &ClassInfo| {
            let list = if member.flags.contains(Flags::PROTECTED) { &class.protected } else { &class.members };
            let at = list.iter().position(|it| it.name == member.name).unwrap_or(0);
            [at.checked_sub(1), Some(at + 1)].map(|at| {
                let member = at.and_then(|at| list.get(at)).filter(|it| it.kind != MemberKind::Class);
                member.map(|it| Some(it.name).filter(|&name| other.member(name).is_some() || other.hides(name)))
            })
        };
        let sides = neighbours(old, was, new).into_iter().zip(neighbours(new, is, old));
        let position = sides.filter(|(a, b)| a == b).count() as f64 / 2.0;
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
            (0.5, was.literal().or(is.literal()).map(|_| f64::from(u8::from(was.default == is.default)))),
        ];
        let known = || parts.iter().filter_map(|&(weight, part)| Some((weight, part?)));
        let score =
            known().map(|(weight, part)| weight * part).sum::<f64>() / known().map(|(weight, _)| weight).sum::<f64>();
        if was.flags & ROLE == is.flags & ROLE
            || (before.description.len() > 20 && before.description == after.description)
        {
            score
        } else {
            score * 0.7
        }
    }
}
