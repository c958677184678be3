//! Finds the uses of the identifier that can denote more than one declaration, or one that lookup does not find.

use moconv_parser::{Symbol, Tree};
use moconv_resolve::{
    Class, Lookup, Member, Modification, PackageId, Reference, Resolver, Visitor, base_classes, walk_own,
};
use moconv_source::{FileId, NodeSpan, Text, class_tree};

use super::buses::connector_of;
use super::collector::{Collector, Found, Place, Reason, SignalKind, SignalUse, Tie};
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
    walk_own(resolver, class, &mut Uses { collector, alternatives, class, file: text.file(db), tree, new });
}

/// Tools show the icon of a base class with the parameters of the class that extends it.
pub(super) fn tie_shown_names<'db>(collector: &mut Collector<'db>, package: PackageId<'db>) {
    let db = collector.db;
    let resolver = Resolver::new(db, package);
    let Found { ties, holders, shown, .. } = &mut collector.found;
    for (base, place) in std::mem::take(shown) {
        let Some(base) = resolver.global(&base).class().found() else { continue };
        let extends_base = |class: Class<'db>| base_classes(db, class).classes.iter().any(|it| it.class == base);
        let derived =
            holders.iter().filter(|(class, _)| resolver.global(class).class().found().is_some_and(extends_base));
        let declarers = derived.map(|(_, declarer)| declarer.clone()).collect();
        ties.push(Tie { declarers, reason: Reason::UndeclaredUse, place });
    }
}

struct Uses<'a, 'db> {
    collector: &'a mut Collector<'db>,
    alternatives: Alternatives<'a, 'db>,
    class: Class<'db>,
    file: FileId,
    tree: &'a Tree,
    new: Symbol,
}

impl<'db> Visitor<'db> for Uses<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let Reference { path, resolved, .. } = reference;
        let Some(&first) = resolved.members.first() else {
            if reference.in_annotation && !reference.is_global && path.head() == self.collector.name {
                let place = self.place(reference.written.span(0, 0));
                self.collector.found.shown.push((self.class.path(self.collector.db), place));
            }
            return;
        };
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
