//! Tells which classes can take the place of a replaceable element, and so what a name that leads through one can mean.
//!
//! ```modelica
//! partial model Tank
//!   replaceable package Content = Fluid;
//!   Content.State state;
//! end Tank;
//! model OilTank extends Tank(redeclare package Content = Oil); end OilTank;
//! ```
//!
//! In `Tank`, the type of `state` is `Fluid.State` or `Oil.State`.

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Class, ElementKind, Member, Resolver, Target, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::collector::{Replacement, Slot, without_synonyms};

/// How many types are followed from a component to the replaceable class that decides them.
const MAX_DEPTH: usize = 4;

/// All redeclarations of the inputs.
pub(super) struct Replacements {
    by_slot: FxHashMap<Slot, Vec<Replacement>>,
}

impl Replacements {
    pub(super) fn new(all: Vec<(Slot, Replacement)>) -> Self {
        let mut by_slot: FxHashMap<Slot, Vec<Replacement>> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for (slot, replacement) in all.iter().filter(|&entry| seen.insert(entry)) {
            by_slot.entry(slot.clone()).or_default().push(replacement.clone());
        }
        Self { by_slot }
    }

    /// The full names of the classes that can stand in a slot. A replaceable class among them stands for its default.
    fn classes_in<'a>(&'a self, slot: &'a Slot) -> Vec<&'a NamePath> {
        let mut classes = Vec::new();
        let mut seen = FxHashSet::from_iter([slot]);
        let mut pending = vec![slot];
        while let Some(slot) = pending.pop() {
            for replacement in self.by_slot.get(slot).into_iter().flatten() {
                let (Replacement::Class(class) | Replacement::SameAs(class)) = replacement;
                if seen.insert(class) {
                    classes.push(class);
                    if matches!(replacement, Replacement::SameAs(_)) {
                        pending.push(class);
                    }
                }
            }
        }
        classes
    }
}

/// It keeps the classes of each slot, so use one for many names.
pub(super) struct Alternatives<'a, 'db> {
    resolver: Resolver<'db>,
    replacements: &'a Replacements,
    of_slots: FxHashMap<Slot, Vec<View<'db>>>,
}

impl<'a, 'db> Alternatives<'a, 'db> {
    pub(super) fn new(resolver: Resolver<'db>, replacements: &'a Replacements) -> Self {
        Self { resolver, replacements, of_slots: FxHashMap::default() }
    }

    /// What a name can denote, or the types that it can have. `first` is what its first identifier denotes.
    pub(super) fn of_name(&mut self, first: Member<'db>, path: &[Symbol]) -> Vec<View<'db>> {
        self.along(first, path, MAX_DEPTH)
    }

    fn along(&mut self, first: Member<'db>, path: &[Symbol], depth: usize) -> Vec<View<'db>> {
        let mut views = self.of_member(first, path[0], depth);
        // A class that is named from the top level is no part of an instance, so nothing redeclares what is in it.
        let mut is_variable = first.class().is_none() || views.len() > 1;
        for &name in &path[1..] {
            let members: Vec<_> = views.iter().filter_map(|&view| self.resolver.member(view, name).found()).collect();
            is_variable |= members.iter().any(|member| member.class().is_none());
            let mut seen = FxHashSet::default();
            views = members
                .into_iter()
                .flat_map(|it| self.of_member(it, name, if is_variable { depth } else { 0 }))
                .collect();
            views.retain(|view| seen.insert(view.class));
        }
        views
    }

    fn of_member(&mut self, member: Member<'db>, name: Symbol, depth: usize) -> Vec<View<'db>> {
        let db = self.resolver.db;
        let mut views = Vec::from_iter(self.resolver.view_of(member).found());
        if depth == 0 {
            return views;
        }
        let (scope, type_name, is_global) = match member.target {
            Target::Component(scope, element, _) => match &scope.class.outline(db).elements[element].kind {
                ElementKind::Component(it) => (scope, it.type_name.path.clone(), it.type_name.is_global),
                _ => return views,
            },
            Target::Class(class) => match (class.parent(db), class.syntax(db).and_then(|(_, it)| it.base_name())) {
                (Some(scope), Some(base)) => (scope, base.path(), base.is_global()),
                _ => (class.scope(), NamePath::default(), true),
            },
            Target::Value => return views,
        };
        let declared = self.resolver.resolve(scope, &type_name, is_global);
        // A component that a modifier has already redeclared keeps that type.
        if member.class().is_none() && declared.class().found() != views.first().map(|view| view.class) {
            return views;
        }
        if let (Some(owner), true) = (member.owner, member.flags(db).contains(Flags::REPLACEABLE)) {
            views.extend_from_slice(self.of_slot(owner.path(db).child(name)));
        }
        if let Some(&first) = declared.members.first().filter(|it| it.owner.is_some() && it.target != member.target) {
            let others = self.along(first, &type_name, depth - 1).into_iter();
            views.extend(others.filter(|view| Some(view.class) != declared.class().found()));
        }
        views
    }

    fn of_slot(&mut self, slot: Slot) -> &[View<'db>] {
        let Self { resolver, replacements, .. } = *self;
        self.of_slots.entry(slot).or_insert_with_key(|slot| {
            let classes =
                replacements.classes_in(slot).into_iter().filter_map(|it| resolver.global(it).class().found());
            let mut seen = FxHashSet::default();
            let classes = classes.map(|class| without_synonyms(resolver.db, class));
            classes.filter(|&class| seen.insert(class)).map(Class::view).collect()
        })
    }
}
