//! Prints a UML classifier as a Modelica class, with the classes that are nested in its text.

use moconv_parser::Restriction;

use super::arrange::{MemberText, PrintedMember, arrange};
use super::comments::{description, description_and_annotation};
use super::export_record::{is_exported_class, recorded_order};
use super::member::{add_implied_members, element_section, is_nested_class, print_member};
use super::model::is_classifier;
use super::modification::{constraining_clause, dimensions, modification, parenthesized_list, subscripts};
use super::names::name_of;
use super::prefixes::{class_prefixes, element_prefixes, type_prefixes};
use super::printer::{Printer, indented};
use super::type_name::outside_type_name;
use crate::constraints::{MemberKind, is_model_or_block};
use crate::uml::Node;

/// The definition of the printer's class, with its semicolon. The classes in `stored_apart` are left out, because
/// they get files of their own.
pub(super) fn class_definition<'m>(printer: &mut Printer<'_, 'm>, stored_apart: &[Node<'m>], margin: &str) -> String {
    let class = printer.class;
    printer.findings.class_count += 1;
    check_bases(printer);
    let prefixes = element_prefixes(class) + &class_prefixes(class);
    let keyword = printer.restriction.keyword();
    let specifier = match short_specifier(printer, margin) {
        Some(short) => format!("{} = {short}{}", name_of(class), description_and_annotation(printer, class, margin)),
        None => long_specifier(printer, stored_apart, margin),
    };
    let constraint = constraining_clause(printer, class, margin).unwrap_or_default();
    format!("{prefixes}{keyword} {specifier}{constraint};")
}

fn check_bases(printer: &mut Printer<'_, '_>) {
    let model = printer.model;
    for base in printer.class.bases() {
        if model.restriction(base).is_some_and(is_model_or_block) {
            printer.check_constraint(MemberKind::ModelAsBase, &model.full_name(base));
        }
    }
}

/// From the name of the class to the same name after `end`.
fn long_specifier<'m>(printer: &mut Printer<'_, 'm>, stored_apart: &[Node<'m>], margin: &str) -> String {
    let class = printer.class;
    let name = name_of(class);
    let heading = match class.children_in("generalization").find(|base| base.flag("isClassExtends")) {
        Some(replaced) => format!("extends {name}{}", modification(printer, replaced, "general", margin)),
        None => name.clone(),
    };
    let description = description(printer.model, class, margin);
    let members = print_members(printer, stored_apart, margin);
    let body = arrange(members, recorded_order(class).unwrap_or_default(), margin);
    format!("{heading}{description}{body}\n{margin}end {name}")
}

fn print_members<'m>(printer: &mut Printer<'_, 'm>, stored_apart: &[Node<'m>], margin: &str) -> Vec<PrintedMember<'m>> {
    let mut members = Vec::new();
    for child in printer.class.children() {
        if !is_nested_class(printer.model, child) {
            if let Some(member) = print_member(printer, child, margin) {
                members.push(member);
            }
        } else if !stored_apart.contains(&child) {
            let mut nested_printer = Printer::new(printer.model, child, printer.findings);
            let text = MemberText::Other(class_definition(&mut nested_printer, &[], &indented(margin)));
            members.push(PrintedMember { id: child.id(), section: element_section(child), text });
        }
    }
    add_implied_members(printer, &mut members, margin);
    members
}

/// What follows the `=` of a short class. Returns `None` if the class must be a long one.
fn short_specifier(printer: &mut Printer<'_, '_>, margin: &str) -> Option<String> {
    let class = printer.class;
    if class.metaclass() == "Enumeration" || class.child_in("ownedLiteral").is_some() {
        return Some(enumeration(printer, margin));
    }
    if let Some(derivative) = printer.model.dependency(class, "ModelicaDer") {
        let function = printer.type_name(derivative, "supplier")?;
        let inputs: String = derivative.tag_values("variable").flat_map(|input| [", ", input.trim()]).collect();
        return Some(format!("der({function}{inputs})"));
    }
    if class.children().any(needs_long_class) {
        return None;
    }
    let generalizations: Vec<Node<'_>> = class.children_in("generalization").collect();
    match generalizations[..] {
        // A value type that says nothing more is a number.
        [] if !is_exported_class(class) && is_data_type(printer) => Some("Real".to_owned()),
        [only] if is_short_for(printer, only) => {
            let base = printer.type_name(only, "general")?;
            let subscripts = subscripts(&dimensions(printer, only, margin));
            let modification = modification(printer, only, "general", margin);
            Some(format!("{}{base}{subscripts}{modification}", type_prefixes(only)))
        }
        _ => None,
    }
}

fn enumeration(printer: &mut Printer<'_, '_>, margin: &str) -> String {
    if printer.class.flag("isUnspecified") {
        return "enumeration(:)".to_owned();
    }
    let mut literals = Vec::new();
    for literal in printer.class.children_in("ownedLiteral") {
        literals.push(name_of(literal) + &description_and_annotation(printer, literal, &indented(margin)));
    }
    format!("enumeration{}", parenthesized_list(&literals, margin))
}

fn needs_long_class(child: Node<'_>) -> bool {
    is_classifier(child)
        || matches!(child.feature(), "ownedAttribute" | "ownedParameter" | "ownedRule" | "ownedConnector")
}

fn is_data_type(printer: &Printer<'_, '_>) -> bool {
    printer.restriction == Restriction::Type || matches!(printer.class.metaclass(), "DataType" | "PrimitiveType")
}

/// Whether a class that has nothing but this generalization is written as `A = B`. An export records that. A class
/// from another tool is written so if it is a data type, or if its base is a type such as `Real`.
fn is_short_for<'m>(printer: &Printer<'_, 'm>, generalization: Node<'m>) -> bool {
    if printer.class.flag("isShort") {
        return true;
    }
    if is_exported_class(printer.class) {
        return false;
    }
    is_data_type(printer)
        || outside_type_name(printer.model, generalization, "general").is_some_and(|name| !name.contains('.'))
}
