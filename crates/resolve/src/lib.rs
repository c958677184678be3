//! Modelica's name lookup, and every reference of a class with what it denotes. Does not know that conversions
//! exist: a library that must answer to other names than its own does so through a [`Front`].
//!
//! A lookup has three answers. What cannot be seen, because a library is not at hand or a file is damaged, is
//! [`Lookup::Unknown`] and never [`Lookup::Absent`].

mod class;
mod front;
mod inheritance;
mod lookup;
mod member;
mod mention;
mod modified;
mod outline;
mod predefined;
mod walk;
mod world;

pub use crate::class::{Class, Definition, Scope, View};
pub use crate::front::{Alias, Front, Lens};
pub use crate::inheritance::{Ancestry, Layer, MAX_BASES, ancestry};
pub use crate::lookup::{Resolved, Route};
pub use crate::member::{Asker, Lookup, Member, Target};
pub use crate::mention::{Mention, MentionKind, mentions};
pub use crate::modified::{Modified, find_modifier};
pub use crate::outline::{Element, ElementKind, Outline};
pub use crate::walk::{Entry, Modification, Reference, Role, Site, Visitor, Written, walk};
pub use crate::world::{Exempt, Package, Root, World};

#[salsa::db]
pub trait Db: moconv_source::Db {
    /// How a class looks through a lens; for `None`, how the top level does.
    fn front<'db>(&'db self, lens: Lens, class: Option<Class<'db>>) -> Option<&'db Front>;
}
