//! Looks up one name inside one class: among its own and inherited elements, redeclarations and fronts.

use la_arena::Idx;
use moconv_parser::{Flags, Restriction, Symbol};
use moconv_source::{ClassDef, StoredClass};
use smallvec::SmallVec;

use crate::Db;
use crate::class::{Class, Definition, Scope, View};
use crate::front::{Alias, AliasTable, LibraryViewId};
use crate::inheritance::{BaseClass, BaseClasses, MAX_BASES, base_classes};
use crate::outline::{Element, ElementKind, Redeclared, Replacement};
use crate::package_set::{PackageId, UnaliasedFiles};

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Lookup<T> {
    Found(T),
    Absent,
    /// Something that could hold the name cannot be seen.
    Unknown,
}

impl<T> Lookup<T> {
    pub fn found(self) -> Option<T> {
        if let Self::Found(value) = self { Some(value) } else { None }
    }

    pub fn and_then<U>(self, next: impl FnOnce(T) -> Lookup<U>) -> Lookup<U> {
        match self {
            Self::Found(value) => next(value),
            Self::Absent => Lookup::Absent,
            Self::Unknown => Lookup::Unknown,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Target<'db> {
    Class(Class<'db>),
    /// An element of the scope's class, and the name by which modifiers reach it.
    Component(Scope<'db>, Idx<Element>, Symbol),
    /// A literal, an attribute, a loop variable or a built-in operator.
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Member<'db> {
    pub target: Target<'db>,
    /// The class that declares it, or that shows it.
    pub owner: Option<Class<'db>>,
    /// The class whose front lists the name.
    pub aliased_by: Option<Class<'db>>,
    /// See [`Alias::Fallback`].
    pub is_fallback: bool,
}

impl<'db> Member<'db> {
    pub(crate) fn plain(target: Target<'db>) -> Self {
        Self { target, owner: None, aliased_by: None, is_fallback: false }
    }

    pub fn class(self) -> Option<Class<'db>> {
        if let Target::Class(class) = self.target { Some(class) } else { None }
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

/// Looks names up on behalf of the code of one package.
#[derive(Clone, Copy)]
pub struct Resolver<'db> {
    pub db: &'db dyn Db,
    pub root: PackageId<'db>,
    pub library_view: Option<LibraryViewId>,
    aliased_names: &'db [Symbol],
    pub(crate) unaliased: Option<&'db UnaliasedFiles>,
    /// While base classes are looked up, no other query than `ancestry` may be entered: only it survives a cycle.
    pub(crate) is_for_bases: bool,
}

impl<'db> Resolver<'db> {
    pub fn new(db: &'db dyn Db, root: PackageId<'db>) -> Self {
        let (library_view, aliased_names) =
            root.package(db).map_or((None, &[][..]), |package| (package.library_view, &package.aliased_names));
        let unaliased =
            root.package(db).map(|package| &package.unaliased).filter(|it| it.is_inverted || !it.files.is_empty());
        Self { db, root, library_view, aliased_names, unaliased, is_for_bases: false }
    }

    pub(crate) fn for_bases(db: &'db dyn Db, root: PackageId<'db>) -> Self {
        Self { is_for_bases: true, ..Self::new(db, root) }
    }

    /// An asker that sees every library as it is stored.
    pub fn without_aliases(self) -> Self {
        Self { library_view: None, aliased_names: &[], ..self }
    }

    /// The asker for the names that are written in a class.
    pub(crate) fn for_code_of(self, class: Class<'db>) -> Self {
        let (db, root) = (self.db, class.root(self.db));
        if root == self.root && self.unaliased.is_none() {
            return self;
        }
        let resolver = Self { is_for_bases: self.is_for_bases, ..Self::new(db, root) };
        match (resolver.unaliased, class.definition(db)) {
            (Some(unaliased), Definition::Source(class, _))
                if unaliased.files.contains(&class.text(db).file(db)) != unaliased.is_inverted =>
            {
                resolver.without_aliases()
            }
            _ => resolver,
        }
    }

    #[inline]
    pub fn alias_table(self, layer: &BaseClass<'db>) -> Option<&'db AliasTable> {
        self.db.alias_table(self.library_view.filter(|_| self.aliased_names.contains(&layer.top))?, Some(layer.class))
    }

    /// The fronts whose elements hold in a class.
    pub fn boundaries(self, class: Class<'db>) -> impl Iterator<Item = (Class<'db>, &'db AliasTable)> {
        let bases = if self.library_view.is_some() { &base_classes(self.db, class).classes[..] } else { &[] };
        bases
            .iter()
            .filter(|layer| layer.is_boundary)
            .filter_map(move |layer| Some((layer.class, self.alias_table(layer)?)))
    }

    pub fn member(self, view: View<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let db = self.db;
        if self.is_for_bases {
            // Own elements first: the bases of an enclosing package are mostly not needed, and may need this answer.
            let own = [BaseClass::of(db, view.class)];
            if let Some(member) = self.search(&own, view, name).filter(|member| !member.is_fallback) {
                return Lookup::Found(member);
            }
            return self.member_in(base_classes(db, view.class), view, name);
        }
        let base_classes = base_classes(db, view.class);
        if view.redeclarations.is_none() && base_classes.classes[0].outline.restriction == Restriction::Package {
            // Each model has a `Medium` of its own, and nearly all of them are another name for one of a few packages.
            let package =
                base_classes.classes.iter().find(|layer| !layer.is_alias() || self.aliased_names.contains(&layer.top));
            let package = package.filter(|_| base_classes.is_complete).map_or(view.class, |layer| layer.class);
            return package_member(db, package, self.library_view.map(|_| self.root), name);
        }
        self.member_in(base_classes, view, name)
    }

    /// A member of the scope's class, as it is in what the class is a part of.
    pub fn member_of_scope(self, scope: Scope<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let own = self.member(scope.class.view(), name);
        if scope.this == scope.class.view() || own.found().is_none() {
            return own;
        }
        self.member(scope.this, name).found().map_or(own, Lookup::Found)
    }

    /// The inherited class that a `redeclare` or `class extends` takes the place of.
    pub fn replaced(self, class: Class<'db>) -> Lookup<Class<'db>> {
        let db = self.db;
        let Some(parent) = class.parent(db) else { return Lookup::Absent };
        let base_classes = base_classes(db, parent.class);
        let this = View { redeclarations: None, ..parent.this };
        match self.search(&base_classes.classes[1..], this, class.name(db)).and_then(Member::class) {
            Some(replaced) => Lookup::Found(replaced),
            None if base_classes.is_complete => Lookup::Absent,
            None => Lookup::Unknown,
        }
    }

    fn member_in(self, base_classes: &BaseClasses<'db>, view: View<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let this = View { class: base_classes.essence(), ..view };
        match self.search(&base_classes.classes, this, name) {
            Some(member) => Lookup::Found(member),
            None if base_classes.is_complete => Lookup::Absent,
            None => Lookup::Unknown,
        }
    }

    fn search(self, bases: &[BaseClass<'db>], this: View<'db>, name: Symbol) -> Option<Member<'db>> {
        let (mut entrance, mut weak) = (None, None);
        for (index, layer) in bases.iter().enumerate() {
            let front = self.alias_table(layer);
            if let Some(front) = front {
                let is_entrance = layer.is_boundary || entrance.is_none();
                entrance = if is_entrance { Some(front) } else { entrance };
                let element = front.elements.get(&name).filter(|_| is_entrance);
                let alias = match (element, front.classes.get(&name)) {
                    (Some(Alias::Fallback) | None, Some(alias)) | (Some(alias), _) => Some(alias),
                    (None, None) => None,
                };
                if let Some(alias) = alias {
                    let member = self.aliased(layer.class, front, this, name, alias);
                    if !member.is_fallback {
                        return Some(self.redeclared(member, &bases[..index], this, name));
                    }
                    weak = weak.or(Some((layer.top, member)));
                }
            }
            let Some(mut target) = self.declared(layer, this, name) else { continue };
            if let Some((_, member)) = weak.filter(|&(top, _)| top == layer.top) {
                return Some(member);
            }
            if let (Target::Class(class), Some(entrance), Some(_)) = (target, entrance, front) {
                target = Target::Class(class.presented_as(self.db, entrance.names[0].child(name)));
            }
            let aliased_by = match front {
                None => self.repeated(bases, index, name, target),
                Some(front) => self
                    .replaced_listing(layer, name)
                    .filter(|(_, it)| it.library != front.library)
                    .map(|(class, _)| class),
            };
            let member = Member { target, owner: Some(layer.class), aliased_by, is_fallback: false };
            return Some(self.redeclared(member, &bases[..index], this, name));
        }
        weak.map(|(_, member)| member).or_else(|| self.renamed_in_replacement(bases, this, name))
    }

    /// Another library may be converted already, and then its replacement of a class has only the new name.
    fn renamed_in_replacement(self, bases: &[BaseClass<'db>], this: View<'db>, name: Symbol) -> Option<Member<'db>> {
        bases.iter().find_map(|layer| {
            let (class, front) =
                self.replaced_listing(layer, name).filter(|_| layer.class.root(self.db).is_library(self.db))?;
            let Some(Alias::Inside(new)) = front.elements.get(&name) else { return None };
            let target =
                self.declared(layer, this, new.head()).filter(|_| new.len() == 1 && layer.top != front.library)?;
            Some(Member { target, owner: Some(layer.class), aliased_by: Some(class), is_fallback: false })
        })
    }

    /// The class with a rule for an element that a layer takes the place of, directly or through other replacements.
    fn replaced_listing(self, layer: &BaseClass<'db>, name: Symbol) -> Option<(Class<'db>, &'db AliasTable)> {
        self.library_view.filter(|_| !self.is_for_bases && layer.outline.is(Flags::REDECLARE))?;
        let earlier =
            |class: &Class<'db>| class.outline(self.db).is(Flags::REDECLARE).then(|| self.replaced(*class).found())?;
        let mut fronts =
            std::iter::successors(earlier(&layer.class), earlier).take(MAX_BASES).flat_map(|it| self.boundaries(it));
        fronts.find(|(_, front)| front.elements.get(&name).is_some_and(|alias| *alias != Alias::Fallback))
    }

    fn declared(self, layer: &BaseClass<'db>, this: View<'db>, name: Symbol) -> Option<Target<'db>> {
        let (db, scope) = (self.db, Scope { class: layer.class, this });
        let definition = match layer.outline.find(name) {
            Some(id) => match (&layer.outline.elements[id].kind, layer.class.definition(db)) {
                (ElementKind::Component(_), _) => return Some(Target::Component(scope, id, name)),
                (ElementKind::Class, Definition::Source(class, _)) => Definition::Source(class.nested(db, name), 0),
                _ => return Some(Target::Value),
            },
            None => match layer.folder?.class(db, name)? {
                StoredClass::File(file) => {
                    Definition::Source(ClassDef::top_level(db, layer.class.root(db).text(db, file), name), 0)
                }
                StoredClass::Encrypted => Definition::Opaque,
            },
        };
        Some(Target::Class(Class::inside(db, scope, definition)))
    }

    fn aliased(
        self,
        owner: Class<'db>,
        front: &AliasTable,
        this: View<'db>,
        name: Symbol,
        alias: &Alias,
    ) -> Member<'db> {
        let (db, stored) = (self.db, self.without_aliases());
        // Own elements first, as in `member`.
        let same = || {
            let own = stored.search(&[BaseClass::of(db, owner)], this, name);
            own.or_else(|| stored.search(&base_classes(db, owner).classes, this, name))
        };
        let behind = match alias {
            Alias::Inside(path) => {
                let first = stored.search(&base_classes(db, owner).classes, this, path.head());
                first.and_then(|first| path[1..].iter().try_fold(first, |at, &name| stored.next(at, name).found()))
            }
            Alias::Elsewhere(path) => stored.in_libraries(path).last().found(),
            _ => None,
        };
        let opaque = || Target::Class(Class::apart(db, owner.root(db), Definition::Opaque));
        let found = behind.or_else(same);
        let is_fallback = *alias == Alias::Fallback && !(front.is_exact && found.is_some());
        let target = match found.map_or_else(opaque, |member| member.target) {
            Target::Class(class) => Target::Class(class.presented_as(db, front.names[0].child(name))),
            Target::Component(scope, id, _) => Target::Component(scope, id, name),
            Target::Value => Target::Value,
        };
        Member { target, owner: Some(owner), aliased_by: Some(owner), is_fallback }
    }

    /// The class whose element a declaration repeats: a base class, or the class that its own class replaces.
    fn repeated(self, bases: &[BaseClass<'db>], index: usize, name: Symbol, own: Target<'db>) -> Option<Class<'db>> {
        self.library_view.filter(|_| !self.is_for_bases)?;
        let lists = |front: &AliasTable| front.elements.get(&name).is_some_and(|alias| *alias != Alias::Fallback);
        let is_class = matches!(own, Target::Class(_));
        let mut later = bases[index + 1..].iter().filter(|layer| layer.is_boundary || is_class);
        let shows = |layer: &&BaseClass<'db>| {
            self.alias_table(layer).is_some_and(|it| {
                (layer.is_boundary && lists(it))
                    || (is_class && it.classes.get(&name).is_some_and(|alias| *alias != Alias::Fallback))
            })
        };
        let base = later.find(shows).map(|layer| layer.class);
        base.or_else(|| Some(self.replaced_listing(&bases[index], name)?.0))
    }

    /// What the modifications on `this`, and the extends clauses of `layers`, say about a name; the outermost first.
    fn modifications<'a>(
        self,
        bases: &'a [BaseClass<'db>],
        this: View<'db>,
        name: Symbol,
    ) -> impl Iterator<Item = (Scope<'db>, &'a Redeclared)> {
        let db = self.db;
        let outer = std::iter::successors(this.redeclarations, move |list| list.next(db));
        let inherited = bases.iter().filter_map(move |layer| {
            Some((Scope { class: layer.class, this }, layer.outline.redeclarations.as_ref()?))
        });
        let lists = outer.map(move |list| (list.scope(db), list.entries(db))).chain(inherited);
        lists.flat_map(move |(scope, list)| list.iter().filter(move |it| it.name == name).map(move |it| (scope, it)))
    }

    fn redeclared(self, member: Member<'db>, bases: &[BaseClass<'db>], this: View<'db>, name: Symbol) -> Member<'db> {
        let replacement = member.class().and_then(|_| {
            self.modifications(bases, this, name).find_map(|(scope, entry)| {
                match (&entry.replacement, scope.class.definition(self.db)) {
                    (Some(Replacement::Class(number)), Definition::Source(class, _)) => {
                        Some(Class::inside(self.db, scope, Definition::Source(class, *number)))
                    }
                    _ => None,
                }
            })
        });
        Member { target: replacement.map_or(member.target, Target::Class), ..member }
    }

    /// The class that a member is, or is an instance of.
    pub fn view_of(self, member: Member<'db>) -> Lookup<View<'db>> {
        let db = self.db;
        let (scope, id, name) = match member.target {
            Target::Class(class) => return Lookup::Found(class.view()),
            Target::Component(scope, id, name) => (scope, id, name),
            Target::Value => return Lookup::Unknown,
        };
        let element = &scope.class.outline(db).elements[id];
        let ElementKind::Component(declared) = &element.kind else { return Lookup::Unknown };
        let (mut lists, mut actual) = (SmallVec::<[_; 4]>::new(), None);
        let names = [name].into_iter().chain((element.name != name).then_some(element.name));
        for (scope, entry) in
            names.flat_map(|name| self.modifications(&base_classes(db, scope.this.class).classes, scope.this, name))
        {
            if let Some(Replacement::Component(type_name)) = &entry.replacement {
                actual = actual.or(Some((scope, type_name)));
            }
            lists.push((scope, entry.nested.clone()));
        }
        lists.push((scope, declared.redeclarations.clone()));
        let (scope, type_name) = actual.unwrap_or((scope, &declared.type_name));
        match self.for_code_of(scope.class).resolve(scope, &type_name.path, type_name.is_global).class() {
            Lookup::Found(class) => Lookup::Found(View::modified(db, class, lists.into_iter())),
            // The fault is reported at the declaration.
            _ => Lookup::Unknown,
        }
    }

    /// One more identifier of a dotted name.
    pub fn next(self, member: Member<'db>, name: Symbol) -> Lookup<Member<'db>> {
        if self.is_for_bases && member.class().is_none() {
            return Lookup::Unknown;
        }
        self.view_of(member).and_then(|view| self.member(view, name))
    }

    /// The names of all members of a class, for suggestions and for listing.
    pub fn member_names(self, class: Class<'db>) -> Vec<Symbol> {
        let mut names = Vec::new();
        for layer in &base_classes(self.db, class).classes {
            names.extend(layer.outline.elements.values().map(|element| element.name));
            let stored = layer.folder.into_iter().flat_map(|folder| folder.possible_classes(self.db));
            names.extend(stored.filter(|&name| self.declared(layer, class.view(), name).is_some()));
        }
        names.sort_unstable_by_key(|name| name.as_str());
        names.dedup();
        names
    }
}

/// Cached by name: packages are asked the same again and again, and a new file or rule concerns one name only.
/// `viewer` is a root whose lens applies.
#[salsa::tracked(returns(copy))]
fn package_member<'db>(
    db: &'db dyn Db,
    package: Class<'db>,
    viewer: Option<PackageId<'db>>,
    name: Symbol,
) -> Lookup<Member<'db>> {
    let resolver =
        viewer.map_or_else(|| Resolver::new(db, package.root(db)).without_aliases(), |root| Resolver::new(db, root));
    resolver.member_in(base_classes(db, package), package.view(), name)
}
