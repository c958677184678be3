use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"convertModifiers("Lib.C", {"a", "b=10"}, {"p=%a%*%b%"});"#;

#[test]
fn default_stands_in_for_a_missing_modifier() {
    assert_snapshot!(convert(RULES, "Lib.C c(a=2);"), @"Lib.C c(p=2*10);");
}

#[test]
fn placeholder_without_value_and_default_is_reported() {
    assert_snapshot!(convert(RULES, "Lib.C c(b=2);"), @"
    Lib.C c(b=2);
    [missing-value] at `b=2`: the rule needs the value of `a`, which is not set here and has no default in the rule
    ");
}

#[test]
fn literal_of_an_inner_modifier_wins_over_the_default() {
    assert_snapshot!(
        convert(RULES, "model Rig Lib.C c(a=1, b=-3); end Rig; Rig r(c(a=2));"),
        @"model Rig Lib.C c(p=1*(-3)); end Rig; Rig r(c(p=2*(-3)));"
    );
}

#[test]
fn inner_value_that_is_not_a_literal_is_reported() {
    let model = "model Rig Real n; Lib.C c(a=1, b=n); end Rig; Rig r(c(a=2));";
    assert_snapshot!(convert(RULES, model), @"
    model Rig Real n; Lib.C c(p=1*n); end Rig; Rig r(c(a=2));
    [not-literal] at `a=2`: the rule needs the value of `b`, which is set elsewhere and is not a literal
    ");
}

#[test]
fn names_in_a_value_are_converted() {
    let rules = r#"convertModifiers("Lib.C", {"a"}, {"p=2*%a%"}); convertClass("Lib.old", "Lib.new");"#;
    assert_snapshot!(convert(rules, "Lib.C c(a=Lib.old);"), @"Lib.C c(p=2*Lib.new);");
}

#[test]
fn names_in_a_default_are_converted() {
    let rules = r#"
        convertModifiers("Lib.C", {"a", "b=Lib.old"}, {"p=%a%*%b%"});
        convertClass("Lib.old", "Lib.new");
    "#;
    assert_snapshot!(convert(rules, "Lib.C c(a=2);"), @"Lib.C c(p=2*Lib.new);");
}

#[test]
fn attribute_that_would_be_lost_is_reported() {
    assert_snapshot!(convert(RULES, r#"Lib.C c(a(min=0)=2), d(a(displayUnit="m")=2);"#), @"
    Lib.C c(a(min=0)=2), d(p=2*10);
    [not-converted] at `min=0`: the modifier of `a.min` was not converted: the rule carries over only the value, so this would be lost
    ");
}
