//! Looks up a dotted name from a scope (specification, "Static Name Lookup").

use moconv_parser::{Flags, NamePath, Symbol};
use smallvec::SmallVec;

use crate::Db;
use crate::class::{Class, Definition, Scope};
use crate::front::Alias;
use crate::inheritance::BaseClass;
use crate::member::{Lookup, Member, Resolver, Target};
use crate::package_set::{PackageId, root_named};
use crate::predefined::{is_operator, is_reserved, type_outline};

/// How the first identifier of a name was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Route<'db> {
    LoopVariable,
    /// As an element of this class, which is the scope's or encloses it.
    Element(Class<'db>),
    /// Through the import with this number in this class; see [`Resolver::imported`].
    Import(Class<'db>, u32),
    Wildcard(Class<'db>, u32),
    TopLevel,
    Predefined,
    NotFound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct First<'db> {
    pub(crate) member: Lookup<Member<'db>>,
    pub(crate) route: Route<'db>,
    pub(crate) is_shadowed: bool,
}

impl<'db> First<'db> {
    pub(crate) fn new(member: Lookup<Member<'db>>, route: Route<'db>) -> Self {
        Self { member, route, is_shadowed: false }
    }

    /// The answer of an outer scope, after an inner one gave this answer, which did not settle the lookup.
    fn or(self, outer: Self) -> Self {
        match (self.member, outer.member) {
            // Both may lead to one thing.
            (Lookup::Found(inner), Lookup::Found(other)) if inner.owner == other.owner && outer.settles() => outer,
            (Lookup::Found(_), Lookup::Found(_)) => {
                Self { is_shadowed: outer.settles(), ..if outer.settles() { outer } else { self } }
            }
            (Lookup::Found(_), _) | (Lookup::Unknown, Lookup::Absent) => self,
            _ => outer,
        }
    }

    fn filter_weak(self) -> Self {
        if self.settles() { Self::new(Lookup::Absent, Route::NotFound) } else { self }
    }

    fn settles(self) -> bool {
        self.member.found().is_some_and(|member| !member.is_fallback) || matches!(self.route, Route::Import(..))
    }
}

/// What each identifier of a name denotes.
#[derive(Clone, Debug)]
pub struct Resolved<'db> {
    /// One for each identifier, up to the first that was not found.
    pub steps: SmallVec<[Member<'db>; 6]>,
    /// The answer for the whole name.
    pub end: Lookup<()>,
    pub route: Route<'db>,
    /// Whether lookup passed a weak name on its way out.
    pub is_shadowed: bool,
}

impl<'db> Resolved<'db> {
    pub fn last(&self) -> Lookup<Member<'db>> {
        self.end.and_then(|()| self.steps.last().map_or(Lookup::Absent, |&member| Lookup::Found(member)))
    }

    pub fn class(&self) -> Lookup<Class<'db>> {
        self.last().and_then(|member| member.class().map_or(Lookup::Unknown, Lookup::Found))
    }
}

impl<'db> Resolver<'db> {
    pub fn resolve(self, scope: Scope<'db>, path: &[Symbol], is_global: bool) -> Resolved<'db> {
        match path.first() {
            Some(&head) if !is_global => self.follow(self.first(scope, head), path),
            _ => self.global(path),
        }
    }

    /// A name that starts at the top level.
    pub fn global(self, path: &[Symbol]) -> Resolved<'db> {
        self.follow(self.top_level(path.first().copied().unwrap_or(Symbol::EMPTY)), path)
    }

    /// A full name among the packages as they are stored, without regard to who asks.
    pub fn in_libraries(self, path: &[Symbol]) -> Resolved<'db> {
        self.without_aliases().follow(self.stored_top_level(path.first().copied().unwrap_or(Symbol::EMPTY)), path)
    }

    /// The name in an extends clause, which is not looked up among the inherited elements.
    pub fn base(self, class: Class<'db>, path: &[Symbol], is_global: bool) -> Resolved<'db> {
        let Some(&head) = path.first().filter(|&&head| !is_global && !is_reserved(head)) else {
            return self.global(path);
        };
        let own = BaseClass::of(self.db, class);
        let is_stored = |folder: moconv_source::Folder| folder.may_have_class(self.db, head);
        let is_own = own.outline.find(head).is_some() || own.folder.is_some_and(is_stored);
        let first = if is_own { self.first(class.scope(), head) } else { self.beyond(class, head) };
        self.follow(first, path)
    }

    /// The full name in the import that a [`Route`] speaks of.
    pub fn imported(self, class: Class<'db>, number: u32) -> &'db NamePath {
        &class.outline(self.db).imports[number as usize].path
    }

    /// The full name of what the first identifier `name` reaches by `route`. A loop variable has no full name.
    pub fn full_name(self, route: Route<'db>, name: Symbol) -> Option<NamePath> {
        match route {
            Route::Element(class) => Some(class.path(self.db).child(name)),
            Route::Import(class, import) => Some(self.imported(class, import).clone()),
            Route::Wildcard(class, import) => Some(self.imported(class, import).child(name)),
            Route::TopLevel | Route::Predefined => Some(name.into()),
            Route::LoopVariable | Route::NotFound => None,
        }
    }

    pub(crate) fn follow(self, first: First<'db>, path: &[Symbol]) -> Resolved<'db> {
        let (mut steps, mut last) = (SmallVec::new(), first.member);
        let mut rest = path.iter().skip(1);
        while let Lookup::Found(member) = last {
            steps.push(member);
            let Some(&name) = rest.next() else { break };
            last = self.next(member, name);
        }
        Resolved {
            steps,
            end: last.and_then(|_| Lookup::Found(())),
            route: first.route,
            is_shadowed: first.is_shadowed,
        }
    }

    pub(crate) fn first(self, scope: Scope<'db>, name: Symbol) -> First<'db> {
        if is_reserved(name) {
            return self.predefined(name);
        }
        // A short class opens no scope.
        if scope.class.outline(self.db).is(Flags::SHORT) {
            return self.beyond(scope.class, name);
        }
        let inner = First::new(self.member_of_scope(scope, name), Route::Element(scope.class));
        if inner.settles() { inner } else { inner.or(self.beyond(scope.class, name)) }
    }

    /// The imports of a class, and then what encloses it.
    fn beyond(self, class: Class<'db>, name: Symbol) -> First<'db> {
        let (db, outline) = (self.db, class.outline(self.db));
        let mut answer = First::new(Lookup::Absent, Route::NotFound);
        let (imports, importer) =
            ((0..).zip(&outline.imports), || if self.unaliased.is_some() { self.for_code_of(class) } else { self });
        if let Some((number, import)) = imports.clone().find(|(_, import)| import.name == Some(name)) {
            // A broken import is reported where it stands.
            let member = importer().global(&import.path).last().found().map_or(Lookup::Unknown, Lookup::Found);
            return First::new(member, Route::Import(class, number));
        }
        for (number, import) in imports.filter(|(_, import)| import.name.is_none()) {
            let package = importer().global(&import.path).last().found().map_or(Lookup::Unknown, Lookup::Found);
            let found =
                First::new(package.and_then(|package| self.next(package, name)), Route::Wildcard(class, number));
            // A weak name in any of them would make the name ambiguous.
            answer = if answer.settles() { found.filter_weak().or(answer) } else { answer.or(found) };
        }
        if answer.settles() {
            return answer;
        }
        answer.or(match class.parent(db) {
            _ if outline.is(Flags::ENCAPSULATED) => self.predefined(name),
            Some(parent) if self.is_for_bases || self.unaliased.is_some() || parent.class.root(db) != self.root => {
                self.first(parent, name)
            }
            Some(parent) if parent == parent.class.scope() => from_enclosing(db, parent.class, name),
            Some(parent) => self.first(parent, name),
            None => self.top_level(name),
        })
    }

    fn top_level(self, name: Symbol) -> First<'db> {
        let db = self.db;
        let found = |class| First::new(Lookup::Found(Member::plain(Target::Class(class))), Route::TopLevel);
        if name == self.root.name(db) && self.root.package(db).is_some_and(|package| package.within.is_empty()) {
            return found(Class::of_package(db, self.root));
        }
        let package_set = self.root.package_set(db);
        let Some(alias) =
            self.library_view.and_then(|library_view| db.alias_table(library_view, None)?.classes.get(&name))
        else {
            return self.stored_top_level(name);
        };
        let class = match alias {
            Alias::Stored(file) => Some(Class::of_package(db, PackageId::new(db, package_set, name, Some(*file)))),
            Alias::Elsewhere(path) => self.in_libraries(path).class().found(),
            _ => None,
        };
        let class = class.or_else(|| self.in_libraries(&[name]).class().found());
        let class = class.unwrap_or_else(|| Class::of_package(db, PackageId::new(db, package_set, name, None)));
        found(class.presented_as(db, name.into()))
    }

    fn stored_top_level(self, name: Symbol) -> First<'db> {
        match root_named(self.db, self.root.package_set(self.db), name).filter(|_| !is_reserved(name)) {
            Some(root) => {
                let member = Member::plain(Target::Class(Class::of_package(self.db, root)));
                First::new(Lookup::Found(member), Route::TopLevel)
            }
            None => self.predefined(name),
        }
    }

    fn predefined(self, name: Symbol) -> First<'db> {
        let target = match type_outline(name) {
            Some(_) => Target::Class(Class::apart(self.db, self.root, Definition::Predefined(name))),
            None if is_operator(name) => Target::Value,
            None => return First::new(Lookup::Absent, Route::NotFound),
        };
        First::new(Lookup::Found(Member::plain(target)), Route::Predefined)
    }
}

/// Cached because all classes of a package ask it for the same few names.
#[salsa::tracked(returns(copy))]
fn from_enclosing<'db>(db: &'db dyn Db, class: Class<'db>, name: Symbol) -> First<'db> {
    Resolver::new(db, class.root(db)).first(class.scope(), name)
}
