//! What other classes can see of a class. It holds no position and no expression, so most edits leave it equal.

use std::cell::OnceCell;
use std::sync::Arc;

use la_arena::{Arena, Idx};
use moconv_parser::{Flags, Kind, NamePath, Node, NodeId, Restriction, Symbol};
use moconv_source::ClassDef;
use rustc_hash::FxHashMap;

use crate::Db;

/// Up to this many elements, scanning them is quicker than hashing.
const SCANNED: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    pub restriction: Restriction,
    pub flags: Flags,
    pub elements: Arena<Element>,
    pub(crate) index: FxHashMap<Symbol, Idx<Element>>,
    pub(crate) imports: Vec<Import>,
    pub(crate) bases: Vec<TypeName>,
    /// Those of all its extends clauses.
    pub(crate) redeclarations: Skeleton,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    pub name: Symbol,
    pub flags: Flags,
    pub kind: ElementKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ElementKind {
    Class,
    Component(Declared),
    /// An enumeration literal, or an attribute of a predefined type.
    Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declared {
    pub type_name: TypeName,
    pub is_array: bool,
    pub(crate) redeclarations: Skeleton,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeName {
    pub path: NamePath,
    pub is_global: bool,
}

impl TypeName {
    fn of(holder: Node<'_>) -> Option<Self> {
        holder.child(Kind::Name).map(|name| Self { path: name.path(), is_global: name.is(Flags::GLOBAL) })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Import {
    /// `None` for a wildcard.
    pub(crate) name: Option<Symbol>,
    pub(crate) path: NamePath,
}

/// The part of a modification that redeclares something; `None` if no part does.
pub(crate) type Skeleton = Option<Arc<[Redeclared]>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Redeclared {
    pub(crate) name: Symbol,
    pub(crate) replacement: Option<Replacement>,
    pub(crate) nested: Skeleton,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Replacement {
    /// The short class with this number in the tree.
    Class(u32),
    Component(TypeName),
}

impl Outline {
    pub(crate) fn new(restriction: Restriction, flags: Flags, elements: Arena<Element>) -> Self {
        let mut index = FxHashMap::default();
        if elements.len() > SCANNED {
            index.extend(elements.iter().rev().map(|(id, element)| (element.name, id)));
        }
        Self { restriction, flags, elements, index, imports: Vec::new(), bases: Vec::new(), redeclarations: None }
    }

    #[inline]
    pub fn find(&self, name: Symbol) -> Option<Idx<Element>> {
        if self.elements.len() > SCANNED {
            return self.index.get(&name).copied();
        }
        self.elements.iter().find(|(_, element)| element.name == name).map(|(id, _)| id)
    }

    pub fn is(&self, flags: Flags) -> bool {
        self.flags.intersects(flags)
    }
}

#[salsa::tracked]
pub(crate) fn outline<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Arc<Outline> {
    let root = class.root(db);
    Arc::new(root.map_or_else(damaged, |root| Outliner::new(root).outline(root)))
}

/// The outline of a short class inside a modification.
#[salsa::tracked]
pub(crate) fn inline_outline<'db>(db: &'db dyn Db, class: ClassDef<'db>, number: u32) -> Arc<Outline> {
    let found = class.root(db).and_then(|root| Some(Outliner::new(root).outline(numbered_class(root, number)?)));
    Arc::new(found.unwrap_or_else(damaged))
}

/// Class 0 of a tree is its root; the others are the short classes in its modifications.
pub(crate) fn numbered_class(root: Node<'_>, number: u32) -> Option<Node<'_>> {
    root.subtree().filter(|node| node.is_class()).nth(number as usize)
}

pub(crate) fn damaged() -> Outline {
    Outline::new(Restriction::Class, Flags::DAMAGED, Arena::new())
}

pub(crate) struct Outliner<'t> {
    root: Node<'t>,
    classes: OnceCell<Vec<NodeId>>,
}

impl<'t> Outliner<'t> {
    pub(crate) fn new(root: Node<'t>) -> Self {
        Self { root, classes: OnceCell::new() }
    }

    fn outline(&self, class: Node<'t>) -> Outline {
        let Kind::Class(restriction) = class.kind() else { return damaged() };
        let (mut elements, mut imports, mut bases) = (Arena::new(), Vec::new(), Vec::new());
        for child in class.children() {
            let element = |node: Node<'_>, kind| Element { name: node.name(), flags: child.flags(), kind };
            match child.kind() {
                Kind::NestedClass => drop(elements.alloc(element(child, ElementKind::Class))),
                Kind::EnumerationLiteral => drop(elements.alloc(element(child, ElementKind::Value))),
                Kind::Components => {
                    for declaration in child.children_of(Kind::Declaration) {
                        let Some(type_name) = TypeName::of(child) else { continue };
                        let is_array = child.child(Kind::Subscripts).or(declaration.child(Kind::Subscripts)).is_some();
                        let redeclarations =
                            self.skeleton([declaration].into_iter().chain(child.child(Kind::Constraint)));
                        let declared = Declared { type_name, is_array, redeclarations };
                        elements.alloc(element(declaration, ElementKind::Component(declared)));
                    }
                }
                Kind::Import => imports.extend(Self::imports(child)),
                Kind::Extends => bases.extend(TypeName::of(child)),
                Kind::Name => bases.extend(TypeName::of(class)),
                _ => {}
            }
        }
        elements.shrink_to_fit();
        let redeclarations = self.skeleton([class].into_iter().chain(class.children_of(Kind::Extends)));
        Outline {
            imports,
            bases,
            redeclarations,
            ..Outline::new(restriction, class.flags() - Flags::MENTIONS, elements)
        }
    }

    fn imports(import: Node<'t>) -> Vec<Import> {
        let path = import.child(Kind::Name).map(Node::path).unwrap_or_default();
        if let Some(list) = import.child(Kind::ImportList) {
            return list
                .children()
                .map(|item| Import { name: Some(item.name()), path: path.child(item.name()) })
                .collect();
        }
        let name = import.child(Kind::Ident).map_or(path.leaf(), Node::name);
        vec![Import { name: import.child(Kind::Wildcard).is_none().then_some(name), path }]
    }

    /// The redeclarations in the modifications of these nodes.
    pub(crate) fn skeleton(&self, holders: impl IntoIterator<Item = Node<'t>>) -> Skeleton {
        let arguments = holders.into_iter().flat_map(Node::arguments);
        let found: Vec<Redeclared> = arguments.filter_map(|argument| self.redeclared(argument)).collect();
        (!found.is_empty()).then(|| found.into())
    }

    fn redeclared(&self, argument: Node<'t>) -> Option<Redeclared> {
        match argument.kind() {
            Kind::Class(_) => {
                let all = || self.root.subtree().filter(|node| node.is_class()).map(Node::id).collect();
                let number = self.classes.get_or_init(all).binary_search(&argument.id()).ok()?;
                let replacement = Some(Replacement::Class(number as u32));
                Some(Redeclared { name: argument.name(), replacement, nested: None })
            }
            Kind::Components => {
                let declaration = argument.child(Kind::Declaration)?;
                let replacement = TypeName::of(argument).map(Replacement::Component);
                Some(Redeclared { name: declaration.name(), replacement, nested: self.skeleton([declaration]) })
            }
            Kind::Modifier => {
                let mut nested = self.skeleton([argument])?;
                for &name in argument.child(Kind::Name)?.path().iter().skip(1).rev() {
                    nested = Arc::new([Redeclared { name, replacement: None, nested: Some(nested) }]);
                }
                Some(Redeclared { name: argument.name(), replacement: None, nested: Some(nested) })
            }
            _ => None,
        }
    }
}
