//! Chooses how a class writes the name of a class that it uses.

use super::model::Model;
use super::names::{identifier, is_predefined_type, name_of, predefined_type_name};
use crate::profile::PREDEFINED_PACKAGE;
use crate::uml::Node;

/// The ids of the predefined types in the library of FEMTO-ST's profile for Papyrus.
const FEMTO_TYPES: &[(&str, &str)] = &[
    ("_BwlE8O2IEeOP6pHABlJMzA", "Real"),
    ("_lsXvsPBuEeOMGadjETbILw", "Integer"),
    ("_tcr04PBvEeOMGadjETbILw", "Boolean"),
    ("_buAXMPBwEeOMGadjETbILw", "String"),
    ("_B86iQPBxEeOMGadjETbILw", "ExternalObject"),
];

/// The name, as written in `class`, of the class that `property` of `element` refers to.
pub(super) fn type_name<'m>(
    model: &Model<'m>,
    class: Node<'m>,
    element: Node<'m>,
    property: &'static str,
) -> Option<String> {
    if let Some(exported) = element.tag("typeName")
        && refers_to_exported_class(model, element, property)
    {
        return Some(exported.to_owned());
    }
    if let Some(name) = outside_type_name(model, element, property) {
        return Some(name);
    }
    let target = element.follow(property)?;
    model.restriction(target)?;
    Some(shortest_name(model, class, target))
}

/// Whether the reference leads to a class with the same full name as in the export.
fn refers_to_exported_class<'m>(model: &Model<'m>, element: Node<'m>, property: &'static str) -> bool {
    let Some(target) = element.follow(property) else { return element.child_in(property).is_none() };
    let exported_path = element.tag("typePath").or(element.tag("typeName"));
    exported_path == Some(&unquoted_path(model, target))
}

/// The full name as an export writes it in `typePath`. Names that are not Modelica identifiers have no quotes there.
fn unquoted_path<'m>(model: &Model<'m>, element: Node<'m>) -> String {
    let name = element.get("name").unwrap_or_default();
    match model.enclosing(element) {
        Some(enclosing) => format!("{}.{name}", unquoted_path(model, enclosing)),
        None => name.to_owned(),
    }
}

/// The name of a class that the model uses but does not define: a predefined type, a class that the export did not
/// find, or a class in another file.
pub(super) fn outside_type_name<'m>(model: &Model<'m>, element: Node<'m>, property: &'static str) -> Option<String> {
    let Some(target) = element.follow(property) else { return name_in_other_file(element.child_in(property)?) };
    let name = target.get("name")?;
    let is_in_predefined_package = target.owner().is_some_and(|owner| owner.get("name") == Some(PREDEFINED_PACKAGE));
    if (is_in_predefined_package || is_predefined_type(target))
        && let Some(predefined) = predefined_type_name(name)
    {
        return Some(predefined.to_owned());
    }
    // The placeholder for a class that was not found has the whole dotted name as its name.
    let package = model.enclosing(target)?;
    let is_placeholder = target.flag("fromLibrary") && package.metaclass() == "Package" && !package.flag("fromLibrary");
    if is_placeholder { Some(name.to_owned()) } else { None }
}

/// The other file is not opened, so the name must be told from the reference alone.
fn name_in_other_file(reference: Node<'_>) -> Option<String> {
    let id = reference.external_address()?.rsplit('#').next()?;
    if let Some((_, name)) = FEMTO_TYPES.iter().find(|(femto_id, _)| *femto_id == id) {
        return Some((*name).to_owned());
    }
    // MagicDraw adds the full name, such as `SysML::Libraries::Real`, in an extension of the reference.
    let mut extensions = reference.children().flat_map(Node::children);
    let Some(full_name) = extensions.find_map(|extension| extension.element().attribute("referentPath")) else {
        return predefined_type_name(id.rsplit(['_', '.', '/', '-']).next()?).map(str::to_owned);
    };
    if let Some(predefined) = full_name.rsplit("::").next().and_then(predefined_type_name) {
        return Some(predefined.to_owned());
    }
    Some(full_name.split("::").map(identifier).collect::<Vec<_>>().join("."))
}

/// The shortest end of the full name of `target` whose first identifier leads to the right element from `class`.
fn shortest_name<'m>(model: &Model<'m>, class: Node<'m>, target: Node<'m>) -> String {
    let mut first = target;
    let mut name = name_of(target);
    while !is_visible(model, class, first) {
        let Some(enclosing) = model.enclosing(first) else { return format!(".{name}") };
        name = format!("{}.{name}", name_of(enclosing));
        first = enclosing;
    }
    name
}

/// Whether the simple name of `element` means that element in `class`. Inherited elements and imports are not seen.
fn is_visible<'m>(model: &Model<'m>, class: Node<'m>, element: Node<'m>) -> bool {
    let name = element.get("name");
    for scope in std::iter::successors(Some(class), |&scope| model.enclosing(scope)) {
        if name.is_some()
            && let Some(found) = scope.children().find(|child| child.get("name") == name)
        {
            return found == element;
        }
        if scope.flag("isModelicaEncapsulated") {
            return false;
        }
    }
    model.enclosing(element).is_none()
}
