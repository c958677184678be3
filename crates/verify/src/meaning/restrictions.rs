//! Reports what the new version forbids although every name resolves: protected, final and partial, and a name that
//! is declared twice. With the old version, only what was allowed before is reported.

use std::mem::discriminant;

use moconv_lexer::compact;
use moconv_parser::{Flags, Symbol, ast};
use moconv_resolve::{Class, Db, Resolver};
use moconv_source::source_of;

use super::doubts::{Doubt, DoubtKind};
use super::finding::MeaningReport;
use super::subject::Subject;
use super::wording::{self, Certainty};
use crate::inheritance::is_partial;

pub(super) fn check<'d, 'db: 'd>(
    subject: &Subject<'_, 'db>,
    doubts: impl Iterator<Item = &'d Doubt<'db>>,
    report: &mut MeaningReport,
) {
    let db = subject.db;
    for doubt in doubts {
        let certainty = Certainty::of(subject, doubt.library);
        let diagnostic = match &doubt.kind {
            DoubtKind::Protected { owner, name } => wording::now_protected(&owner.path(db), *name, certainty),
            DoubtKind::Final { owner, path } => wording::now_final(&owner.path(db), path, certainty),
            // Tools accept such a redeclaration if it keeps the class, so only a change is reported.
            DoubtKind::NotReplaceable { owner, name } if certainty == Certainty::Compared => {
                wording::not_replaceable(&owner.path(db), *name)
            }
            DoubtKind::Partial(class) if !is_partial(db, subject.new.class) || certainty == Certainty::Compared => {
                wording::now_partial(&class.path(db), certainty)
            }
            // The language allows two equal declarations. Only the old version shows that they were two elements.
            DoubtKind::DeclaredTwice { own, base, name }
                if certainty == Certainty::Compared || differ(db, *own, *base, *name) =>
            {
                wording::now_inherited(&base.path(db), *name, certainty)
            }
            _ => continue,
        };
        if !was_there_before(subject, doubt) {
            report.add(diagnostic.at(doubt.span.range(subject.new.tree)), None);
        }
    }
}

/// The doubts of the same kind that the class had at the same place before the run.
pub(super) fn earlier_doubts<'s, 'db>(
    subject: &'s Subject<'_, 'db>,
    doubt: &'s Doubt<'db>,
) -> impl Iterator<Item = &'db Doubt<'db>> + 's {
    let range = doubt.span.range(subject.new.tree);
    let earlier =
        subject.at_start(doubt.library).into_iter().flat_map(|old| &crate::verify(subject.db, old.class).doubts);
    earlier.filter(move |earlier| {
        discriminant(&earlier.kind) == discriminant(&doubt.kind)
            && subject.converted(earlier.span).intersect(range).is_some()
    })
}

fn was_there_before<'db>(subject: &Subject<'_, 'db>, doubt: &Doubt<'db>) -> bool {
    earlier_doubts(subject, doubt).any(|earlier| match (&earlier.kind, &doubt.kind) {
        (DoubtKind::DeclaredTwice { name, .. }, DoubtKind::DeclaredTwice { name: new, .. }) => {
            name == new
                || doubt.span
                    != subject.new.syntax.ident().map_or(doubt.span, |it| moconv_source::NodeSpan::Node(it.id()))
        }
        _ => true,
    })
}

/// Whether two components differ in their prefixes, their types or their values. Two classes are not compared.
fn differ<'db>(db: &'db dyn Db, first: Class<'db>, second: Class<'db>, name: Symbol) -> bool {
    let form = |class: Class<'db>| {
        let (definition, syntax) = class.syntax(db)?;
        let (clause, declaration) = syntax.declarations().find(|(_, it)| it.name() == name)?;
        let resolver = Resolver::new(db, class.package(db));
        let view = resolver.member(class.view(), name).found().and_then(|member| resolver.view_of(member).found());
        let value =
            declaration.value().map(|value: ast::Expression<'db>| compact(source_of(db, definition, value.id())));
        Some((clause.flags() & !Flags::PROTECTED, view.map(|view| view.class.path(db)), value))
    };
    form(first) != form(second)
}
