//! Feeds outlines into a hasher, for the cache of results on disk.
//!
//! The bytes are the same in every process: a symbol is written as its text, because its number depends on the timing
//! of threads. Every struct is taken apart without `..`, so that a new field does not compile until it is hashed.
//! Every list starts with its length and every choice with a tag, so different outlines give different bytes.

use std::hash::{Hash, Hasher};

use moconv_parser::{NamePath, Symbol};
use moconv_source::{ClassDef, Db};

use crate::outline::{
    Component, Element, ElementKind, Import, Outline, Redeclaration, Redeclarations, Replacement, TypeName,
};
use crate::outliner::{inline_classes, inline_outline, outline};

/// Feeds all that lookup can learn from one definition into `hasher`: its outline, and the name and outline of each
/// short class in its modifications. Its nested classes are definitions of their own, and only their names count.
pub fn outline_fingerprint<'db>(db: &'db dyn Db, definition: ClassDef<'db>, hasher: &mut impl Hasher) {
    outline(db, definition).fingerprint(hasher);
    if let Some(syntax) = definition.syntax(db) {
        for (id, class) in inline_classes(syntax) {
            hasher.write_u8(1);
            hash_symbol(class.name(), hasher);
            inline_outline(db, definition, id).fingerprint(hasher);
        }
    }
    hasher.write_u8(0);
}

impl Outline {
    /// Feeds the whole outline into `hasher`, in a way that is the same in every process.
    pub fn fingerprint(&self, hasher: &mut impl Hasher) {
        // The index is made from the elements and adds nothing to them.
        let Self { restriction, flags, elements, index: _, imports, bases, redeclarations, lost_names } = self;
        restriction.hash(hasher);
        hasher.write_u32(flags.bits());
        hasher.write_usize(elements.len());
        for element in elements.values() {
            hash_element(element, hasher);
        }
        hasher.write_usize(imports.len());
        for import in imports.values() {
            hash_import(import, hasher);
        }
        hasher.write_usize(bases.len());
        for base in bases {
            hash_type_name(base, hasher);
        }
        hash_redeclarations(redeclarations, hasher);
        lost_names.as_ref().map(|names| Vec::from_iter(names.iter().map(|name| name.as_str()))).hash(hasher);
    }
}

fn hash_element(element: &Element, hasher: &mut impl Hasher) {
    let Element { name, flags, kind } = element;
    hash_symbol(*name, hasher);
    hasher.write_u32(flags.bits());
    match kind {
        ElementKind::Class => hasher.write_u8(0),
        ElementKind::Value => hasher.write_u8(1),
        ElementKind::Component(Component { type_name, is_array, redeclarations }) => {
            hasher.write_u8(2);
            hash_type_name(type_name, hasher);
            is_array.hash(hasher);
            hash_redeclarations(redeclarations, hasher);
        }
    }
}

fn hash_import(import: &Import, hasher: &mut impl Hasher) {
    let Import { name, path } = import;
    name.map(Symbol::as_str).hash(hasher);
    hash_path(path, hasher);
}

fn hash_redeclarations(redeclarations: &Redeclarations, hasher: &mut impl Hasher) {
    let entries = redeclarations.as_deref().unwrap_or_default();
    hasher.write_usize(entries.len());
    for Redeclaration { name, replacement, nested } in entries {
        hash_symbol(*name, hasher);
        match replacement {
            None => hasher.write_u8(0),
            Some(Replacement::Class(id)) => {
                hasher.write_u8(1);
                id.hash(hasher);
            }
            Some(Replacement::Component(type_name)) => {
                hasher.write_u8(2);
                hash_type_name(type_name, hasher);
            }
        }
        hash_redeclarations(nested, hasher);
    }
}

fn hash_type_name(type_name: &TypeName, hasher: &mut impl Hasher) {
    let TypeName { path, is_global } = type_name;
    hash_path(path, hasher);
    is_global.hash(hasher);
}

fn hash_path(path: &NamePath, hasher: &mut impl Hasher) {
    hasher.write_usize(path.len());
    for &name in path.iter() {
        hash_symbol(name, hasher);
    }
}

fn hash_symbol(symbol: Symbol, hasher: &mut impl Hasher) {
    symbol.as_str().hash(hasher);
}
