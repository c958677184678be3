//! Finds what each class of the old version has become.

mod revise;

use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::inventory::{ClassInfo, Inventory, likeness, overlap};

/// A match is certain with this score and this lead over the next.
const CERTAIN: (f64, f64) = (0.62, 0.08);
/// A lower score is no match at all.
const POSSIBLE: f64 = 0.36;
/// A feature that more classes have finds no candidates.
const COMMON: usize = 40;

#[derive(Clone, Debug)]
pub(crate) enum Fate {
    /// It is where the enclosing class's fate puts it.
    Follows(NamePath),
    Moved(NamePath),
    /// With the reason for the doubt.
    Perhaps(NamePath, String),
    Gone,
}

pub(crate) struct Fates(FxHashMap<NamePath, Fate>);

impl Fates {
    pub(crate) fn of(&self, old: &[Symbol]) -> Option<&Fate> {
        self.0.get(&old.into())
    }

    /// The new name of an old class, as far as it is certain.
    pub(crate) fn forward(&self, old: &[Symbol]) -> NamePath {
        match self.of(old) {
            Some(Fate::Follows(new) | Fate::Moved(new)) => new.clone(),
            _ => old.split_last().map(|(&name, parent)| self.forward(parent).child(name)).unwrap_or_default(),
        }
    }
}

struct Matcher<'a> {
    old: &'a Inventory,
    new: &'a Inventory,
    /// The new classes that have each feature.
    index: FxHashMap<u64, Vec<&'a ClassInfo>>,
    by_name: FxHashMap<Symbol, Vec<&'a ClassInfo>>,
    by_description: FxHashMap<&'a str, Vec<&'a ClassInfo>>,
    /// For each old class, how often each new one has taken its place in the library's own code.
    replacements: FxHashMap<&'a NamePath, FxHashMap<&'a NamePath, usize>>,
    /// The new classes that the last round found to be what an old one of that name is now.
    continued: FxHashSet<NamePath>,
    /// Each old and new package between which the last round found a class to have moved, with those classes.
    migrations: FxHashMap<(NamePath, NamePath), Vec<Symbol>>,
    fates: Fates,
}

pub(crate) fn match_classes(old: &Inventory, new: &Inventory) -> Fates {
    let (index, by_name, by_description, replacements, continued, migrations) = Default::default();
    let mut matcher = Matcher {
        old,
        new,
        index,
        by_name,
        by_description,
        replacements,
        continued,
        migrations,
        fates: Fates(FxHashMap::default()),
    };
    for class in new.classes.iter().filter(|class| !class.is_protected) {
        class
            .code
            .iter()
            .chain(&class.prose)
            .for_each(|&feature| matcher.index.entry(feature).or_default().push(class));
        matcher.by_name.entry(class.path.leaf()).or_default().push(class);
        matcher.by_description.entry(&class.description).or_default().push(class);
    }
    // What the first round matches shows the second how the library's own code has followed each move.
    for _ in 0..2 {
        matcher.count_replacements();
        for (old, fate) in &matcher.fates.0 {
            if let Fate::Moved(new) = fate {
                matcher.migrations.entry((old.parent().into(), new.parent().into())).or_default().push(old.leaf());
            }
        }
        let followers = matcher
            .fates
            .0
            .drain()
            .filter_map(|(_, fate)| if let Fate::Follows(new) = fate { Some(new) } else { None });
        matcher.continued = followers.collect();
        for depth in 1..=old.classes.iter().map(|class| class.path.len()).max().unwrap_or(0) {
            let level: Vec<&ClassInfo> = old.own_classes().filter(|class| class.path.len() == depth).collect();
            let fates: Vec<(NamePath, Fate)> =
                level.par_iter().map(|class| (class.path.clone(), matcher.fate(class))).collect();
            matcher.fates.0.extend(fates);
        }
    }
    matcher.settle_contests();
    matcher.follow_pointers();
    matcher.follow_children();
    matcher.fates
}

fn is_compatible(old: &ClassInfo, new: &ClassInfo) -> bool {
    use Restriction::{Block, Class, Model};
    let is_model = |it| matches!(it, Model | Block | Class);
    old.restriction == new.restriction
        || (is_model(old.restriction) && is_model(new.restriction))
        || old.restriction == Class
}

/// How alike two classes are in themselves, from 0 to 1.
fn similarity(old: &ClassInfo, new: &ClassInfo) -> f64 {
    let names = |class: &ClassInfo| {
        let mut names: Vec<u64> = class
            .members
            .iter()
            .map(|it| std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, it.name.as_str()))
            .collect();
        names.sort_unstable();
        names
    };
    let is_described = !old.description.is_empty() || !new.description.is_empty();
    let parts = [
        (2.0, Some(likeness(old.path.leaf().as_str(), new.path.leaf().as_str()))),
        (1.5, is_described.then(|| likeness(&old.description, &new.description).powi(2))),
        (if old.code.len() > 8 { 3.0 } else { 1.5 }, overlap(&old.code, &new.code)),
        (1.5, overlap(&old.prose, &new.prose)),
        (if old.restriction == Restriction::Package { 5.0 } else { 1.5 }, overlap(&names(old), &names(new))),
    ];
    let known = || parts.iter().filter_map(|&(weight, part)| Some((weight, part?)));
    known().map(|(weight, part)| weight * part).sum::<f64>() / known().map(|(weight, _)| weight).sum::<f64>()
}

impl<'a> Matcher<'a> {
    fn count_replacements(&mut self) {
        self.replacements.clear();
        for (old, new) in
            self.old.own_classes().filter_map(|it| Some((it, self.new.class(&self.fates.forward(&it.path))?)))
        {
            for (place, used) in old.uses.iter().filter(|(_, used)| self.new.class(used).is_none()) {
                // What the class named before as well is no replacement.
                let now = new.uses.iter().find(|(other, _)| other == place).map(|(_, now)| now);
                if let Some(now) = now.filter(|now| !old.uses.iter().any(|(_, before)| before == *now)) {
                    *self.replacements.entry(used).or_default().entry(now).or_default() += 1;
                }
            }
        }
    }

    fn fate(&self, class: &'a ClassInfo) -> Fate {
        let implied = match class.path.len() {
            1 => self.new.heads.first().copied().unwrap_or_default().into(),
            _ => self.fates.forward(class.path.parent()).child(class.path.leaf()),
        };
        if class.path.len() == 1 && implied != class.path {
            return Fate::Moved(implied);
        }
        let there = self.new.reach(&implied);
        let kept = there.map(|there| similarity(class, there));
        let settable = || class.members.iter().filter(|it| it.flags.contains(Flags::PARAMETER));
        let offers_all = |new: &ClassInfo| settable().all(|member| new.may_have(member.name));
        if there.is_some_and(|there| offers_all(there) || class.restriction == Restriction::Package) && kept > Some(0.3)
            || class.is_protected
        {
            return Fate::Follows(implied);
        }
        let mut ranked = self.ranked(class, &implied);
        // A class inside a model is a part of that model, and goes nowhere else.
        if self.old.class(class.path.parent()).is_some_and(|parent| parent.restriction != Restriction::Package)
            && class.is_alias
        {
            ranked.retain(|(_, other)| there.is_none() && other.path.parent() == implied.parent());
        }
        let (score, lead) = (
            ranked.first().map_or(0.0, |it| it.0),
            ranked.first().map_or(0.0, |it| it.0 - ranked.get(1).map_or(0.0, |it| it.0)),
        );
        let Some(best) = ranked.first().map(|(_, best)| best).filter(|_| score >= POSSIBLE) else {
            return if there.is_some() { Fate::Follows(implied) } else { Fate::Gone };
        };
        match kept {
            // The old class may have been put aside, to make room for one of its name with other parameters.
            Some(kept)
                if class.restriction != Restriction::Package
                    && self.is_put_aside(class, best, kept)
                    && offers_all(best) =>
            {
                Fate::Moved(best.path.clone())
            }
            Some(_) => Fate::Follows(implied),
            None if score < CERTAIN.0 => {
                Fate::Perhaps(best.path.clone(), format!("they are only {:.0}% alike", similarity(class, best) * 100.0))
            }
            None if class.is_illustration && self.old.class(&best.path).is_some() => {
                Fate::Perhaps(best.path.clone(), "that class was there before".to_owned())
            }
            None if lead < CERTAIN.1 => {
                Fate::Perhaps(best.path.clone(), format!("{} fits about as well", ranked[1].1.path))
            }
            None if class.members.len() > 4
                && 2 * class.members.iter().filter(|it| best.may_have(it.name)).count() < class.members.len() =>
            {
                Fate::Perhaps(best.path.clone(), "it has less than half of the old one's members".to_owned())
            }
            None => Fate::Moved(best.path.clone()),
        }
    }

    /// `kept` is how alike the class is to the one that has its name now.
    fn is_put_aside(&self, class: &ClassInfo, copy: &ClassInfo, kept: f64) -> bool {
        let is_new = self.old.class(&copy.path).is_none()
            && !self.continued.contains(&copy.path)
            && copy.path.head() == class.path.head();
        is_new && copy.path.leaf() == class.path.leaf() && similarity(class, copy) > kept.max(0.75)
    }

    /// The likely successors with their scores, the best first.
    fn ranked(&self, class: &'a ClassInfo, implied: &NamePath) -> Vec<(f64, &'a ClassInfo)> {
        let mut shared: FxHashMap<&NamePath, (usize, &ClassInfo)> = FxHashMap::default();
        let lists = class.code.iter().chain(&class.prose).filter_map(|feature| self.index.get(feature));
        for &other in
            lists.chain(self.by_description.get(&class.description[..])).filter(|list| list.len() <= COMMON).flatten()
        {
            shared.entry(&other.path).or_insert((0, other)).0 += 1;
        }
        let mut shared: Vec<(usize, &ClassInfo)> = shared.into_values().collect();
        shared.sort_by_cached_key(|(count, other)| (std::cmp::Reverse(*count), other.path.to_string()));
        let replacements = self.replacements.get(&class.path);
        let namesakes = |class: &ClassInfo| self.by_name.get(&class.path.leaf()).into_iter().flatten().copied();
        let holders =
            self.old.children(class).flat_map(namesakes).filter_map(|child| self.new.class(child.path.parent()));
        let neighbours = self.new.class(implied.parent()).into_iter().flat_map(|parent| self.new.children(parent));
        let mut candidates: Vec<&ClassInfo> = shared
            .iter()
            .take(20)
            .map(|(_, other)| *other)
            .chain(namesakes(class))
            .chain(holders)
            .chain(neighbours)
            .collect();
        candidates.extend(replacements.into_iter().flatten().filter_map(|(path, _)| self.new.class(path)));
        candidates.sort_by_key(|other| std::ptr::from_ref(*other));
        candidates.dedup_by_key(|other| std::ptr::from_ref(*other));
        candidates.retain(|other| is_compatible(class, other) && other.path != *implied && !other.is_protected);

        let votes = |other: &ClassInfo| {
            let (own, all) =
                replacements.map_or((0, 0), |it| (it.get(&other.path).copied().unwrap_or(0), it.values().sum()));
            own as f64 / (all as f64 + 0.5)
        };
        let score = |other: &'a ClassInfo| {
            let shared_names = implied.parent().iter().filter(|name| other.path.parent().contains(name)).count();
            let nearness = 2.0 * shared_names as f64 / (implied.len() + other.path.len() - 2).max(1) as f64;
            // A class that was there before is more likely to be just itself.
            let was_there = self.old.class(&other.path).is_some() || self.continued.contains(&other.path);
            let is_outside = Some(&other.path.head()) != self.new.heads.first();
            let (name, new_name) = (class.path.leaf().as_str(), other.path.leaf().as_str());
            let is_respelled = !was_there
                && other.path.parent() == implied.parent()
                && name.len() > 5
                && strsim::damerau_levenshtein(name, new_name) <= 1 + name.len() / 16;
            let fellows = self.migrations.get(&(class.path.parent().into(), other.path.parent().into()));
            let is_with_siblings = !was_there
                && name == new_name
                && fellows.is_some_and(|all| all.iter().any(|&it| it != class.path.leaf()));
            let bonus =
                if is_respelled || is_with_siblings { 0.25 } else { 0.0 } + 0.45 * votes(other) + 0.2 * nearness
                    - if was_there { 0.2 } else { 0.0 }
                    - if is_outside { 0.05 } else { 0.0 };
            (0.85 * similarity(class, other) + bonus, other)
        };
        let mut ranked: Vec<(f64, &ClassInfo)> = candidates.into_iter().map(score).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
    }
}
