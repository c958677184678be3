//! Finds the names in a class that would mean something else after the class has moved to another package.

use moconv_parser::NamePath;
use moconv_resolve::{Class, Db, FoundVia, Resolver, WrittenIn, references};
use moconv_source::NodeSpan;

/// The first identifier of a name, which refers to something outside the moved class.
pub(super) struct OutsideName {
    pub(super) span: NodeSpan,
    /// The full name of what the identifier refers to before the move.
    pub(super) target: NamePath,
}

/// The identifiers in `class` that lookup would not find from `destination`, or would find as something else.
/// `moved` is `class` itself, or a class that encloses it.
pub(super) fn names_broken_by_move<'db>(
    db: &'db dyn Db,
    class: Class<'db>,
    moved: &NamePath,
    destination: Class<'db>,
) -> Vec<OutsideName> {
    let resolver = Resolver::new(db, class.package(db));
    let mut broken = Vec::new();
    for name in references(db, class) {
        if name.is_global || name.written_in != WrittenIn::Code || is_found_inside(db, name.found_via, moved) {
            continue;
        }
        let first = name.path.head();
        let Some(target) = resolver.full_name(name.found_via, first) else { continue };
        let found_after_move = resolver.resolve(destination.scope(), &[first], false).found_via;
        if resolver.full_name(found_after_move, first).as_ref() != Some(&target) {
            broken.push(OutsideName { span: name.first_ident_span, target });
        }
    }
    broken
}

/// Whether lookup ends at an element or an import that moves along.
fn is_found_inside<'db>(db: &'db dyn Db, found_via: FoundVia<'db>, moved: &NamePath) -> bool {
    match found_via {
        FoundVia::Element(class) | FoundVia::Import(class, _) | FoundVia::Wildcard(class, _) => {
            class.path(db).starts_with(moved)
        }
        FoundVia::LoopVariable | FoundVia::TopLevel | FoundVia::Predefined | FoundVia::NotFound => false,
    }
}
