//! Brings the `uses` annotation of a class up to date. Entries for other libraries stay as they are.

use moconv_lexer::quote;
use moconv_parser::{NodeId, Symbol, Tree, ast, sym};
use moconv_rules::Version;
use moconv_source::NodeSpan;

use crate::change::{Change, ChangeKind};
use crate::operation::Operation;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct UsesUpdate {
    /// The libraries that must be listed, each with its version.
    pub set: Vec<(Symbol, String)>,
    /// The libraries that are no longer used.
    pub remove: Vec<Symbol>,
}

/// The changes that carry out `update` in the annotation of the class with this tree. `text` is the text of its file.
pub fn uses_changes(tree: &Tree, text: &str, update: &UsesUpdate) -> Vec<Change> {
    let Some(class) = tree.class() else { return Vec::new() };
    // A class can have `uses(…)` more than once. A library is changed wherever it is, and added to the first.
    let all_uses = class.annotation_entries_named(sym::uses);
    let Some(first_uses) = all_uses.clone().next() else { return create_uses(class, update) };
    let entries_for =
        |library| all_uses.clone().flat_map(ast::Modifier::modifiers).filter(move |it| it.head() == library);

    let mut changes = Vec::new();
    for (library, version) in &update.set {
        if entries_for(*library).next().is_none() {
            changes.push(change(first_uses.id(), vec![append(first_uses, entry_text(*library, version))]));
        }
        for entry in entries_for(*library) {
            let old = entry.modifier(sym::version).and_then(|it| tree.string_value(it.value()?, text));
            if old.is_none_or(|old| Version::new(&old) != Version::new(version)) {
                changes.push(change(entry.id(), set_version(entry, version)));
            }
        }
    }
    for entry in update.remove.iter().flat_map(|&library| entries_for(library)) {
        changes.push(change(entry.id(), vec![Operation::RemoveArgument(entry.id())]));
    }
    changes
}

fn create_uses(class: ast::Class<'_>, update: &UsesUpdate) -> Vec<Change> {
    if update.set.is_empty() {
        return Vec::new();
    }
    let entries: Vec<String> = update.set.iter().map(|(library, version)| entry_text(*library, version)).collect();
    let subject = class.ident().map_or(class.id(), ast::Ident::id);
    vec![change(subject, vec![Operation::Annotate(format!("uses({})", entries.join(", ")))])]
}

fn set_version(entry: ast::Modifier<'_>, version: &str) -> Vec<Operation> {
    let mut operations = vec![match entry.modifier(sym::version).and_then(ast::Modifier::value) {
        Some(old) => Operation::Replace(old.id(), vec![quote(version).into()]),
        None => append(entry, format!("version={}", quote(version))),
    }];
    for modifier in entry.modifiers() {
        // These two describe one build of the old version.
        if matches!(modifier.head().as_str(), "versionBuild" | "dateModified") {
            operations.push(Operation::RemoveArgument(modifier.id()));
        }
    }
    operations
}

fn entry_text(library: Symbol, version: &str) -> String {
    format!("{library}(version={})", quote(version))
}

fn append(holder: ast::Modifier<'_>, text: String) -> Operation {
    Operation::AddArgument { holder: holder.id(), after: None, text: vec![text.into()] }
}

fn change(subject: NodeId, operations: Vec<Operation>) -> Change {
    Change { kind: ChangeKind::Version, rule: None, subject: NodeSpan::Node(subject), operations }
}

#[cfg(test)]
mod tests;
