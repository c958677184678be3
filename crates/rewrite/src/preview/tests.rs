use insta::assert_snapshot;
use moconv_fixture::Fixture;
use moconv_plan::plan;
use moconv_source::parse;

use super::{Preview, preview};

/// One line for each change to a model with this body.
fn previews(rules: &str, body: &str) -> String {
    let text = format!("model M {body} end M;");
    let fixture = Fixture::of(&text).rules(rules).build();
    let tree = &parse(&fixture.db, fixture.model).classes[0].tree;
    let changes = &plan(&fixture.db, fixture.class("M")).unwrap().changes;
    let mut lines = Vec::new();
    for change in changes {
        let Preview { range, old, new } = preview(change, changes, tree, &text).unwrap();
        assert_eq!(text[range], old);
        lines.push(format!("{}: `{old}` -> `{new}`", change.kind.name()));
    }
    lines.join("\n")
}

#[test]
fn rename_shows_the_whole_name() {
    assert_snapshot!(
        previews(r#"convertClass("Lib.A.Old", "Lib.A.New");"#, "Lib.A.Old a;"),
        @"class-name: `Lib.A.Old` -> `Lib.A.New`"
    );
}

#[test]
fn removal_shows_only_what_is_removed() {
    assert_snapshot!(
        previews(r#"convertElement("Lib.C", "x", "");"#, "Lib.C c(k=1, x=2);"),
        @"modifier-removed: `x=2` -> ``"
    );
}

#[test]
fn added_modifier_is_shown_with_the_closing_parenthesis() {
    assert_snapshot!(
        previews(r#"convertModifiers("Lib.C", fill("", 0), {"n=1"});"#, "Lib.C c(k=1);"),
        @"modifier-added: `c(k=1)` -> `c(k=1, n=1)`"
    );
}

#[test]
fn recomputed_modifier_shows_the_renames_in_its_value() {
    let rules = r#"convertModifiers("Lib.C", {"T"}, {"w=1/%T%"}); convertClass("Lib.old", "Lib.new");"#;
    assert_snapshot!(previews(rules, "Lib.C c(T=Lib.old);"), @"
    class-name: `Lib.old` -> `Lib.new`
    modifier-recomputed: `T=Lib.old` -> `w=1/Lib.new`
    ");
}
