//! Reports a record of the user's that is given where the library expects its own, if a rule has renamed a field.
//!
//! Two records fit each other if their fields have the same names. So the user's needs no extends clause, and then no
//! rule applies to it.

use moconv_compare::{Renames, inputs};
use moconv_parser::Symbol;
use moconv_parser::ast::{Argument, Expression};
use moconv_resolve::{Class, Member, Modification, Reference, Site, Visitor, walk_own};

use super::doubts::{Doubt, DoubtKind};
use super::finding::MeaningReport;
use super::subject::Subject;
use super::wording;

pub(super) fn check<'db>(subject: &Subject<'_, 'db>, doubts: &[Doubt<'db>], report: &mut MeaningReport) {
    let has_renamed_field = |doubt: &Doubt<'db>| match doubt.kind {
        DoubtKind::OwnRecord(record) => {
            own_elements(subject, record).any(|it| subject.facts.renames.mentions_element(it))
        }
        _ => false,
    };
    if doubts.iter().any(has_renamed_field) {
        walk_own(subject.new.resolver, subject.new.class, &mut Finder { subject, report });
    }
}

fn own_elements<'db>(subject: &Subject<'_, 'db>, class: Class<'db>) -> impl Iterator<Item = Symbol> + use<'db> {
    class.outline(subject.db).elements.values().map(|element| element.name)
}

/// Reports at `place` each element of the user's class `own` that the library's `class` has under a new name.
pub(super) fn check_stand_in<'db>(
    subject: &Subject<'_, 'db>,
    own: Class<'db>,
    class: Class<'db>,
    place: moconv_parser::NodeId,
    report: &mut MeaningReport,
) {
    let db = subject.db;
    if own.package(db).is_library(db) || !class.package(db).is_library(db) {
        return;
    }
    for old in own_elements(subject, own) {
        if let Some(new) = subject.facts.renames.renamed_in(class.path(db), old)
            && subject.new.resolver.member(own.view(), new).found().is_none()
        {
            report
                .add(wording::other_field(&own.path(db), &class.path(db), old, new).at(subject.new.range(place)), None);
        }
    }
}

struct Finder<'a, 'db> {
    subject: &'a Subject<'a, 'db>,
    report: &'a mut MeaningReport,
}

impl<'db> Visitor<'db> for Finder<'_, 'db> {
    fn reference(&mut self, _: &Reference<'_, 'db>) {}

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        let (Some(view), holder) = (modification.view, modification.holder()) else { return };
        let resolver = self.subject.new.resolver;
        let type_of = |member: Option<Member<'db>>| Some(resolver.view_of(member?).found()?.class);
        self.check(holder.value(), Some(view.class));
        for entry in modification.entries.iter().filter(|entry| entry.is_last) {
            self.check(entry.argument().and_then(Argument::value), type_of(entry.member.found()));
        }
        if modification.site == Site::Call {
            for (argument, input) in holder.arguments().zip(inputs(self.subject.db, view.class)) {
                self.check(argument.node().cast(), type_of(resolver.member(view, input).found()));
            }
        }
    }

    fn wants_annotations(&self) -> bool {
        false
    }
}

impl<'db> Finder<'_, 'db> {
    fn check(&mut self, value: Option<Expression<'db>>, expected: Option<Class<'db>>) -> Option<()> {
        let (value, new) = (value?, self.subject.new);
        let name = if let Expression::Call(call) = value { call.callee()? } else { value.as_name()? };
        let member = new.resolver.resolve(new.class.scope(), &name.path(), name.is_global()).last().found()?;
        let own = new.resolver.view_of(member).found()?.class;
        if own.outline(self.subject.db).restriction == moconv_parser::Restriction::Record {
            check_stand_in(self.subject, own, expected?, value.id(), self.report);
        }
        Some(())
    }
}
