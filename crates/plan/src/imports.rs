//! Converts imports. An import keeps its local name, so the names that go through it need not change.

use std::sync::Arc;

use crate::operation::Operation;
use moconv_parser::{Kind, NamePath, Node};
use moconv_resolve::{Lookup, Reference, Written};
use moconv_rules::Rule;
use moconv_source::NodeSpan;

use crate::outcome::ChangeKind;
use crate::planner::Planner;
use crate::spelling::Spelling;

impl<'db> Planner<'db> {
    pub(crate) fn import(&mut self, reference: &Reference<'_, 'db>) {
        let (Written::Code(name) | Written::Listed(name, _)) = reference.written else { return };
        let Some(import) = name.parent() else { return };
        let count = reference.path.len();
        let (new, rule) = self.new_import(reference, count);
        let converted = self.last_moved(reference, count).map_or(0, |(index, _)| index + 1);
        self.messages(reference, converted);
        if let Some(new) = new.as_ref().filter(|new| new.head() != reference.path.head()) {
            self.note_target(new);
        }
        if let Written::Listed(_, item) = reference.written {
            self.listed.push((item, new, rule.cloned()));
            if import
                .child(Kind::ImportList)
                .and_then(|list| list.children().last())
                .is_some_and(|it| it.id() == item.id())
            {
                self.import_list(reference, import, name);
            }
            return;
        }
        let subject = NodeSpan::Node(import.id());
        // Two packages may have been merged, and importing one twice makes every name in it ambiguous.
        let is_wildcard = import.child(Kind::Wildcard).is_some();
        let is_repeated = |new: &NamePath| {
            is_wildcard && self.wildcards.iter().any(|(other, old)| other == new && *old != reference.path)
        };
        let new = new.filter(|new| !is_repeated(new));
        self.wildcards.extend(new.clone().filter(|_| is_wildcard).map(|new| (new, reference.path.clone())));
        let Some(new) = new else {
            return self.change(ChangeKind::Import, rule, subject, vec![Operation::RemoveElement(import.id())]);
        };
        let (old_leaf, new_leaf, before) = (reference.path.leaf(), new.leaf(), self.plan.changes.len());
        self.write_class(reference, count - 1, &Spelling { path: new, gains_dot: false }, ChangeKind::Import, rule);
        let Some(change) = self.plan.changes.get_mut(before).filter(|_| old_leaf != new_leaf) else { return };
        change.subject = subject;
        match import.child(Kind::Ident) {
            Some(alias) if alias.name() == new_leaf => change.operations.push(Operation::RemoveAlias(import.id())),
            None if !is_wildcard => {
                change.operations.push(Operation::InsertBefore(name.id(), format!("{old_leaf} = ")));
            }
            _ => {}
        }
    }

    /// What the first `count` identifiers of an import become; `None` if there is nothing left to import.
    fn new_import(
        &mut self,
        reference: &Reference<'_, 'db>,
        count: usize,
    ) -> (Option<NamePath>, Option<&'db Arc<Rule>>) {
        let moved = self.last_moved(reference, count);
        let mut rule = moved.and_then(|(_, denoted)| denoted.moved()).map(|(rule, _)| rule);
        if let (Some((index, denoted)), Some(rule)) = (moved, rule) {
            self.check_conflict(reference.written.span(0, index), rule, denoted.rules.iter());
        }
        let mut new = self.converted_prefix(reference, count).path;
        let last = reference.resolved.steps.get(count - 1).copied();
        let is_moved = moved.is_some_and(|(index, _)| index == count - 1);
        if let Some(renaming) = last.filter(|_| !is_moved).and_then(|last| self.renaming(reference, count - 1, last))
            && renaming.old.names.len() == 1
            && !renaming.new.names.is_empty()
        {
            (new, rule) = (NamePath::from(new.parent()).join(&renaming.new.names), Some(renaming.rule));
        }
        // A package whose members have all moved elsewhere is gone, and names that went through it are written out.
        let is_gone = || {
            last.is_some_and(|last| last.aliased_by.is_some() && self.front_of(last).is_some())
                && self.denoted(reference, count - 1).is_none()
                && self.resolver.in_libraries(&self.old_library.forward(self.db, &reference.path[..count])).end
                    == Lookup::Absent
                && self.resolver.in_libraries(&new[..1]).end == Lookup::Found(())
        };
        let is_removed = if is_moved {
            self.is_predefined(&new)
        } else {
            rule.is_none_or(|it| it.elements().is_empty()) && is_gone()
        };
        ((!is_removed).then_some(new), rule)
    }

    /// Names that no longer lie in the list's package get imports of their own.
    fn import_list(&mut self, reference: &Reference<'_, 'db>, import: Node<'db>, name: Node<'db>) {
        let (items, count) = (std::mem::take(&mut self.listed), reference.path.len() - 1);
        let (package, package_rule) = self.new_import(reference, count);
        let stays = |item: Node<'_>, new: &Option<NamePath>| {
            package.as_ref().is_some_and(|it| *new == Some(it.child(item.name())))
        };
        let own_import = |item: Node<'_>, new: &NamePath| match new.leaf() == item.name() {
            true => new.to_string(),
            false => format!("{} = {new}", item.name()),
        };
        let mut is_reused = items.iter().any(|(item, new, _)| stays(*item, new));
        if let Some(package) = package.clone().filter(|_| is_reused) {
            self.write_class(
                reference,
                count - 1,
                &Spelling { path: package, gains_dot: false },
                ChangeKind::Import,
                package_rule,
            );
        }
        let keeps_list = is_reused;
        for (item, new, rule) in items.iter().filter(|(item, new, _)| !stays(*item, new)) {
            let mut operations = Vec::from_iter(keeps_list.then_some(Operation::RemoveArgument(item.id())));
            if let (Some(new), Some(list)) = (new, import.child(Kind::ImportList)) {
                let text = own_import(*item, new);
                operations.push(match std::mem::replace(&mut is_reused, true) {
                    true => Operation::AddElement { after: import.id(), text: format!("import {text}") },
                    false => Operation::Rename(NodeSpan::Nodes(name.id(), list.id()), text),
                });
            }
            self.change(ChangeKind::Import, rule.as_ref(), NodeSpan::Node(item.id()), operations);
        }
        if !is_reused {
            self.change(
                ChangeKind::Import,
                None,
                NodeSpan::Node(import.id()),
                vec![Operation::RemoveElement(import.id())],
            );
        }
    }
}
