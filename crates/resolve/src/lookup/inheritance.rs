//! A class and all classes that it inherits from, as one list ("Inheritance – Extends Clause").
//!
//! ```modelica
//! model A end A;
//! model B extends A; end B;
//! model C = A;
//! model D extends B; extends C; end D;
//! ```
//!
//! The list for `D` is `[D, B, C, A]`. It has each class once, and before all of its own bases. So the first class that
//! declares a name is the one whose declaration counts.
//!
//! `C` is a *synonym*: a short class that is only another name for its base, because it redeclares nothing.

use std::sync::Arc;

use moconv_parser::{Flags, Symbol, sym};
use moconv_source::Folder;

use super::resolver::{Purpose, Resolver};
use crate::answer::Lookup;
use crate::class::{Class, Origin};
use crate::db::Db;
use crate::outline::{Outline, TypeName};

/// The most classes that one class may inherit from, directly or not.
pub const MAX_BASES: usize = 1000;

/// A cycle of queries that has not settled after this many rounds counts as cyclic inheritance.
const MAX_ITERATIONS: u32 = 20;

/// `base_classes` is recursive. If less stack than this is left, it goes on in a new stack of `NEW_STACK_BYTES`.
const MIN_STACK_BYTES: usize = 256 << 10;
const NEW_STACK_BYTES: usize = 4 << 20;

/// One class of [`BaseClasses`]. It holds what a search needs, so that a search calls no query for each class.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct BaseClass<'db> {
    pub class: Class<'db>,
    pub outline: Arc<Outline>,
    pub(super) folder: Option<Folder>,
    /// The top-level name through which lookup has reached the class. It is empty for a predefined type.
    pub top_level_name: Symbol,
    /// Whether this is the first class of the list, or is extended from outside its top-level package.
    pub is_boundary: bool,
}

impl<'db> BaseClass<'db> {
    /// `class` as the first entry of its own list.
    pub(super) fn own(db: &'db dyn Db, class: Class<'db>) -> Self {
        let top_level_name = match (class.alias_name(db), class.origin(db)) {
            (Some(alias_name), _) => alias_name.head(),
            (None, Origin::Predefined(_)) => Symbol::EMPTY,
            (None, _) => class.package(db).name(db),
        };
        Self { class, outline: class.outline(db).clone(), folder: class.folder(db), top_level_name, is_boundary: true }
    }

    pub(super) fn is_synonym(&self) -> bool {
        self.outline.is(Flags::SHORT) && self.outline.bases.len() == 1 && self.outline.redeclarations.is_none()
    }

    /// Whether the class declares `name`, or its folder has an entry with that name.
    pub(super) fn may_declare(&self, db: &'db dyn Db, name: Symbol) -> bool {
        self.outline.find(name).is_some() || self.folder.is_some_and(|folder| folder.may_have_class(db, name))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct BaseClasses<'db> {
    /// It starts with the class itself, so it is never empty. Every class comes before its bases.
    pub classes: Vec<BaseClass<'db>>,
    /// Whether all members are known.
    pub is_complete: bool,
    /// Whether each member is known, or is among the names that one of the classes has lost by a syntax error. If not,
    /// a name that none of the classes has is unknown, and not absent.
    has_known_names: bool,
    /// Whether the class, or one of its bases, inherits from itself.
    pub is_cyclic: bool,
    /// Whether the class has more than [`MAX_BASES`] base classes. The list then lacks some of them.
    pub is_too_long: bool,
}

impl<'db> BaseClasses<'db> {
    /// The class that the list is for.
    pub fn own(&self) -> &BaseClass<'db> {
        &self.classes[0]
    }

    /// The list without the class itself.
    pub fn inherited(&self) -> &[BaseClass<'db>] {
        &self.classes[1..]
    }

    pub(super) fn first_that_is_no_synonym(&self) -> Class<'db> {
        self.classes.iter().find(|base| !base.is_synonym()).unwrap_or(self.own()).class
    }

    /// Turns the result of a search in these classes into one of the three answers.
    pub(super) fn answer<T>(&self, name: Symbol, found: Option<T>) -> Lookup<T> {
        let has_lost = |base: &BaseClass<'db>| base.outline.lost_names.as_ref().is_some_and(|it| it.contains(&name));
        match found {
            Some(value) => Lookup::Found(value),
            None if self.is_complete => Lookup::Absent,
            None if self.has_known_names && !self.classes.iter().any(has_lost) => Lookup::Absent,
            None => Lookup::Unknown,
        }
    }

    fn without_bases(db: &'db dyn Db, class: Class<'db>) -> Self {
        let own = BaseClass::own(db, class);
        // An expandable connector and `enumeration(:)` have more members than they declare.
        let is_closed = !own.outline.is(Flags::UNSPECIFIED | Flags::EXPANDABLE);
        let is_complete = is_closed && !own.outline.is(Flags::HAS_ERROR);
        let has_known_names = is_complete || (is_closed && own.outline.lost_names.is_some());
        Self { classes: vec![own], is_complete, has_known_names, is_cyclic: false, is_too_long: false }
    }

    /// If classes really inherit from each other, their order would change in every round, and it would depend on which
    /// of them was asked for first. So each of them stands alone.
    fn of_cycle(db: &'db dyn Db, class: Class<'db>) -> Self {
        Self { is_complete: false, has_known_names: false, is_cyclic: true, ..Self::without_bases(db, class) }
    }

    fn mark_as_incomplete(&mut self) {
        self.is_complete = false;
        self.has_known_names = false;
    }

    /// Adds a direct base class and all that it inherits from.
    fn inherit(&mut self, db: &'db dyn Db, direct_base: Lookup<Class<'db>>) {
        let Lookup::Found(direct_base) = direct_base else {
            self.mark_as_incomplete();
            return;
        };
        let added = base_classes(db, direct_base);
        self.is_complete &= added.is_complete;
        self.has_known_names &= added.has_known_names;
        self.is_cyclic |= added.is_cyclic;
        self.is_too_long |= added.is_too_long || self.classes.len() + added.classes.len() > MAX_BASES;
        if self.is_too_long {
            self.mark_as_incomplete();
            return;
        }
        // An inline class has no full name and so no aliases. The aliases of its base apply in their place.
        let is_boundary = added.own().top_level_name != self.own().top_level_name || self.own().class.is_inline(db);
        let may_have_duplicates = !self.inherited().is_empty();
        let first = BaseClass { is_boundary, ..added.own().clone() };
        for mut base in std::iter::once(first).chain(added.inherited().iter().cloned()) {
            if base.class == self.own().class {
                self.is_cyclic = true;
                self.mark_as_incomplete();
                continue;
            }
            // A class that is inherited twice keeps the later place, so that it stays behind all that extend it.
            if may_have_duplicates && let Some(earlier) = self.classes.iter().position(|it| it.class == base.class) {
                base.is_boundary |= self.classes.remove(earlier).is_boundary;
            }
            self.classes.push(base);
        }
    }
}

/// The class and all that it inherits from. It is cached because every search for a member starts here.
///
/// This query has cycles even in correct models:
///
/// ```modelica
/// package P
///   extends P.Icon;
///   package Icon extends Other; end Icon;
/// end P;
/// ```
///
/// The bases of `P` include those of `Icon`. But `Other` is first looked up among the members of `P`, and that needs
/// the bases of `P`. So salsa starts with the class alone, and repeats the query until the result stays the same.
#[salsa::tracked(cycle_initial = start_cycle, cycle_fn = continue_cycle)]
pub fn base_classes<'db>(db: &'db dyn Db, class: Class<'db>) -> BaseClasses<'db> {
    stacker::maybe_grow(MIN_STACK_BYTES, NEW_STACK_BYTES, || {
        let mut bases = BaseClasses::without_bases(db, class);
        let outline = class.outline(db);
        let resolver = Resolver::with_purpose(db, class.package(db), Purpose::BaseClass).for_code_of(class);
        if outline.is(Flags::EXTENDS) {
            bases.inherit(db, resolver.replaced(class));
        } else if outline.is(Flags::ENUMERATION) {
            bases.inherit(db, Lookup::Found(Class::predefined(db, class.package(db), sym::enumeration)));
        }
        for name in &outline.bases {
            bases.inherit(db, direct_base(resolver, class, name));
        }
        if bases.is_cyclic { BaseClasses::of_cycle(db, class) } else { bases }
    })
}

fn direct_base<'db>(resolver: Resolver<'db>, class: Class<'db>, name: &TypeName) -> Lookup<Class<'db>> {
    let found = resolver.resolve_base(class, &name.path, name.is_global).class();
    // In `extends A(redeclare package P = P)` the second `P` would denote the first. Tools take it from outside.
    if found == Lookup::Found(class)
        && class.is_inline(resolver.db)
        && let Some(parent) = class.parent(resolver.db)
    {
        return resolver.resolve_base(parent.class, &name.path, false).class();
    }
    found
}

fn start_cycle<'db>(
    db: &'db dyn Db,
    _id: salsa::Id,
    _previous: Option<&BaseClasses<'db>>,
    class: Class<'db>,
) -> BaseClasses<'db> {
    BaseClasses::without_bases(db, class)
}

fn continue_cycle<'db>(
    db: &'db dyn Db,
    cycle: &salsa::Cycle<'_>,
    _previous: &BaseClasses<'db>,
    new: BaseClasses<'db>,
    class: Class<'db>,
) -> BaseClasses<'db> {
    if cycle.iteration() > MAX_ITERATIONS { BaseClasses::of_cycle(db, class) } else { new }
}
