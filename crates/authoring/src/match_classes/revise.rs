//! Revises the fates of classes in the light of each other.

use moconv_parser::{NamePath, Restriction, Symbol};
use rustc_hash::FxHashMap;

use super::{Fate, Matcher, is_compatible};
use crate::inventory::{ClassInfo, overlap};

/// A class has lost a contest if the winner shares this much more of its code with the prize.
const DEFEAT: f64 = 0.25;

impl Matcher<'_> {
    /// Of several classes that claim one successor, those with much less of its code are in doubt.
    pub(super) fn settle_contests(&mut self) {
        let mut claims: FxHashMap<&NamePath, Vec<(f64, &ClassInfo)>> = FxHashMap::default();
        for class in self.old.own_classes().filter(|it| it.restriction != Restriction::Package) {
            let Some(Fate::Moved(new)) = self.fates.of(&class.path) else { continue };
            let Some(new) = self.new.class(new).filter(|new| new.path.leaf() != class.path.leaf()) else { continue };
            claims.entry(&new.path).or_default().push((overlap(&class.code, &new.code).unwrap_or(1.0), class));
        }
        for (prize, rivals) in claims {
            let Some(&(best, winner)) = rivals.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            for (_, loser) in rivals.iter().filter(|(share, _)| best - share > DEFEAT) {
                let doubt = Fate::Perhaps(prize.clone(), format!("{} fits it better", winner.path));
                self.fates.0.insert(loser.path.clone(), doubt);
            }
        }
    }

    /// A package goes where most of its classes have gone, if that package is new. Its rule then covers theirs.
    pub(super) fn follow_children(&mut self) {
        let packages: Vec<&ClassInfo> =
            self.old.own_classes().filter(|it| it.restriction == Restriction::Package).collect();
        for package in packages.into_iter().rev() {
            if !matches!(self.fates.of(&package.path), Some(Fate::Gone | Fate::Perhaps(..))) {
                continue;
            }
            let children = self.old.children(package).filter(|child| !child.is_protected);
            let moves: Vec<(&ClassInfo, NamePath)> = children
                .clone()
                .filter_map(|child| match self.fates.of(&child.path)? {
                    Fate::Moved(new) => Some((child, new.clone())),
                    _ => None,
                })
                .collect();
            let arrivals = |home: &[Symbol]| moves.iter().filter(|(_, new)| new.parent() == home).count();
            let home =
                moves.iter().filter_map(|(_, new)| self.new.class(new.parent())).max_by_key(|it| arrivals(&it.path));
            let Some(home) = home.filter(|home| {
                let most = children.clone().count().max(self.new.children(home).count());
                self.old.class(&home.path).is_none()
                    && !self.continued.contains(&home.path)
                    && 2 * arrivals(&home.path) > most
            }) else {
                continue;
            };
            self.fates.0.insert(package.path.clone(), Fate::Moved(home.path.clone()));
            for (child, new) in moves.into_iter().filter(|(child, new)| home.path.child(child.path.leaf()) == *new) {
                self.fates.0.insert(child.path.clone(), Fate::Follows(new));
            }
        }
    }

    /// A class that says what to use instead, or that was only another name for its base, goes where that goes.
    pub(super) fn follow_pointers(&mut self) {
        let is_in_package = |class: &&ClassInfo| {
            self.old.class(class.path.parent()).is_some_and(|it| it.restriction == Restriction::Package)
        };
        for class in self.old.own_classes().filter(is_in_package) {
            let Some(fate @ (Fate::Gone | Fate::Perhaps(..) | Fate::Moved(_))) = self.fates.of(&class.path) else {
                continue;
            };
            let successor = |old: &NamePath| {
                self.new
                    .class(&self.fates.forward(old))
                    .filter(|new| is_compatible(class, new) && (new.members.is_empty() || !class.members.is_empty()))
            };
            // Icons are bases too, but bring no element.
            let brings_all =
                |base: &&NamePath| self.old.class(base).is_some_and(|it| it.members.len() == class.members.len());
            let base = class
                .bases
                .iter()
                .find(brings_all)
                .filter(|_| !class.is_illustration && (class.is_alias || !class.members.is_empty()));
            let recommended = match &class.recommended[..] {
                [only] => successor(only),
                _ => None,
            };
            let new = match (fate, recommended, base.and_then(successor)) {
                // A copy that is kept for compatibility converts more models than the recommended class does.
                (Fate::Moved(target), Some(new), _) if target.head() != new.path.head() => continue,
                (_, Some(new), _) => Fate::Moved(new.path.clone()),
                (Fate::Moved(_), _, _) => continue,
                (_, _, Some(new)) if class.is_alias || class.code.len() < 12 => Fate::Moved(new.path.clone()),
                (Fate::Gone, _, Some(new)) => {
                    Fate::Perhaps(new.path.clone(), "it extended that class, and added no element".to_owned())
                }
                _ => continue,
            };
            self.fates.0.insert(class.path.clone(), new);
        }
    }
}
