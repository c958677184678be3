//! Finds the uses of the identifier that can denote more than one declaration, or one that lookup does not find.

use moconv_parser::{Symbol, Tree};
use moconv_resolve::{Class, Lookup, Member, Modification, Reference, Visitor, walk_own};
use moconv_source::{FileId, NodeSpan, Text, class_tree};

use super::buses::connector_of;
use super::collector::{Collector, Place, Reason, SignalKind, SignalUse, Tie};
use super::replaceable::{Alternatives, Replacements};

pub(super) fn search_uses<'db>(
    collector: &mut Collector<'db>,
    replacements: &Replacements,
    text: Text,
    class: Class<'db>,
    new: Symbol,
) {
    let db = collector.db;
    let Some(tree) = class.own_syntax(db).and_then(|(definition, _)| class_tree(db, definition)) else { return };
    let resolver = collector.resolver(class);
    let alternatives = Alternatives::new(resolver, replacements);
    walk_own(resolver, class, &mut Uses { collector, alternatives, file: text.file(db), tree, new });
}

struct Uses<'a, 'db> {
    collector: &'a mut Collector<'db>,
    alternatives: Alternatives<'a, 'db>,
    file: FileId,
    tree: &'a Tree,
    new: Symbol,
}

impl<'db> Visitor<'db> for Uses<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let Reference { path, resolved, .. } = reference;
        let Some(&first) = resolved.members.first() else { return };
        for (index, &name) in path.iter().enumerate().skip(1) {
            if name != self.collector.name && name != self.new {
                continue;
            }
            let place = self.place(reference.written.span(index, index));
            let is_found = index < resolved.members.len();
            if !is_found
                && let Some(bus) = connector_of(self.collector, resolved, &path[..index]).filter(|it| it.is_bus)
            {
                let kind = if name == self.collector.name { SignalKind::Old } else { SignalKind::New };
                self.collector.found.signals.push(SignalUse { bus: bus.connector, place, kind });
            } else if name == self.collector.name {
                self.tie_alternatives(first, &path[..index], is_found, place);
            }
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        let name = self.collector.name;
        for entry in modification.entries.iter().filter(|entry| entry.ident.name() == name) {
            let outermost = std::iter::successors(Some(entry), |it| modification.parent_of(it)).skip(1).last();
            if let Some(first) = outermost.and_then(|it| it.member.found()) {
                let place = self.place(NodeSpan::Node(entry.ident.id()));
                self.tie_alternatives(first, entry.path.parent(), matches!(entry.member, Lookup::Found(_)), place);
            }
        }
    }
}

impl<'db> Uses<'_, 'db> {
    fn place(&self, span: NodeSpan) -> Place {
        Place { file: self.file, range: span.range(self.tree) }
    }

    /// The identifier follows `prefix`, whose first identifier denotes `first`.
    fn tie_alternatives(&mut self, first: Member<'db>, prefix: &[Symbol], is_found: bool, place: Place) {
        let views = self.alternatives.of_name(first, prefix);
        if is_found && views.len() < 2 {
            return;
        }
        let declarers = views.into_iter().filter_map(|view| self.collector.declarer_in(view)).collect();
        if is_found {
            self.collector.tie(declarers, Reason::Use, place);
        } else {
            self.collector.found.ties.push(Tie { declarers, reason: Reason::UndeclaredUse, place });
        }
    }
}
