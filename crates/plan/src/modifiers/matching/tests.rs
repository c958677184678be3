use insta::assert_snapshot;

use crate::testing::convert;

const ADD: &str = r#"convertModifiers("Lib.C", fill("", 0), {"k=1"});"#;

#[test]
fn rule_with_old_modifiers_needs_one_of_them() {
    let rules = r#"convertModifiers("Lib.C", {"T=1"}, {"w=1/%T%"});"#;
    assert_snapshot!(convert(rules, "Lib.C a, b(T=2);"), @"Lib.C a, b(w=1/2);");
}

#[test]
fn added_modifier_is_written_once_along_the_inheritance_chain() {
    let model = "model A extends Lib.C; end A; model B extends A; end B; B b;";
    assert_snapshot!(convert(ADD, model), @"model A extends Lib.C(k=1); end A; model B extends A; end B; B b;");
}

#[test]
fn nothing_is_added_to_an_outer_declaration_or_a_constraint() {
    let model = "outer Lib.C a; inner outer Lib.C b; replaceable Lib.C c constrainedby Lib.C;";
    assert_snapshot!(
        convert(ADD, model),
        @"outer Lib.C a; inner outer Lib.C b(k=1); replaceable Lib.C c(k=1) constrainedby Lib.C;"
    );
}

#[test]
fn modifier_rule_takes_precedence_and_references_follow_the_element_rule() {
    let rules = r#"convertModifiers("Lib.C", {"T"}, {"w=1/%T%"}); convertElement("Lib.C", "T", "period");"#;
    assert_snapshot!(convert(rules, "Lib.C c(T=2); Real x = c.T;"), @"Lib.C c(w=1/2); Real x = c.period;");
}

#[test]
fn call_with_positional_arguments_is_reported() {
    let rules = r#"convertModifiers("Lib.f", {"T"}, {"w=1/%T%"});"#;
    assert_snapshot!(convert(rules, "Real a = Lib.f(2); Real b = Lib.f(2, T=3);"), @"
    Real a = Lib.f(2); Real b = Lib.f(2, w=1/3);
    [not-converted] at `Lib.f`: the inputs of `Lib.f` have changed, and this call has arguments by position
    ");
}

#[test]
fn conflicting_rules_are_reported() {
    let rules = r#"convertModifiers("Lib.C", {"T"}, {"w=1/%T%"}); convertModifiers("Lib.C", {"T"}, fill("", 0));"#;
    assert_snapshot!(convert(rules, "Lib.C c(T=2);"), @"
    Lib.C c(w=1/2);
    [rule-conflict] at `T=2`: two rules for `Lib.C` contradict each other here
    ");
}
