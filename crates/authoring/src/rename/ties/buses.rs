//! Finds the ties that connect-equations make, also through buses ("Expandable Connectors").
//!
//! A bus need not declare its signals. Joined buses share all signals of the same name, and so do their sub-buses.

use la_arena::{Arena, Idx};
use moconv_parser::{Flags, NamePath, Symbol, ast};
use moconv_resolve::{Class, Lookup, PackageId, Resolved, Resolver, Target, View, base_classes};
use rustc_hash::{FxHashMap, FxHashSet};

use super::collector::{
    Collector, Connector, Declarer, Place, Reason, SignalKind, SignalUse, Tie, is_scalar, without_synonyms,
};
use super::replaceable::Alternatives;

/// What one end of a connection can be.
struct End<'db> {
    connector: Connector,
    /// Whether it is a bus, or a signal that its bus does not declare.
    is_bus: bool,
    view: View<'db>,
}

/// The bus that `path` names, or leads into without a declaration. `resolved` is the answer for a name that starts so.
pub(super) fn bus_at<'db>(collector: &Collector<'db>, resolved: &Resolved<'db>, path: &[Symbol]) -> Option<Connector> {
    let known = resolved.members.len().min(path.len());
    let member = resolved.members[..known].last()?;
    let view = collector.resolver(member.owner?).view_of(*member).found()?;
    end_at(collector, view, &path[known..]).filter(|end| end.is_bus).map(|end| end.connector)
}

/// `signals` lead on from a connector of the class `view`. `None` for a number, which has no members.
fn end_at<'db>(collector: &Collector<'db>, view: View<'db>, signals: &[Symbol]) -> Option<End<'db>> {
    let db = collector.db;
    let is_bus = base_classes(db, view.class).classes.iter().any(|base| base.outline.is(Flags::EXPANDABLE));
    if is_scalar(db, view.class) || (!signals.is_empty() && !is_bus) {
        return None;
    }
    let connector = Connector { class: without_synonyms(db, view.class).path(db), signals: signals.into() };
    Some(End { connector, is_bus, view })
}

/// All that `path` can be, with any redeclarations.
fn ends_at<'db>(
    collector: &Collector<'db>,
    alternatives: &mut Alternatives<'_, 'db>,
    resolved: &Resolved<'db>,
    path: &[Symbol],
) -> Vec<End<'db>> {
    let Some(&first) = resolved.members.first() else { return Vec::new() };
    let mut lengths = vec![resolved.members.len(), path.len()];
    lengths.dedup();
    let views = lengths.into_iter().flat_map(|length| {
        alternatives.of_name(first, &path[..length]).into_iter().map(move |view| (view, &path[length..]))
    });
    views.filter_map(|(view, signals)| end_at(collector, view, signals)).collect()
}

pub(super) fn note_connection<'db>(
    collector: &mut Collector<'db>,
    alternatives: &mut Alternatives<'_, 'db>,
    class: Class<'db>,
    connect: ast::Connect<'db>,
    place: Place,
) {
    let resolver = collector.resolver(class);
    let mut names = connect.ends().map(ast::Name::path);
    let (Some(first), Some(second)) = (names.next(), names.next()) else { return };
    let paths = [first, second];
    let resolved = paths.each_ref().map(|path| resolver.resolve(class.scope(), path, false));
    let type_of = |end: &Resolved<'db>| end.last().and_then(|member| resolver.view_of(member));
    if resolved.iter().filter_map(|end| type_of(end).found()).any(|view| is_scalar(collector.db, view.class)) {
        return;
    }
    let ends = [0, 1].map(|end| ends_at(collector, alternatives, &resolved[end], &paths[end]));
    for (own, other) in [(0, 1), (1, 0)] {
        if ends[other].is_empty() && type_of(&resolved[other]) == Lookup::Unknown {
            let connectors = ends[own].iter().filter(|end| !end.is_bus);
            connectors.for_each(|end| collector.note_unseen(end.view, Reason::UnseenConnector, place));
        }
        if let Some(bus) = ends[own].first().filter(|end| end.is_bus)
            && let Some(user) = foreign_user(collector, &resolved[own])
        {
            collector.found.signals.push(SignalUse {
                bus: bus.connector.clone(),
                place,
                kind: SignalKind::Foreign(user),
            });
        }
    }
    for (first, second) in ends[0].iter().flat_map(|first| ends[1].iter().map(move |second| (first, second))) {
        if first.is_bus || second.is_bus {
            collector.found.joined.push(([first.connector.clone(), second.connector.clone()], place));
        } else {
            collector.require_match(first.view, second.view, &Reason::Connection, place);
        }
    }
}

/// A class outside the inputs that has this bus, and connects the renamed signal of it.
fn foreign_user<'db>(collector: &Collector<'db>, bus: &Resolved<'db>) -> Option<NamePath> {
    let db = collector.db;
    let Target::Component(scope, _, name) = bus.last().found()?.target else { return None };
    let bases = base_classes(db, scope.this.class).classes.iter().map(|base| base.class);
    let user = bases.filter(|class| class.package(db).is_library(db)).find(|class| {
        let connections = class.syntax(db).into_iter().flat_map(|(_, syntax)| syntax.connections());
        connections.flat_map(ast::Connect::ends).any(|end| end.path().starts_with(&[name, collector.name]))
    });
    user.map(|class| class.path(db))
}

/// Connectors that are joined, directly or through others.
#[derive(Default)]
struct Set<'db> {
    /// Another set, if this one has become a part of it.
    merged_into: Option<SetId<'db>>,
    classes: Vec<Class<'db>>,
    signals: Vec<(Symbol, SetId<'db>)>,
}

type SetId<'db> = Idx<Set<'db>>;

struct Sets<'db> {
    resolver: Resolver<'db>,
    sets: Arena<Set<'db>>,
    of_classes: FxHashMap<NamePath, SetId<'db>>,
}

/// Adds the ties for all joined buses, and for each use of a signal on them.
///
/// `own_bus` is the bus whose signal is renamed, if it does not declare that signal.
pub(super) fn tie_signals<'db>(collector: &mut Collector<'db>, package: PackageId<'db>, own_bus: Option<&[Symbol]>) {
    let resolver = Resolver::new(collector.db, package);
    let mut sets = Sets { resolver, sets: Arena::new(), of_classes: FxHashMap::default() };
    let joined = std::mem::take(&mut collector.found.joined);
    let signals = std::mem::take(&mut collector.found.signals);
    for ([first, second], _) in &joined {
        let (first, second) = (sets.set_of(first), sets.set_of(second));
        sets.merge(first, second);
    }
    signals.iter().for_each(|signal| _ = sets.set_of(&signal.bus));
    while sets.merge_declared_signals() {}

    let mut is_done = FxHashSet::default();
    for ([first, _], place) in &joined {
        let set = sets.set_of(first);
        if is_done.insert(set) {
            let classes = &sets.sets[set].classes;
            for (position, first) in classes.iter().enumerate() {
                for second in &classes[..position] {
                    collector.require_match(first.view(), second.view(), &Reason::Connection, *place);
                }
            }
        }
    }
    for SignalUse { bus, place, kind } in signals {
        let set = sets.set_of(&bus);
        let mut declarers: Vec<_> =
            sets.sets[set].classes.iter().filter_map(|it| collector.declarer_in(it.view())).collect();
        let db = collector.db;
        let mut bases = sets.sets[set].classes.iter().flat_map(|&class| &base_classes(db, class).classes);
        if let Some(own_bus) = own_bus.and_then(|own| bases.find(|base| *base.class.path(db) == *own)) {
            declarers.push(collector.declarer(own_bus.class));
        }
        let reason = match kind {
            SignalKind::Old => Reason::Signal(bus.signals.is_empty().then_some(bus.class)),
            SignalKind::New => Reason::NewSignal,
            SignalKind::Foreign(class) => {
                declarers.push(Declarer { class, is_foreign: true });
                Reason::Connection
            }
        };
        collector.found.ties.push(Tie { declarers, reason, place });
    }
}

impl<'db> Sets<'db> {
    fn set_of(&mut self, connector: &Connector) -> SetId<'db> {
        let Self { resolver, sets, of_classes } = self;
        let mut set = *of_classes.entry(connector.class.clone()).or_insert_with(|| {
            let classes = Vec::from_iter(resolver.global(&connector.class).class().found());
            sets.alloc(Set { classes, ..Set::default() })
        });
        for &name in connector.signals.iter() {
            let bus = self.root(set);
            set = self.signal(bus, name).unwrap_or_else(|| {
                let signal = self.sets.alloc(Set::default());
                self.sets[bus].signals.push((name, signal));
                signal
            });
        }
        self.root(set)
    }

    fn signal(&self, bus: SetId<'db>, name: Symbol) -> Option<SetId<'db>> {
        self.sets[bus].signals.iter().find(|(other, _)| *other == name).map(|&(_, set)| set)
    }

    fn root(&self, set: SetId<'db>) -> SetId<'db> {
        std::iter::successors(Some(set), |&set| self.sets[set].merged_into).last().unwrap_or(set)
    }

    /// Returns whether the two were different sets.
    fn merge(&mut self, first: SetId<'db>, second: SetId<'db>) -> bool {
        let is_new = self.root(first) != self.root(second);
        let mut pending = vec![(first, second)];
        while let Some((first, second)) = pending.pop() {
            let (kept, other) = (self.root(first), self.root(second));
            if kept == other {
                continue;
            }
            let merged = std::mem::replace(&mut self.sets[other], Set { merged_into: Some(kept), ..Set::default() });
            self.sets[kept].classes.extend(merged.classes);
            for (name, set) in merged.signals {
                match self.signal(kept, name) {
                    Some(namesake) => pending.push((namesake, set)),
                    None => self.sets[kept].signals.push((name, set)),
                }
            }
        }
        is_new
    }

    /// A signal that one of the joined buses declares has that type on all of them. Returns whether that was news.
    fn merge_declared_signals(&mut self) -> bool {
        let resolver = self.resolver;
        let mut declared = Vec::new();
        for set in self.sets.values() {
            for (&class, &(name, signal)) in set.classes.iter().flat_map(|it| set.signals.iter().map(move |s| (it, s)))
            {
                let view = resolver.member(class.view(), name).and_then(|member| resolver.view_of(member)).found();
                if let Some(view) = view.filter(|view| !is_scalar(resolver.db, view.class)) {
                    declared.push((signal, without_synonyms(resolver.db, view.class).path(resolver.db)));
                }
            }
        }
        let mut has_merged = false;
        for (signal, class) in declared {
            let of_class = self.set_of(&Connector { class, signals: NamePath::default() });
            has_merged |= self.merge(signal, of_class);
        }
        has_merged
    }
}
