//! Exports the uses of other classes: base classes, types and constraining classes.
//!
//! Every reference leads to an element of the model. For a class that is not found, that element is a placeholder.

use moconv_lexer::{TokenKind, compact, significant_tokens};
use moconv_parser::{Flags, NamePath, NodeId, ast};
use moconv_resolve::{Class, Db, base_classes};

use super::builder::ClassBuilder;
use super::comments::add_comments;
use super::prefixes::set_type_prefixes;
use super::stand_ins::{predefined_path, unresolved_path};
use crate::constraints::{MemberKind, is_model_or_block};
use crate::uml::{Element, StableId};

/// The name of a class as it is written, with what it denotes.
#[derive(Clone, Copy)]
pub(super) struct ClassUse<'db> {
    name: ast::Name<'db>,
    pub(super) class: Option<Class<'db>>,
}

impl<'db> ClassUse<'db> {
    pub(super) fn resolve(builder: &ClassBuilder<'db>, name: ast::Name<'db>) -> Self {
        let resolved = builder.resolver.resolve(builder.class.scope(), &name.path(), name.is_global());
        Self { name, class: resolved.class().found() }
    }

    /// The name in an extends clause is first looked up without the inherited elements, as the language says.
    fn resolve_base(builder: &ClassBuilder<'db>, name: ast::Name<'db>) -> Self {
        match builder.resolver.resolve_base(builder.class, &name.path(), name.is_global()).class().found() {
            Some(class) => Self { name, class: Some(class) },
            None => Self::resolve(builder, name),
        }
    }

    /// Makes `property` of `element` refer to the class.
    pub(super) fn set_as(
        self,
        builder: &mut ClassBuilder<'db>,
        element: &mut Element<'static>,
        property: &'static str,
    ) {
        let written_name = compact(builder.text.written(self.name.id()));
        let path = element_path(builder.db, self.class, &written_name);
        element.set(property, StableId::of_class(&path));
        if !builder.is_interface() {
            let full_name = path.to_string();
            let is_abbreviated = full_name != written_name;
            element.set_tag("typeName", written_name);
            if is_abbreviated {
                element.set_tag("typePath", full_name);
            }
        }
        builder.exported.used_classes.push(path);
    }
}

/// The path of the element that stands for a class. A short class inside a modification has no element of its own, so
/// its base class stands for it.
fn element_path<'db>(db: &'db dyn Db, class: Option<Class<'db>>, written_name: &str) -> NamePath {
    let Some(class) = class else { return unresolved_path(written_name) };
    for base in &base_classes(db, class).classes {
        if let Some(name) = base.class.predefined_name(db) {
            return predefined_path(name.as_str());
        }
        if base.class.is_from_source(db) && !base.class.is_inline(db) {
            return base.class.path(db);
        }
    }
    unresolved_path(written_name)
}

pub(super) fn set_modification(
    builder: &ClassBuilder<'_>,
    element: &mut Element<'static>,
    list: Option<ast::ArgumentList<'_>>,
) {
    if let Some(list) = list
        && !builder.is_interface()
    {
        for argument in list.arguments() {
            element.add_tag_value("modification", builder.text.code(argument.id()));
        }
        element.set_flag("hasEmptyModification", list.is_empty());
    }
}

pub(super) fn add_dimensions(
    builder: &ClassBuilder<'_>,
    element: &mut Element<'static>,
    subscripts: Option<ast::Subscripts<'_>>,
) {
    let Some(subscripts) = subscripts else { return };
    for dimension in subscripts.dimensions() {
        element.add_tag_value("arraySize", builder.text.code(dimension.id()));
    }
}

/// `clause` is the extends clause, or the short class.
fn new_generalization<'db>(builder: &mut ClassBuilder<'db>, base: ClassUse<'db>, clause: NodeId) -> Element<'static> {
    let id = builder.member_id(&format!("extends {}", base.name.path()));
    let mut generalization = Element::new("generalization", "Generalization", id).with_stereotype("ModelicaExtends");
    base.set_as(builder, &mut generalization, "general");
    if let Some(class) = base.class
        && is_model_or_block(class.outline(builder.db).restriction)
    {
        builder.check_constraint(MemberKind::ModelAsBase, clause, &class.path(builder.db).to_string());
    }
    generalization
}

pub(super) fn add_extends_clause<'db>(builder: &mut ClassBuilder<'db>, clause: ast::Extends<'db>) {
    let Some(name) = clause.type_name() else { return };
    let mut generalization = new_generalization(builder, ClassUse::resolve_base(builder, name), clause.id());
    set_modification(builder, &mut generalization, clause.argument_list());
    if clause.is(Flags::PROTECTED) {
        generalization.set_tag("visibility", "protected");
    }
    add_comments(builder, &mut generalization, clause.description(), clause.annotation());
    builder.add_member(generalization);
}

/// For `B` in the short class `type A = input B[2](k=1)`.
pub(super) fn add_short_base<'db>(builder: &mut ClassBuilder<'db>, name: ast::Name<'db>) {
    let class = builder.syntax;
    let mut generalization = new_generalization(builder, ClassUse::resolve(builder, name), class.id());
    set_modification(builder, &mut generalization, class.argument_list());
    set_type_prefixes(&mut generalization, class.flags());
    add_dimensions(builder, &mut generalization, class.subscripts());
    builder.exported.element.add_child(generalization);
}

/// For the inherited class that `redeclare model extends M(k=1)` replaces.
pub(super) fn add_replaced_base(builder: &mut ClassBuilder<'_>) {
    let replaced = builder.resolver.replaced(builder.class).found();
    let path = element_path(builder.db, replaced, builder.syntax.name().as_str());
    let mut generalization = Element::new("generalization", "Generalization", builder.id.child("extends"))
        .with("general", StableId::of_class(&path))
        .with_stereotype("ModelicaExtends");
    generalization.set_flag("isClassExtends", true);
    set_modification(builder, &mut generalization, builder.syntax.argument_list());
    builder.exported.used_classes.push(path);
    builder.exported.element.add_child(generalization);
}

fn new_dependency<'db>(
    builder: &mut ClassBuilder<'db>,
    stereotype: &'static str,
    client: StableId,
    supplier: ast::Name<'db>,
) -> Element<'static> {
    let mut dependency = Element::new("packagedElement", "Dependency", client.child(stereotype))
        .with("client", client)
        .with_stereotype(stereotype);
    ClassUse::resolve(builder, supplier).set_as(builder, &mut dependency, "supplier");
    dependency
}

/// For `function g = der(f, x)`. `function` is `f`.
pub(super) fn add_derivative<'db>(builder: &mut ClassBuilder<'db>, function: ast::Name<'db>) {
    let mut dependency = new_dependency(builder, "ModelicaDer", builder.id, function);
    for input in builder.syntax.derivative_inputs() {
        dependency.add_tag_value("variable", input.name().as_str());
    }
    builder.exported.relations.push(dependency);
}

/// For the `constrainedby` clause of the element `client`, with the description and the annotation that follow it.
pub(super) fn add_constraining_clause<'db>(
    builder: &mut ClassBuilder<'db>,
    client: StableId,
    constraint: ast::Constraint<'db>,
    description: Option<ast::Description<'db>>,
    annotation: Option<ast::Annotation<'db>>,
) {
    let Some(name) = constraint.type_name() else { return };
    let mut dependency = new_dependency(builder, "ModelicaConstrainedBy", client, name);
    set_modification(builder, &mut dependency, constraint.argument_list());
    // Modelica 2 had the keyword `extends` in the place of `constrainedby`.
    let keyword = significant_tokens(builder.text.written(constraint.id())).next();
    dependency.set_flag("isSpelledExtends", keyword.is_some_and(|token| token.kind == TokenKind::Extends));
    add_comments(builder, &mut dependency, description, annotation);
    builder.exported.relations.push(dependency);
}
