//! Leads from a result of lookup to the text that declares it.

use std::path::Path;
use std::sync::Arc;

use moconv_parser::{Flags, NodeId, Restriction, Symbol, TextRange, Tree, ast};
use moconv_resolve::{Class, Db, Member, Resolver, Target};
use moconv_source::{ClassDef, class_tree};

/// A range of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub path: Arc<Path>,
    pub range: TextRange,
}

/// What kind of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Class(Restriction),
    Enumeration,
    EnumerationLiteral,
    Constant,
    Parameter,
    /// Any other component, or a loop variable.
    Variable,
    /// A function, a variable or an attribute that the language provides.
    BuiltIn,
}

impl Kind {
    pub(crate) fn of_class(restriction: Restriction, flags: Flags) -> Self {
        if flags.contains(Flags::ENUMERATION) { Self::Enumeration } else { Self::Class(restriction) }
    }

    pub(crate) fn of_component(flags: Flags) -> Self {
        if flags.contains(Flags::CONSTANT) {
            Self::Constant
        } else if flags.contains(Flags::PARAMETER) {
            Self::Parameter
        } else {
            Self::Variable
        }
    }

    pub fn is_class(self) -> bool {
        matches!(self, Self::Class(_) | Self::Enumeration)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Syntax<'db> {
    Class(ast::Class<'db>),
    Component(ast::ComponentClause<'db>, ast::Declaration<'db>),
    Literal(ast::EnumerationLiteral<'db>),
}

#[derive(Clone, Copy)]
pub(crate) struct Declaration<'db> {
    /// The definition whose tree holds the syntax.
    pub(crate) definition: ClassDef<'db>,
    pub(crate) syntax: Syntax<'db>,
}

impl<'db> Declaration<'db> {
    /// The declaration that counts for `member`, which was found as `name`. What the language provides has none.
    pub(crate) fn of(db: &'db dyn Db, member: Member<'db>, name: Symbol) -> Option<Self> {
        match member.target {
            Target::Class(class) => {
                let (definition, class) = class.syntax(db)?;
                Some(Self { definition, syntax: Syntax::Class(class) })
            }
            Target::Component(scope, element, _) => {
                let name = scope.class.outline(db).elements[element].name;
                let (definition, class) = scope.class.syntax(db)?;
                let (clause, declaration) = class.declarations().find(|(_, it)| it.name() == name)?;
                Some(Self { definition, syntax: Syntax::Component(clause, declaration) })
            }
            Target::Value => {
                let (definition, class) = member.owner?.syntax(db)?;
                let literal = class.enumeration_literals().find(|it| it.name() == name)?;
                Some(Self { definition, syntax: Syntax::Literal(literal) })
            }
        }
    }

    /// Like [`Self::of`], but for a class that a modification redeclares, it is the declaration that is replaced.
    pub(crate) fn original(resolver: Resolver<'db>, member: Member<'db>, name: Symbol) -> Option<Self> {
        let redeclared = member.class().filter(|class| class.is_inline(resolver.db));
        let replaced = |class: Class<'db>| resolver.member(member.owner?.view(), class.name(resolver.db)).found();
        Self::of(resolver.db, redeclared.and_then(replaced).unwrap_or(member), name)
    }

    pub(crate) fn ident(self) -> Option<ast::Ident<'db>> {
        match self.syntax {
            Syntax::Class(class) => class.ident(),
            Syntax::Component(_, declaration) => declaration.ident(),
            Syntax::Literal(literal) => literal.ident(),
        }
    }

    pub(crate) fn tree(self, db: &'db dyn Db) -> Option<&'db Tree> {
        class_tree(db, self.definition)
    }

    /// Where its identifier stands.
    pub(crate) fn place(self, db: &'db dyn Db) -> Option<Place> {
        let range = self.tree(db)?.range(self.ident()?.id());
        Some(Place { path: self.definition.text(db).path(db).clone(), range })
    }
}

/// The text of a node on one line.
pub(crate) fn code_of<'db>(db: &'db dyn Db, definition: ClassDef<'db>, node: NodeId) -> Option<String> {
    Some(on_one_line(&definition.text(db).source(db)[class_tree(db, definition)?.range(node)]))
}

pub(crate) fn on_one_line(code: &str) -> String {
    let mut line = String::new();
    for part in code.split(['\n', '\r']).map(str::trim).filter(|part| !part.is_empty()) {
        if !line.is_empty() && !line.ends_with(['(', '.']) {
            line.push(' ');
        }
        line += part;
    }
    line
}
