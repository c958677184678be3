//! Searches all classes of the inputs, and finds those that a renamed member reaches through inheritance.

use moconv_driver::LoadedPackage;
use moconv_parser::{Flags, NamePath, Symbol, has_identifier};
use moconv_project::InputFile;
use moconv_resolve::{Class, Resolver, base_classes};

/// Calls `pick` for each class of the inputs, on all threads. The results are in the order of the files.
///
/// If `identifier` is given, the files that do not have it are left out.
pub(super) fn search_classes<R: Send>(
    library: &LoadedPackage,
    identifier: Option<Symbol>,
    pick: impl for<'db> Fn(Resolver<'db>, Class<'db>) -> Option<R> + Send + Sync,
) -> Vec<R> {
    let is_wanted = |_: &InputFile, text: &str| identifier.is_none_or(|name| has_identifier(text, name));
    let by_file: Vec<Vec<R>> = library.map_inputs(is_wanted, |db, _, classes| {
        classes.into_iter().filter_map(|class| pick(Resolver::new(db, class.package(db)), class)).collect()
    });
    by_file.into_iter().flatten().collect()
}

/// The *family* of a class: the class itself first, and then each class that extends or redeclares one of the family.
pub(super) fn family_of(library: &LoadedPackage, class: &[Symbol]) -> Vec<NamePath> {
    let mut family = vec![NamePath::from(class)];
    loop {
        let new_members = search_classes(library, None, |resolver, class| {
            let db = resolver.db;
            let is_in_family = |class: Class<'_>| family.contains(&class.path(db));
            let bases = base_classes(db, class).classes.iter().map(|base| base.class);
            let joins = bases.chain(redeclared_class(resolver, class)).any(is_in_family) && !is_in_family(class);
            if joins { Some(class.path(db)) } else { None }
        });
        if new_members.is_empty() {
            return family;
        }
        family.extend(new_members);
    }
}

/// The inherited class that `class` takes the place of, if it has the prefix `redeclare`.
fn redeclared_class<'db>(resolver: Resolver<'db>, class: Class<'db>) -> Option<Class<'db>> {
    if class.outline(resolver.db).is(Flags::REDECLARE) { resolver.replaced(class).found() } else { None }
}
