//! Prints the prefixes of classes and components. Each prefix is followed by a space.

use super::export_record::{exported_name, is_exported_class};
use crate::uml::Node;

fn joined<'w>(words: impl IntoIterator<Item = &'w str>) -> String {
    words.into_iter().flat_map(|word| [word, " "]).collect()
}

fn words_that_are_set(words: &[(&'static str, bool)]) -> Vec<&'static str> {
    words.iter().filter(|(_, is_set)| *is_set).map(|(word, _)| *word).collect()
}

/// The prefixes that both a class and a component can have.
pub(super) fn element_prefixes(element: Node<'_>) -> String {
    let scope = element.tag("scope").unwrap_or_default().to_lowercase();
    // Other versions of the profile have this tag in the place of `isRedeclare` and `isReplaceable`.
    let redeclaration = element.tag("redeclaration");
    let mut words = words_that_are_set(&[
        ("redeclare", element.flag("isRedeclare") || redeclaration == Some("redeclare")),
        ("final", element.flag("isFinal")),
        ("inner", scope.contains("inner")),
        ("outer", scope.contains("outer")),
        ("replaceable", element.flag("isReplaceable") || redeclaration == Some("replaceable")),
    ]);
    if let Some(order) = element.tag("prefixOrder") {
        words.sort_by_key(|word| order.find(word));
    }
    joined(words)
}

/// The prefixes that only a class can have.
pub(super) fn class_prefixes(class: Node<'_>) -> String {
    let purity = class.tag("purity");
    joined(words_that_are_set(&[
        ("encapsulated", class.flag("isModelicaEncapsulated")),
        ("partial", is_partial(class)),
        ("expandable", class.flag("isExpandable")),
        ("pure", purity == Some("pure")),
        ("impure", purity == Some("impure")),
        ("operator", class.flag("isOperator")),
    ]))
}

/// An export sets both `isAbstract` and the tag. If they differ, a user has changed `isAbstract` since.
fn is_partial(class: Node<'_>) -> bool {
    match class.get("isAbstract") {
        Some("true") => true,
        Some(_) if is_exported_class(class) => false,
        _ => class.flag("isPartial"),
    }
}

/// The prefixes that stand directly before the name of a type.
pub(super) fn type_prefixes(element: Node<'_>) -> String {
    let flow = literal_of(element, "flowFlag", &["flow", "stream"]);
    let variability = literal_of(element, "variability", &["discrete", "parameter", "constant"]);
    joined([flow, variability, causality(element)].into_iter().flatten())
}

/// `input` or `output`.
pub(super) fn causality(element: Node<'_>) -> Option<&'static str> {
    let tagged = literal_of(element, "causality", &["input", "output"]);
    if element.feature() == "ownedParameter" {
        let direction = if matches!(element.get("direction"), Some("out" | "return")) { "output" } else { "input" };
        // An export sets both the direction and the tag. If they differ, a user has changed the direction since.
        return if exported_name(element).is_some() { Some(direction) } else { tagged.or(Some(direction)) };
    }
    if tagged.is_some() || !element.has_stereotype("FlowPort") {
        return tagged;
    }
    match element.tag("direction")? {
        "in" => Some("input"),
        "out" => Some("output"),
        _ => None,
    }
}

/// The one of `literals` that an enumeration tag has, in any letter case.
pub(super) fn literal_of(element: Node<'_>, tag: &'static str, literals: &[&'static str]) -> Option<&'static str> {
    let value = element.tag(tag)?;
    literals.iter().copied().find(|literal| literal.eq_ignore_ascii_case(value))
}
