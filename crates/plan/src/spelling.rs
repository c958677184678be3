//! Chooses how a converted class name is written. Whatever it returns resolves to the target.

use std::fmt;
use std::sync::Arc;

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Lookup, Reference, Route};
use moconv_rules::{Action, Rule, forward, rules_for};

use crate::planner::Planner;

/// The rules for what one identifier of a name denotes.
#[derive(Clone, Copy)]
pub(crate) struct Denoted<'db> {
    pub(crate) rules: &'db [Arc<Rule>],
    /// The old name of the class that holds it.
    pub(crate) owner: &'db [Symbol],
}

impl<'db> Denoted<'db> {
    pub(crate) fn moved(self) -> Option<(&'db Arc<Rule>, &'db NamePath)> {
        self.rules.iter().find_map(|rule| if let Action::Class(it) = &rule.action { Some((rule, it)) } else { None })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spelling {
    pub(crate) path: NamePath,
    /// Whether it needs a leading dot that the old name did not have.
    pub(crate) gains_dot: bool,
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.gains_dot { "." } else { "" }, self.path)
    }
}

impl<'db> Planner<'db> {
    /// What the identifier at `index` is to `convertClass`, `convertClassIf` and `convertMessage`.
    pub(crate) fn denoted(&self, reference: &Reference<'_, 'db>, index: usize) -> Option<Denoted<'db>> {
        let member = *reference.resolved.steps.get(index)?;
        let name = match reference.resolved.route {
            Route::Import(class, number) if index == 0 => self.resolver.imported(class, number).leaf(),
            _ => reference.path[index],
        };
        if member.owner.is_none() {
            let is_library = member.class().is_some_and(|class| class.presented(self.db).is_some());
            return is_library.then(|| Denoted { rules: rules_for(self.db, self.script, name.into()), owner: &[] });
        }
        let front = self.front_of(member)?;
        // A class of the library inherits the rule of the class that it is a member of.
        let mut candidates = front
            .names
            .iter()
            .map(|owner| Denoted { rules: rules_for(self.db, self.script, owner.child(name)), owner });
        let denoted = candidates.find(|denoted| !denoted.rules.is_empty())?;
        // The user's own class follows the one it redeclares only to a new name in the same place.
        let stays = || denoted.moved().is_some_and(|(_, target)| *target.parent() == **self.forward(denoted.owner));
        (member.owner == member.aliased_by || stays()).then_some(denoted)
    }

    pub(crate) fn forward(&self, old: &[Symbol]) -> &'db NamePath {
        forward(self.db, self.script, old.into())
    }

    /// The last of the first `count` identifiers that a rule gives another place.
    pub(crate) fn last_moved(&self, reference: &Reference<'_, 'db>, count: usize) -> Option<(usize, Denoted<'db>)> {
        (0..count.min(reference.resolved.steps.len())).rev().find_map(|index| {
            let denoted = self.denoted(reference, index)?;
            let (_, target) = denoted.moved()?;
            // An import keeps its local name, unless its target cannot be imported.
            let is_imported = index == 0 && matches!(reference.resolved.route, Route::Import(..));
            (!is_imported || self.is_predefined(target)).then_some((index, denoted))
        })
    }

    pub(crate) fn is_predefined(&self, target: &NamePath) -> bool {
        self.resolver.in_libraries(&target[..1]).route == Route::Predefined
    }

    /// The spelling closest to what the user wrote, for the identifiers up to `index`, which become `target`.
    pub(crate) fn respell(
        &self,
        reference: &Reference<'_, 'db>,
        index: usize,
        owner: &[Symbol],
        target: &NamePath,
    ) -> Spelling {
        let through_first = || {
            let first = reference.resolved.steps[0].class()?.presented(self.db).as_ref()?;
            self.last_moved(reference, 1).is_none().then_some(())?;
            let rest = target.strip_prefix(&self.forward(first)[..])?;
            Some(Spelling { path: NamePath::from(reference.path[0]).join(rest), gains_dot: false })
        };
        // What leads to the owner may be replaceable, so it must stay.
        let through_owner = || {
            let rest =
                target.strip_prefix(&self.forward(owner)[..]).filter(|rest| !owner.is_empty() && !rest.is_empty())?;
            if index == 0 {
                return self.is_free(reference, rest[0]).then(|| Spelling { path: rest.into(), gains_dot: false });
            }
            let prefix = self.converted_prefix(reference, index);
            Some(Spelling { path: prefix.path.join(rest), ..prefix })
        };
        through_first().or_else(through_owner).unwrap_or_else(|| self.in_full(reference, target))
    }

    /// The first `count` identifiers after the class rules.
    pub(crate) fn converted_prefix(&self, reference: &Reference<'_, 'db>, count: usize) -> Spelling {
        let moved = self.last_moved(reference, count).and_then(|(index, denoted)| {
            let spelling = self.respell(reference, index, denoted.owner, denoted.moved()?.1);
            Some(Spelling { path: spelling.path.join(&reference.path[index + 1..count]), ..spelling })
        });
        moved.unwrap_or_else(|| Spelling { path: reference.path[..count].into(), gains_dot: false })
    }

    /// Whether a new first identifier will be found the way that the old one was.
    pub(crate) fn is_free(&self, reference: &Reference<'_, 'db>, name: Symbol) -> bool {
        let other = self.resolver.resolve(self.class.scope(), &[name], false);
        let is_taken = match other.last() {
            Lookup::Found(member) if !member.is_fallback => match (other.route, reference.resolved.route) {
                (Route::Wildcard(class, number), Route::Wildcard(own, ours)) if class == own => number != ours,
                (route, own) if route == own => {
                    member.owner != member.aliased_by
                        && member.owner.is_some_and(|it| it.root(self.db) == self.resolver.root)
                }
                _ => !other.is_shadowed,
            },
            _ => false,
        };
        matches!(reference.resolved.route, Route::Element(_) | Route::Wildcard(..))
            && (!is_taken || matches!(other.route, Route::TopLevel | Route::Predefined))
            && !reference.loop_variables.contains(&name)
    }

    pub(crate) fn in_full(&self, reference: &Reference<'_, 'db>, target: &NamePath) -> Spelling {
        let is_hidden = || reference.loop_variables.contains(&target.head()) || !self.reaches_top_level(target.head());
        Spelling { path: target.clone(), gains_dot: !reference.is_global && is_hidden() }
    }

    /// Whether an identifier written in this class means the top-level class of that name.
    pub(crate) fn reaches_top_level(&self, name: Symbol) -> bool {
        match self.resolver.resolve(self.class.scope(), &[name], false).route {
            Route::TopLevel | Route::Predefined => true,
            Route::Import(class, number) => **self.resolver.imported(class, number) == [name],
            Route::NotFound | Route::Element(_) | Route::Wildcard(..)
                if self.resolver.resolve(self.class.scope(), &[name], false).steps.is_empty() =>
            {
                let mut enclosing = std::iter::successors(Some(self.class), |it| it.parent(self.db).map(|it| it.class));
                !enclosing.any(|class| class.outline(self.db).is(Flags::ENCAPSULATED))
            }
            _ => false,
        }
    }
}
