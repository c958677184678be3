//! A class and all that it inherits from, as one list.

use std::sync::Arc;

use moconv_parser::{Flags, Symbol, sym};
use moconv_source::Folder;

use crate::Db;
use crate::class::{Class, Definition};
use crate::member::{Lookup, Resolver};
use crate::outline::{Outline, TypeName};

/// The most classes that one class may inherit from, directly or not.
pub const MAX_BASES: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct BaseClass<'db> {
    pub class: Class<'db>,
    pub outline: Arc<Outline>,
    pub(crate) folder: Option<Folder>,
    /// The top-level name under which it was reached.
    pub top: Symbol,
    /// The class itself, or one that is extended from outside its top-level package.
    pub is_boundary: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct BaseClasses<'db> {
    /// Starts with the class itself. Every class comes before its bases.
    pub classes: Vec<BaseClass<'db>>,
    /// Whether a name that is in no layer is absent.
    pub is_complete: bool,
    pub is_cyclic: bool,
    /// Whether it has more than [`MAX_BASES`].
    pub is_too_long: bool,
}

impl<'db> BaseClass<'db> {
    /// Whether it is no more than another name for its base.
    pub(crate) fn is_alias(&self) -> bool {
        self.outline.is(Flags::SHORT) && self.outline.bases.len() == 1 && self.outline.redeclarations.is_none()
    }

    pub(crate) fn of(db: &'db dyn Db, class: Class<'db>) -> Self {
        let top = match (class.presented(db), class.definition(db)) {
            (Some(presented), _) => presented.head(),
            (None, Definition::Predefined(_)) => Symbol::EMPTY,
            (None, _) => class.root(db).name(db),
        };
        Self { class, outline: class.outline(db).clone(), folder: class.folder(db), top, is_boundary: true }
    }
}

impl<'db> BaseClasses<'db> {
    fn of_own_layer(db: &'db dyn Db, class: Class<'db>) -> Self {
        let own = BaseClass::of(db, class);
        let is_complete = !own.outline.is(Flags::DAMAGED | Flags::UNSPECIFIED | Flags::EXPANDABLE);
        Self { classes: vec![own], is_complete, is_cyclic: false, is_too_long: false }
    }

    /// The first class that is more than another name for its base.
    pub(crate) fn essence(&self) -> Class<'db> {
        self.classes.iter().find(|layer| !layer.is_alias()).unwrap_or(&self.classes[0]).class
    }

    /// `is_nameless` is for a class in a modification: no rule can name it, so those of its base hold.
    fn inherit(&mut self, base: &Self, is_nameless: bool) {
        let (own, top) = (self.classes[0].class, self.classes[0].top);
        self.is_complete &= base.is_complete;
        self.is_cyclic |= base.is_cyclic;
        self.is_too_long |= base.is_too_long || self.classes.len() + base.classes.len() > MAX_BASES;
        if self.is_too_long {
            self.is_complete = false;
            return;
        }
        let is_first_base = self.classes.len() == 1;
        for (index, layer) in base.classes.iter().enumerate() {
            if layer.class == own {
                (self.is_cyclic, self.is_complete) = (true, false);
                continue;
            }
            let mut layer = layer.clone();
            layer.is_boundary &= index > 0 || layer.top != top || is_nameless;
            // Of two ways to one base the later is kept, so that it stays behind all that extend it.
            if !is_first_base && let Some(twin) = self.classes.iter().position(|other| other.class == layer.class) {
                layer.is_boundary |= self.classes.remove(twin).is_boundary;
            }
            self.classes.push(layer);
        }
    }
}

/// Correct models have cycles here too: a package may extend a class of its own, whose base is looked up through
/// the package. So the query starts from the class's own layer and iterates.
#[salsa::tracked(cycle_initial = before_cycle, cycle_fn = after_cycle)]
pub fn base_classes<'db>(db: &'db dyn Db, class: Class<'db>) -> BaseClasses<'db> {
    stacker::maybe_grow(256 << 10, 4 << 20, || {
        let mut result = BaseClasses::of_own_layer(db, class);
        let (outline, resolver) = (class.outline(db), Resolver::for_bases(db, class.root(db)).for_code_of(class));
        let implied = if outline.is(Flags::EXTENDS) {
            Some(resolver.replaced(class))
        } else {
            let enumeration = || Class::apart(db, class.root(db), Definition::Predefined(sym::enumeration));
            outline.is(Flags::ENUMERATION).then(|| Lookup::Found(enumeration()))
        };
        for base in implied.into_iter().chain(outline.bases.iter().map(|name| named_base(resolver, class, name))) {
            match base {
                Lookup::Found(base) => {
                    result.inherit(base_classes(db, base), matches!(class.definition(db), Definition::Source(_, 1..)))
                }
                _ => result.is_complete = false,
            }
        }
        result
    })
}

fn named_base<'db>(resolver: Resolver<'db>, class: Class<'db>, name: &TypeName) -> Lookup<Class<'db>> {
    let found = resolver.base(class, &name.path, name.is_global).class();
    // In `extends A(redeclare package P = P)` tools take the second `P` from outside, if the class has none.
    let is_inline = matches!(class.definition(resolver.db), Definition::Source(_, 1..));
    match class.parent(resolver.db) {
        Some(parent) if is_inline && found == Lookup::Found(class) => {
            resolver.base(parent.class, &name.path, false).class()
        }
        _ => found,
    }
}

fn before_cycle<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Option<&BaseClasses<'db>>,
    class: Class<'db>,
) -> BaseClasses<'db> {
    BaseClasses::of_own_layer(db, class)
}

fn after_cycle<'db>(
    db: &'db dyn Db,
    cycle: &salsa::Cycle<'_>,
    _: &BaseClasses<'db>,
    new: BaseClasses<'db>,
    class: Class<'db>,
) -> BaseClasses<'db> {
    // The bases of a true cycle have no order that would settle.
    if new.is_cyclic || cycle.iteration() > 20 {
        return BaseClasses { is_complete: false, is_cyclic: true, ..BaseClasses::of_own_layer(db, class) };
    }
    new
}
