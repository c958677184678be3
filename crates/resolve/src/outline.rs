//! The outline of a class: all that lookup needs to know about it.
//!
//! ```modelica
//! model Tank
//!   import Lib.Units.*;                                    // an import
//!   extends Lib.Vessel(redeclare package Medium = Water);  // a base, and a redeclaration
//!   parameter Length height = 2 "Height";                  // an element; the value and the description are left out
//! equation
//!   level = volume / area;                                 // left out
//! end Tank;
//! ```
//!
//! An outline holds no position and no expression, so most edits leave it equal, and salsa then keeps all results of
//! lookup. Its names are as they are written: nothing in it is resolved.

use std::sync::Arc;

use la_arena::{Arena, Idx};
use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use rustc_hash::FxHashMap;

/// Up to this many elements, a linear search is faster than a hash table.
const MAX_ELEMENTS_WITHOUT_INDEX: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    pub restriction: Restriction,
    pub flags: Flags,
    /// The elements that the class declares itself, in the order of the text.
    pub elements: Arena<Element>,
    /// The elements by name. It is empty in a small class.
    pub(crate) index: FxHashMap<Symbol, ElementId>,
    pub(crate) imports: Arena<Import>,
    /// The names in the extends clauses, or the name after the `=` of a short class.
    pub(crate) bases: Vec<TypeName>,
    /// The redeclarations of inherited elements, from the modifications of all bases.
    pub(crate) redeclarations: Redeclarations,
    /// See [`moconv_parser::ast::Class::lost_names`].
    pub(crate) lost_names: Option<Box<[Symbol]>>,
}

impl Outline {
    /// The outline of a class without imports and base classes.
    pub(crate) fn new(restriction: Restriction, flags: Flags, elements: Arena<Element>) -> Self {
        let mut index = FxHashMap::default();
        if elements.len() > MAX_ELEMENTS_WITHOUT_INDEX {
            // In reverse, so that the first of two elements with one name stays in the index.
            index.extend(elements.iter().rev().map(|(id, element)| (element.name, id)));
        }
        Self {
            restriction,
            flags,
            elements,
            index,
            imports: Arena::new(),
            bases: Vec::new(),
            redeclarations: None,
            lost_names: None,
        }
    }

    /// The outline of a class whose content cannot be seen.
    pub(crate) fn unknown() -> Self {
        Self::new(Restriction::Class, Flags::HAS_ERROR, Arena::new())
    }

    /// The first element that is called `name`.
    #[inline]
    pub fn find(&self, name: Symbol) -> Option<ElementId> {
        if self.elements.len() > MAX_ELEMENTS_WITHOUT_INDEX {
            return self.index.get(&name).copied();
        }
        self.elements.iter().find(|(_, element)| element.name == name).map(|(id, _)| id)
    }

    /// Whether the class has any of these flags.
    pub fn is(&self, flags: Flags) -> bool {
        self.flags.intersects(flags)
    }
}

/// An index into [`Outline::elements`].
pub type ElementId = Idx<Element>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    pub name: Symbol,
    pub flags: Flags,
    pub kind: ElementKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ElementKind {
    /// A nested class. It has an outline of its own.
    Class,
    Component(Component),
    /// An enumeration literal, or an attribute of a predefined type.
    Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Component {
    pub type_name: TypeName,
    /// Whether the declaration has array dimensions. Dimensions that are part of its type do not count.
    pub is_array: bool,
    /// The redeclarations in its modification, and then those in its `constrainedby` clause.
    pub(crate) redeclarations: Redeclarations,
}

/// The name of a class, as it is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeName {
    pub path: NamePath,
    /// Whether the name starts with a dot.
    pub is_global: bool,
}

/// Identifies one import of a class. `import A.{B, C};` counts as two imports.
pub type ImportId = Idx<Import>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    /// The name that the import brings into the class. It is `None` for `import A.*;`.
    pub(crate) name: Option<Symbol>,
    /// The full name of what is imported.
    pub(crate) path: NamePath,
}

/// The parts of a modification that redeclare something. It is `None`, and never empty, if there are none.
///
/// Of `a(k=1, b(redeclare model M = N))` only `a(b(redeclare model M = N))` is kept, because a value has no effect
/// on lookup.
pub(crate) type Redeclarations = Option<Arc<[Redeclaration]>>;

/// An element that a modification redeclares, or inside which it redeclares something.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Redeclaration {
    pub(crate) name: Symbol,
    /// It is `None` if the element itself is not redeclared.
    pub(crate) replacement: Option<Replacement>,
    /// The redeclarations inside the element.
    pub(crate) nested: Redeclarations,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Replacement {
    /// `redeclare model M = N`
    Class(InlineClassId),
    /// `redeclare Pump pump`, with the new type.
    Component(TypeName),
}

/// Identifies an inline class among those of one definition, by counting them in the order of the text.
///
/// An *inline class* is a short class inside a modification, as `M` is in `A a(redeclare model M = N)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InlineClassId(pub(crate) u32);
