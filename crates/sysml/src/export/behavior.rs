//! Turns equations into UML constraints and connectors, and algorithms and external calls into UML behaviors.

use moconv_lexer::{compact, significant_tokens, unquote};
use moconv_parser::{Flags, NodeId, Restriction, TextRange, TextSize, ast};
use moconv_resolve::{FoundVia, Target};

use super::builder::ClassBuilder;
use super::comments::{add_class_annotation, add_comments};
use crate::annotation_entries::entry_value;
use crate::constraints::MemberKind;
use crate::profile::{AnnotationTag, EXTERNAL_TAGS};
use crate::uml::{Element, StableId};

/// Adds one member for each equation.
pub(super) fn add_equation_section(builder: &mut ClassBuilder<'_>, section: ast::Section<'_>) {
    let is_initial = section.is(Flags::INITIAL);
    builder.order.push(if is_initial { "initial" } else { "equation" }.to_owned());
    for equation in section.equations() {
        let mut member = match equation {
            ast::Equation::Annotation(annotation) => {
                add_class_annotation(builder, annotation);
                continue;
            }
            ast::Equation::Connect(connect) => export_connect(builder, connect),
            _ => export_equation(builder, equation.id()),
        };
        member.set_flag("isInitial", is_initial);
        builder.add_member(member);
    }
}

fn export_equation(builder: &mut ClassBuilder<'_>, equation: NodeId) -> Element<'static> {
    let code = builder.text.code(equation);
    builder.check_constraint(MemberKind::Equation, equation, &code);
    new_constraint(builder, code)
}

/// The id is made from the code. An import can therefore tell whether the equation has been edited.
fn new_constraint(builder: &mut ClassBuilder<'_>, code: String) -> Element<'static> {
    let id = builder.member_id(&compact(&code));
    let specification = Element::new("specification", "OpaqueExpression", id.child("="))
        .with_value("language", "Modelica")
        .with_value("body", code + ";");
    let mut constraint = Element::new("ownedRule", "Constraint", id).with_stereotype("ModelicaEquation");
    constraint.add_child(specification);
    constraint
}

/// One argument of a connect-equation.
struct End<'db> {
    name: ast::Name<'db>,
    /// The components that the name goes through before it reaches `role`.
    parts: Vec<StableId>,
    /// The last component of the name that is declared.
    role: StableId,
}

/// A connector if both ends start at components of the class, and otherwise a constraint.
fn export_connect(builder: &mut ClassBuilder<'_>, connect: ast::Connect<'_>) -> Element<'static> {
    let code = builder.text.code(connect.id());
    builder.check_constraint(MemberKind::Connection, connect.id(), &code);
    let ends: Vec<End<'_>> = connect.ends().filter_map(|name| resolve_end(builder, name)).collect();
    let [first, second] = ends.as_slice() else { return new_constraint(builder, code) };

    let both_names = format!("{},{}", builder.text.written(first.name.id()), builder.text.written(second.name.id()));
    let id = builder.member_id(&compact(&both_names));
    let mut connector = Element::new("ownedConnector", "Connector", id).with_stereotype("ModelicaConnection");
    add_comments(builder, &mut connector, connect.description(), connect.annotation());
    add_end(builder, &mut connector, first, "firstEnd");
    add_end(builder, &mut connector, second, "secondEnd");
    connector
}

/// Returns `None` unless the name starts at a component of the class.
fn resolve_end<'t>(builder: &mut ClassBuilder<'_>, name: ast::Name<'t>) -> Option<End<'t>> {
    if name.is_global() {
        return None;
    }
    let path = name.path();
    let resolved = builder.resolver.resolve(builder.class.scope(), &path, false);
    if resolved.found_via != FoundVia::Element(builder.class) {
        return None;
    }
    let mut parts = Vec::new();
    for (step, &component) in resolved.members.iter().zip(path.iter()) {
        let Target::Component(scope, ..) = step.target else { break };
        let declaring_class = scope.class.path(builder.db);
        parts.push(StableId::of_component(&declaring_class, component));
        builder.exported.used_classes.push(declaring_class);
    }
    let role = parts.pop()?;
    Some(End { name, parts, role })
}

fn add_end(builder: &ClassBuilder<'_>, connector: &mut Element<'static>, end: &End<'_>, tag: &'static str) {
    let mut element = Element::new("end", "ConnectorEnd", connector.exported_id().child(tag)).with("role", end.role);
    if let Some(&part) = end.parts.last() {
        element = element.with("partWithPort", part).with_stereotype("NestedConnectorEnd");
        let ids: Vec<String> = end.parts.iter().map(StableId::to_string).collect();
        element.set_tag("propertyPath", ids.join(" "));
    }
    // UML has no place for subscripts, or for the undeclared members of an expandable connector.
    let has_undeclared_member = end.name.path().len() > end.parts.len() + 1;
    if has_undeclared_member || end.name.has_subscripts() {
        connector.set_tag(tag, builder.text.code(end.name.id()));
    }
    connector.add_child(element);
}

fn new_behavior(id: StableId, body: String) -> Element<'static> {
    Element::new("ownedBehavior", "OpaqueBehavior", id).with_value("language", "Modelica").with_value("body", body)
}

/// Adds one member for the whole section.
pub(super) fn add_algorithm_section(builder: &mut ClassBuilder<'_>, section: ast::Section<'_>) {
    // The annotation of the class follows the last section, and the parser puts it into that section.
    let mut statements: Vec<ast::Equation<'_>> = section.equations().collect();
    let mut class_annotations = Vec::new();
    while let Some(&ast::Equation::Annotation(annotation)) = statements.last() {
        class_annotations.push(annotation);
        statements.pop();
    }
    let range = builder.text.span(statements.into_iter().map(ast::Equation::id));
    let body = range.map(|range| builder.text.code_in(range) + ";").unwrap_or_default();
    builder.check_constraint(MemberKind::Algorithm, section.id(), &body);

    let mut behavior = new_behavior(builder.member_id("algorithm()"), body).with_stereotype("ModelicaAlgorithm");
    behavior.set_flag("isInitial", section.is(Flags::INITIAL));
    builder.add_member(behavior);
    for annotation in class_annotations.into_iter().rev() {
        add_class_annotation(builder, annotation);
    }
}

pub(super) fn add_external_clause(builder: &mut ClassBuilder<'_>, external: ast::External<'_>) {
    let text = builder.text;
    let keyword = TextRange::at(text.range(external.id()).start(), TextSize::of("external"));
    let last_part = external.argument_list().map(ast::ArgumentList::id).or(external.language().map(|it| it.id()));
    let without_comments = last_part.map_or(keyword, |last| keyword.cover(text.range(last)));

    let id = builder.member_id("external()");
    let mut behavior = new_behavior(id, text.code_in(without_comments)).with_stereotype("ModelicaExternal");
    add_comments(builder, &mut behavior, external.description(), external.annotation());
    builder.add_member(behavior);
    if let Some(annotation) = external.annotation()
        && builder.syntax.restriction() == Restriction::Function
    {
        set_external_tags(builder, annotation);
    }
}

/// Repeats `Library="m"` and `Include="…"` as tags of the function, if the value is a single string.
fn set_external_tags(builder: &mut ClassBuilder<'_>, annotation: ast::Annotation<'_>) {
    let Some(range) = builder.text.span(annotation.arguments().map(ast::Argument::id)) else { return };
    let entries = builder.text.code_in(range);
    for AnnotationTag { tag, entry } in EXTERNAL_TAGS {
        if let Some(value) = entry_value(&entries, &[entry])
            && value.starts_with('"')
            && significant_tokens(&value).count() == 1
        {
            builder.exported.element.set_tag(tag, unquote(&value));
        }
    }
}
