//! Prints UML properties, ports and parameters as components.

use moconv_lexer::quote;
use moconv_parser::{Restriction, parse_value};

use super::arrange::ComponentText;
use super::comments::description_and_annotation;
use super::model::Model;
use super::modification::{constraining_clause, dimensions, expression, modification, origin_of_tags, subscripts};
use super::names::name_of;
use super::prefixes::{element_prefixes, literal_of, type_prefixes};
use super::printer::Printer;
use super::renames::Origin;
use super::report::{Detail, Omission, Reason, port_without_connector};
use crate::constraints::{MemberKind, is_model_or_block};
use crate::uml::Node;

/// The empty connector that is declared for ports without a type.
pub(super) const UNTYPED_PORT: &str = "UntypedPort";
/// The predefined types that a port can have in SysML, each with the connector that is declared for it.
pub(super) const SIGNAL_CONNECTORS: [(&str, &str); 4] =
    [("Real", "RealSignal"), ("Integer", "IntegerSignal"), ("Boolean", "BooleanSignal"), ("String", "StringSignal")];

/// Whether a property is a part, a port or a value.
pub(super) fn kind_of<'m>(model: &Model<'m>, property: Node<'m>) -> MemberKind {
    let is_port = property.metaclass() == "Port";
    match property.follow("type").and_then(|class| model.restriction(class)) {
        Some(Restriction::Model | Restriction::Block) if !is_port => MemberKind::Part,
        _ if property.has_stereotype("ModelicaValueProperty") => MemberKind::Value,
        _ if property.feature() == "ownedParameter" => MemberKind::Value,
        _ if is_port => MemberKind::Port,
        Some(Restriction::Connector) => MemberKind::Port,
        Some(Restriction::Class) => MemberKind::Part,
        _ if property.has_stereotype("ModelicaPart") => MemberKind::Part,
        _ => MemberKind::Value,
    }
}

/// Whether this is a port without a stereotype of the profile.
pub(super) fn is_plain_port(property: Node<'_>) -> bool {
    property.metaclass() == "Port" && !property.has_profile()
}

/// Returns `None` if the property is left out.
pub(super) fn component<'m>(printer: &mut Printer<'_, 'm>, property: Node<'m>, margin: &str) -> Option<ComponentText> {
    let kind = kind_of(printer.model, property);
    if kind == MemberKind::Part && !property.has_profile() && !is_owned(property) {
        return printer.leave_out(property, Reason::PartNotOwned);
    }
    let name = name_of(property);
    let type_name = component_type(printer, property, kind)?;
    // In `Real[3] a[2]` the dimensions are 2 and 3, and one of them stands at the type.
    let mut sizes = dimensions(printer, property, margin);
    let type_dimension_count = property.tag("typeDimensions").and_then(|count| count.parse().ok()).unwrap_or(0);
    let type_sizes = sizes.split_off(sizes.len().saturating_sub(type_dimension_count));
    let value = value(printer, property, &type_name, &sizes, margin);
    let implied = if value.is_some() { implied_variability(printer.restriction, property, kind) } else { None };

    let is_constant = property.tag("variability") == Some("constant") || implied == Some("constant");
    printer.check_constraint(if is_constant { MemberKind::Constant } else { kind }, &name);
    report_lost_details(printer, property);
    check_port_type(printer, property);

    let mut head = element_prefixes(property);
    if let Some(variability) = implied {
        head.extend([variability, " "]);
    }
    head.extend([type_prefixes(property), type_name, subscripts(&type_sizes)]);
    let mut declaration = name + &subscripts(&sizes) + &after_dimensions(printer, property, value, margin);
    let constraint = constraining_clause(printer, property, margin);
    declaration.push_str(constraint.as_deref().unwrap_or_default());
    Some(ComponentText { head, declaration, is_constrained: constraint.is_some() })
}

/// The modification, the value, the condition, the description and the annotation.
fn after_dimensions<'m>(
    printer: &mut Printer<'_, 'm>,
    property: Node<'m>,
    value: Option<String>,
    margin: &str,
) -> String {
    let mut text = modification(printer, property, "type", margin);
    if let Some(value) = value {
        text.extend([if property.flag("isAssignment") { " := " } else { " = " }, &value]);
    }
    if let Some(condition) = property.tag("conditionalExpression") {
        text.extend([" if ", &expression(printer, condition, origin_of_tags(property), margin)]);
    }
    text + &description_and_annotation(printer, property, margin)
}

/// A SysML block can also refer to a block that it does not own. A Modelica model cannot.
fn is_owned(part: Node<'_>) -> bool {
    match part.get("aggregation") {
        Some(aggregation) => aggregation == "composite",
        None => part.get("association").is_none(),
    }
}

fn component_type<'m>(printer: &mut Printer<'_, 'm>, property: Node<'m>, kind: MemberKind) -> Option<String> {
    if let Some(name) = printer.type_name(property, "type") {
        return Some(match SIGNAL_CONNECTORS.iter().find(|(predefined, _)| *predefined == name) {
            Some((_, connector)) if is_plain_port(property) => (*connector).to_owned(),
            _ => name,
        });
    }
    if property.get("type").is_some() || property.child_in("type").is_some() {
        return printer.leave_out(property, Reason::UnknownType);
    }
    match kind {
        MemberKind::Part => printer.leave_out(property, Reason::PartWithoutType),
        MemberKind::Port => Some(UNTYPED_PORT.to_owned()),
        _ => Some("Real".to_owned()),
    }
}

/// Without the profile, a value that has a default is one that the user of the block may set, unless it is read-only.
fn implied_variability(owner: Restriction, property: Node<'_>, kind: MemberKind) -> Option<&'static str> {
    if property.has_profile() || property.feature() != "ownedAttribute" || kind != MemberKind::Value {
        return None;
    }
    let is_fixed = owner == Restriction::Package || property.get("isReadOnly") == Some("true");
    Some(if is_fixed { "constant" } else { "parameter" })
}

/// The expression after the `=`. An export sets only the tag, so a UML default value was set later and wins.
fn value<'m>(
    printer: &mut Printer<'_, 'm>,
    property: Node<'m>,
    type_name: &str,
    sizes: &[String],
    margin: &str,
) -> Option<String> {
    let (code, origin) = match default_value(property, type_name) {
        Some(code) => (code, Origin::SysmlTool),
        None => {
            let tagged = property.tag("declarationEquation")?;
            (tagged.strip_prefix('=').unwrap_or(tagged).to_owned(), origin_of_tags(property))
        }
    };
    if code.trim() != "break" && !parse_value(&code).errors.is_empty() {
        printer.report(Omission::Value { component: property, code });
        return None;
    }
    let value = expression(printer, &code, origin, margin);
    // In UML, one default value stands for all the values of a property with a multiplicity.
    if let [size] = sizes
        && size != ":"
        && !property.has_profile()
        && (value.parse::<f64>().is_ok() || value == "true" || value == "false")
    {
        return Some(format!("fill({value}, {size})"));
    }
    Some(value)
}

/// UML's default value as Modelica code. XMI leaves out the value of a literal that is zero or false.
fn default_value(property: Node<'_>, type_name: &str) -> Option<String> {
    let default = property.child_in("defaultValue")?;
    let text = default.get("value").or(default.get("body"));
    match (default.metaclass(), text) {
        ("LiteralString", Some(text)) if type_name == "String" && !text.starts_with('"') => Some(quote(text)),
        ("InstanceValue", _) => Some(format!("{type_name}.{}", name_of(default.follow("instance")?))),
        ("LiteralBoolean", None) => Some("false".to_owned()),
        ("LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural", None) => Some("0".to_owned()),
        _ => text.map(str::to_owned),
    }
}

fn report_lost_details<'m>(printer: &mut Printer<'_, 'm>, property: Node<'m>) {
    let mut report = |detail| printer.report(Omission::Detail { component: property, detail });
    if !property.has_profile() && has_size_range(property) {
        report(Detail::LowerBound);
    }
    if property.get("isConjugated") == Some("true") || property.flag("isConjugated") {
        report(Detail::Conjugation);
    }
    if property.has_stereotype("FlowProperty") && property.tag("direction").is_some_and(|it| it != "inout") {
        report(Detail::FlowDirection);
    }
    let variabilities = ["discrete", "parameter", "constant", "continuous", "none"];
    if property.tag("variability").is_some() && literal_of(property, "variability", &variabilities).is_none() {
        report(Detail::UnknownVariability);
    }
}

/// Whether the multiplicity is a range such as `1..3`.
fn has_size_range(property: Node<'_>) -> bool {
    let bound = |feature| Some(property.child_in(feature)?.get("value").unwrap_or("0"));
    match (bound("lowerValue"), bound("upperValue")) {
        (Some(lower), Some(upper)) => lower != upper && !matches!(upper, "*" | "-1"),
        _ => false,
    }
}

fn check_port_type<'m>(printer: &mut Printer<'_, 'm>, property: Node<'m>) {
    if property.metaclass() == "Port"
        && let Some(port_type) = property.follow("type")
        && !port_type.flag("fromLibrary")
        && printer.model.restriction(port_type).is_some_and(is_model_or_block)
    {
        printer.findings.diagnostics.push(port_without_connector(printer.model, printer.class, property, port_type));
    }
}
