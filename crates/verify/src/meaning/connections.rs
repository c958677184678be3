//! Reports connect-equations that no longer join what they did.
//!
//! A tool removes a connect-equation without a word if one of its ends is conditional and off
//! ("Conditional Component Declaration").

use moconv_compare::{ConnectorState, Connectors, DisabledConnector};
use moconv_lexer::significant_tokens;
use moconv_parser::{Flags, NamePath, NodeId, Symbol, ast};
use moconv_resolve::{Class, Db, Element, ElementKind, base_classes};
use moconv_source::NodeSpan;

use super::buses;
use super::defaults::can_add_modifier;
use super::doubts::{Doubt, DoubtKind};
use super::finding::{MeaningReport, Repair, RepairEdit, RepairUse};
use super::restrictions::earlier_doubts;
use super::subject::Subject;
use super::wording::{self, Certainty};
use crate::inheritance::is_partial;

pub(super) fn check<'d, 'db: 'd>(
    subject: &Subject<'_, 'db>,
    doubts: impl Iterator<Item = &'d Doubt<'db>>,
    report: &mut MeaningReport,
) {
    let mut connectors = None;
    for doubt in doubts {
        match doubt.kind {
            DoubtKind::ConditionalEnd(end) => {
                let connectors = connectors.get_or_insert_with(|| Connectors::new(subject.db, subject.new.class));
                check_end(subject, connectors, doubt, end, report);
            }
            DoubtKind::MixedConnection { own, library, own_end } if own.outline(subject.db).is(Flags::EXPANDABLE) => {
                buses::check(subject, doubt, (own, own_end), library, report);
            }
            DoubtKind::MixedConnection { own, library, .. } => check_members(subject, doubt, own, library, report),
            _ => {}
        }
    }
}

fn check_end<'db>(
    subject: &Subject<'_, 'db>,
    connectors: &mut Connectors<'db>,
    doubt: &Doubt<'db>,
    end: NodeId,
    report: &mut MeaningReport,
) {
    let db = subject.db;
    let Some(name) = subject.new.node(end).cast::<ast::Name<'db>>() else { return };
    let ConnectorState::Off(disabled) = connectors.state(&name.path()) else { return };
    let Some(connect) = name.node().parent().and_then(|parent| parent.cast::<ast::Connect<'db>>()) else { return };
    if disabled.owner.package(db).name(db) != doubt.library {
        return;
    }
    let certainty = Certainty::of(subject, doubt.library);
    let was_on = match subject.at_start(doubt.library) {
        Some(old) => {
            let start = subject.new.range(connect.id()).start();
            let before =
                old.syntax.connections().find(|it| subject.converted(NodeSpan::Node(it.id())).start() == start);
            let mut earlier = Connectors::new(db, old.class);
            let position = usize::from(connect.ends().next().is_some_and(|first| first.id() != end));
            let states: Vec<_> =
                before.into_iter().flat_map(ast::Connect::ends).map(|end| earlier.state(&end.path())).collect();
            // The other end may be switched by whoever uses this class.
            states.get(position) == Some(&ConnectorState::On)
        }
        None => {
            let mut others = connect.ends().filter(|other| other.id() != end);
            !disabled.is_chosen
                && !is_left_to_others(subject, &disabled)
                && !others
                    .any(|other| matches!(connectors.state(&other.path()), ConnectorState::Off(it) if it.is_chosen))
        }
    };
    if was_on {
        let diagnostic = wording::disabled_connector(&library_class(db, &disabled).path(db), &disabled, certainty);
        report.add(diagnostic.at(subject.new.range(end)), repair(subject, &disabled, certainty));
    }
}

/// The library class that the user's code names, and that has the connector.
fn library_class<'db>(db: &'db dyn Db, disabled: &DisabledConnector<'db>) -> Class<'db> {
    let has_connector = |class: Class<'db>| base_classes(db, class).classes.iter().any(|it| it.class == disabled.owner);
    let mut bases = base_classes(db, disabled.class).classes.iter().map(|base| base.class);
    bases.find(|&class| class.package(db).is_library(db) && has_connector(class)).unwrap_or(disabled.owner)
}

/// A class can connect a port and leave its switch to the models that use the class. It then extends a partial class
/// that has the port, or it declares a component that those models replace.
fn is_left_to_others<'db>(subject: &Subject<'_, 'db>, disabled: &DisabledConnector<'db>) -> bool {
    let (db, new) = (subject.db, subject.new);
    let first = new.resolver.member(new.class.view(), disabled.path.head()).found();
    let is_inherited = disabled.path.len() == 1;
    (is_inherited && is_partial(db, library_class(db, disabled)))
        || first.is_some_and(|it| it.flags(db).contains(Flags::REPLACEABLE))
}

/// Sets the switch in the declaration of the component, or in the extends clause that brings it.
fn repair<'db>(subject: &Subject<'_, 'db>, disabled: &DisabledConnector<'db>, certainty: Certainty) -> Option<Repair> {
    let (path, value) = disabled.switch.as_ref().filter(|_| !disabled.is_chosen)?;
    let new = subject.new;
    let (holder, type_name, modified) = match new.syntax.declarations().find(|(_, it)| it.name() == path.head()) {
        Some((clause, declaration)) => (declaration.holder(), clause.type_name()?, &path[1..]),
        None => {
            let has_it = |name: ast::Name<'db>| {
                let base = new.resolver.resolve_base(new.class, &name.path(), name.is_global()).class().found();
                base.is_some_and(|base| new.resolver.member(base.view(), path.head()).found().is_some())
            };
            let extends = new.syntax.extends_clauses().find(|it| it.type_name().is_some_and(has_it))?;
            (extends.holder(), extends.type_name()?, &path[..])
        }
    };
    let instance = NamePath::from(&path[..path.len() - modified.len()]);
    let (prefix, usage) = can_add_modifier(subject, holder, &instance, modified)?;
    // Without the old version, only a change of class shows that the port can have been on.
    let stored = (subject.facts.stored_code)(new.range(type_name.id()));
    let old_leaf = significant_tokens(stored).last().map(|token| Symbol::of_identifier(&stored[token.range]));
    let is_known = certainty == Certainty::Compared || old_leaf != Some(type_name.path().leaf());
    let text = format!("{prefix}{}={value}", NamePath::from(modified));
    Some(Repair {
        title: format!("add `{text}`"),
        edit: RepairEdit::AddModifier { holder: holder.id(), text },
        usage: if is_known { usage } else { RepairUse::Offered },
        fits_old_version: false,
    })
}

/// Two connectors can be connected only if their members have the same names.
fn check_members<'db>(
    subject: &Subject<'_, 'db>,
    doubt: &Doubt<'db>,
    own: Class<'db>,
    library: Class<'db>,
    report: &mut MeaningReport,
) {
    let db = subject.db;
    let Some((only_own, only_library)) = other_members(db, own, library) else { return };
    let was_wrong = |earlier: &Doubt<'db>| match earlier.kind {
        DoubtKind::MixedConnection { own, library, .. } => other_members(db, own, library).is_some(),
        _ => false,
    };
    if !earlier_doubts(subject, doubt).any(was_wrong) {
        let certainty = Certainty::of(subject, doubt.library);
        let diagnostic =
            wording::other_members((&own.path(db), &only_own), (&library.path(db), &only_library), certainty);
        report.add(diagnostic.at(doubt.span.range(subject.new.tree)), None);
    }
}

/// The members that only the first connector has, and those that only the second has. `None` if the two may match.
fn other_members<'db>(db: &'db dyn Db, first: Class<'db>, second: Class<'db>) -> Option<(Vec<Symbol>, Vec<Symbol>)> {
    let members = |class: Class<'db>| {
        let bases = base_classes(db, class);
        let elements = bases.classes.iter().flat_map(|base| base.outline.elements.values());
        let components = elements
            .filter(|it| matches!(it.kind, ElementKind::Component(_)) && !it.flags.contains(Flags::CONDITIONAL));
        bases.is_complete.then(|| components.collect::<Vec<_>>())
    };
    let (first, second) = (members(first)?, members(second)?);
    let without = |own: &[&'db Element], others: &[&Element]| {
        Vec::from_iter(own.iter().copied().filter(|it| others.iter().all(|other| other.name != it.name)))
    };
    let (first, second) = (without(&first, &second), without(&second, &first));
    // Tools accept more arrays on one side, as long as those are empty.
    let is_array = |element: &&Element| matches!(&element.kind, ElementKind::Component(it) if it.is_array);
    let may_match = (first.is_empty() || second.is_empty()) && first.iter().chain(&second).all(is_array);
    let names = |elements: Vec<&Element>| elements.into_iter().map(|element| element.name).collect();
    (!may_match).then(|| (names(first), names(second)))
}
