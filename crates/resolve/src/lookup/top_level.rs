//! The outermost scope: the top-level packages, and then the names that the language provides.

use moconv_parser::Symbol;
use moconv_source::ClassDef;

use super::resolver::{Purpose, Resolver};
use super::scope::FirstIdent;
use crate::answer::{FoundVia, Lookup, Member, Target};
use crate::class::{Class, Origin};
use crate::db::Db;
use crate::package_set::{PackageId, top_level_package};
use crate::predefined;

impl<'db> Class<'db> {
    /// The outermost class of a stored package. It is opaque if the package is not installed.
    pub fn of_package(db: &'db dyn Db, id: PackageId<'db>) -> Self {
        let Some(package) = id.package(db) else { return Self::opaque(db, id) };
        let definition = ClassDef::top_level(db, id.text(db, package.file), package.name);
        if package.within.is_empty() {
            return Self::outermost(db, id, definition, None);
        }
        // `base_classes` can lead here, so this lookup must be safe in a cycle.
        let resolved = Resolver::with_purpose(db, id, Purpose::BaseClass).global(&package.within);
        // If a subpackage is gone, the packages around it still give the names their meaning.
        let innermost = resolved.members.iter().map_while(|member| member.class()).last();
        let parent = match (resolved.class(), innermost) {
            (Lookup::Found(parent), _) => parent,
            (_, Some(outer)) => {
                Self::inside(db, outer.scope(), Origin::Opaque).with_alias_name(db, package.within.clone())
            }
            (_, None) => Self::opaque(db, id).with_alias_name(db, package.within.clone()),
        };
        Self::outermost(db, id, definition, Some(parent.scope()))
    }
}

impl<'db> Resolver<'db> {
    /// Looks up one identifier at the top level, as the code of the resolver's package sees it.
    pub(super) fn top_level(self, name: Symbol) -> FirstIdent<'db> {
        // A package finds itself, even if another package with the same name comes first in the set.
        let own = self.package();
        if let Some(package) = own.package(self.db) {
            if name == package.name && package.within.is_empty() {
                return found_at_top_level(Class::of_package(self.db, own));
            }
            if package.unseen_libraries.contains(&name) {
                let unseen = PackageId::new(self.db, own.package_set(self.db), name, None);
                return found_at_top_level(Class::of_package(self.db, unseen));
            }
            if let Some(&(_, file)) = package.pinned_libraries.iter().find(|(library, _)| *library == name) {
                let pinned = PackageId::new(self.db, own.package_set(self.db), name, Some(file));
                return found_at_top_level(Class::of_package(self.db, pinned));
            }
        }
        match self.aliased_top_level(name) {
            Some(class) => found_at_top_level(class),
            None => self.stored_top_level(name),
        }
    }

    /// Looks up one identifier at the top level, without aliases.
    pub(super) fn stored_top_level(self, name: Symbol) -> FirstIdent<'db> {
        match top_level_package(self.db, self.package(), name) {
            Some(package) if !predefined::is_reserved(name) => found_at_top_level(Class::of_package(self.db, package)),
            _ => self.predefined(name),
        }
    }

    pub(super) fn predefined(self, name: Symbol) -> FirstIdent<'db> {
        let target = if predefined::type_outline(name).is_some() {
            Target::Class(Class::predefined(self.db, self.package(), name))
        } else if predefined::is_built_in_value(name) {
            Target::Value
        } else {
            return FirstIdent::ABSENT;
        };
        FirstIdent::new(Lookup::Found(Member::without_owner(target)), FoundVia::Predefined)
    }
}

fn found_at_top_level(class: Class<'_>) -> FirstIdent<'_> {
    FirstIdent::new(Lookup::Found(Member::without_owner(Target::Class(class))), FoundVia::TopLevel)
}
