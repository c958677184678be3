//! Finds the uses of classes that their library has marked as obsolete.

use moconv_parser::sym;
use moconv_resolve::{Class, Db, Reference, Resolver};
use moconv_source::class_tree;

use crate::problem::{Problem, ProblemKind};

/// A package may use its own obsolete classes, so only those of other packages count.
pub(crate) fn check_obsolete<'db>(resolver: Resolver<'db>, reference: &Reference<'_, 'db>) -> Option<Problem<'db>> {
    let db = resolver.db;
    let class = reference.resolved.class().found()?;
    if class.package(db) == resolver.package() || !class.is_from_source(db) || class.is_inline(db) {
        return None;
    }
    let notice = obsolete_notice(db, class)?.to_owned();
    let span = reference.written.span(0, reference.path.len() - 1);
    Some(Problem { span, kind: ProblemKind::Obsolete { class: class.path(db), notice } })
}

/// The text of `annotation(obsolete="…")`. It is a query of its own because it reads the whole file, and `verify`
/// should run again only when this text changes.
#[salsa::tracked(returns(as_deref))]
fn obsolete_notice<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<String> {
    let (definition, syntax) = class.syntax(db)?;
    let value = syntax.annotation_entries_named(sym::obsolete).next()?.value()?;
    class_tree(db, definition)?.string_value(value, definition.text(db).source(db))
}
