//! The results of lookup.

use moconv_parser::{Flags, Symbol};
use moconv_source::Db;
use smallvec::SmallVec;

use crate::class::{Class, Scope};
use crate::outline::{ElementId, ImportId};

/// The answer to a lookup.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Lookup<T> {
    Found(T),
    /// Lookup has seen every place that could hold the name, and the name is in none of them.
    Absent,
    /// Lookup cannot see a place that could hold the name, such as a library that is not installed.
    Unknown,
}

impl<T> Lookup<T> {
    pub fn found(self) -> Option<T> {
        match self {
            Self::Found(value) => Some(value),
            Self::Absent | Self::Unknown => None,
        }
    }

    pub fn and_then<U>(self, next: impl FnOnce(T) -> Lookup<U>) -> Lookup<U> {
        match self {
            Self::Found(value) => next(value),
            Self::Absent => Lookup::Absent,
            Self::Unknown => Lookup::Unknown,
        }
    }

    /// For a name that lookup only passes through, such as that of an import or of a component's type. If that name
    /// is absent, the error is reported where it is written, and not again at each name that depends on it.
    pub(crate) fn absent_as_unknown(self) -> Self {
        match self {
            Self::Absent => Self::Unknown,
            other => other,
        }
    }
}

/// What an identifier denotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Target<'db> {
    Class(Class<'db>),
    /// A component: the scope that declares it, its place in the outline of the scope's class, and the name by which
    /// it was found. That name differs from the declared one if it is an alias.
    Component(Scope<'db>, ElementId, Symbol),
    /// An enumeration literal, an attribute such as `start`, a loop variable, or a built-in function or variable.
    Value,
}

/// What lookup has found for one identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Member<'db> {
    pub target: Target<'db>,
    /// The class that declares the member or has an alias for it. Top-level classes, predefined names and loop
    /// variables have no owner.
    pub owner: Option<Class<'db>>,
    /// The class whose alias table lists the name. This is how a conversion learns that a rule applies.
    pub aliased_by: Option<Class<'db>>,
    /// Whether the name was found only as a [`crate::Alias::Fallback`].
    pub is_fallback: bool,
}

impl<'db> Member<'db> {
    pub(crate) fn without_owner(target: Target<'db>) -> Self {
        Self { target, owner: None, aliased_by: None, is_fallback: false }
    }

    /// The class that the member is. For the type of a component, see [`crate::Resolver::view_of`].
    pub fn class(self) -> Option<Class<'db>> {
        match self.target {
            Target::Class(class) => Some(class),
            Target::Component(..) | Target::Value => None,
        }
    }

    /// The prefixes of the class or component, such as `replaceable`. A value has none.
    pub fn flags(self, db: &'db dyn Db) -> Flags {
        match self.target {
            Target::Class(class) => class.outline(db).flags,
            Target::Component(scope, element, _) => scope.class.outline(db).elements[element].flags,
            Target::Value => Flags::empty(),
        }
    }
}

/// How the first identifier of a name was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum FoundVia<'db> {
    LoopVariable,
    /// As a member of this class, which is the class of the scope or encloses it.
    Element(Class<'db>),
    /// Through an import of this class, such as `import A.B;`. See [`crate::Resolver::imported`].
    Import(Class<'db>, ImportId),
    /// Through an import of this class, such as `import A.*;`.
    Wildcard(Class<'db>, ImportId),
    TopLevel,
    Predefined,
    NotFound,
}

/// What each identifier of a dotted name denotes.
#[derive(Clone, Debug)]
pub struct Resolved<'db> {
    /// One member for each identifier. The list ends before the first identifier that was not found.
    pub members: SmallVec<[Member<'db>; 6]>,
    /// The answer for the whole name.
    pub result: Lookup<()>,
    pub found_via: FoundVia<'db>,
    /// Whether the new version of a library has a member with the name of the first identifier. After the conversion,
    /// that member will hide the one that was found, or make the name ambiguous.
    pub is_shadowed: bool,
}

impl<'db> Resolved<'db> {
    /// What the whole name denotes.
    pub fn last(&self) -> Lookup<Member<'db>> {
        self.result.and_then(|()| self.members.last().copied().map_or(Lookup::Absent, Lookup::Found))
    }

    /// The class that the whole name denotes. The answer is unknown if the name denotes something else.
    pub fn class(&self) -> Lookup<Class<'db>> {
        self.last().and_then(|member| member.class().map_or(Lookup::Unknown, Lookup::Found))
    }
}
