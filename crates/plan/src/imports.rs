//! Converts import clauses. An import keeps its local name, so the names that go through it need not change.

use std::sync::Arc;

use moconv_parser::ast::{self, ImportForm};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Lookup, Reference};
use moconv_rules::Rule;
use moconv_source::NodeSpan;

use crate::change::ChangeKind;
use crate::class_names::record_library_of;
use crate::class_rules::{last_moved, moved_count, rules_at};
use crate::context::Context;
use crate::element_names::rename_at;
use crate::messages;
use crate::operation::Operation;
use crate::output::Output;
use crate::spelling::{Spelling, converted_prefix};
use crate::written_name::{NewPrefix, span_from};

/// Converts the imports of one class, in the order of the text.
#[derive(Default)]
pub(crate) struct Imports<'db> {
    /// The items of the current import list so far. The list is converted when its last item has been seen.
    list_items: Vec<ListItem<'db>>,
    wildcards: Vec<Wildcard>,
}

/// What an imported name becomes.
struct NewImport<'db> {
    /// `None` if there is nothing left to import.
    path: Option<NamePath>,
    rule: Option<&'db Arc<Rule>>,
}

/// `B` in `import A.{B, C};`
struct ListItem<'db> {
    ident: ast::Ident<'db>,
    new: NewImport<'db>,
}

/// The old and the new name of the package in `import A.*;`
struct Wildcard {
    old: NamePath,
    new: NamePath,
}

impl<'db> Imports<'db> {
    /// `reference` is the name in an import clause. An import list has one reference for each of its items.
    pub(crate) fn convert(&mut self, context: &Context<'db>, output: &mut Output, reference: &Reference<'_, 'db>) {
        let Some(name) = reference.written.name() else { return };
        let Some(import) = name.node().parent().and_then(|parent| parent.cast::<ast::Import<'_>>()) else { return };
        let mut new = new_import(context, output, reference, reference.path.len());
        messages::report_class(context, output, reference, moved_count(context, reference));
        if let Some(path) = &new.path
            && path.head() != reference.path.head()
        {
            record_library_of(context, output, path);
        }
        match import.form() {
            ImportForm::Single { .. } => write_import(output, reference, import, new),
            ImportForm::Wildcard => {
                new.path = new.path.and_then(|path| self.unless_repeated(&reference.path, path));
                write_import(output, reference, import, new);
            }
            ImportForm::List(list) => {
                let Some(ident) = reference.written.ident_at(reference.path.len() - 1) else { return };
                self.list_items.push(ListItem { ident, new });
                if list.items().last().is_some_and(|last| last.id() == ident.id()) {
                    write_list(context, output, reference, import, std::mem::take(&mut self.list_items));
                }
            }
        }
    }

    /// Records a wildcard import and returns `new`, unless another package has been merged into the same one. To import
    /// a package twice would make every name in it ambiguous.
    fn unless_repeated(&mut self, old: &NamePath, new: NamePath) -> Option<NamePath> {
        if self.wildcards.iter().any(|earlier| earlier.new == new && earlier.old != *old) {
            return None;
        }
        self.wildcards.push(Wildcard { old: old.clone(), new: new.clone() });
        Some(new)
    }
}

/// What the first `count` identifiers of an imported name become.
fn new_import<'db>(
    context: &Context<'db>,
    output: &mut Output,
    reference: &Reference<'_, 'db>,
    count: usize,
) -> NewImport<'db> {
    let last = count - 1;
    let path = converted_prefix(context, reference, count).path;
    let moved = last_moved(context, reference, count);
    if let Some(moved) = moved {
        output.report_any_conflict(reference.written.span(0, moved.index), moved.rule, moved.class.rules);
        if moved.index == last {
            // A predefined type cannot be imported. The names that went through this import are replaced instead.
            let path = if context.is_predefined(path.head()) { None } else { Some(path) };
            return NewImport { path, rule: Some(moved.rule) };
        }
    }
    if let Some(&member) = reference.resolved.members.get(last)
        && let Some(rename) = rename_at(context, reference, last, member)
        && rename.old.names.len() == 1
        && !rename.is_removal()
    {
        let path = NamePath::from(path.parent()).join(&rename.new.names);
        return NewImport { path: Some(path), rule: Some(rename.rule) };
    }
    let path = if is_dissolved(context, reference, last, path.head()) { None } else { Some(path) };
    NewImport { path, rule: moved.map(|moved| moved.rule) }
}

/// Whether the identifier at `index` denotes a package that no longer exists, because all its members have moved.
///
/// That can only be known if the library `new_library`, which would hold the package, is installed.
fn is_dissolved<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    index: usize,
    new_library: Symbol,
) -> bool {
    let Some(&member) = reference.resolved.members.get(index) else { return false };
    if context.alias_table_of(member).is_none() || rules_at(context, reference, index).is_some() {
        return false;
    }
    let newest_name = context.old_library.forward(context.db, &reference.path[..=index]);
    context.resolver.in_libraries(&newest_name).result == Lookup::Absent
        && context.resolver.in_libraries(&[new_library]).result == Lookup::Found(())
}

/// Changes or removes an import that has no list.
fn write_import(output: &mut Output, reference: &Reference<'_, '_>, import: ast::Import<'_>, new: NewImport<'_>) {
    let Some(path) = new.path else {
        remove_import(output, import, new.rule);
        return;
    };
    let old_leaf = reference.path.leaf();
    let new_leaf = path.leaf();
    let prefix = NewPrefix { last: reference.path.len() - 1, spelling: Spelling::plain(path), rule: new.rule };
    let Some(rename) = prefix.operation(output, reference) else { return };
    let mut operations = vec![rename];
    if old_leaf == new_leaf {
        output.change(ChangeKind::Import, new.rule, span_from(reference, 0), operations);
        return;
    }
    match (import.form(), import.name()) {
        (ImportForm::Single { alias: Some(alias) }, _) if alias.name() == new_leaf => {
            operations.push(Operation::RemoveAlias(import.id()));
        }
        (ImportForm::Single { alias: None }, Some(name)) => {
            operations.push(Operation::InsertBefore(name.id(), format!("{old_leaf} = ")));
        }
        _ => {}
    }
    output.change(ChangeKind::Import, new.rule, NodeSpan::Node(import.id()), operations);
}

fn remove_import(output: &mut Output, import: ast::Import<'_>, rule: Option<&Arc<Rule>>) {
    output.change(ChangeKind::Import, rule, NodeSpan::Node(import.id()), vec![Operation::RemoveElement(import.id())]);
}

/// Converts `import A.{B, C};`. An item that is renamed, or that leaves the package, gets an import of its own.
fn write_list<'db>(
    context: &Context<'db>,
    output: &mut Output,
    reference: &Reference<'_, 'db>,
    import: ast::Import<'db>,
    mut items: Vec<ListItem<'db>>,
) {
    let package_length = reference.path.len() - 1;
    let package = new_import(context, output, reference, package_length);
    let item_count = items.len();
    if let Some(path) = package.path {
        items.retain(|item| item.new.path != Some(path.child(item.ident.name())));
        if items.len() < item_count {
            let prefix = NewPrefix { last: package_length - 1, spelling: Spelling::plain(path), rule: package.rule };
            prefix.write(output, reference, ChangeKind::Import);
            move_out_of_list(output, import, &items);
            return;
        }
    }
    replace_list(output, import, &items);
}

/// Takes `items` out of a list that still has other items.
fn move_out_of_list(output: &mut Output, import: ast::Import<'_>, items: &[ListItem<'_>]) {
    for item in items {
        let mut operations = vec![Operation::RemoveArgument(item.ident.id())];
        if let Some(text) = item.single_import() {
            operations.push(add_import_after(import, &text));
        }
        output.change(ChangeKind::Import, item.new.rule, NodeSpan::Node(item.ident.id()), operations);
    }
}

/// Replaces a list that keeps none of its items. The first new import takes over the old clause.
fn replace_list(output: &mut Output, import: ast::Import<'_>, items: &[ListItem<'_>]) {
    let (Some(name), ImportForm::List(list)) = (import.name(), import.form()) else { return };
    let mut is_clause_used = false;
    for item in items {
        let Some(text) = item.single_import() else { continue };
        let operation = if is_clause_used {
            add_import_after(import, &text)
        } else {
            Operation::Rename(NodeSpan::Nodes(name.id(), list.id()), text)
        };
        is_clause_used = true;
        output.change(ChangeKind::Import, item.new.rule, NodeSpan::Node(item.ident.id()), vec![operation]);
    }
    if !is_clause_used {
        remove_import(output, import, None);
    }
}

fn add_import_after(import: ast::Import<'_>, text: &str) -> Operation {
    Operation::AddElement { after: import.id(), text: format!("import {text}") }
}

impl ListItem<'_> {
    /// The text after the keyword `import` in a clause for this item alone.
    fn single_import(&self) -> Option<String> {
        let path = self.new.path.as_ref()?;
        let local_name = self.ident.name();
        Some(if path.leaf() == local_name { path.to_string() } else { format!("{local_name} = {path}") })
    }
}

#[cfg(test)]
mod tests;
