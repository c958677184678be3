//! A class as lookup reaches it: a definition together with the scope that gives its names their meaning.
//!
//! ```modelica
//! package Base
//!   replaceable record State end State;
//!   model Volume
//!     State state;
//!   end Volume;
//! end Base;
//! package Water
//!   extends Base(redeclare record State = WaterState);
//! end Water;
//! Water.Volume v(redeclare OtherState state);
//! ```
//!
//! - `Volume` has one *definition*, a [`ClassDef`], which is a piece of text.
//! - `Base.Volume` and `Water.Volume` are two *classes*, because `State` means something else in each. A [`Class`] is
//!   a definition together with its parent scope.
//! - A [`Scope`] is a place where names are looked up. The parent scope of `Water.Volume` is "the text of `Base`, as a
//!   part of `Water`". The specification calls this an instance scope ("Simple Name Lookup").
//! - The type of `v` is a [`View`]: the class `Water.Volume` together with the redeclaration of `state`.
//!
//! All of these are interned, so they are small, and cheap to copy and to compare.

use std::sync::{Arc, LazyLock};

use moconv_parser::{NamePath, Symbol, ast};
use moconv_source::{ClassDef, Db, FileId, Folder, KnownIds, Text};
use salsa::Id;
use salsa::plumbing::AsId;

use crate::outline::{InlineClassId, Outline, Redeclaration, Redeclarations};
use crate::outliner::{inline_class, inline_outline, outline};
use crate::package_set::PackageId;
use crate::predefined;

/// Only a recursive model nests scopes deeper than this. The classes below this depth are opaque, so lookup ends.
const MAX_DEPTH: u16 = 400;

/// Where the content of a class comes from. It is `pub` only because salsa requires that of the fields of [`Class`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum Origin<'db> {
    Source(ClassDef<'db>),
    /// A short class inside a modification of this definition.
    Inline(ClassDef<'db>, InlineClassId),
    /// A type of the language, such as `Real`.
    Predefined(Symbol),
    /// The class exists, but its content cannot be seen. It is encrypted, for example, or its library is not installed.
    Opaque,
}

impl<'db> Origin<'db> {
    /// The definition whose syntax tree holds the class.
    pub(crate) fn tree_holder(self) -> Option<ClassDef<'db>> {
        match self {
            Self::Source(definition) | Self::Inline(definition, _) => Some(definition),
            Self::Predefined(_) | Self::Opaque => None,
        }
    }
}

/// A class definition together with the scope that encloses it.
///
/// One definition gives several classes if several packages inherit it, because each package can redeclare the
/// classes that the definition uses.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct Class<'db> {
    /// The stored package that the definition is a part of.
    #[returns(copy)]
    pub package: PackageId<'db>,
    #[returns(copy)]
    pub(crate) origin: Origin<'db>,
    /// The enclosing scope. A top-level class has none.
    #[returns(copy)]
    pub parent: Option<Scope<'db>>,
    /// The full old name of the class, if lookup has reached it through an alias table.
    pub alias_name: Option<NamePath>,
    /// The length of the longest chain of scopes that the class depends on.
    #[returns(copy)]
    depth: u16,
}

/// A place where names are looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Scope<'db> {
    /// The class whose text holds the name.
    pub class: Class<'db>,
    /// What that class is a part of: the class itself, or something that extends or modifies it.
    pub this: View<'db>,
}

/// A class with the redeclarations that apply to it from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct View<'db> {
    pub class: Class<'db>,
    pub(crate) redeclarations: Option<RedeclarationChain<'db>>,
}

/// A linked list with the redeclarations of several modifications, the outermost modification first.
#[salsa::interned(debug, revisions = usize::MAX)]
pub(crate) struct RedeclarationChain<'db> {
    /// Where the modification is written.
    #[returns(copy)]
    pub(crate) scope: Scope<'db>,
    pub(crate) redeclarations: Arc<[Redeclaration]>,
    #[returns(copy)]
    pub(crate) next: Option<RedeclarationChain<'db>>,
}

impl<'db> View<'db> {
    /// `class` with the redeclarations of some modifications. Each comes with the scope in which it is written, and the
    /// outermost comes first.
    pub(crate) fn modified(
        db: &'db dyn Db,
        class: Class<'db>,
        modifications: impl DoubleEndedIterator<Item = (Scope<'db>, Redeclarations)>,
    ) -> Self {
        let mut chain = None;
        for (scope, redeclarations) in modifications.rev() {
            if let Some(redeclarations) = redeclarations {
                chain = Some(RedeclarationChain::new(db, scope, redeclarations, chain));
            }
        }
        Self { class, redeclarations: chain }
    }
}

/// Ways to make a class. To start from a package, use [`Class::of_package`].
impl<'db> Class<'db> {
    /// The class called `name` in a file in the folder of this package.
    pub fn stored(self, db: &'db dyn Db, text: Text, name: Symbol) -> Self {
        self.enclosing(db, ClassDef::top_level(db, text, name))
    }

    /// The class that this one encloses, and that has the definition `nested`.
    pub fn enclosing(self, db: &'db dyn Db, nested: ClassDef<'db>) -> Self {
        Self::inside(db, self.scope(), Origin::Source(nested))
    }

    /// Another class with the same parent, such as a second class in a file, or one whose name does not match its file.
    pub fn beside(self, db: &'db dyn Db, other: ClassDef<'db>) -> Self {
        Self::new(db, self.package(db), Origin::Source(other), self.parent(db), None, self.depth(db))
    }

    pub(crate) fn inside(db: &'db dyn Db, parent: Scope<'db>, origin: Origin<'db>) -> Self {
        let package = parent.class.package(db);
        let modifier_depth = parent.this.redeclarations.map_or(0, |chain| chain.scope(db).class.depth(db));
        let depth = parent.class.depth(db).max(parent.this.class.depth(db)).max(modifier_depth) + 1;
        if depth > MAX_DEPTH {
            return Self::opaque(db, package);
        }
        Self::new(db, package, origin, Some(parent), None, depth)
    }

    /// The class `name` inside `holder`, which is the definition that has the text of the parent.
    pub(crate) fn nested(db: &'db dyn Db, parent: Scope<'db>, holder: ClassDef<'db>, name: Symbol) -> Self {
        thread_local!(static KNOWN: KnownIds<(Id, Id, Option<Id>, Symbol)> = KnownIds::default());
        let redeclarations = parent.this.redeclarations.map(|chain| chain.as_id());
        let key = (parent.class.as_id(), parent.this.class.as_id(), redeclarations, name);
        let intern = || Self::inside(db, parent, Origin::Source(holder.nested(db, name)));
        KNOWN.with(|known| known.get_or_intern(db, key, intern))
    }

    /// The outermost class of a stored package. It has a parent if its `within` clause names one.
    pub(crate) fn outermost(
        db: &'db dyn Db,
        package: PackageId<'db>,
        definition: ClassDef<'db>,
        parent: Option<Scope<'db>>,
    ) -> Self {
        Self::new(db, package, Origin::Source(definition), parent, None, 0)
    }

    pub(crate) fn predefined(db: &'db dyn Db, package: PackageId<'db>, name: Symbol) -> Self {
        Self::new(db, package, Origin::Predefined(name), None, None, 0)
    }

    pub(crate) fn opaque(db: &'db dyn Db, package: PackageId<'db>) -> Self {
        Self::new(db, package, Origin::Opaque, None, None, 0)
    }

    pub(crate) fn with_alias_name(self, db: &'db dyn Db, full_name: NamePath) -> Self {
        Self::new(db, self.package(db), self.origin(db), self.parent(db), Some(full_name), self.depth(db))
    }
}

impl<'db> Class<'db> {
    /// The class without redeclarations from outside.
    pub fn view(self) -> View<'db> {
        View { class: self, redeclarations: None }
    }

    /// The scope for the names in this class, when the class is not a part of anything else.
    pub fn scope(self) -> Scope<'db> {
        Scope { class: self, this: self.view() }
    }

    pub fn outline(self, db: &'db dyn Db) -> &'db Arc<Outline> {
        static UNKNOWN: LazyLock<Arc<Outline>> = LazyLock::new(|| Arc::new(Outline::unknown()));
        match self.origin(db) {
            Origin::Source(definition) => outline(db, definition),
            Origin::Inline(definition, id) => inline_outline(db, definition, id),
            Origin::Predefined(name) => predefined::type_outline(name).unwrap_or(&UNKNOWN),
            Origin::Opaque => &UNKNOWN,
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
        match self.origin(db) {
            Origin::Source(definition) => Some((definition, definition.syntax(db)?)),
            Origin::Inline(definition, id) => Some((definition, inline_class(definition.syntax(db)?, id)?)),
            Origin::Predefined(_) | Origin::Opaque => None,
        }
    }

    /// Whether the class is known to exist, but its content cannot be seen.
    pub fn is_opaque(self, db: &'db dyn Db) -> bool {
        self.origin(db) == Origin::Opaque
    }

    /// Whether the class is written in a file, and so is neither predefined nor opaque.
    pub fn is_from_source(self, db: &'db dyn Db) -> bool {
        self.origin(db).tree_holder().is_some()
    }

    /// Whether it is a short class inside a modification, as `M` is in `A a(redeclare model M = B)`.
    pub fn is_inline(self, db: &'db dyn Db) -> bool {
        matches!(self.origin(db), Origin::Inline(..))
    }

    /// Whether the class is called `name`, and stands at the top of its file.
    pub(crate) fn is_stored_as(self, db: &'db dyn Db, name: Symbol) -> bool {
        matches!(self.origin(db), Origin::Source(it) if it.name(db) == name && it.parent(db).is_none())
    }

    /// The name of the class if it is a type of the language, such as `Real` or `ExternalObject`.
    pub fn predefined_name(self, db: &'db dyn Db) -> Option<Symbol> {
        match self.origin(db) {
            Origin::Predefined(name) => Some(name),
            _ => None,
        }
    }

    /// The file in which the class is written. Asking for it does not count as reading the file.
    pub fn file(self, db: &'db dyn Db) -> Option<FileId> {
        Some(self.origin(db).tree_holder()?.text(db).file(db))
    }

    /// The folder that holds more members of the class, if the class is a package that is stored as a folder.
    pub fn folder(self, db: &'db dyn Db) -> Option<Folder> {
        match self.origin(db) {
            Origin::Source(definition) if definition.parent(db).is_none() => definition.text(db).package_folder(db),
            _ => None,
        }
    }

    pub fn name(self, db: &'db dyn Db) -> Symbol {
        match self.origin(db) {
            Origin::Source(definition) => definition.name(db),
            // No read is recorded, because the fingerprint of the outline includes the names of inline classes.
            Origin::Inline(..) => self.own_syntax(db).map_or(Symbol::EMPTY, |(_, syntax)| syntax.name()),
            Origin::Predefined(name) => name,
            Origin::Opaque => self.alias_name(db).as_ref().map_or(self.package(db).name(db), NamePath::leaf),
        }
    }

    /// The full name of the place where the class is declared. An inherited class has the name that it has in the base.
    pub fn path(self, db: &'db dyn Db) -> NamePath {
        if self.is_opaque(db)
            && let Some(alias_name) = self.alias_name(db)
        {
            return alias_name.clone();
        }
        let parent_path = self.parent(db).map(|parent| parent.class.path(db)).unwrap_or_default();
        parent_path.child(self.name(db))
    }
}
