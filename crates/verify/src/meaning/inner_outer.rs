//! Reports an `inner` and an `outer` that had the same name, if the library has renamed the one that it declares.
//!
//! A tool makes an `inner` with default values for an `outer` that finds none. So the model still runs.

use moconv_compare::Renames;
use moconv_lexer::unquote;
use moconv_parser::{Flags, Symbol, ast};
use moconv_resolve::{Class, Db, ElementKind, Resolver, base_classes};
use moconv_source::source_of;
use rustc_hash::FxHashSet;

use super::finding::MeaningReport;
use super::records::check_stand_in;
use super::subject::{Side, Subject};
use super::wording;

/// An `inner` or an `outer` element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Shared<'db> {
    name: Symbol,
    /// The library class that has it and that rules would name. It is `None` if the user has declared it.
    library_class: Option<Class<'db>>,
}

pub(super) fn check<'db>(subject: &Subject<'_, 'db>, report: &mut MeaningReport) {
    let (db, new) = (subject.db, subject.new);
    let inners = shared_elements(db, new.class, Flags::INNER);
    let renames = subject.facts.renames;
    let type_of = |class: Class<'db>, name| {
        new.resolver.member(class.view(), name).and_then(|it| new.resolver.view_of(it)).found()
    };
    let is_in_doubt = |inner: &Shared<'db>| match type_of(new.class, inner.name).map(|view| view.class) {
        _ if renames.mentions_element(inner.name) => true,
        Some(class) if class.package(db).is_library(db) => {
            subject.old.is_some() && (inner.library_class.is_some() || usual_name(db, class) != Some(inner.name))
        }
        Some(class) => class.outline(db).elements.values().any(|element| renames.mentions_element(element.name)),
        None => false,
    };
    if !inners.iter().any(is_in_doubt) {
        return;
    }
    let mut outers = outers_inside(db, new.class);
    // A class of the user's can be the `inner` for an `outer` of the library, if it has the same elements.
    for (outer, owner) in outers.iter().filter_map(|outer| Some((outer, outer.library_class?))) {
        if let Some((_, declaration)) =
            new.syntax.declarations().find(|(clause, it)| it.name() == outer.name && clause.is(Flags::INNER))
            && let Some((own, expected)) = type_of(new.class, outer.name).zip(type_of(owner, outer.name))
        {
            check_stand_in(subject, own.class, expected.class, declaration.id(), report);
        }
    }
    outers.retain(|outer| inners.iter().all(|inner| inner.name != outer.name));
    for inner in &inners {
        for outer in &outers {
            let (own, renamed, class) = match (inner.library_class, outer.library_class) {
                (None, Some(class)) => (inner, outer, class),
                (Some(class), None) => (outer, inner, class),
                _ => continue,
            };
            if was_called(subject, class, renamed.name, own.name) {
                let declaration = new.syntax.declarations().find(|(_, it)| it.name() == own.name);
                let Some(place) = declaration.and_then(|(_, it)| it.ident()).or(new.syntax.ident()).map(ast::Ident::id)
                else {
                    continue;
                };
                let is_own_inner = inner.library_class.is_none();
                let diagnostic = wording::other_inner(&class.path(db), own.name, renamed.name, is_own_inner);
                report.add(diagnostic.at(new.range(place)), None);
            }
        }
    }
}

/// The name that a class asks for as an `inner`, and that the `outer`s of its library therefore have.
#[salsa::tracked(returns(copy))]
fn usual_name<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<Symbol> {
    let (definition, syntax) = class.package(db).is_library(db).then(|| class.syntax(db))??;
    let value = syntax.annotation_entries_named(Symbol::new("defaultComponentName")).find_map(ast::Modifier::value)?;
    Some(Symbol::new(&unquote(source_of(db, definition, value.id()))))
}

/// Whether the element `name` of a library class was called `old`, as a rule says or as the old version shows.
fn was_called<'db>(subject: &Subject<'_, 'db>, class: Class<'db>, name: Symbol, old: Symbol) -> bool {
    let (db, renames) = (subject.db, subject.facts.renames);
    if !subject.facts.is_upgraded(class.package(db).name(db))
        || subject.new.resolver.member(class.view(), old).found().is_some()
    {
        return false;
    }
    let mut bases = base_classes(db, class).classes.iter();
    let in_old_version = |side: Side<'db>| {
        renames.old_names(class.path(db)).iter().any(|class| {
            let flags = side.find(&class.child(old)).map(|member| member.flags(db));
            flags.is_some_and(|it| it.intersects(Flags::INNER | Flags::OUTER))
                && side.find(&class.child(name)).is_none()
        })
    };
    bases.any(|base| renames.renamed_in(base.class.path(db), old) == Some(name))
        || subject.old.is_some_and(|(side, _)| in_old_version(side))
}

/// The elements of a class that have this prefix.
fn shared_elements<'db>(db: &'db dyn Db, class: Class<'db>, prefix: Flags) -> Vec<Shared<'db>> {
    let mut found = Vec::new();
    let mut boundary = None;
    for base in &base_classes(db, class).classes {
        boundary = if base.is_boundary { Some(base.class) } else { boundary };
        for element in base.outline.elements.values().filter(|element| element.flags.contains(prefix)) {
            let library_class = boundary.filter(|_| base.class.package(db).is_library(db));
            found.push(Shared { name: element.name, library_class });
        }
    }
    found
}

/// The `outer` elements of the components of a class, at any depth.
fn outers_inside<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<Shared<'db>> {
    /// Only a recursive model has more classes than this.
    const MAX_CLASSES: usize = 10_000;
    let mut outers = Vec::new();
    let mut seen = FxHashSet::default();
    let mut waiting = component_types(db, class).to_vec();
    while let Some(next) = waiting.pop().filter(|_| seen.len() < MAX_CLASSES) {
        if seen.insert(next) {
            outers.extend(shared_elements(db, next, Flags::OUTER));
            waiting.extend(component_types(db, next));
        }
    }
    outers
}

/// The classes of the components that can hold an `outer`. Cached because many models have the same components.
#[salsa::tracked(returns(deref))]
fn component_types<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<Class<'db>> {
    let resolver = Resolver::new(db, class.package(db));
    let mut types = Vec::new();
    for element in base_classes(db, class).classes.iter().flat_map(|base| base.outline.elements.values()) {
        if matches!(element.kind, ElementKind::Component(_))
            && !element.flags.intersects(Flags::PARAMETER | Flags::CONSTANT | Flags::OUTER)
            && let Some(view) = resolver.member(class.view(), element.name).and_then(|it| resolver.view_of(it)).found()
            && view.class.outline(db).restriction != moconv_parser::Restriction::Type
            && !types.contains(&view.class)
        {
            types.push(view.class);
        }
    }
    types
}
