use insta::assert_snapshot;
use moconv_parser::{Symbol, parse_file};
use moconv_plan::{UsesUpdate, uses_changes};
use moconv_source::apply_edits;

use crate::rewrite;
use crate::testing::unindent;

/// The class after `uses(Lib(version="2"))` has been added to it.
fn add_uses(class: &str) -> String {
    let text = unindent(class);
    let file = parse_file(&text);
    let tree = &file.classes[0].tree;
    let update = UsesUpdate { set: vec![(Symbol::new("Lib"), "2".to_owned())], remove: Vec::new() };
    let changes = uses_changes(tree, &text, &update);
    apply_edits(&text, &rewrite(tree, &text, changes.iter().flat_map(|change| &change.operations))).unwrap()
}

#[test]
fn entry_goes_first_in_an_existing_annotation() {
    assert_snapshot!(
        add_uses("model M annotation(Icon()); end M;"),
        @r#"model M annotation(uses(Lib(version="2")), Icon()); end M;"#
    );
    assert_snapshot!(
        add_uses("model M annotation(); end M;"),
        @r#"model M annotation(uses(Lib(version="2"))); end M;"#
    );
}

#[test]
fn annotation_among_the_equations_is_used() {
    assert_snapshot!(
        add_uses("model M equation annotation(Icon()); x = 1; end M;"),
        @r#"model M equation annotation(uses(Lib(version="2")), Icon()); x = 1; end M;"#
    );
}

#[test]
fn new_annotation_is_indented_like_the_elements() {
    let class = "
        model M
            Real x;
        end M;
    ";
    assert_snapshot!(add_uses(class), @r#"
    model M
        Real x;
        annotation(uses(Lib(version="2")));
    end M;
    "#);
}

#[test]
fn class_on_one_line_stays_on_one_line() {
    assert_snapshot!(
        add_uses("model M Real x; end M;"),
        @r#"model M Real x; annotation(uses(Lib(version="2"))); end M;"#
    );
    assert_snapshot!(add_uses("model M = Lib.C(k=1);"), @r#"model M = Lib.C(k=1) annotation(uses(Lib(version="2")));"#);
}
