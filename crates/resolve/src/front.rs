//! The one interface through which lookup lets a library appear under other names.

use moconv_parser::{NamePath, Symbol};
use moconv_source::FileId;
use rustc_hash::FxHashMap;

/// The way in which the code of one package sees the libraries. Only [`crate::Db::front`] gives it a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LibraryViewId(pub salsa::Id);

/// What stands behind one name of a [`AliasTable`]. If nothing is found there, the name exists and is opaque.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Alias {
    /// The member of that name.
    Same,
    /// What this path names inside the class.
    Inside(NamePath),
    /// What this path names from the top level.
    Elsewhere(NamePath),
    /// The top-level class in this file.
    Stored(FileId),
    /// A name that counts only where nothing else has it.
    Fallback,
}

/// The names that a class shows in place of its own, or beside them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AliasTable {
    pub library: Symbol,
    /// Whether the class is the one that the viewer means, and so has no member that the viewer does not know.
    pub is_exact: bool,
    /// The full names by which the class is known, the best first. Never empty for a class.
    pub names: Vec<NamePath>,
    /// These hold in the class itself, and in classes outside the library that extend it.
    pub elements: FxHashMap<Symbol, Alias>,
    /// These hold in every class that extends it.
    pub classes: FxHashMap<Symbol, Alias>,
}
