//! Keeps the names inside a class pointing where they did, when the class moves to another package.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, Modification, Reference, Resolver, Route, Visitor, Written, walk};
use moconv_source::NodeSpan;

/// The first identifiers in `class` that mean something else in `destination`, each with the full name that it stands
/// for. `moved` is `class` or encloses it.
pub fn qualify_for_move<'db>(
    resolver: Resolver<'db>,
    class: Class<'db>,
    moved: &NamePath,
    destination: Class<'db>,
) -> Vec<(NodeSpan, NamePath)> {
    let mut qualifier = Qualifier { resolver, moved, destination, found: Vec::new() };
    walk(resolver, class, &mut qualifier);
    qualifier.found
}

struct Qualifier<'a, 'db> {
    resolver: Resolver<'db>,
    moved: &'a NamePath,
    destination: Class<'db>,
    found: Vec<(NodeSpan, NamePath)>,
}

impl<'db> Qualifier<'_, 'db> {
    fn meaning(&self, route: Route<'db>, name: Symbol) -> Option<NamePath> {
        match route {
            Route::Element(class) => Some(class.path(self.resolver.db).child(name)),
            Route::Import(class, number) => Some(self.resolver.imported(class, number).clone()),
            Route::Wildcard(class, number) => Some(self.resolver.imported(class, number).child(name)),
            Route::TopLevel | Route::Predefined => Some(name.into()),
            Route::LoopVariable | Route::NotFound => None,
        }
    }
}

impl<'db> Visitor<'db> for Qualifier<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let (route, name) = (reference.resolved.route, reference.path.head());
        let is_inside = matches!(route, Route::Element(class) | Route::Import(class, _) | Route::Wildcard(class, _) if class.path(self.resolver.db).starts_with(self.moved));
        if is_inside || reference.is_global || !matches!(reference.written, Written::Code(_)) {
            return;
        }
        let (here, there) = (
            self.meaning(route, name),
            self.meaning(self.resolver.resolve(self.destination.scope(), &[name], false).route, name),
        );
        self.found
            .extend(here.filter(|here| Some(here) != there.as_ref()).map(|here| (reference.written.span(0, 0), here)));
    }

    fn modification(&mut self, _: &Modification<'_, 'db>) {}
}
