//! The edits of a class as a salsa query. Conversion and renaming both get their edits here.

use moconv_plan::{Operation, plan};
use moconv_resolve::{Class, Db};
use moconv_source::{Edit, class_tree};

use crate::rewriter::rewrite;

/// The edits that carry out the plan of `class`, and then those operations of `extra` that the plan does not have.
///
/// The ranges refer to the text of the file that holds the class. Nested classes have edits of their own.
pub fn class_edits<'db>(db: &'db dyn Db, class: Class<'db>, extra: Vec<Operation>) -> &'db [Edit] {
    // Most classes do not change. This test spares them a memo.
    if extra.is_empty() && plan(db, class).is_none_or(|plan| plan.changes.is_empty()) {
        return &[];
    }
    edits_of_changed_class(db, class, extra)
}

/// This is a query apart from `plan` because it reads byte ranges. An edit that only moves a class within its file
/// makes this query run again, and leaves the plan valid.
#[salsa::tracked(returns(deref))]
fn edits_of_changed_class<'db>(db: &'db dyn Db, class: Class<'db>, extra: Vec<Operation>) -> Vec<Edit> {
    let Some((definition, _)) = class.own_syntax(db) else { return Vec::new() };
    let Some(tree) = class_tree(db, definition) else { return Vec::new() };
    let changes = plan(db, class).map_or(&[][..], |plan| &plan.changes);
    let planned = || changes.iter().flat_map(|change| &change.operations);
    let additional = extra.iter().filter(|&operation| !planned().any(|other| other == operation));
    rewrite(tree, definition.text(db).source(db), planned().chain(additional))
}

#[cfg(test)]
mod tests;
