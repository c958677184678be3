//! Reports a signal of the user's own expandable connector that has another name on the library's.
//!
//! Two buses join the signals that have the same name, and a signal that only one of them has is no error. So after a
//! rename, each side would have a signal of its own.

use moconv_parser::{NodeId, Symbol, ast};
use moconv_resolve::{Class, Target, base_classes};

use super::doubts::Doubt;
use super::finding::MeaningReport;
use super::subject::Subject;
use super::wording;

/// `own` is the user's bus, with its end of the connect-equation.
pub(super) fn check<'db>(
    subject: &Subject<'_, 'db>,
    doubt: &Doubt<'db>,
    own: (Class<'db>, NodeId),
    library: Class<'db>,
    report: &mut MeaningReport,
) {
    let db = subject.db;
    let new = subject.new;
    let path = library.path(db);
    for signal in signals(subject, own.0, own.1) {
        let renamed = subject.facts.renames.renamed_in(path.clone(), signal);
        let was_declared = || {
            let old_names = subject.facts.renames.old_names(path.clone());
            subject.old.is_some_and(|(side, _)| old_names.iter().any(|old| side.find(&old.child(signal)).is_some()))
        };
        if renamed.is_some() || (new.resolver.member(library.view(), signal).found().is_none() && was_declared()) {
            report.add(wording::other_signal(&path, signal, renamed).at(doubt.span.range(new.tree)), None);
        }
    }
}

/// The signals that the bus declares, and those that this class or the class of the bus's owner connects to it.
fn signals<'db>(subject: &Subject<'_, 'db>, bus: Class<'db>, end: NodeId) -> Vec<Symbol> {
    let (db, new) = (subject.db, subject.new);
    let declared = base_classes(db, bus).classes.iter().flat_map(|base| base.outline.elements.values());
    let mut signals: Vec<Symbol> = declared.map(|element| element.name).collect();
    let Some(name) = new.node(end).cast::<ast::Name<'db>>() else { return signals };
    let path = name.path();
    let mut add_from = |class: ast::Class<'db>, bus: &[Symbol]| {
        let ends = class.connections().flat_map(ast::Connect::ends).map(ast::Name::path);
        signals.extend(ends.filter_map(|end| end.strip_prefix(bus)?.first().copied()));
    };
    add_from(new.syntax, &path);
    if let Some(member) = new.resolver.resolve(new.class.scope(), &path, false).last().found()
        && let Target::Component(scope, ..) = member.target
    {
        for base in base_classes(db, scope.this.class).classes.iter().filter(|base| base.class != new.class) {
            base.class.syntax(db).into_iter().for_each(|(_, syntax)| add_from(syntax, &[path.leaf()]));
        }
    }
    signals
}
