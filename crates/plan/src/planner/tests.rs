use insta::assert_snapshot;
use moconv_fixture::Fixture;

use super::plan;
use crate::testing::{model_with, text_at};

const RULES: &str = r#"
    convertClass("Lib.Old", "Obsolete.Old");
    convertElement("Lib.Old", "x", "y");
    convertModifiers("Lib.Old", {"a"}, fill("", 0));
    convertModifiers("Lib.Old", {"T"}, {"w=1/%T%"});
    convertModifiers("Lib.Old", fill("", 0), {"n=1"});
"#;

/// The kind, the subject and the rule of each change to the model with this body, and the libraries that it gains.
fn describe_plan(body: &str) -> String {
    let fixture = Fixture::of(&model_with(body)).rules(RULES).build();
    let class = fixture.class("M");
    let Some(plan) = plan(&fixture.db, class) else { return "no plan".to_owned() };
    let mut lines = Vec::new();
    for change in &plan.changes {
        let subject = text_at(&fixture, class, change.subject);
        lines.push(format!("{} at `{subject}` by {}", change.kind.name(), change.rule.as_ref().unwrap()));
    }
    lines.extend(plan.gained_libraries.iter().map(|library| format!("uses {library}")));
    lines.join("\n")
}

#[test]
fn each_change_has_its_kind_its_subject_and_its_rule() {
    assert_snapshot!(describe_plan("Lib.Old c(x=1, a=2, T=3);"), @r#"
    class-name at `Lib.Old` by convertClass("Lib.Old", "Obsolete.Old")
    element-name at `x=1` by convertElement("Lib.Old", "x", "y")
    modifier-removed at `a=2` by convertModifiers("Lib.Old", {"a"}, fill("", 0))
    modifier-recomputed at `T=3` by convertModifiers("Lib.Old", {"T"}, {"w=1/%T%"})
    modifier-added at `c` by convertModifiers("Lib.Old", fill("", 0), {"n=1"})
    uses Obsolete
    "#);
}

#[test]
fn link_does_not_make_the_model_use_a_library() {
    assert_snapshot!(
        describe_plan(r#"annotation(Documentation(info="modelica://Lib.Old"));"#),
        @r#"link at `Lib.Old` by convertClass("Lib.Old", "Obsolete.Old")"#
    );
}

#[test]
fn class_that_needs_no_rule_has_no_plan() {
    assert_snapshot!(describe_plan("Lib.Other c(x=1); model Nested Lib.Old c; end Nested;"), @"no plan");
}

#[test]
fn code_without_a_script_has_no_plan() {
    let fixture = Fixture::of("model M Lib.Old c; end M;").build();
    assert_eq!(plan(&fixture.db, fixture.class("M")), None);
}
