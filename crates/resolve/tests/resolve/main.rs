//! Tests of lookup and of the walk. Most of them show what each name in one small class denotes.

mod aliases;
mod answers;
mod caching;
mod imports;
mod inheritance;
mod inner_modifiers;
mod redeclaration;
mod scopes;
mod walk;

use moconv_fixture::{Fixture, FixtureTexts, describe_references};

/// The names in the class `class` of `model`, each with what it denotes.
fn check(class: &str, model: &str) -> String {
    check_with(class, Fixture::of(model))
}

/// Like [`check`], for a model with a library or with rules.
fn check_with(class: &str, texts: FixtureTexts) -> String {
    let fixture = texts.build();
    describe_references(&fixture.db, fixture.class(class))
}
