//! Refuses a model that is damaged or unsafe. Later code can rely on every reference within the file being valid.

use rustc_hash::FxHashMap;

use super::export_record::{exported_name, has_outdated_id, is_exported_class};
use super::model::{Model, is_classifier};
use super::names::{identifier, name_of};
use crate::error::ImportError;
use crate::profile::FORMAT;
use crate::uml::Node;

/// The properties of UML elements that hold ids and that an import follows.
const ELEMENT_REFERENCES: &[&str] = &["type", "general", "role", "partWithPort", "client", "supplier"];
/// The tags that hold ids and that an import follows, and the stereotypes that have them.
const TAG_REFERENCES: &[&str] = &["propertyPath", "model"];
const STEREOTYPES_WITH_REFERENCES: &[&str] = &["NestedConnectorEnd", "ModelicaSimulation"];

pub(super) fn validate(model: &Model<'_>) -> Result<(), ImportError> {
    for node in model.graph.nodes() {
        check_stereotype_has_element(node)?;
        check_references(model, node)?;
        check_name_is_safe(node)?;
    }
    if let Some(format) = model.format()
        && !format.parse().is_ok_and(|number: u32| number <= FORMAT)
    {
        return Err(ImportError::NewerFormat(format.to_owned()));
    }
    if model.top_models.is_empty() {
        return Err(ImportError::NoModel);
    }
    check_names_are_unique(model)
}

fn check_stereotype_has_element(node: Node<'_>) -> Result<(), ImportError> {
    if node.owner().is_none()
        && let Some(id) = node.element().base_id()
        && node.graph().find(id).is_none()
        // Tools also apply stereotypes to their diagrams, which are not UML elements.
        && !node.feature().to_lowercase().contains("diagram")
    {
        return Err(ImportError::DanglingStereotype { stereotype: node.feature().to_owned(), id: id.to_owned() });
    }
    Ok(())
}

fn check_references<'m>(model: &Model<'m>, node: Node<'m>) -> Result<(), ImportError> {
    let properties = if node.owner().is_some() {
        ELEMENT_REFERENCES
    } else if STEREOTYPES_WITH_REFERENCES.iter().any(|name| node.feature().eq_ignore_ascii_case(name)) {
        TAG_REFERENCES
    } else {
        return Ok(());
    };
    for id in properties.iter().flat_map(|property| node.values(property)).flat_map(str::split_whitespace) {
        // An id with `#` belongs to another file.
        if !id.contains('#') && model.graph.find(id).is_none() {
            return Err(ImportError::DanglingReference { element: describe(model, node), id: id.to_owned() });
        }
    }
    Ok(())
}

/// The full name of an element, or of the nearest owner that has a name.
fn describe<'m>(model: &Model<'m>, node: Node<'m>) -> String {
    match node.self_and_owners().find(|owner| owner.element().attribute("name").is_some()) {
        Some(named) => model.full_name(named),
        None => format!("{} {}", node.feature(), node.id().unwrap_or_default()),
    }
}

/// The name of a class can become the name of a file or a folder.
fn check_name_is_safe(node: Node<'_>) -> Result<(), ImportError> {
    let Some(name) = node.element().attribute("name") else { return Ok(()) };
    // A nested class with a quoted name stays in the file of the class that encloses it.
    let stays_nested = node.feature() == "nestedClassifier" && name.starts_with('\'') && identifier(name) == name;
    if stays_nested || (node.owner().is_some() && !is_classifier(node)) {
        return Ok(());
    }
    let name = name.trim_matches('\'');
    let is_absolute = name.starts_with(['/', '\\']) && name.len() > 1;
    if is_absolute || name.split(['/', '\\']).any(|part| part == "..") {
        return Err(ImportError::UnsafeName(name.to_owned()));
    }
    Ok(())
}

/// Two members of a class may share a name only if they did so in the Modelica that was exported.
fn check_names_are_unique(model: &Model<'_>) -> Result<(), ImportError> {
    let mut pending = model.outermost_classes();
    while let Some(class) = pending.pop() {
        let components =
            class.children().filter(|child| matches!(child.feature(), "ownedAttribute" | "ownedParameter"));
        let mut by_name = FxHashMap::default();
        for member in components.chain(model.nested_classes(class)) {
            if let Some(earlier) = by_name.insert(name_of(member), member)
                && !(has_exported_name(earlier) && has_exported_name(member))
            {
                return Err(ImportError::RepeatedName(model.full_name(member)));
            }
        }
        pending.extend(model.nested_classes(class));
    }
    Ok(())
}

fn has_exported_name(member: Node<'_>) -> bool {
    match exported_name(member) {
        Some(name) => member.get("name") == Some(name),
        None => is_exported_class(member) && !has_outdated_id(member),
    }
}
