//! Prints each member of a long class, apart from nested classes, and says in which section it belongs.

use moconv_parser::Restriction;

use super::arrange::{MemberText, PrintedMember, Section};
use super::behavior::{
    algorithm_from_body, algorithm_section, equation, external_annotation, external_clause, external_clause_from_body,
    is_initial,
};
use super::comments::{
    all_annotation_entries, annotation, annotation_entries, description_and_annotation, is_annotation, is_import,
};
use super::component::{SIGNAL_CONNECTORS, UNTYPED_PORT, component, is_plain_port};
use super::connection::connection;
use super::model::Model;
use super::modification::modification;
use super::printer::{Printer, indented};
use super::renames::{CodeKind, Origin};
use super::report::Reason;
use super::type_name::outside_type_name;
use crate::uml::Node;

/// Whether a child of a class is printed as a nested class.
pub(super) fn is_nested_class<'m>(model: &Model<'m>, member: Node<'m>) -> bool {
    let is_body = member.feature() == "ownedBehavior" && (is_algorithm(member) || is_external_clause(member));
    !is_body && model.is_imported_class(member)
}

fn is_algorithm(member: Node<'_>) -> bool {
    member.has_stereotype("ModelicaAlgorithm") || member.has_stereotype("ModelicaInitialAlgorithm")
}

fn is_external_clause(member: Node<'_>) -> bool {
    member.has_stereotype("ModelicaExternal")
}

/// Many tools make a new property private. So `private` counts as protected only if the profile is used.
pub(super) fn element_section(element: Node<'_>) -> Section {
    let own_visibility = element.get("visibility");
    let is_hidden = matches!(own_visibility.or(element.tag("visibility")), Some("protected" | "private"));
    if own_visibility == Some("protected") || (is_hidden && element.has_profile()) {
        Section::Protected
    } else {
        Section::Public
    }
}

fn equation_section(member: Node<'_>) -> Section {
    if is_initial(member) { Section::InitialEquation } else { Section::Equation }
}

/// `margin` is that of the class. Returns `None` for a child that is no member, or that is left out.
pub(super) fn print_member<'m>(
    printer: &mut Printer<'_, 'm>,
    member: Node<'m>,
    margin: &str,
) -> Option<PrintedMember<'m>> {
    let inner_margin = &indented(margin);
    let printed = |section, text| Some(PrintedMember { id: member.id(), section, text });
    let other = |section, text| printed(section, MemberText::Other(text));
    match member.feature() {
        "ownedAttribute" | "ownedParameter" => {
            printed(element_section(member), MemberText::Component(component(printer, member, inner_margin)?))
        }
        "generalization" if !member.flag("isClassExtends") => {
            printed(element_section(member), MemberText::Extends(extends_clause(printer, member, inner_margin)?))
        }
        "ownedComment" if is_annotation(member) => {
            let annotation = annotation(printer, printer.class, annotation_entries(member), inner_margin);
            other(Section::Annotation, annotation + ";")
        }
        "ownedComment" if is_import(printer.model, member) => {
            let import = member.get("body")?.trim().trim_end_matches(';');
            other(Section::Import, printer.code(import, CodeKind::Import, Origin::Export, inner_margin) + ";")
        }
        "ownedRule" | "ownedBehavior" if is_algorithm(member) => {
            other(Section::Body, algorithm_section(printer, member, margin))
        }
        "ownedBehavior" if is_external_clause(member) => {
            other(Section::Body, external_clause(printer, member, margin)?)
        }
        "ownedRule" => other(equation_section(member), equation(printer, member, inner_margin)?),
        "ownedConnector" => other(equation_section(member), connection(printer, member, inner_margin)?),
        "body" => other(Section::Body, own_body(printer, margin)?),
        _ => None,
    }
}

fn extends_clause<'m>(printer: &mut Printer<'_, 'm>, generalization: Node<'m>, margin: &str) -> Option<String> {
    let Some(name) = printer.type_name(generalization, "general") else {
        return printer.leave_out(generalization, Reason::BaseInOtherFile);
    };
    let modification = modification(printer, generalization, "general", margin);
    let comments = description_and_annotation(printer, generalization, margin);
    Some(format!("extends {name}{modification}{comments};"))
}

/// A UML function behavior can hold code itself.
fn own_body(printer: &mut Printer<'_, '_>, margin: &str) -> Option<String> {
    match printer.class.get("language") {
        Some(language) if !language.eq_ignore_ascii_case("Modelica") => external_clause_from_body(printer, language),
        _ if printer.restriction == Restriction::Function => algorithm_from_body(printer, margin),
        _ => None,
    }
}

/// Adds the members that Modelica needs and that no child of the class stands for.
pub(super) fn add_implied_members<'m>(
    printer: &mut Printer<'_, 'm>,
    members: &mut Vec<PrintedMember<'m>>,
    margin: &str,
) {
    let model = printer.model;
    let class = printer.class;
    let inner_margin = indented(margin);
    let implied = |section, text| PrintedMember { id: None, section, text: MemberText::Other(text) };
    if members.iter().any(is_untyped_port) {
        let connector = format!("connector {UNTYPED_PORT}\n{inner_margin}end {UNTYPED_PORT};");
        members.insert(0, implied(Section::Public, connector));
    }
    let plain_ports = class.children().filter(|&child| is_plain_port(child));
    let port_types: Vec<String> = plain_ports.filter_map(|port| outside_type_name(model, port, "type")).collect();
    for (predefined, connector) in SIGNAL_CONNECTORS {
        if port_types.iter().any(|name| name == predefined) {
            members.insert(0, implied(Section::Public, format!("connector {connector} = {predefined};")));
        }
    }
    if model.simulation(class).is_some() && all_annotation_entries(class).is_none() {
        members.push(implied(Section::Annotation, annotation(printer, class, "experiment()", &inner_margin) + ";"));
    }
    if let Some(annotation) = external_annotation(class)
        && members.iter().all(|member| member.section != Section::Body)
    {
        members.push(implied(Section::Body, format!("external {annotation};")));
    }
}

fn is_untyped_port(member: &PrintedMember<'_>) -> bool {
    matches!(&member.text, MemberText::Component(component) if component.head.ends_with(UNTYPED_PORT))
}
