//! The query that runs every check on one class.

use moconv_resolve::{Class, Db, Resolver};

use crate::inheritance::check_inheritance;
use crate::names::check_names;
use crate::problem::Verification;

/// The problems of a class, without those of its nested classes.
///
/// The result holds no positions, so it stays valid after an edit that only moves lines or changes another class.
#[salsa::tracked]
pub fn verify<'db>(db: &'db dyn Db, class: Class<'db>) -> Verification<'db> {
    let resolver = Resolver::new(db, class.package(db));
    let mut verification = Verification::default();
    let Some((_, syntax)) = class.own_syntax(db) else { return verification };
    check_inheritance(resolver, class, syntax, &mut verification.problems);
    check_names(resolver, class, &mut verification);
    verification
}
