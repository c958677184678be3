//! A class as lookup reaches it: a definition together with the scope that gives its names their meaning.

use std::sync::{Arc, LazyLock};

use moconv_parser::{NamePath, Node, Symbol, ast};
use moconv_source::{ClassDef, FileId, Folder, Text};

use crate::Db;
use crate::member::{Lookup, Resolver};
use crate::outline::{Outline, Redeclared, Skeleton, damaged, inline_outline, numbered_class, outline};
use crate::package_set::PackageId;
use crate::predefined::type_outline;

/// Only a recursive model nests scopes deeper than this.
const MAX_DEPTH: u16 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Definition<'db> {
    /// With a number above zero, one of the short classes in that class's modifications.
    Source(ClassDef<'db>, u32),
    Predefined(Symbol),
    /// Known to exist; its content is not.
    Opaque,
}

/// One definition gives several classes when several packages inherit it, as each may redeclare its neighbours.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct Class<'db> {
    #[returns(copy)]
    pub root: PackageId<'db>,
    #[returns(copy)]
    pub definition: Definition<'db>,
    #[returns(copy)]
    pub parent: Option<Scope<'db>>,
    /// The full name under which a front showed it.
    pub presented: Option<NamePath>,
    #[returns(copy)]
    depth: u16,
}

/// A place where names are looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Scope<'db> {
    /// The class whose text holds the name.
    pub class: Class<'db>,
    /// What that class is a part of: itself, or something that extends or modifies it.
    pub this: View<'db>,
}

/// A class with the redeclarations that apply to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct View<'db> {
    pub class: Class<'db>,
    pub(crate) redeclarations: Option<Redeclarations<'db>>,
}

/// A list of modifications, the outermost first.
#[salsa::interned(debug, revisions = usize::MAX)]
pub(crate) struct Redeclarations<'db> {
    #[returns(copy)]
    pub(crate) scope: Scope<'db>,
    pub(crate) entries: Arc<[Redeclared]>,
    #[returns(copy)]
    pub(crate) next: Option<Redeclarations<'db>>,
}

impl<'db> View<'db> {
    /// `class` under these modifications, the outermost first.
    pub(crate) fn modified<I>(db: &'db dyn Db, class: Class<'db>, lists: I) -> Self
    where
        I: DoubleEndedIterator<Item = (Scope<'db>, Skeleton)>,
    {
        let redeclarations = lists.rfold(None, |next, (scope, entries)| match entries {
            Some(entries) => Some(Redeclarations::new(db, scope, entries, next)),
            None => next,
        });
        Self { class, redeclarations }
    }
}

impl<'db> Class<'db> {
    pub(crate) fn inside(db: &'db dyn Db, parent: Scope<'db>, definition: Definition<'db>) -> Self {
        let modifier_depth = parent.this.redeclarations.map_or(0, |list| list.scope(db).class.depth(db));
        let depth = parent.class.depth(db).max(parent.this.class.depth(db)).max(modifier_depth) + 1;
        if depth > MAX_DEPTH {
            return Self::apart(db, parent.class.root(db), Definition::Opaque);
        }
        Self::new(db, parent.class.root(db), definition, Some(parent), None, depth)
    }

    pub(crate) fn apart(db: &'db dyn Db, root: PackageId<'db>, definition: Definition<'db>) -> Self {
        Self::new(db, root, definition, None, None, 0)
    }

    /// The class that a root stands for.
    pub fn of_package(db: &'db dyn Db, root: PackageId<'db>) -> Self {
        let Some(package) = root.package(db) else { return Self::apart(db, root, Definition::Opaque) };
        let class = ClassDef::top_level(db, root.text(db, package.file), package.name);
        if package.within.is_empty() {
            return Self::apart(db, root, Definition::Source(class, 0));
        }
        let parent = match Resolver::for_bases(db, root).global(&package.within).class() {
            Lookup::Found(parent) => parent,
            _ => Self::apart(db, root, Definition::Opaque).presented_as(db, package.within.clone()),
        };
        Self::new(db, root, Definition::Source(class, 0), Some(parent.scope()), None, 0)
    }

    /// The class called `name` in a file of this package's folder.
    pub fn stored(self, db: &'db dyn Db, text: Text, name: Symbol) -> Self {
        self.enclosing(db, ClassDef::top_level(db, text, name))
    }

    /// A class whose definition stands directly in this one.
    pub fn enclosing(self, db: &'db dyn Db, nested: ClassDef<'db>) -> Self {
        Self::inside(db, self.scope(), Definition::Source(nested, 0))
    }

    /// Another class in the same place: a second one in a file, or one with the wrong name.
    pub fn beside(self, db: &'db dyn Db, other: ClassDef<'db>) -> Self {
        Self::new(db, self.root(db), Definition::Source(other, 0), self.parent(db), None, self.depth(db))
    }

    pub(crate) fn presented_as(self, db: &'db dyn Db, name: NamePath) -> Self {
        Self::new(db, self.root(db), self.definition(db), self.parent(db), Some(name), self.depth(db))
    }

    pub fn view(self) -> View<'db> {
        View { class: self, redeclarations: None }
    }

    pub fn scope(self) -> Scope<'db> {
        Scope { class: self, this: self.view() }
    }

    pub fn outline(self, db: &'db dyn Db) -> &'db Arc<Outline> {
        static OPAQUE: LazyLock<Arc<Outline>> = LazyLock::new(|| Arc::new(damaged()));
        match self.definition(db) {
            Definition::Source(class, 0) => outline(db, class),
            Definition::Source(class, number) => inline_outline(db, class, number),
            Definition::Predefined(name) => type_outline(name).unwrap_or(&OPAQUE),
            Definition::Opaque => &OPAQUE,
        }
    }

    /// The syntax of the class, and the definition whose tree holds it.
    ///
    /// This is the only way from a result of lookup to the text of a class. It records that the file was read, so the
    /// cache of results learns what a pass depends on without being told.
    pub fn syntax(self, db: &'db dyn Db) -> Option<(ClassDef<'db>, ast::Class<'db>)> {
        let (definition, syntax) = self.own_syntax(db)?;
        db.files().record_read_by_others(definition.text(db).file(db));
        Some((definition, syntax))
    }

    /// Like [`Class::syntax`], but records nothing. Use it only for the class that a per-class pass such as `plan`
    /// or `verify` is working on, and only if the result of that pass serves no other file.
    pub fn own_syntax(self, db: &'db dyn Db) -> Option<(ClassDef<'db>, ast::Class<'db>)> {
        let Definition::Source(class, number) = self.definition(db) else { return None };
        Some((class, numbered_class(class.root(db)?, number)?.cast()?))
    }

    /// TRANSITION: use `syntax`.
    pub fn node(self, db: &'db dyn Db) -> Option<(ClassDef<'db>, Node<'db>)> {
        self.syntax(db).map(|(definition, syntax)| (definition, syntax.node()))
    }

    /// TRANSITION: use `own_syntax`.
    pub fn own_node(self, db: &'db dyn Db) -> Option<(ClassDef<'db>, Node<'db>)> {
        self.own_syntax(db).map(|(definition, syntax)| (definition, syntax.node()))
    }

    /// Whether the class is known to exist, but its content cannot be seen.
    pub fn is_opaque(self, db: &'db dyn Db) -> bool {
        self.definition(db) == Definition::Opaque
    }

    /// Whether the class is written in a file, and so is neither predefined nor opaque.
    pub fn is_from_source(self, db: &'db dyn Db) -> bool {
        matches!(self.definition(db), Definition::Source(..))
    }

    /// Whether it is a short class inside a modification, as `M` is in `A a(redeclare model M = B)`.
    pub fn is_inline(self, db: &'db dyn Db) -> bool {
        matches!(self.definition(db), Definition::Source(_, 1..))
    }

    /// The file in which the class is written. Asking for it does not count as reading the file.
    pub fn file(self, db: &'db dyn Db) -> Option<FileId> {
        let Definition::Source(definition, _) = self.definition(db) else { return None };
        Some(definition.text(db).file(db))
    }

    /// The folder that holds more of its members.
    pub fn folder(self, db: &'db dyn Db) -> Option<Folder> {
        let Definition::Source(class, 0) = self.definition(db) else { return None };
        if class.parent(db).is_some() { None } else { class.text(db).package_folder(db) }
    }

    pub fn name(self, db: &'db dyn Db) -> Symbol {
        match self.definition(db) {
            Definition::Source(class, 0) => class.name(db),
            Definition::Source(..) => self.own_node(db).map_or(Symbol::EMPTY, |(_, node)| node.name()),
            Definition::Predefined(name) => name,
            Definition::Opaque => self.presented(db).as_ref().map_or(self.root(db).name(db), NamePath::leaf),
        }
    }

    /// The full name of the place where it is declared.
    pub fn path(self, db: &'db dyn Db) -> NamePath {
        if let (Definition::Opaque, Some(presented)) = (self.definition(db), self.presented(db)) {
            return presented.clone();
        }
        self.parent(db).map(|parent| parent.class.path(db)).unwrap_or_default().child(self.name(db))
    }
}
