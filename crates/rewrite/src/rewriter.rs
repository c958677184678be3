//! Carries out the operations on one class in the right order.
//!
//! The order is from the innermost node outwards, so that text that is copied or moved takes its own edits along.

use std::collections::BTreeMap;

use moconv_parser::{Node, NodeId, Tree, ast};
use moconv_plan::{Operation, Piece};
use moconv_source::{Edit, NodeSpan};

use crate::arguments::{self, AddedEntry, ListChange, ListOutcome};
use crate::buffer::EditBuffer;
use crate::layout::without_blank_after_block_comment;
use crate::{annotation, elements, equations};

/// The sorted edits that carry out `operations` on the class whose tree is `tree`. `text` is the text of its file.
///
/// If operations contradict each other, the edits overlap, so that [`Edit::validate`] rejects them.
pub fn rewrite<'o>(tree: &Tree, text: &str, operations: impl IntoIterator<Item = &'o Operation>) -> Vec<Edit> {
    let operations: Vec<&Operation> = operations.into_iter().collect();
    let mut buffer = EditBuffer::new(tree, text);
    for operation in &operations {
        if let Operation::Rename(span, new) = operation {
            rename(&mut buffer, *span, new);
        }
    }
    let new_values = NestedChanges::collect(&buffer, &operations).apply(&mut buffer);
    change_elements(&mut buffer, &operations);
    for value in new_values {
        buffer.replace(buffer.range(value.node), value.text);
    }
    buffer.finish()
}

/// Replaces identifiers. Comments that stand between them are moved behind the new name.
fn rename(buffer: &mut EditBuffer<'_>, span: NodeSpan, new: &str) {
    let range = span.range(buffer.tree);
    let mut text = new.to_owned();
    if let NodeSpan::Nodes(..) = span {
        let comments = buffer.layout.kept_comments(range);
        if !comments.is_empty() {
            text.push(' ');
            text += without_blank_after_block_comment(&comments);
        }
    }
    buffer.replace(range, text);
}

/// The changes that can lie inside each other: those to lists in parentheses, and those to values.
#[derive(Default)]
struct NestedChanges<'o> {
    /// The key is the node that holds the list.
    lists: BTreeMap<NodeId, ListChange<'o>>,
    values: BTreeMap<NodeId, &'o [Piece]>,
}

/// The text that will replace an expression.
struct NewValue {
    node: NodeId,
    text: String,
}

impl<'o> NestedChanges<'o> {
    fn collect(buffer: &EditBuffer<'_>, operations: &[&'o Operation]) -> Self {
        let mut changes = Self::default();
        for operation in operations {
            match operation {
                Operation::Replace(node, pieces) => {
                    changes.values.insert(*node, pieces);
                }
                Operation::RemoveArgument(entry) => {
                    let list = buffer.node(*entry).parent();
                    if let Some(holder) = list.and_then(Node::parent) {
                        changes.list_of(holder.id()).removed.push(*entry);
                    }
                }
                Operation::AddArgument { holder, after, text } => {
                    changes.list_of(*holder).added.push(AddedEntry { after: *after, text });
                }
                _ => {}
            }
        }
        changes
    }

    fn list_of(&mut self, holder: NodeId) -> &mut ListChange<'o> {
        self.lists.entry(holder).or_default()
    }

    /// A node has a higher id than the nodes that hold it, so no other change lies inside the node with the highest.
    fn innermost(&self) -> Option<NodeId> {
        self.lists.keys().next_back().max(self.values.keys().next_back()).copied()
    }

    /// Changes the lists, and returns the new values that are not written yet.
    ///
    /// New values are written as late as possible, because several of them may be made from one old value.
    fn apply(mut self, buffer: &mut EditBuffer<'_>) -> Vec<NewValue> {
        let mut pending: Vec<NewValue> = Vec::new();
        while let Some(id) = self.innermost() {
            let node = buffer.node(id);
            if can_be_part_of_value(node) {
                for value in pending.extract_if(.., |value| node.contains(value.node)) {
                    buffer.replace(buffer.range(value.node), value.text);
                }
            }
            if let Some(change) = self.lists.remove(&id) {
                if let ListOutcome::RemoveHolder { outer } = arguments::change_list(buffer, node, &change) {
                    self.list_of(outer).removed.push(id);
                }
            } else if let Some(pieces) = self.values.remove(&id) {
                pending.push(NewValue { node: id, text: buffer.render(pieces) });
            }
        }
        pending
    }
}

/// Whether the node can be a value that is copied elsewhere, or lie in one. The copy needs the new values inside it.
fn can_be_part_of_value(node: Node<'_>) -> bool {
    let has_modification = node.cast::<ast::Modifier<'_>>().is_some()
        || node.cast::<ast::Declaration<'_>>().is_some()
        || node.cast::<ast::Extends<'_>>().is_some()
        || node.cast::<ast::Class<'_>>().is_some()
        || node.cast::<ast::Constraint<'_>>().is_some();
    !has_modification
}

/// Carries out the operations on whole elements, equations and the annotation of the class.
fn change_elements(buffer: &mut EditBuffer<'_>, operations: &[&Operation]) {
    let mut new_equations = Vec::new();
    for operation in operations {
        match operation {
            Operation::InsertBefore(node, text) => buffer.insert(buffer.range(*node).start(), text.clone()),
            Operation::RemoveAlias(import) => elements::remove_alias(buffer, *import),
            Operation::RemoveElement(element) => elements::remove(buffer, *element),
            Operation::AddElement { after, text } => elements::add_after(buffer, *after, text),
            Operation::Split { declaration, type_name } => elements::split_clause(buffer, *declaration, type_name),
            Operation::AddEquation(pieces) => new_equations.push(buffer.render(pieces)),
            Operation::Annotate(entry) => annotation::add_entry(buffer, entry),
            Operation::Rename(..)
            | Operation::Replace(..)
            | Operation::RemoveArgument(_)
            | Operation::AddArgument { .. } => {}
        }
    }
    if !new_equations.is_empty() {
        equations::add(buffer, &new_equations);
    }
}

#[cfg(test)]
mod tests;
