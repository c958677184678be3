//! What the tests of both directions need.

use moconv_fixture::FixtureTexts;
use moconv_resolve::Resolver;

use crate::export::{ExportedModel, export_class};

/// Exports all classes of the user's file.
pub(crate) fn export_fixture(texts: FixtureTexts) -> ExportedModel {
    let fixture = texts.build();
    let db = &fixture.db;
    let classes = fixture.classes();
    let resolver = Resolver::new(db, classes[0].package(db));
    ExportedModel::new(resolver, classes.into_iter().filter_map(|class| export_class(db, class)).collect())
}
