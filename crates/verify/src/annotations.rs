//! Decides which names in annotations must exist. Tools put names of their own into annotations, so most need not.

use moconv_parser::{Flags, Node, ast};
use moconv_resolve::{Class, Db, Reference, Role, base_classes};

/// The annotations of the specification whose expressions are looked up in the class that has them.
const WITH_EXPRESSIONS: &[&str] = &[
    "Icon",
    "Diagram",
    "Placement",
    "Line",
    "Text",
    "Documentation",
    "HideResult",
    "Evaluate",
    "derivative",
    "inverse",
    "experiment",
];

/// The same for the attributes of `Dialog`. Older code has attributes of Dymola there, without the prefix of that tool.
const OF_DIALOG: &[&str] = &["enable", "tab", "group", "groupImage", "showStartAttribute"];

/// Whether a name in an annotation is an error if lookup does not find it.
pub(crate) fn must_resolve(reference: &Reference<'_, '_>) -> bool {
    let Some(name) = reference.written.name() else { return false };
    let is_first_missing = reference.resolved.members.is_empty();
    if is_first_missing && (name.head().is_graphical_enumeration() || is_record_of_annotations(name)) {
        return false;
    }
    // The outermost modifier around the name, and the one directly inside it.
    let (mut entry, mut attribute) = (None, None);
    for node in std::iter::successors(name.node().parent(), |node| node.parent()) {
        if node.cast::<ast::Annotation<'_>>().is_some() {
            break;
        }
        if is_of_a_tool(node) {
            return false;
        }
        if let Some(modifier) = node.cast::<ast::Modifier<'_>>() {
            // `Dialog.enable=x` is the same as `Dialog(enable=x)`.
            let inner = entry.replace(modifier.head().as_str());
            attribute = modifier.path().get(1).map(|name| name.as_str()).or(inner);
        }
    }
    match entry {
        Some("Dialog") => attribute.is_some_and(|attribute| OF_DIALOG.contains(&attribute)),
        // A choice is copied into the model that makes it, and may name what only that model has.
        Some("choices") => !is_first_missing && reference.role == Role::Type,
        Some(entry) => WITH_EXPRESSIONS.contains(&entry),
        None => false,
    }
}

/// Whether a class is partial and has nothing but graphics. Those show the parameters of the classes that extend it.
pub(crate) fn is_shared_icon<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    class.outline(db).is(Flags::PARTIAL)
        && base_classes(db, class).classes.iter().all(|it| it.outline.elements.is_empty())
}

/// Whether a name is called like `Selector(…)` or `Log(…)`. Only annotations have those, and no class declares them.
fn is_record_of_annotations(name: ast::Name<'_>) -> bool {
    let is_called = name.node().parent().is_some_and(|parent| parent.cast::<ast::Call<'_>>().is_some());
    is_called && name.is_single_ident() && name.head().as_str().starts_with(char::is_uppercase)
}

/// Whether a node is a "Vendor-Specific Annotation", such as `__Dymola_colorSelector=true`.
fn is_of_a_tool(node: Node<'_>) -> bool {
    let modifier = node.cast::<ast::Modifier<'_>>().map(ast::Modifier::head);
    let name = modifier.or_else(|| node.cast::<ast::Call<'_>>().map(ast::Call::head));
    name.is_some_and(|name| name.as_str().starts_with("__"))
}
