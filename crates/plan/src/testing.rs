//! What the tests of this crate share: a model goes in, and the converted model with its diagnostics comes out.

use std::fmt::Write;

use moconv_fixture::Fixture;
use moconv_rules::{Anchor, rule_set};
use moconv_source::{Edit, NodeSpan, apply_edits, class_tree};

use crate::plan;

const START: &str = "model M\n";
const END: &str = "\nend M;";

/// Converts `body` as the content of a model. The library `Lib` is not installed, so only the rules are known.
///
/// The result is the new body, and then one line for each diagnostic.
pub(crate) fn convert(rules: &str, body: &str) -> String {
    show(&Fixture::of(&model_with(body)).rules(rules).build())
}

/// Like [`convert`], with `library` as the content of the new version of the package `Lib`.
pub(crate) fn convert_with_library(library: &str, rules: &str, body: &str) -> String {
    show(&Fixture::of(&model_with(body)).rules(rules).library(&format!("package Lib {library} end Lib;")).build())
}

/// The text of the model `M` with this body. The indentation that all lines of `body` share is removed.
pub(crate) fn model_with(body: &str) -> String {
    let lines: Vec<&str> = body.lines().filter(|line| !line.trim().is_empty()).collect();
    let margin = lines.iter().map(|line| line.len() - line.trim_start().len()).min().unwrap_or(0);
    let lines: Vec<&str> = lines.iter().map(|line| &line[margin..]).collect();
    format!("{START}{}{END}", lines.join("\n"))
}

/// The converted model of a fixture, and its diagnostics.
pub(crate) fn show(fixture: &Fixture) -> String {
    let db = &fixture.db;
    let text = fixture.model.source(db);
    assert_eq!(moconv_source::parse(db, fixture.model).errors, [], "the model of the test has a syntax error");
    assert_eq!(rule_set(db, fixture.script.unwrap()).errors, [], "the rules of the test have an error");
    let mut edits = Vec::new();
    let mut diagnostics = String::new();
    for class in fixture.classes() {
        edits.extend_from_slice(moconv_rewrite::class_edits(db, class, Vec::new()));
        for diagnostic in plan(db, class).into_iter().flat_map(|plan| &plan.diagnostics) {
            let Some(Anchor::Code(span)) = diagnostic.location else { panic!("{diagnostic:?} has no place") };
            let place = text_at(fixture, class, span);
            write!(diagnostics, "\n[{}] at `{place}`: {}", diagnostic.code.name(), diagnostic.message).unwrap();
        }
    }
    Edit::sort(&mut edits);
    let converted = apply_edits(text, &edits).unwrap();
    let body = converted.strip_prefix(START).and_then(|rest| rest.strip_suffix(END));
    format!("{}{diagnostics}", body.unwrap_or(&converted))
}

pub(crate) fn text_at<'db>(fixture: &'db Fixture, class: moconv_resolve::Class<'db>, span: NodeSpan) -> &'db str {
    let (definition, _) = class.own_syntax(&fixture.db).unwrap();
    &fixture.model.source(&fixture.db)[span.range(class_tree(&fixture.db, definition).unwrap())]
}
