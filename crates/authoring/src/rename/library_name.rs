//! Gives a whole library a new name in the text of one class.
//!
//! A conversion cannot do this, because the code of a package always finds that package under its own name.

use moconv_parser::{Tree, ast, sym};
use moconv_plan::Operation;
use moconv_resolve::{Class, Db, FoundVia, Modification, Reference, Resolver, Visitor, walk_own};
use moconv_source::NodeSpan;

use super::change::NameChange;

/// `tree` is the tree of `class`.
pub(super) fn rename_library<'db>(
    db: &'db dyn Db,
    class: Class<'db>,
    tree: &Tree,
    change: &NameChange,
) -> Vec<Operation> {
    let resolver = Resolver::new(db, class.package(db));
    let mut renamer = Renamer { resolver, class, change, operations: Vec::new() };
    walk_own(resolver, class, &mut renamer);

    let uses = tree.class().into_iter().flat_map(|class| class.annotation_entries_named(sym::uses));
    for name in uses.flat_map(ast::Modifier::modifiers).filter_map(ast::Modifier::name) {
        if name.path() == change.old {
            renamer.operations.push(Operation::Rename(NodeSpan::Node(name.id()), change.new.to_string()));
        }
    }
    renamer.operations
}

struct Renamer<'a, 'db> {
    resolver: Resolver<'db>,
    class: Class<'db>,
    change: &'a NameChange,
    operations: Vec<Operation>,
}

impl<'db> Visitor<'db> for Renamer<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let NameChange { old, new } = self.change;
        let head = reference.path.head();
        if head != old.head() || self.resolver.full_name(reference.resolved.found_via, head).as_ref() != Some(old) {
            return;
        }
        let is_hidden = || {
            let rival = self.resolver.resolve(self.class.scope(), new, false).found_via;
            rival != FoundVia::NotFound || reference.loop_variables.contains(&new.head())
        };
        let dot = if !reference.is_global && is_hidden() { "." } else { "" };
        let operation = Operation::Rename(reference.written.span(0, 0), format!("{dot}{new}"));
        // `import Lib.{A, B};` gives two references with the same first identifier.
        if self.operations.last() != Some(&operation) {
            self.operations.push(operation);
        }
    }

    fn modification(&mut self, _: &Modification<'_, 'db>) {}
}
