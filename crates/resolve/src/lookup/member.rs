//! Looks up one name among the members of one class: what it declares, what it inherits, and what its folder holds.

use moconv_parser::{Restriction, Symbol};
use moconv_source::{ClassDef, StoredClass};

use super::alias::AliasSearch;
use super::inheritance::{BaseClass, BaseClasses, base_classes};
use super::question::Question;
use super::resolver::{Purpose, Resolver};
use crate::answer::{Lookup, Member, Target};
use crate::class::{Class, Origin, Scope, View};
use crate::db::Db;
use crate::outline::ElementKind;

impl<'db> Resolver<'db> {
    /// Looks up `name` among the members of a class. It does not look at imports or at enclosing classes.
    pub fn member(self, view: View<'db>, name: Symbol) -> Lookup<Member<'db>> {
        if self.purpose == Purpose::BaseClass {
            return self.member_for_base_class(view, name);
        }
        let bases = base_classes(self.db, view.class);
        if view.redeclarations.is_none() && bases.own().outline.restriction == Restriction::Package {
            let viewer = if self.library_view.is_some() { Some(self.package()) } else { None };
            return package_member(self.db, Question::of(self.db, self.equivalent_package(bases), viewer, name));
        }
        self.member_among(bases, view, name)
    }

    /// Looks up `name` among the members of the scope's class, and returns the member as `scope.this` has it.
    ///
    /// The text of a base class can use only the members of the base class. But a class that extends it can redeclare
    /// them.
    pub fn member_of_scope(self, scope: Scope<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let own = self.member(scope.class.view(), name);
        if scope.this == scope.class.view() || own.found().is_none() {
            return own;
        }
        self.member(scope.this, name).found().map_or(own, Lookup::Found)
    }

    /// The names of all members of a class, in alphabetical order. Aliases are not included.
    pub fn member_names(self, class: Class<'db>) -> Vec<Symbol> {
        let mut names = Vec::new();
        for base in &base_classes(self.db, class).classes {
            names.extend(base.outline.elements.values().map(|element| element.name));
            if let Some(folder) = base.folder {
                let candidates = folder.possible_classes(self.db);
                names.extend(candidates.filter(|&name| self.declared_in(base, class.view(), name).is_some()));
            }
        }
        names.sort_unstable_by_key(|name| name.as_str());
        names.dedup();
        names
    }

    /// Tries the class's own members before it asks for its base classes. Those are seldom needed, and the query for
    /// them may be waiting for this very answer.
    fn member_for_base_class(self, view: View<'db>, name: Symbol) -> Lookup<Member<'db>> {
        if let Some(member) = self.search(&[BaseClass::own(self.db, view.class)], view, name)
            && !member.is_fallback
        {
            return Lookup::Found(member);
        }
        self.member_among(base_classes(self.db, view.class), view, name)
    }

    /// Skips synonyms such as `package Medium = Water`. Many models have a `Medium` of their own, and all those that
    /// stand for `Water` can then share the cached results for `Water`.
    fn equivalent_package(self, bases: &BaseClasses<'db>) -> Class<'db> {
        if !bases.is_complete {
            return bases.own().class;
        }
        // A synonym in an aliased library is not skipped, because it has an alias table of its own.
        let package = bases.classes.iter().find(|base| !base.is_synonym() || self.may_have_aliases(base));
        package.unwrap_or(bases.own()).class
    }

    fn member_among(self, bases: &BaseClasses<'db>, view: View<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let this = View { class: bases.first_that_is_no_synonym(), ..view };
        bases.answer(name, self.search(&bases.classes, this, name))
    }

    /// The member `name` of the first class in `bases` that has one. `this` is what all these classes are a part of.
    pub(super) fn search(self, bases: &[BaseClass<'db>], this: View<'db>, name: Symbol) -> Option<Member<'db>> {
        let mut aliases = AliasSearch::new(&self, this, name);
        let mut unvisited = bases.iter();
        while let Some(base) = unvisited.next() {
            let later = unvisited.as_slice();
            let member = if let Some(member) = aliases.visit(base) {
                member
            } else if let Some(target) = self.declared_in(base, this, name) {
                if let Some(fallback) = aliases.fallback_for(base) {
                    return Some(fallback);
                }
                aliases.declared_member(base, later, target)
            } else {
                continue;
            };
            // The extends clauses of the earlier classes can redeclare the member.
            let earlier = &bases[..bases.len() - later.len() - 1];
            return Some(self.after_redeclaration(member, earlier, this, name));
        }
        aliases.last_resort(bases)
    }

    /// What `base` itself declares under `name`, in its text or in its folder.
    pub(super) fn declared_in(self, base: &BaseClass<'db>, this: View<'db>, name: Symbol) -> Option<Target<'db>> {
        let db = self.db;
        let scope = Scope { class: base.class, this };
        let Some(element) = base.outline.find(name) else {
            return Some(Target::Class(Class::inside(db, scope, self.stored_in_folder(base, name)?)));
        };
        Some(match base.outline.elements[element].kind {
            ElementKind::Component(_) => Target::Component(scope, element, name),
            ElementKind::Class => Target::Class(Class::nested(db, scope, base.class.origin(db).tree_holder()?, name)),
            ElementKind::Value => Target::Value,
        })
    }

    /// The class `name` in the folder of a package ("Directory Hierarchy Mapping").
    fn stored_in_folder(self, package: &BaseClass<'db>, name: Symbol) -> Option<Origin<'db>> {
        let db = self.db;
        Some(match package.folder?.class(db, name)? {
            StoredClass::File(file) => {
                let text = package.class.package(db).text(db, file);
                Origin::Source(ClassDef::top_level(db, text, name))
            }
            StoredClass::Encrypted => Origin::Opaque,
        })
    }
}

/// The member of a package, as the code of `viewer` sees it. Without a viewer, no alias applies.
///
/// It is cached because a package is asked for the same names again and again. The key includes the name, so that a
/// new file or a new rule affects only the lookups of that name.
#[salsa::tracked(returns(copy))]
fn package_member<'db>(db: &'db dyn Db, question: Question<'db>) -> Lookup<Member<'db>> {
    let (package, viewer, name) = (question.class(db), question.viewer(db), question.name(db));
    let resolver = match viewer {
        Some(viewer) => Resolver::new(db, viewer),
        None => Resolver::new(db, package.package(db)).without_aliases(),
    };
    resolver.member_among(base_classes(db, package), package.view(), name)
}
