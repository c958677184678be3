//! Looks up one name inside one class: among its own and inherited elements, redeclarations and fronts.

use la_arena::Idx;
use moconv_parser::{Flags, Restriction, Symbol};
use moconv_source::{ClassDef, PACKAGE_FILE, Stored, folder_listing};
use smallvec::SmallVec;

use crate::Db;
use crate::class::{Class, Definition, Scope, View};
use crate::front::{Alias, Front, Lens};
use crate::inheritance::{Ancestry, Layer, MAX_BASES, ancestry};
use crate::outline::{Element, ElementKind, Redeclared, Replacement};
use crate::world::{Exempt, Root};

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
    pub fronted: Option<Class<'db>>,
    /// See [`Alias::Weak`].
    pub is_weak: bool,
}

impl<'db> Member<'db> {
    pub(crate) fn plain(target: Target<'db>) -> Self {
        Self { target, owner: None, fronted: None, is_weak: false }
    }

    pub fn class(self) -> Option<Class<'db>> {
        if let Target::Class(class) = self.target { Some(class) } else { None }
    }
}

/// Looks names up on behalf of the code of one package.
#[derive(Clone, Copy)]
pub struct Asker<'db> {
    pub db: &'db dyn Db,
    pub root: Root<'db>,
    pub lens: Option<Lens>,
    covered: &'db [Symbol],
    pub(crate) exempt: Option<&'db Exempt>,
    /// While base classes are looked up, no other query than `ancestry` may be entered: only it survives a cycle.
    pub(crate) is_for_bases: bool,
}

impl<'db> Asker<'db> {
    pub fn new(db: &'db dyn Db, root: Root<'db>) -> Self {
        let (lens, covered) = root.package(db).map_or((None, &[][..]), |package| (package.lens, &package.covered));
        let exempt =
            root.package(db).map(|package| &package.exempt).filter(|it| it.is_inverted || !it.files.is_empty());
        Self { db, root, lens, covered, exempt, is_for_bases: false }
    }

    pub(crate) fn for_bases(db: &'db dyn Db, root: Root<'db>) -> Self {
        Self { is_for_bases: true, ..Self::new(db, root) }
    }

    /// An asker that sees every library as it is stored.
    pub fn without_lens(self) -> Self {
        Self { lens: None, covered: &[], ..self }
    }

    /// The asker for the names that are written in a class.
    pub(crate) fn for_code_of(self, class: Class<'db>) -> Self {
        let (db, root) = (self.db, class.root(self.db));
        if root == self.root && self.exempt.is_none() {
            return self;
        }
        let asker = Self { is_for_bases: self.is_for_bases, ..Self::new(db, root) };
        match (asker.exempt, class.definition(db)) {
            (Some(exempt), Definition::Source(class, _))
                if exempt.files.contains(class.text(db).path(db)) != exempt.is_inverted =>
            {
                asker.without_lens()
            }
            _ => asker,
        }
    }

    #[inline]
    pub fn front(self, layer: &Layer<'db>) -> Option<&'db Front> {
        self.db.front(self.lens.filter(|_| self.covered.contains(&layer.top))?, Some(layer.class))
    }

    /// The fronts whose elements hold in a class.
    pub fn boundaries(self, class: Class<'db>) -> impl Iterator<Item = (Class<'db>, &'db Front)> {
        let layers = if self.lens.is_some() { &ancestry(self.db, class).layers[..] } else { &[] };
        layers.iter().filter(|layer| layer.is_boundary).filter_map(move |layer| Some((layer.class, self.front(layer)?)))
    }

    pub fn member(self, view: View<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let db = self.db;
        if self.is_for_bases {
            // Own elements first: the bases of an enclosing package are mostly not needed, and may need this answer.
            let own = [Layer::of(db, view.class)];
            if let Some(member) = self.search(&own, view, name).filter(|member| !member.is_weak) {
                return Lookup::Found(member);
            }
            return self.member_in(ancestry(db, view.class), view, name);
        }
        let ancestry = ancestry(db, view.class);
        if view.redeclarations.is_none() && ancestry.layers[0].outline.restriction == Restriction::Package {
            // Each model has a `Medium` of its own, and nearly all of them are another name for one of a few packages.
            let package = ancestry.layers.iter().find(|layer| !layer.is_alias() || self.covered.contains(&layer.top));
            let package = package.filter(|_| ancestry.is_complete).map_or(view.class, |layer| layer.class);
            return package_member(db, package, self.lens.map(|_| self.root), name);
        }
        self.member_in(ancestry, view, name)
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
        let ancestry = ancestry(db, parent.class);
        let this = View { redeclarations: None, ..parent.this };
        match self.search(&ancestry.layers[1..], this, class.name(db)).and_then(Member::class) {
            Some(replaced) => Lookup::Found(replaced),
            None if ancestry.is_complete => Lookup::Absent,
            None => Lookup::Unknown,
        }
    }

    fn member_in(self, ancestry: &Ancestry<'db>, view: View<'db>, name: Symbol) -> Lookup<Member<'db>> {
        let this = View { class: ancestry.essence(), ..view };
        match self.search(&ancestry.layers, this, name) {
            Some(member) => Lookup::Found(member),
            None if ancestry.is_complete => Lookup::Absent,
            None => Lookup::Unknown,
        }
    }

    fn search(self, layers: &[Layer<'db>], this: View<'db>, name: Symbol) -> Option<Member<'db>> {
        let (mut entrance, mut weak) = (None, None);
        for (index, layer) in layers.iter().enumerate() {
            let front = self.front(layer);
            if let Some(front) = front {
                let is_entrance = layer.is_boundary || entrance.is_none();
                entrance = if is_entrance { Some(front) } else { entrance };
                let element = front.elements.get(&name).filter(|_| is_entrance);
                let alias = match (element, front.classes.get(&name)) {
                    (Some(Alias::Weak) | None, Some(alias)) | (Some(alias), _) => Some(alias),
                    (None, None) => None,
                };
                if let Some(alias) = alias {
                    let member = self.aliased(layer.class, front, this, name, alias);
                    if !member.is_weak {
                        return Some(self.redeclared(member, &layers[..index], this, name));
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
            let fronted = match front {
                None => self.repeated(layers, index, name, target),
                Some(front) => self
                    .replaced_listing(layer, name)
                    .filter(|(_, it)| it.library != front.library)
                    .map(|(class, _)| class),
            };
            let member = Member { target, owner: Some(layer.class), fronted, is_weak: false };
            return Some(self.redeclared(member, &layers[..index], this, name));
        }
        weak.map(|(_, member)| member).or_else(|| self.renamed_in_replacement(layers, this, name))
    }

    /// Another library may be converted already, and then its replacement of a class has only the new name.
    fn renamed_in_replacement(self, layers: &[Layer<'db>], this: View<'db>, name: Symbol) -> Option<Member<'db>> {
        layers.iter().find_map(|layer| {
            let (class, front) =
                self.replaced_listing(layer, name).filter(|_| layer.class.root(self.db).is_library(self.db))?;
            let Some(Alias::Inside(new)) = front.elements.get(&name) else { return None };
            let target =
                self.declared(layer, this, new.head()).filter(|_| new.len() == 1 && layer.top != front.library)?;
            Some(Member { target, owner: Some(layer.class), fronted: Some(class), is_weak: false })
        })
    }

    /// The class with a rule for an element that a layer takes the place of, directly or through other replacements.
    fn replaced_listing(self, layer: &Layer<'db>, name: Symbol) -> Option<(Class<'db>, &'db Front)> {
        self.lens.filter(|_| !self.is_for_bases && layer.outline.is(Flags::REDECLARE))?;
        let earlier =
            |class: &Class<'db>| class.outline(self.db).is(Flags::REDECLARE).then(|| self.replaced(*class).found())?;
        let mut fronts =
            std::iter::successors(earlier(&layer.class), earlier).take(MAX_BASES).flat_map(|it| self.boundaries(it));
        fronts.find(|(_, front)| front.elements.get(&name).is_some_and(|alias| *alias != Alias::Weak))
    }

    fn declared(self, layer: &Layer<'db>, this: View<'db>, name: Symbol) -> Option<Target<'db>> {
        let (db, scope) = (self.db, Scope { class: layer.class, this });
        let definition = match layer.outline.find(name) {
            Some(id) => match (&layer.outline.elements[id].kind, layer.class.definition(db)) {
                (ElementKind::Component(_), _) => return Some(Target::Component(scope, id, name)),
                (ElementKind::Class, Definition::Source(class, _)) => Definition::Source(class.nested(db, name), 0),
                _ => return Some(Target::Value),
            },
            None => {
                let path = match folder_listing(db, layer.folder?).get(&name)? {
                    Stored::File(path) => Some(path),
                    Stored::Folder(path) => {
                        let entries = db.files().folder(db, path.parent()?).entries(db);
                        let has = |file: &str| entries.iter().flatten().any(|entry| entry.name == file);
                        (has(PACKAGE_FILE) || has("package.moe")).then_some(has(PACKAGE_FILE).then_some(path))?
                    }
                    Stored::Encrypted => None,
                };
                let text = path.map(|path| layer.class.root(db).text(db, path));
                text.map_or(Definition::Opaque, |text| Definition::Source(ClassDef::top_level(db, text, name), 0))
            }
        };
        Some(Target::Class(Class::inside(db, scope, definition)))
    }

    fn aliased(self, owner: Class<'db>, front: &Front, this: View<'db>, name: Symbol, alias: &Alias) -> Member<'db> {
        let (db, stored) = (self.db, self.without_lens());
        // Own elements first, as in `member`.
        let same = || {
            let own = stored.search(&[Layer::of(db, owner)], this, name);
            own.or_else(|| stored.search(&ancestry(db, owner).layers, this, name))
        };
        let behind = match alias {
            Alias::Inside(path) => {
                let first = stored.search(&ancestry(db, owner).layers, this, path.head());
                first.and_then(|first| path[1..].iter().try_fold(first, |at, &name| stored.next(at, name).found()))
            }
            Alias::Elsewhere(path) => stored.in_libraries(path).last().found(),
            _ => None,
        };
        let opaque = || Target::Class(Class::apart(db, owner.root(db), Definition::Opaque));
        let found = behind.or_else(same);
        let is_weak = *alias == Alias::Weak && !(front.is_exact && found.is_some());
        let target = match found.map_or_else(opaque, |member| member.target) {
            Target::Class(class) => Target::Class(class.presented_as(db, front.names[0].child(name))),
            Target::Component(scope, id, _) => Target::Component(scope, id, name),
            Target::Value => Target::Value,
        };
        Member { target, owner: Some(owner), fronted: Some(owner), is_weak }
    }

    /// The class whose element a declaration repeats: a base class, or the class that its own class replaces.
    fn repeated(self, layers: &[Layer<'db>], index: usize, name: Symbol, own: Target<'db>) -> Option<Class<'db>> {
        self.lens.filter(|_| !self.is_for_bases)?;
        let lists = |front: &Front| front.elements.get(&name).is_some_and(|alias| *alias != Alias::Weak);
        let is_class = matches!(own, Target::Class(_));
        let mut bases = layers[index + 1..].iter().filter(|layer| layer.is_boundary || is_class);
        let shows = |layer: &&Layer<'db>| {
            self.front(layer).is_some_and(|it| {
                (layer.is_boundary && lists(it))
                    || (is_class && it.classes.get(&name).is_some_and(|alias| *alias != Alias::Weak))
            })
        };
        let base = bases.find(shows).map(|layer| layer.class);
        base.or_else(|| Some(self.replaced_listing(&layers[index], name)?.0))
    }

    /// What the modifications on `this`, and the extends clauses of `layers`, say about a name; the outermost first.
    fn modifications<'a>(
        self,
        layers: &'a [Layer<'db>],
        this: View<'db>,
        name: Symbol,
    ) -> impl Iterator<Item = (Scope<'db>, &'a Redeclared)> {
        let db = self.db;
        let outer = std::iter::successors(this.redeclarations, move |list| list.next(db));
        let inherited = layers.iter().filter_map(move |layer| {
            Some((Scope { class: layer.class, this }, layer.outline.redeclarations.as_ref()?))
        });
        let lists = outer.map(move |list| (list.scope(db), list.entries(db))).chain(inherited);
        lists.flat_map(move |(scope, list)| list.iter().filter(move |it| it.name == name).map(move |it| (scope, it)))
    }

    fn redeclared(self, member: Member<'db>, layers: &[Layer<'db>], this: View<'db>, name: Symbol) -> Member<'db> {
        let replacement = member.class().and_then(|_| {
            self.modifications(layers, this, name).find_map(|(scope, entry)| {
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
            names.flat_map(|name| self.modifications(&ancestry(db, scope.this.class).layers, scope.this, name))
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
        for layer in &ancestry(self.db, class).layers {
            names.extend(layer.outline.elements.values().map(|element| element.name));
            let stored = layer.folder.into_iter().flat_map(|folder| folder_listing(self.db, folder).keys());
            names.extend(stored.filter(|&&name| self.declared(layer, class.view(), name).is_some()));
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
    viewer: Option<Root<'db>>,
    name: Symbol,
) -> Lookup<Member<'db>> {
    let asker = viewer.map_or_else(|| Asker::new(db, package.root(db)).without_lens(), |root| Asker::new(db, root));
    asker.member_in(ancestry(db, package), package.view(), name)
}
