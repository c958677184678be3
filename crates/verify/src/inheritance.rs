//! Checks that the base classes of a class can be listed, and that a redeclaration has something to replace.

use moconv_parser::{Flags, ast};
use moconv_resolve::{Class, Db, Lookup, Resolver, base_classes};
use moconv_source::NodeSpan;

use crate::problem::{MissingName, Problem, ProblemKind, Usage};

pub(crate) fn check_inheritance<'db>(
    resolver: Resolver<'db>,
    class: Class<'db>,
    syntax: ast::Class<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let db = resolver.db;
    let span = NodeSpan::Node(syntax.ident().map_or(syntax.id(), ast::Ident::id));
    let bases = base_classes(db, class);
    if bases.is_cyclic {
        problems.push(Problem { span, kind: ProblemKind::InheritanceCycle });
    } else if bases.is_too_long && !has_base_over_limit(resolver, class, syntax) {
        problems.push(Problem { span, kind: ProblemKind::TooManyBases });
    }

    // A redeclaration inside a modification is checked as a modifier.
    let replaces_a_class = syntax.is(Flags::EXTENDS) || (syntax.is(Flags::REDECLARE) && !class.is_inline(db));
    if replaces_a_class && resolver.replaced(class) == Lookup::Absent {
        let owner = class.parent(db).map_or(class, |parent| parent.class);
        let missing = MissingName::new(resolver, Usage::Reference, syntax.name().into(), 0, owner);
        problems.push(Problem { span, kind: ProblemKind::Missing(missing) });
    }
}

/// A chain of base classes that is too long is reported at the first class that exceeds the limit, and not again at
/// each class that extends it.
fn has_base_over_limit<'db>(resolver: Resolver<'db>, class: Class<'db>, syntax: ast::Class<'db>) -> bool {
    syntax.base_names().any(|name| {
        let base = resolver.resolve_base(class, &name.path(), name.is_global()).class().found();
        base.is_some_and(|base| base_classes(resolver.db, base).is_too_long)
    })
}

/// Whether a class is partial. A short class such as `package Medium = PartialMedium` is partial if its base is.
pub(crate) fn is_partial<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    for base in &base_classes(db, class).classes {
        if base.outline.is(Flags::PARTIAL) {
            return true;
        }
        if !base.outline.is(Flags::SHORT) {
            break;
        }
    }
    false
}
