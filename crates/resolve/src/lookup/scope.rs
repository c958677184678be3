//! Looks up the first identifier of a name, from the innermost scope outwards ("Simple Name Lookup").
//!
//! In each class, lookup tries the members, then the imports by name, and then the wildcard imports. Then it goes on in
//! the enclosing class, unless the class is `encapsulated`.
//!
//! An answer is *final* if lookup stops there. Two kinds of answer are kept but are not final:
//!
//! ```modelica
//! package P
//!   constant Real f = 1;
//!   model M
//!     extends Lib.Sine;
//!     Real y = f;
//!   end M;
//! end P;
//! ```
//!
//! - *Unknown*. If `Lib` is not installed, `M` may or may not inherit an `f`. Lookup goes on, and finds `P.f`.
//! - A *fallback* ([`crate::Alias::Fallback`]). If only the new version of `Lib.Sine` has an `f`, the old model means
//!   `P.f`. Lookup finds that, and marks it as *shadowed*, because in the new version the inherited `f` will hide it.

use moconv_parser::{Flags, NamePath, Symbol};

use super::question::Question;
use super::resolver::{MAX_TYPE_DEPTH, Purpose, Resolver};
use crate::answer::{FoundVia, Lookup, Member, Resolved, Target};
use crate::class::{Class, Scope};
use crate::db::Db;
use crate::outline::{Import, Outline};
use crate::predefined;

/// The answer for the first identifier of a name. The fields are those of [`crate::Resolved`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct FirstIdent<'db> {
    pub(super) member: Lookup<Member<'db>>,
    pub(super) found_via: FoundVia<'db>,
    pub(super) is_shadowed: bool,
}

impl<'db> FirstIdent<'db> {
    pub(super) const ABSENT: Self = Self::new(Lookup::Absent, FoundVia::NotFound);

    pub(crate) const fn new(member: Lookup<Member<'db>>, found_via: FoundVia<'db>) -> Self {
        Self { member, found_via, is_shadowed: false }
    }

    pub(crate) fn is_loop_variable(self) -> bool {
        self.found_via == FoundVia::LoopVariable
    }

    /// An import by name is final even if its target is not found, because it still declares the name.
    fn is_final(self) -> bool {
        self.member.found().is_some_and(|member| !member.is_fallback) || matches!(self.found_via, FoundVia::Import(..))
    }

    /// Combines this answer, which is not final, with the answer from a place that lookup tries later.
    fn or(self, later: Self) -> Self {
        match (self.member, later.member) {
            (Lookup::Found(_), Lookup::Found(_)) if !later.is_final() => Self { is_shadowed: false, ..self },
            // Both ways lead to the same member, so nothing is hidden.
            (Lookup::Found(fallback), Lookup::Found(member)) if fallback.owner == member.owner => later,
            (Lookup::Found(_), Lookup::Found(_)) => Self { is_shadowed: true, ..later },
            (Lookup::Found(_), _) | (Lookup::Unknown, Lookup::Absent) => self,
            _ => later,
        }
    }
}

impl<'db> Resolver<'db> {
    /// Looks up a name that has only one identifier.
    pub(crate) fn first_ident(self, scope: Scope<'db>, name: Symbol) -> FirstIdent<'db> {
        if predefined::is_reserved(name) {
            return self.predefined(name);
        }
        // A short class has no scope of its own ("Short Class Definitions").
        if scope.class.outline(self.db).is(Flags::SHORT) {
            return self.first_ident_outside(scope.class, name);
        }
        let member = FirstIdent::new(self.member_of_scope(scope, name), FoundVia::Element(scope.class));
        if member.is_final() {
            return member;
        }
        member.or(self.first_ident_outside(scope.class, name))
    }

    /// Like [`Resolver::first_ident`], but it skips the members of `class` and starts with its imports.
    pub(super) fn first_ident_outside(self, class: Class<'db>, name: Symbol) -> FirstIdent<'db> {
        let outline = class.outline(self.db);
        let imported = self.in_imports(class, outline, name);
        if imported.is_final() {
            return imported;
        }
        if outline.is(Flags::ENCAPSULATED) {
            return imported.or(self.predefined(name));
        }
        imported.or(self.in_parent(class, name))
    }

    fn in_imports(self, class: Class<'db>, outline: &Outline, name: Symbol) -> FirstIdent<'db> {
        if let Some((id, import)) = outline.imports.iter().find(|(_, import)| import.name == Some(name)) {
            return FirstIdent::new(self.import_target(class, import), FoundVia::Import(class, id));
        }
        let mut best = FirstIdent::ABSENT;
        for (id, wildcard) in outline.imports.iter().filter(|(_, import)| import.name.is_none()) {
            let member = self.import_target(class, wildcard).and_then(|package| self.public_member(package, name));
            let candidate = FirstIdent::new(member, FoundVia::Wildcard(class, id));
            if !best.is_final() {
                best = best.or(candidate);
            } else if !candidate.is_final() {
                // Wildcard imports have no order, so a fallback in a later one also makes the name ambiguous.
                best = candidate.or(best);
            }
        }
        best
    }

    /// A wildcard imports only the public members of a class. A name that has an alias was public when the code was
    /// written.
    fn public_member(self, package: Member<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let Some(class) = package.class() else { return Lookup::Unknown };
        self.member(class.view(), name).and_then(|member| {
            let is_hidden = member.aliased_by.is_none() && member.flags(self.db).contains(Flags::PROTECTED);
            if is_hidden { Lookup::Absent } else { Lookup::Found(member) }
        })
    }

    /// What `path` would denote in the text of `class` if that class had no wildcard imports and no such member.
    pub fn resolve_behind_wildcards(self, class: Class<'db>, path: &[Symbol]) -> Option<Resolved<'db>> {
        if class.outline(self.db).is(Flags::ENCAPSULATED) {
            return None;
        }
        Some(self.resolve_rest(self.in_parent(class, *path.first()?), path))
    }

    /// Every identifier that a name in `class` can start with, in alphabetical order. Aliases are not included.
    pub fn names_in_scope(self, class: Class<'db>) -> Vec<Symbol> {
        let db = self.db;
        let mut names: Vec<Symbol> = predefined::names().collect();
        names.extend(self.package().package_set(db).packages(db).iter().map(|package| package.name));
        for class in std::iter::successors(Some(class), |class| Some(class.parent(db)?.class)) {
            names.extend(self.member_names(class));
            for import in class.outline(db).imports.values() {
                let package = || self.import_target(class, import).found()?.class();
                match import.name {
                    Some(name) => names.push(name),
                    None => names.extend(package().into_iter().flat_map(|package| self.member_names(package))),
                }
            }
        }
        names.sort_unstable_by_key(|name| name.as_str());
        names.dedup();
        names.retain(|&name| self.first_ident(class.scope(), name).member.found().is_some());
        names
    }

    /// The wildcard imports of a class, each with the name of its package.
    pub fn wildcards(self, class: Class<'db>) -> impl Iterator<Item = &'db NamePath> {
        wildcards_of(self.db, class).iter()
    }

    /// The name in an import is looked up from the top level ("Lookup of Imported Names").
    fn import_target(self, class: Class<'db>, import: &Import) -> Lookup<Member<'db>> {
        let resolver = if self.unaliased.is_some() { self.for_code_of(class) } else { self };
        // An import never leads through a component, whose type could be named by this very import.
        Self { type_depth: MAX_TYPE_DEPTH, ..resolver }.global(&import.path).last().absent_as_unknown()
    }

    fn in_parent(self, class: Class<'db>, name: Symbol) -> FirstIdent<'db> {
        let Some(parent) = class.parent(self.db) else { return self.top_level(name) };
        let found = if self.can_use_cache_for(parent) {
            first_ident_in_parent(self.db, Question::of(self.db, parent.class, None, name))
        } else {
            self.first_ident(parent, name)
        };
        // A class that is stored under another name, or apart from its package, still finds itself.
        if matches!(found.found_via, FoundVia::TopLevel | FoundVia::NotFound) && class.is_stored_as(self.db, name) {
            let member = Member { owner: Some(parent.class), ..Member::without_owner(Target::Class(class)) };
            return FirstIdent::new(Lookup::Found(member), FoundVia::Element(parent.class));
        }
        found
    }

    /// The cached query knows only a class. It uses the plain scope of that class, and the resolver of its package.
    fn can_use_cache_for(self, scope: Scope<'db>) -> bool {
        self.purpose == Purpose::AnyName
            && self.unaliased.is_none()
            && scope.class.package(self.db) == self.package()
            && scope == scope.class.scope()
    }
}

/// Cached because all classes of a package ask the package for the same few names.
#[salsa::tracked(returns(copy))]
fn first_ident_in_parent<'db>(db: &'db dyn Db, question: Question<'db>) -> FirstIdent<'db> {
    let parent = question.class(db);
    Resolver::new(db, parent.package(db)).first_ident(parent.scope(), question.name(db))
}

/// A query of its own, so that the classes inside do not depend on the other imports.
#[salsa::tracked(returns(deref))]
fn wildcards_of<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<NamePath> {
    let imports = class.outline(db).imports.values();
    imports.filter(|import| import.name.is_none()).map(|import| import.path.clone()).collect()
}
