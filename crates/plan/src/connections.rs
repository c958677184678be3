//! Tells which connectors a class connects. Some rules of old scripts apply only where a port is connected.

use moconv_parser::{NamePath, Symbol, ast};
use moconv_resolve::{Modification, Site};

/// The names at both ends of every connect-equation of `class`.
pub(crate) fn connected_names(class: ast::Class<'_>) -> impl Iterator<Item = NamePath> {
    class.connections().flat_map(ast::Connect::ends).map(ast::Name::path)
}

/// Whether `class` itself has a connect-equation for `port`, or for a part of it.
pub(crate) fn connects(class: ast::Class<'_>, port: &[Symbol]) -> bool {
    connected_names(class).any(|name| name.starts_with(port))
}

/// The name by which equations refer to what `modification` modifies.
///
/// This is `pump` for `Pump pump(…)`, and it is empty for `extends Pump(…)`. Equations cannot refer to what is
/// modified at other places, such as a short class.
pub(crate) fn instance_path(modification: &Modification<'_, '_>) -> Option<NamePath> {
    match (modification.site, &modification.replaces) {
        (Site::Component, Some((_, replaced))) => Some(replaced.clone()),
        (Site::Component, None) => Some(modification.holder().node().cast::<ast::Declaration<'_>>()?.name().into()),
        (Site::Extends | Site::ClassExtends, _) => Some(NamePath::default()),
        _ => None,
    }
}
