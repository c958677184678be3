//! What the tests of this crate share: a model and rules go in, and the converted text comes out.

use moconv_fixture::Fixture;
use moconv_source::{Edit, apply_edits, parse};

use crate::class_edits;

/// Converts the whole text of a file. The indentation that all lines of `model` share is removed first.
pub(crate) fn convert(rules: &str, model: &str) -> String {
    let model = unindent(model);
    let fixture = Fixture::of(&model).rules(rules).build();
    assert_eq!(parse(&fixture.db, fixture.model).errors, [], "the model of the test has a syntax error");
    let classes = fixture.classes().into_iter();
    let mut edits: Vec<Edit> = classes.flat_map(|class| class_edits(&fixture.db, class, Vec::new())).cloned().collect();
    Edit::sort(&mut edits);
    let converted = apply_edits(&model, &edits).unwrap();
    assert_eq!(moconv_parser::parse_file(&converted).errors, [], "the result has a syntax error: {converted}");
    converted
}

pub(crate) fn unindent(text: &str) -> String {
    let text = text.trim_start_matches('\n').trim_end();
    let margin = text.len() - text.trim_start().len();
    text.split_inclusive('\n').map(|line| &line[margin..]).collect()
}
