//! The part of lookup that reads alias tables. Nothing here comes from the specification; see [`AliasTable`].
//!
//! ```modelica
//! package Lib
//!   partial model Source … end Source;
//!   model Sine extends Source; … end Sine;
//! end Lib;
//! model MySine extends Lib.Sine; end MySine;
//! ```
//!
//! The base classes of `MySine` are `[MySine, Lib.Sine, Lib.Source]`. `Lib.Sine` is a *boundary*: here the inheritance
//! enters the library. The element aliases of a class apply only if it is a boundary, so those of `Lib.Source` do not
//! apply in `MySine`. Class aliases apply in every base class.
//!
//! In each base class an alias comes before a declaration with the same name, because the name may have meant something
//! else in the version that the code is written for.

use moconv_parser::{Flags, NamePath, Symbol};

use super::inheritance::{BaseClass, MAX_BASES, base_classes};
use super::resolver::{Purpose, Resolver};
use crate::alias_table::{Alias, AliasTable};
use crate::answer::{Member, Target};
use crate::class::{Class, View};
use crate::package_set::PackageId;

impl<'db> Resolver<'db> {
    /// The alias table of a base class, if the code sees its library through aliases.
    #[inline]
    pub fn alias_table(self, base: &BaseClass<'db>) -> Option<&'db AliasTable> {
        let library_view = self.library_view?;
        if !self.may_have_aliases(base) {
            return None;
        }
        self.db.alias_table(library_view, Some(base.class))
    }

    /// The base classes whose element aliases apply in `class`, each with its table. This can include `class` itself.
    pub fn boundaries(self, class: Class<'db>) -> impl Iterator<Item = (Class<'db>, &'db AliasTable)> {
        let bases = if self.library_view.is_some() { &base_classes(self.db, class).classes[..] } else { &[] };
        let boundaries = bases.iter().filter(|base| base.is_boundary);
        boundaries.filter_map(move |base| Some((base.class, self.alias_table(base)?)))
    }

    #[inline]
    pub(super) fn may_have_aliases(self, base: &BaseClass<'db>) -> bool {
        self.aliased_names.contains(&base.top_level_name)
    }

    /// The class that a top-level name denotes, if the name has an alias.
    pub(super) fn aliased_top_level(self, name: Symbol) -> Option<Class<'db>> {
        let db = self.db;
        let alias = db.alias_table(self.library_view?, None)?.classes.get(&name)?;
        let package_in = |file| Class::of_package(db, PackageId::new(db, self.package().package_set(db), name, file));
        let target = match alias {
            Alias::Stored(file) => Some(package_in(Some(*file))),
            Alias::Elsewhere(path) => self.in_libraries(path).class().found(),
            Alias::Same | Alias::Inside(_) | Alias::Fallback => None,
        };
        let class = target.or_else(|| self.in_libraries(&[name]).class().found()).unwrap_or_else(|| package_in(None));
        Some(class.with_alias_name(db, name.into()))
    }
}

/// Follows the aliases while [`Resolver::search`] goes through a list of base classes in search of one name.
pub(super) struct AliasSearch<'a, 'db> {
    resolver: &'a Resolver<'db>,
    this: View<'db>,
    name: Symbol,
    /// The table of the base class that was visited last.
    table: Option<&'db AliasTable>,
    /// The table of the base class through which the search has entered the library.
    boundary_table: Option<&'db AliasTable>,
    /// The first fallback that was met.
    fallback: Option<Fallback<'db>>,
}

struct Fallback<'db> {
    member: Member<'db>,
    /// The [`BaseClass::top_level_name`] of the class that has the alias.
    library: Symbol,
}

impl<'a, 'db> AliasSearch<'a, 'db> {
    #[inline]
    pub(super) fn new(resolver: &'a Resolver<'db>, this: View<'db>, name: Symbol) -> Self {
        Self { resolver, this, name, table: None, boundary_table: None, fallback: None }
    }

    /// Moves on to the next base class. Returns the member if that class has an alias for the name. A fallback is not
    /// returned, but kept for later.
    #[inline]
    pub(super) fn visit(&mut self, base: &BaseClass<'db>) -> Option<Member<'db>> {
        self.table = self.resolver.alias_table(base);
        let table = self.table?;
        let mut element_alias = None;
        if base.is_boundary || self.boundary_table.is_none() {
            self.boundary_table = Some(table);
            element_alias = table.elements.get(&self.name);
        }
        let alias = match element_alias {
            Some(Alias::Fallback) | None => table.classes.get(&self.name).or(element_alias)?,
            Some(alias) => alias,
        };
        let member = self.follow(base.class, table, alias);
        if !member.is_fallback {
            return Some(member);
        }
        self.fallback.get_or_insert(Fallback { member, library: base.top_level_name });
        None
    }

    /// The fallback that stands for a declaration in `base`. If the library that has the fallback also declares the
    /// name, that is the new element which the fallback is about. A declaration in any other package wins over it.
    #[inline]
    pub(super) fn fallback_for(&self, base: &BaseClass<'db>) -> Option<Member<'db>> {
        let fallback = self.fallback.as_ref()?;
        if fallback.library == base.top_level_name { Some(fallback.member) } else { None }
    }

    /// The member for a declaration in `base`, which was visited last. `later` are the base classes after it.
    #[inline]
    pub(super) fn declared_member(
        &self,
        base: &BaseClass<'db>,
        later: &[BaseClass<'db>],
        target: Target<'db>,
    ) -> Member<'db> {
        let mut member = Member { target, owner: Some(base.class), aliased_by: None, is_fallback: false };
        let Some(table) = self.table else {
            member.aliased_by = self.lister_of_repeated_element(base, later, target);
            return member;
        };
        if let (Target::Class(class), Some(boundary_table)) = (target, self.boundary_table) {
            member.target =
                Target::Class(class.with_alias_name(self.resolver.db, boundary_table.full_name_of(self.name)));
        }
        if let Some((lister, other_table)) = self.lister_among_replaced(base)
            && other_table.library != table.library
        {
            member.aliased_by = Some(lister);
        }
        member
    }

    /// The answer if no base class has a declaration or a proper alias for the name.
    #[inline]
    pub(super) fn last_resort(&self, bases: &[BaseClass<'db>]) -> Option<Member<'db>> {
        match &self.fallback {
            Some(fallback) => Some(fallback.member),
            None => bases.iter().find_map(|base| self.renamed_in_replacement(base)),
        }
    }

    /// The member that an alias in the table of `owner` stands for.
    fn follow(&self, owner: Class<'db>, table: &AliasTable, alias: &Alias) -> Member<'db> {
        let db = self.resolver.db;
        let aliased = match alias {
            Alias::Inside(path) => self.stored_member_at(owner, path),
            Alias::Elsewhere(path) => self.resolver.without_aliases().in_libraries(path).last().found(),
            Alias::Same | Alias::Stored(_) | Alias::Fallback => None,
        };
        let found = aliased.or_else(|| self.stored_member_with_same_name(owner));
        let with_alias = |class: Class<'db>| Target::Class(class.with_alias_name(db, table.full_name_of(self.name)));
        let target = match found.map(|member| member.target) {
            Some(Target::Class(class)) => with_alias(class),
            Some(Target::Component(scope, element, _)) => Target::Component(scope, element, self.name),
            Some(Target::Value) => Target::Value,
            None => with_alias(Class::opaque(db, owner.package(db))),
        };
        let is_in_exact_version = table.is_old_version && found.is_some();
        let is_fallback = *alias == Alias::Fallback && !is_in_exact_version;
        Member { target, owner: Some(owner), aliased_by: Some(owner), is_fallback }
    }

    fn stored_member_at(&self, owner: Class<'db>, path: &NamePath) -> Option<Member<'db>> {
        let resolver = self.resolver.without_aliases();
        let mut member = resolver.search(&base_classes(resolver.db, owner).classes, self.this, path.head())?;
        for &name in path.iter().skip(1) {
            member = resolver.member_inside(member, name).found()?;
        }
        Some(member)
    }

    fn stored_member_with_same_name(&self, owner: Class<'db>) -> Option<Member<'db>> {
        let resolver = self.resolver.without_aliases();
        // The class's own members come first, because the query for its base classes may be waiting for this answer.
        let own = resolver.search(&[BaseClass::own(resolver.db, owner)], self.this, self.name);
        own.or_else(|| resolver.search(&base_classes(resolver.db, owner).classes, self.this, self.name))
    }
}

/// A class without aliases can declare an element again that a library class has, as in `redeclare Real freqHz`. The
/// name must then be treated like that of the library's element. The *lister* is the class whose table lists the name.
impl<'db> AliasSearch<'_, 'db> {
    /// The lister for a declaration in `base`. It is one of the `later` base classes, or a class that `base` replaces.
    fn lister_of_repeated_element(
        &self,
        base: &BaseClass<'db>,
        later: &[BaseClass<'db>],
        target: Target<'db>,
    ) -> Option<Class<'db>> {
        if !self.needs_listers() {
            return None;
        }
        let is_class = matches!(target, Target::Class(_));
        for other in later {
            if (other.is_boundary || is_class)
                && let Some(table) = self.resolver.alias_table(other)
            {
                let lists_element = other.is_boundary && table.lists_element(self.name);
                if lists_element || (is_class && table.lists_class(self.name)) {
                    return Some(other.class);
                }
            }
        }
        self.lister_among_replaced(base).map(|(lister, _)| lister)
    }

    /// If `base` is a `redeclare` class: the lister in the class that it replaces, or in the one that this replaces,
    /// and so on.
    fn lister_among_replaced(&self, base: &BaseClass<'db>) -> Option<(Class<'db>, &'db AliasTable)> {
        if !self.needs_listers() || !base.outline.is(Flags::REDECLARE) {
            return None;
        }
        let mut class = base.class;
        for _ in 0..MAX_BASES {
            class = self.resolver.replaced(class).found()?;
            let lister = self.resolver.boundaries(class).find(|(_, table)| table.lists_element(self.name));
            if lister.is_some() || !class.outline(self.resolver.db).is(Flags::REDECLARE) {
                return lister;
            }
        }
        None
    }

    /// Finds an old name in a `redeclare` class of a second library. That library may be converted already, and then
    /// its class declares the element under the new name only.
    fn renamed_in_replacement(&self, base: &BaseClass<'db>) -> Option<Member<'db>> {
        let db = self.resolver.db;
        let (lister, table) = self.lister_among_replaced(base)?;
        let Alias::Inside(new_path) = table.elements.get(&self.name)? else { return None };
        let is_in_second_library = base.class.package(db).is_library(db) && base.top_level_name != table.library;
        if !is_in_second_library || new_path.len() != 1 {
            return None;
        }
        let target = self.resolver.declared_in(base, self.this, new_path.head())?;
        Some(Member { target, owner: Some(base.class), aliased_by: Some(lister), is_fallback: false })
    }

    fn needs_listers(&self) -> bool {
        self.resolver.library_view.is_some() && self.resolver.purpose == Purpose::AnyName
    }
}
