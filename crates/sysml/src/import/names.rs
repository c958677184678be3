//! Gives UML elements names that Modelica allows, and recognises the predefined types of other tools.

use moconv_parser::{NamePath, Symbol};

use crate::uml::Node;

/// A UML name as a Modelica identifier. It is quoted unless it is an identifier already.
pub(super) fn identifier(name: &str) -> String {
    let name = name.trim();
    if NamePath::parse(name).is_some_and(|path| path.len() == 1 && path.head() == Symbol::of_identifier(name)) {
        return name.to_owned();
    }
    let on_one_line = name.split_whitespace().collect::<Vec<_>>().join(" ");
    format!("'{}'", on_one_line.replace('\\', "\\\\").replace('\'', "\\'"))
}

/// The identifier that an element has in Modelica.
pub(super) fn name_of(element: Node<'_>) -> String {
    let Some(name) = element.get("name") else { return format!("unnamed{}", element.element().position + 1) };
    let is_reserved = matches!(name, "Real" | "Integer" | "Boolean" | "String" | "time");
    if is_reserved && !element.has_profile() && element.feature() != "ownedLiteral" {
        return format!("'{name}'");
    }
    identifier(name)
}

/// Modelica's name for a type that UML, SysML, Ecore or the profile predefines.
pub(super) fn predefined_type_name(name: &str) -> Option<&str> {
    let name = name.strip_prefix("Modelica").unwrap_or(name);
    match name.to_lowercase().as_str() {
        "real" | "number" | "double" | "float" | "edouble" => Some("Real"),
        "integer" | "int" | "unlimitednatural" | "eint" => Some("Integer"),
        "boolean" | "eboolean" => Some("Boolean"),
        "string" | "estring" => Some("String"),
        "stateselect" | "assertionlevel" | "clock" | "externalobject" => Some(name),
        _ => None,
    }
}

/// Whether a classifier is only a name for a predefined type, as an empty data type called `double` is.
pub(super) fn is_predefined_type(element: Node<'_>) -> bool {
    matches!(element.metaclass(), "PrimitiveType" | "DataType")
        && !element.has_profile()
        && element.children().next().is_none()
        && element.get("name").and_then(predefined_type_name).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_modelica_does_not_allow_are_quoted() {
        assert_eq!(["a_1", "'a b'", "in", "it's\n 1"].map(identifier), ["a_1", "'a b'", "'in'", r"'it\'s 1'"]);
        assert_eq!(identifier(r"'why\?'"), r"'why\?'");
    }
}
