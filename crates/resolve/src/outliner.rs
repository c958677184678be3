//! Makes the outline of a class from its syntax.

use std::cell::OnceCell;
use std::sync::Arc;

use la_arena::Arena;
use moconv_parser::ast::{self, ClassPart, ImportForm};
use moconv_parser::{Flags, NodeId};
use moconv_source::{ClassDef, Db};

use crate::outline::{
    Component, Element, ElementKind, Import, InlineClassId, Outline, Redeclaration, Redeclarations, Replacement,
    TypeName,
};

/// Cached so that salsa compares the outline after an edit. If it is equal, all results of lookup stay valid.
#[salsa::tracked]
pub(crate) fn outline<'db>(db: &'db dyn Db, definition: ClassDef<'db>) -> Arc<Outline> {
    let outline = definition.syntax(db).map(|class| Outliner::new(class).outline(class));
    Arc::new(outline.unwrap_or_else(Outline::unknown))
}

/// Like [`outline`], for an inline class of the definition.
#[salsa::tracked]
pub(crate) fn inline_outline<'db>(db: &'db dyn Db, definition: ClassDef<'db>, id: InlineClassId) -> Arc<Outline> {
    let outline = definition.syntax(db).and_then(|host| Some(Outliner::new(host).outline(inline_class(host, id)?)));
    Arc::new(outline.unwrap_or_else(Outline::unknown))
}

/// The short classes in the modifications of `host`, in the order of the text.
pub(crate) fn inline_classes(host: ast::Class<'_>) -> impl Iterator<Item = (InlineClassId, ast::Class<'_>)> {
    // The first descendant is the host itself. Nested classes have trees of their own, so they are not met here.
    (0..).map(InlineClassId).zip(host.node().descendants().skip(1))
}

pub(crate) fn inline_class(host: ast::Class<'_>, id: InlineClassId) -> Option<ast::Class<'_>> {
    inline_classes(host).find(|&(other, _)| other == id).map(|(_, class)| class)
}

/// Reads outlines and redeclarations from the tree of one definition.
pub(crate) struct Outliner<'t> {
    host: ast::Class<'t>,
    /// The nodes of [`inline_classes`]. Most classes have none, so they are searched only when one is met.
    inline_classes: OnceCell<Vec<NodeId>>,
}

impl<'t> Outliner<'t> {
    pub(crate) fn new(host: ast::Class<'t>) -> Self {
        Self { host, inline_classes: OnceCell::new() }
    }

    /// `class` is the host or one of its inline classes.
    fn outline(&self, class: ast::Class<'t>) -> Outline {
        let mut elements = Arena::new();
        let mut imports = Arena::new();
        let mut bases = Vec::new();
        for part in class.parts() {
            match part {
                ClassPart::NestedClass(nested) => {
                    elements.alloc(Element { name: nested.name(), flags: nested.flags(), kind: ElementKind::Class });
                }
                ClassPart::EnumerationLiteral(literal) => {
                    elements.alloc(Element { name: literal.name(), flags: literal.flags(), kind: ElementKind::Value });
                }
                ClassPart::Components(clause) => self.add_components(clause, &mut elements),
                ClassPart::Import(import) => add_imports(import, &mut imports),
                ClassPart::BaseName(name) => bases.push(type_name(name)),
                ClassPart::Extends(extends) => {
                    if let Some(name) = extends.type_name() {
                        bases.push(type_name(name));
                    }
                }
                _ => {}
            }
        }
        elements.shrink_to_fit();
        // A new link in the documentation must not change the outline.
        let flags = class.flags() - Flags::MAY_HOLD_NAME;
        let redeclarations = self.redeclarations_in(class.base_modifications());
        let lost_names = class.lost_names().map(Iterator::collect);
        Outline { imports, bases, redeclarations, lost_names, ..Outline::new(class.restriction(), flags, elements) }
    }

    fn add_components(&self, clause: ast::ComponentClause<'t>, elements: &mut Arena<Element>) {
        let Some(name) = clause.type_name() else { return };
        let has_array_type = clause.subscripts().is_some();
        let constraint = clause.constraint();
        for declaration in clause.declarations() {
            let kind = ElementKind::Component(Component {
                type_name: type_name(name),
                is_array: has_array_type || declaration.subscripts().is_some(),
                redeclarations: self.redeclarations(declaration.holder(), constraint),
            });
            let mut flags = clause.flags();
            flags.set(Flags::CONDITIONAL, declaration.condition().is_some());
            elements.alloc(Element { name: declaration.name(), flags, kind });
        }
    }

    /// The redeclarations in the modification of `holder`, and then those in its `constrainedby` clause.
    pub(crate) fn redeclarations(
        &self,
        holder: ast::ArgumentHolder<'t>,
        constraint: Option<ast::Constraint<'t>>,
    ) -> Redeclarations {
        self.redeclarations_in([Some(holder), constraint.map(ast::Constraint::holder)].into_iter().flatten())
    }

    fn redeclarations_in(&self, holders: impl IntoIterator<Item = ast::ArgumentHolder<'t>>) -> Redeclarations {
        let arguments = holders.into_iter().flat_map(ast::ArgumentHolder::arguments);
        let found: Vec<Redeclaration> = arguments.filter_map(|argument| self.redeclaration(argument)).collect();
        if found.is_empty() { None } else { Some(found.into()) }
    }

    fn redeclaration(&self, argument: ast::Argument<'t>) -> Option<Redeclaration> {
        match argument {
            ast::Argument::Class(class) => Some(Redeclaration {
                name: class.name(),
                replacement: Some(Replacement::Class(self.inline_class_id(class)?)),
                nested: None,
            }),
            ast::Argument::Component(clause) => {
                let declaration = clause.first_declaration()?;
                Some(Redeclaration {
                    name: declaration.name(),
                    replacement: clause.type_name().map(type_name).map(Replacement::Component),
                    nested: self.redeclarations_in([declaration.holder()]),
                })
            }
            ast::Argument::Modifier(modifier) => {
                // `a.b(redeclare …)` is stored as `a(b(redeclare …))`.
                let mut nested = self.redeclarations_in([modifier.holder()])?;
                for &name in modifier.path().iter().skip(1).rev() {
                    nested = Arc::new([Redeclaration { name, replacement: None, nested: Some(nested) }]);
                }
                Some(Redeclaration { name: modifier.head(), replacement: None, nested: Some(nested) })
            }
            ast::Argument::Break(_) | ast::Argument::ForIndex(_) | ast::Argument::Positional(_) => None,
        }
    }

    fn inline_class_id(&self, class: ast::Class<'t>) -> Option<InlineClassId> {
        let nodes = self.inline_classes.get_or_init(|| inline_classes(self.host).map(|(_, it)| it.id()).collect());
        let position = nodes.binary_search(&class.id()).ok()?;
        Some(InlineClassId(position as u32))
    }
}

fn add_imports(import: ast::Import<'_>, imports: &mut Arena<Import>) {
    let path = import.path();
    match import.form() {
        ImportForm::Single { alias } => {
            let name = alias.map_or(path.leaf(), ast::Ident::name);
            imports.alloc(Import { name: Some(name), path });
        }
        ImportForm::Wildcard => {
            imports.alloc(Import { name: None, path });
        }
        ImportForm::List(list) => {
            for item in list.items() {
                imports.alloc(Import { name: Some(item.name()), path: path.child(item.name()) });
            }
        }
    }
}

fn type_name(name: ast::Name<'_>) -> TypeName {
    TypeName { path: name.path(), is_global: name.is_global() }
}
