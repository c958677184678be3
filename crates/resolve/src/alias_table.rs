//! The one interface through which a library can appear under other names than its own.
//!
//! Suppose that a model is written for an old version of `Lib`, and only the new version is installed. The class
//! `Lib.Sine` has become `Lib.Sources.Sine`, and its parameter `freqHz` has become `f`. Then:
//!
//! - The table of `Lib` has the class alias `Sine`, which is `Elsewhere(Lib.Sources.Sine)`.
//! - The table of that class has the name `Lib.Sine` and the element alias `freqHz`, which is `Inside(f)`.
//! - It also has `f` as a `Fallback`. If the old model uses the name `f`, it probably means something of its own.
//!
//! This crate only reads the tables. `moconv-shims` makes them from conversion rules.

use moconv_parser::{NamePath, Symbol};
use moconv_source::FileId;
use rustc_hash::FxHashMap;

/// Identifies the versions of the libraries that the code of one package is written for.
///
/// Lookup only passes it on to [`crate::Db::alias_table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LibraryViewId(pub salsa::Id);

/// What one name of an [`AliasTable`] stands for. If lookup finds nothing there, the name denotes an opaque class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Alias {
    /// The member that has this same name.
    Same,
    /// What this path names inside the class.
    Inside(NamePath),
    /// What this path names from the top level.
    Elsewhere(NamePath),
    /// The top-level class in this file.
    Stored(FileId),
    /// Like `Same`, but lookup takes this name only if it finds the name nowhere else.
    Fallback,
}

/// The names that one class has in a library view, in addition to those that it declares or in place of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AliasTable {
    /// The library that the class belongs to.
    pub library: Symbol,
    /// Whether the class is from the very version that the code is written for. If it is, a [`Alias::Fallback`] that
    /// the class really has counts as an ordinary member.
    pub is_old_version: bool,
    /// The full names that the class has in the view, the best first. Only the table of the top level has none.
    pub names: Vec<NamePath>,
    /// These aliases apply in the class itself, and in the classes outside the library that extend it.
    pub elements: FxHashMap<Symbol, Alias>,
    /// These aliases apply in the class itself, and in every class that extends it.
    pub classes: FxHashMap<Symbol, Alias>,
}

impl AliasTable {
    /// Whether `name` has an element alias that is more than a fallback.
    pub(crate) fn lists_element(&self, name: Symbol) -> bool {
        self.elements.get(&name).is_some_and(|alias| *alias != Alias::Fallback)
    }

    /// Whether `name` has a class alias that is more than a fallback.
    pub(crate) fn lists_class(&self, name: Symbol) -> bool {
        self.classes.get(&name).is_some_and(|alias| *alias != Alias::Fallback)
    }

    /// The full name that the member `name` has in the view.
    pub(crate) fn full_name_of(&self, name: Symbol) -> NamePath {
        match self.names.first() {
            Some(class_name) => class_name.child(name),
            None => name.into(),
        }
    }
}
