use insta::assert_snapshot;

use crate::testing::convert;

const ELEMENT: &str = r#"convertMessage("Lib.C", "It is gone.", "d");"#;

#[test]
fn message_for_a_package_is_reported_for_its_members() {
    let rules = r#"convertMessage("Lib.P", "Use Q.");"#;
    assert_snapshot!(convert(rules, "Lib.P.A a;"), @"
    Lib.P.A a;
    [library-message] at `Lib.P.A`: `Lib.P` cannot be converted: Use Q.
    ");
}

#[test]
fn innermost_message_wins() {
    let rules = r#"convertMessage("Lib.P", "Use Q."); convertMessage("Lib.P.A", "Use B.");"#;
    assert_snapshot!(convert(rules, "Lib.P.A a;"), @"
    Lib.P.A a;
    [library-message] at `Lib.P.A`: `Lib.P.A` cannot be converted: Use B.
    ");
}

#[test]
fn class_rule_takes_precedence() {
    let rules = r#"convertMessage("Lib.P", "Use Q."); convertClass("Lib.P.A", "Lib.A");"#;
    assert_snapshot!(convert(rules, "Lib.P.A a;"), @"Lib.A a;");
}

#[test]
fn link_is_not_reported() {
    let rules = r#"convertMessage("Lib.A", "Use B.");"#;
    assert_snapshot!(
        convert(rules, r#"annotation(Documentation(info="modelica://Lib.A"));"#),
        @r#"annotation(Documentation(info="modelica://Lib.A"));"#
    );
}

#[test]
fn message_for_an_element_is_reported_only_where_it_is_used() {
    assert_snapshot!(convert(ELEMENT, "Lib.C a; Lib.C b(d=1); Real x = a.d;"), @"
    Lib.C a; Lib.C b(d=1); Real x = a.d;
    [library-message] at `d=1`: `Lib.C.d` cannot be converted: It is gone.
    [library-message] at `d`: `Lib.C.d` cannot be converted: It is gone.
    ");
}

#[test]
fn element_rule_takes_precedence() {
    let rules = r#"convertMessage("Lib.C", "It is gone.", "d"); convertElement("Lib.C", "d", "e");"#;
    assert_snapshot!(convert(rules, "Lib.C c(d=1); Real x = c.d;"), @"Lib.C c(e=1); Real x = c.e;");
}

#[test]
fn rule_of_an_unknown_form_is_reported_where_it_is_needed() {
    let rules = r#"convertModifiers("Lib.C", {"k"}, {"k=("});"#;
    assert_snapshot!(convert(rules, "Lib.C a; Lib.C b(k=1);"), @"
    Lib.C a; Lib.C b(k=1);
    [unsupported-rule] at `k=1`: the rule for `Lib.C` has a form that is not part of the specification
    ");
}
