//! Brings the `uses` annotation of a class up to date. Entries for other libraries stay as they are.

use moconv_lexer::quote;
use moconv_parser::{NodeId, Symbol, ast, sym};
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

/// The changes that carry out `update` in the annotation of `class`.
pub fn uses_changes(class: ast::Class<'_>, update: &UsesUpdate) -> Vec<Change> {
    // A class can have `uses(…)` more than once. A library is changed where it is, and added to the first.
    let mut all_uses = class.annotation_entries_named(sym::uses);
    let find_entry = |library| class.annotation_entries_named(sym::uses).find_map(|uses| uses.modifier(library));
    let Some(first_uses) = all_uses.next() else { return create_uses(class, update) };

    let mut changes = Vec::new();
    for (library, version) in &update.set {
        changes.push(match find_entry(*library) {
            Some(entry) => change(entry.id(), set_version(entry, version)),
            None => change(first_uses.id(), vec![append(first_uses, entry_text(*library, version))]),
        });
    }
    for entry in update.remove.iter().filter_map(|&library| find_entry(library)) {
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
