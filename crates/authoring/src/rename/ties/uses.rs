//! Finds the uses of the identifier that can denote more than one declaration, or one that lookup does not find.

use moconv_parser::{Symbol, Tree};
use moconv_resolve::{
    Class, Lookup, Member, Modification, PackageId, Reference, Resolver, Visitor, base_classes, walk_own,
};
use moconv_source::{FileId, NodeSpan, class_tree};

use super::buses::bus_at;
use super::collector::{Collector, Found, Place, Reason, SignalKind, SignalUse, Tie};
use super::replaceable::Alternatives;
use super::values::Values;

/// With `follows_values`, it also finds the ties that connections and values make.
pub(super) fn search_uses<'db>(
    collector: &mut Collector<'db>,
    alternatives: &mut Alternatives<'_, 'db>,
    class: Class<'db>,
    new: Symbol,
    follows_values: bool,
) {
    let db = collector.db;
    let Some((definition, syntax)) = class.own_syntax(db) else { return };
    let Some(tree) = class_tree(db, definition) else { return };
    let resolver = collector.resolver(class);
    let mut uses =
        Uses { collector, alternatives, class, file: definition.text(db).file(db), tree, new, follows_values };
    walk_own(resolver, class, &mut uses);
    if follows_values {
        uses.values().search_equations(syntax);
    }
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

struct Uses<'a, 'r, 'db> {
    collector: &'a mut Collector<'db>,
    alternatives: &'a mut Alternatives<'r, 'db>,
    class: Class<'db>,
    file: FileId,
    tree: &'a Tree,
    new: Symbol,
    follows_values: bool,
}

impl<'db> Visitor<'db> for Uses<'_, '_, 'db> {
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
            if !is_found && let Some(bus) = bus_at(self.collector, resolved, &path[..index]) {
                let kind = if name == self.collector.name { SignalKind::Old } else { SignalKind::New };
                self.collector.found.signals.push(SignalUse { bus, place, kind });
            }
            if name == self.collector.name {
                self.tie_alternatives(first, &path[..index], is_found, place);
            }
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        if self.follows_values && !modification.in_annotation {
            self.values().search_modification(modification);
        }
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

impl<'r, 'db> Uses<'_, 'r, 'db> {
    fn values(&mut self) -> Values<'_, 'r, 'db> {
        let Self { class, file, tree, .. } = *self;
        Values { collector: self.collector, alternatives: self.alternatives, class, file, tree }
    }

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
