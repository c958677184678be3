//! What can be wrong with a class, as data without words or positions.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, Resolver, base_classes};
use moconv_source::{FileId, NodeSpan};

use crate::meaning::Doubt;

/// The result of verifying one class.
#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Verification<'db> {
    pub problems: Vec<Problem<'db>>,
    /// The top-level classes, other than its own, that the code of the class names.
    pub libraries: Vec<Symbol>,
    pub(crate) doubts: Vec<Doubt<'db>>,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Problem<'db> {
    pub span: NodeSpan,
    pub kind: ProblemKind<'db>,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum ProblemKind<'db> {
    Missing(MissingName<'db>),
    /// The code uses a class of another package that has an `obsolete` annotation.
    Obsolete {
        class: NamePath,
        notice: String,
    },
    /// The code depends on a class whose file does not define it.
    WithoutDefinition {
        class: NamePath,
        file: FileId,
    },
    InheritanceCycle,
    ImportCycle,
    /// The type of a component is named through that component, as in `a.T b; b.T a;`.
    TypeCycle,
    TooManyBases,
}

/// Where a name is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Reference,
    Modifier,
    /// In a `modelica://` link.
    Link,
    /// In an expression of a standard annotation.
    Annotation,
}

/// A name of which one identifier was not found.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct MissingName<'db> {
    pub usage: Usage,
    pub written: NamePath,
    /// The position in `written` of the identifier that was not found.
    pub position: usize,
    /// Where that identifier stands, if replacing it there is enough to correct the name.
    pub ident: Option<NodeSpan>,
    /// The class that lacks the identifier. For the first identifier of a name, it is the class that holds the name.
    pub owner: Class<'db>,
    /// Whether it was looked up through the enclosing scopes, as the first identifier of a name is.
    pub is_lexical: bool,
    /// Whether only a class can stand there, as in the type of a component.
    pub must_be_class: bool,
    /// Whether a class of a library could have had it, so that an upgrade may be the cause.
    pub concerns_library: bool,
    /// Whether the owner is replaceable and partial, as `Medium` often is. The class that replaces it may have the
    /// name.
    pub is_in_replaceable_partial: bool,
}

impl<'db> MissingName<'db> {
    /// A name whose identifier at `position` is not a member of `owner`.
    pub(crate) fn new(
        resolver: Resolver<'db>,
        usage: Usage,
        written: NamePath,
        position: usize,
        owner: Class<'db>,
    ) -> Self {
        let concerns_library = is_or_extends_library_class(resolver, owner);
        Self {
            usage,
            written,
            position,
            ident: None,
            owner,
            is_lexical: false,
            must_be_class: false,
            concerns_library,
            is_in_replaceable_partial: false,
        }
    }

    /// The identifier that was not found.
    pub fn name(&self) -> Symbol {
        self.written[self.position]
    }

    /// Whether it is the first identifier of a dotted name, and so may be a library or an import that is missing.
    pub fn may_be_library(&self) -> bool {
        self.is_lexical && self.written.len() > 1
    }
}

fn is_or_extends_library_class<'db>(resolver: Resolver<'db>, class: Class<'db>) -> bool {
    let db = resolver.db;
    let is_library = |class: Class<'db>| class.package(db) != resolver.package() && class.package(db).is_library(db);
    // Nearly every class extends an icon of a library. An icon has no elements that an upgrade could remove.
    let mut bases = base_classes(db, class).classes.iter();
    is_library(class) || bases.any(|base| is_library(base.class) && !base.outline.elements.is_empty())
}
