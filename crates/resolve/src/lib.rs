//! Modelica's name lookup, and every reference of a class with what it denotes. Does not know that conversions
//! exist: a library that must answer to other names than its own does so through a [`AliasTable`].
//!
//! A lookup has three answers. What cannot be seen, because a library is not at hand or a file is damaged, is
//! [`Lookup::Unknown`] and never [`Lookup::Absent`].

mod class;
mod fingerprint;
mod front;
mod inheritance;
mod lookup;
mod member;
mod mention;
mod modified;
mod outline;
mod package_set;
mod predefined;
mod resolved_name;
mod walk;

pub use crate::class::{Class, Definition, Scope, View};
pub use crate::fingerprint::outline_fingerprint;
pub use crate::front::{Alias, AliasTable, LibraryViewId};
pub use crate::inheritance::{BaseClass, BaseClasses, MAX_BASES, base_classes};
pub use crate::lookup::{Resolved, Route};
pub use crate::member::{Lookup, Member, Resolver, Target};
pub use crate::mention::{Mention, MentionKind, mentions};
pub use crate::modified::{Modified, find_modifier};
pub use crate::outline::{Element, ElementKind, Outline};
pub use crate::package_set::{Package, PackageId, PackageSet, UnaliasedFiles};
pub use crate::resolved_name::{ResolvedName, WrittenIn, references};
pub use crate::walk::{Entry, Modification, Reference, Role, Site, Visitor, Written, walk, walk_own};

#[salsa::db]
pub trait Db: moconv_source::Db {
    /// How a class looks through a lens; for `None`, how the top level does.
    fn alias_table<'db>(&'db self, library_view: LibraryViewId, class: Option<Class<'db>>) -> Option<&'db AliasTable>;
}
