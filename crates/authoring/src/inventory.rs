//! All classes of one version of a library, as plain data.
//!
//! An inventory holds no reference to a database, so the inventories of two versions can be compared. The order of
//! its classes depends only on their names, so the results of a comparison do not depend on threads.

mod class_uses;
mod entry;
mod features;
mod recommendation;
mod words;

use std::ops::Index;

use la_arena::{Arena, Idx};
use moconv_compare::{Declaration, Member, MemberKind};
use moconv_parser::{Flags, NamePath, Symbol};
use rustc_hash::FxHashMap;

use self::entry::DescribedClass;
pub(crate) use self::entry::{ClassEntry, ElementEntry, describe};
pub(crate) use self::features::{Feature, Features};

pub(crate) type ClassId = Idx<ClassEntry>;

#[derive(Default)]
pub(crate) struct Inventory {
    classes: Arena<ClassEntry>,
    ids: FxHashMap<NamePath, ClassId>,
    /// The key is the class that declares the element, and the name of the element.
    elements: FxHashMap<(NamePath, Symbol), ElementEntry>,
    /// The library itself, and then its *companions*: other libraries that some of its classes have moved into.
    libraries: Vec<Symbol>,
}

impl Inventory {
    /// Adds all classes of a top-level package. The first package is the library, and later ones are its companions.
    pub(crate) fn add_library(&mut self, mut classes: Vec<DescribedClass>) {
        classes.sort_by_cached_key(|class| class.entry.path().iter().map(|name| name.as_str()).collect::<Vec<_>>());
        if let Some(top) = classes.first() {
            self.libraries.push(top.entry.path().head());
        }
        for DescribedClass { mut entry, elements } in classes {
            if let Some(parent) = self.parent(&entry) {
                entry.is_protected |= parent.is_protected;
                entry.is_example |= parent.is_example;
            }
            let path = entry.path().clone();
            for element in elements {
                self.elements.insert((path.clone(), element.declaration.name), element);
            }
            self.ids.insert(path, self.classes.alloc(entry));
        }
    }

    pub(crate) fn library_name(&self) -> Symbol {
        self.libraries.first().copied().unwrap_or_default()
    }

    /// Whether a top-level name is that of the library or of a companion.
    pub(crate) fn has_library(&self, name: Symbol) -> bool {
        self.libraries.contains(&name)
    }

    /// The classes of the library and of its companions. Each comes after the class that encloses it.
    pub(crate) fn all_classes(&self) -> impl Iterator<Item = (ClassId, &ClassEntry)> {
        self.classes.iter()
    }

    /// The classes of the library without those of its companions, in the same order.
    pub(crate) fn own_classes(&self) -> impl DoubleEndedIterator<Item = &ClassEntry> {
        let library = self.library_name();
        self.classes.values().filter(move |class| class.path().head() == library)
    }

    pub(crate) fn id(&self, path: &[Symbol]) -> Option<ClassId> {
        self.ids.get(&path.into()).copied()
    }

    /// The class that is declared under this full name.
    pub(crate) fn class(&self, path: &[Symbol]) -> Option<&ClassEntry> {
        Some(&self[self.id(path)?])
    }

    pub(crate) fn declares(&self, path: &[Symbol]) -> bool {
        self.id(path).is_some()
    }

    /// The class that a full name leads to. Unlike [`Inventory::class`], this also finds an inherited class.
    pub(crate) fn resolve(&self, path: &[Symbol]) -> Option<&ClassEntry> {
        if let Some(class) = self.class(path) {
            return Some(class);
        }
        let (&name, parent) = path.split_last()?;
        self.class(&self.resolve(parent)?.interface.member(name)?.declared_path())
    }

    /// Whether a model may be able to use a full name. It is false only if the name is surely missing or protected.
    pub(crate) fn may_have(&self, path: &[Symbol]) -> bool {
        let (Some(&library), Some((&name, parent))) = (path.first(), path.split_last()) else { return true };
        !self.has_library(library)
            || self.class(path).is_some_and(|class| !class.is_protected)
            || self.resolve(parent).is_some_and(|parent| parent.interface.may_have(name))
    }

    pub(crate) fn parent(&self, class: &ClassEntry) -> Option<&ClassEntry> {
        self.class(class.path().parent())
    }

    /// The classes that a class declares as public members.
    pub(crate) fn child_ids<'a>(&'a self, class: &'a ClassEntry) -> impl Iterator<Item = ClassId> + 'a {
        let members = class.interface.members.iter();
        let nested = members.filter(|member| member.kind == MemberKind::Class && class.interface.declares(member));
        nested.filter_map(|member| self.id(&member.declared_path()))
    }

    pub(crate) fn children<'a>(&'a self, class: &'a ClassEntry) -> impl Iterator<Item = &'a ClassEntry> {
        self.child_ids(class).map(|id| &self[id])
    }

    /// `None` for a class, and for an element that is inherited from a library that is not in the inventory.
    pub(crate) fn element(&self, member: &Member) -> Option<&ElementEntry> {
        self.elements.get(&(NamePath::clone(&member.owner), member.name))
    }

    pub(crate) fn declaration(&self, member: &Member) -> Option<&Declaration> {
        Some(&self.element(member)?.declaration)
    }

    /// Whether models are meant to name a member. A protected member counts only if its class is partial, because
    /// only such a class is made to be extended.
    pub(crate) fn is_meant_for_models(&self, member: &Member) -> bool {
        !member.is(Flags::PROTECTED) || self.class(&member.owner).is_some_and(|owner| owner.interface.is_partial)
    }
}

impl Index<ClassId> for Inventory {
    type Output = ClassEntry;

    fn index(&self, id: ClassId) -> &ClassEntry {
        &self.classes[id]
    }
}

#[cfg(test)]
impl Inventory {
    /// The inventory of a library `L` with these members.
    pub(crate) fn of_members(members: &str) -> Self {
        let fixture = moconv_fixture::Fixture::of(&format!("package L {members} end L;")).build();
        let mut inventory = Self::default();
        inventory.add_library(fixture.classes().into_iter().filter_map(|class| describe(&fixture.db, class)).collect());
        inventory
    }
}
