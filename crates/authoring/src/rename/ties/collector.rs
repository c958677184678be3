//! What the search for ties finds. It holds full names and no handles of the database, so threads can pass it on.

use moconv_parser::{Flags, NamePath, Symbol, TextRange, sym};
use moconv_resolve::{Class, Db, Resolver, View, base_classes};
use moconv_source::FileId;
use rustc_hash::FxHashSet;

/// Types are compared to this depth of their members. Only a recursive package is deeper.
const MAX_DEPTH: usize = 12;

/// A class that declares the identifier.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::rename) struct Declarer {
    pub(in crate::rename) class: NamePath,
    /// Whether it is outside the inputs, so that it cannot change.
    pub(in crate::rename) is_foreign: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::rename) struct Place {
    pub(in crate::rename) file: FileId,
    pub(in crate::rename) range: TextRange,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::rename) enum Reason {
    Inheritance,
    Redeclaration,
    Connection,
    Assignment,
    InnerOuter,
    /// The identifier at the place can denote each of the declarations, and denotes one of them as it is written.
    Use,
    /// The same, but the identifier denotes nothing until a class is redeclared or extended.
    UndeclaredUse,
    /// The identifier at the place is a signal that only another bus declares. It holds the class of the bus that has
    /// the signal directly, if there is one.
    Signal(Option<NamePath>),
    /// The place has a signal with the new name, on a bus that is joined with those of the declarers.
    NewSignal,
    /// The identifier at the place is the `defaultComponentName` of the type of an `inner` element.
    DefaultName,
    /// The declarer is connected to something that lookup cannot see, as when a library is not installed.
    UnseenConnector,
    /// The declarer replaces an element that lookup cannot see.
    UnseenElement,
}

#[derive(Clone, Debug)]
pub(in crate::rename) struct Tie {
    pub(in crate::rename) declarers: Vec<Declarer>,
    pub(in crate::rename) reason: Reason,
    pub(in crate::rename) place: Place,
}

/// A replaceable element: the class that declares it, followed by its name.
pub(super) type Slot = NamePath;

/// What can stand in a slot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Replacement {
    Class(NamePath),
    /// Whatever stands in another slot, as after `redeclare package Medium = Medium`.
    SameAs(Slot),
}

/// A connector class, or a signal that the class does not declare, at any depth.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Connector {
    pub(super) class: NamePath,
    pub(super) signals: NamePath,
}

/// A signal with the old or the new name that its bus does not declare.
pub(super) struct SignalUse {
    pub(super) bus: Connector,
    pub(super) place: Place,
    pub(super) kind: SignalKind,
}

pub(super) enum SignalKind {
    Old,
    New,
    /// The code of this class, which is outside the inputs, has the old name.
    Foreign(NamePath),
}

#[derive(Default)]
pub(super) struct Found {
    pub(super) ties: Vec<Tie>,
    pub(super) holders: Vec<(NamePath, Declarer)>,
    pub(super) replacements: Vec<(Slot, Replacement)>,
    /// The connect-equations with a bus or an undeclared signal at one end.
    pub(super) joined: Vec<([Connector; 2], Place)>,
    pub(super) signals: Vec<SignalUse>,
    /// The classes that have the identifier as an `inner` or `outer` element, each with the place of its name.
    pub(super) instances: Vec<(NamePath, Place)>,
    /// Each `inner` and `outer` element of each class, with the place of the name of that class.
    pub(super) shared: Vec<(NamePath, Place)>,
    /// The classes that have the identifier in an annotation, and leave its declaration to those that extend them.
    pub(super) shown: Vec<(NamePath, Place)>,
}

impl Found {
    pub(super) fn merged(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for Self { ties, holders, replacements, joined, signals, instances, shared, shown } in parts {
            all.ties.extend(ties);
            all.holders.extend(holders);
            all.replacements.extend(replacements);
            all.joined.extend(joined);
            all.signals.extend(signals);
            all.instances.extend(instances);
            all.shared.extend(shared);
            all.shown.extend(shown);
        }
        all
    }
}

pub(super) struct Collector<'db> {
    pub(super) db: &'db dyn Db,
    /// The identifier that is renamed.
    pub(super) name: Symbol,
    pub(super) found: Found,
    compared: FxHashSet<(Class<'db>, Class<'db>)>,
}

impl<'db> Collector<'db> {
    pub(super) fn new(db: &'db dyn Db, name: Symbol) -> Self {
        Self { db, name, found: Found::default(), compared: FxHashSet::default() }
    }

    pub(super) fn resolver(&self, class: Class<'db>) -> Resolver<'db> {
        Resolver::new(self.db, class.package(self.db))
    }

    /// The class that declares the identifier for `view`.
    pub(super) fn declarer_in(&self, view: View<'db>) -> Option<Declarer> {
        Some(self.declarer(self.resolver(view.class).member(view, self.name).found()?.owner?))
    }

    pub(super) fn declarer(&self, class: Class<'db>) -> Declarer {
        let db = self.db;
        Declarer { class: class.path(db), is_foreign: class.package(db).is_library(db) || !class.is_from_source(db) }
    }

    /// Adds a tie, unless the declarers are all the same one.
    pub(super) fn tie(&mut self, declarers: Vec<Declarer>, reason: Reason, place: Place) {
        if declarers.iter().any(|declarer| *declarer != declarers[0]) {
            self.found.ties.push(Tie { declarers, reason, place });
        }
    }

    /// Notes that `view` must match something that lookup cannot see.
    pub(super) fn note_unseen(&mut self, view: View<'db>, reason: Reason, place: Place) {
        if let Some(declarer) = self.declarer_in(view) {
            self.found.ties.push(Tie { declarers: vec![declarer], reason, place });
        }
    }

    /// Notes that two types must have members of the same names, at any depth ("Interface or Type Relationships").
    pub(super) fn require_match(&mut self, first: View<'db>, second: View<'db>, reason: &Reason, place: Place) {
        self.compare(first, second, reason, place, MAX_DEPTH);
    }

    fn compare(&mut self, first: View<'db>, second: View<'db>, reason: &Reason, place: Place, depth: usize) {
        let db = self.db;
        // If one extends the other, the inheritance and its redeclarations have ties of their own.
        let extends = |class: Class<'db>, base: Class<'db>| {
            let base = without_synonyms(db, base);
            base_classes(db, class).classes.iter().any(|it| it.class == base)
        };
        if depth == 0
            || is_scalar(db, first.class)
            || extends(first.class, second.class)
            || extends(second.class, first.class)
            || !self.compared.insert((first.class, second.class))
        {
            return;
        }
        let declarers = [first, second].into_iter().filter_map(|view| self.declarer_in(view)).collect();
        self.tie(declarers, reason.clone(), place);
        let resolver = self.resolver(first.class);
        for name in resolver.member_names(second.class) {
            let type_in = |view| resolver.member(view, name).and_then(|member| resolver.view_of(member)).found();
            if let (Some(first), Some(second)) = (type_in(first), type_in(second)) {
                self.compare(first, second, reason, place, depth - 1);
            }
        }
    }
}

/// `B` for `model A = B(k=1)`.
pub(super) fn without_synonyms<'db>(db: &'db dyn Db, class: Class<'db>) -> Class<'db> {
    let mut bases = base_classes(db, class).classes.iter();
    bases
        .find(|base| !base.outline.is(Flags::SHORT) || !base.outline.elements.is_empty())
        .map_or(class, |base| base.class)
}

/// Whether a class is a number, a Boolean or a string, which has no members of the user's.
pub(super) fn is_scalar<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    let root = base_classes(db, class).classes.last().and_then(|base| base.class.predefined_name(db));
    root.is_some_and(|name| name != sym::enumeration && name != sym::ExternalObject)
}
