//! TRANSITION: old names, until the other crates use the new ones.

use moconv_parser::{Node, Symbol};
use moconv_source::{ClassDef, Db};

use crate::class::{Class, Origin};
use crate::inner_modifier::InnerModifier;
use crate::package_set::PackageId;

/// TRANSITION: use `Class::{is_opaque, is_from_source, is_inline, predefined_name, syntax}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition<'db> {
    Source(ClassDef<'db>, u32),
    Predefined(Symbol),
    Opaque,
}

impl<'db> Class<'db> {
    /// TRANSITION: use `is_opaque`, `is_from_source`, `is_inline`, `predefined_name` or `syntax`.
    pub fn definition(self, db: &'db dyn Db) -> Definition<'db> {
        match self.origin(db) {
            Origin::Source(definition) => Definition::Source(definition, 0),
            Origin::Inline(definition, id) => Definition::Source(definition, id.0 + 1),
            Origin::Predefined(name) => Definition::Predefined(name),
            Origin::Opaque => Definition::Opaque,
        }
    }

    /// TRANSITION: use `package`.
    pub fn root(self, db: &'db dyn Db) -> PackageId<'db> {
        self.package(db)
    }

    /// TRANSITION: use `syntax`.
    pub fn node(self, db: &'db dyn Db) -> Option<(ClassDef<'db>, Node<'db>)> {
        self.syntax(db).map(|(definition, syntax)| (definition, syntax.node()))
    }

    /// TRANSITION: use `own_syntax`.
    pub fn own_node(self, db: &'db dyn Db) -> Option<(ClassDef<'db>, Node<'db>)> {
        self.own_syntax(db).map(|(definition, syntax)| (definition, syntax.node()))
    }
}

/// TRANSITION: use `InnerModifier`.
#[derive(Clone, Copy)]
pub struct Modified<'db> {
    pub class: ClassDef<'db>,
    pub modifier: Node<'db>,
}

impl<'db> Modified<'db> {
    /// TRANSITION: use `InnerModifier::within`.
    pub fn within(class: ClassDef<'db>, holder: Node<'db>, path: &[Symbol]) -> Option<Self> {
        InnerModifier::within(class, holder.cast()?, path).map(Self::of)
    }

    fn of(found: InnerModifier<'db>) -> Self {
        Self { class: found.definition, modifier: found.modifier.node() }
    }
}
