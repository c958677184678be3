use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"
    convertClassIf("Lib.Valve", "linear", "true", "Lib.Linear");
    convertClassIf("Lib.Valve", "n", "2", "Lib.Quadratic");
    convertClass("Lib.Valve", "Lib.General");
"#;

#[test]
fn deciding_modifier_chooses_the_class_and_is_removed() {
    assert_snapshot!(convert(RULES, "Lib.Valve v(linear=true, k=1);"), @"Lib.Linear v(k=1);");
}

#[test]
fn plain_rule_applies_if_no_condition_holds() {
    assert_snapshot!(convert(RULES, "Lib.Valve v(linear=false);"), @"Lib.General v(linear=false);");
}

#[test]
fn numbers_are_compared_by_value() {
    assert_snapshot!(convert(RULES, "Lib.Valve v(n=2.0);"), @"Lib.Quadratic v;");
}

#[test]
fn strings_and_enumeration_literals_are_compared() {
    let rules = r#"
        convertClassIf("Lib.C", "name", "\"air\"", "Lib.Air");
        convertClassIf("Lib.C", "init", "Lib.Init.Steady", "Lib.Steady");
    "#;
    let model = r#"import I = Lib.Init; Lib.C a(name="air"); Lib.C b(init=I.Steady);"#;
    assert_snapshot!(convert(rules, model), @"import I = Lib.Init; Lib.Air a; Lib.Steady b;");
}

#[test]
fn value_that_is_not_a_literal_is_reported() {
    assert_snapshot!(convert(RULES, "Boolean b; Lib.Valve v(linear=b);"), @"
    Boolean b; Lib.General v(linear=b);
    [not-literal] at `linear=b`: the new class depends on `linear`, whose value is not a literal, so this rule was not applied
    ");
}

#[test]
fn clause_is_split_where_the_class_changes() {
    let model = "inner Lib.Valve a(linear=true), b(linear=true), c, d(n=2);";
    assert_snapshot!(convert(RULES, model), @"
    inner Lib.Linear a, b;
    inner Lib.General c;
    inner Lib.Quadratic d;
    ");
}

#[test]
fn two_conditions_with_different_targets_conflict() {
    assert_snapshot!(convert(RULES, "Lib.Valve v(linear=true, n=2);"), @"
    Lib.Linear v(n=2);
    [rule-conflict] at `Lib.Valve`: two rules for `Lib.Valve` contradict each other here
    ");
}

#[test]
fn condition_can_be_a_connection() {
    let rules = r#"convertClassIf("Lib.C", "port", "connect", "Lib.WithPort");"#;
    let model = "
        Lib.C a, b;
        equation
        connect(a.port, b.other);
    ";
    assert_snapshot!(convert(rules, model), @"
    Lib.WithPort a;
    Lib.C b;
    equation
    connect(a.port, b.other);
    ");
}

#[test]
fn message_is_reported_only_if_no_condition_holds() {
    let rules = r#"convertClassIf("Lib.C", "k", "1", "Lib.One"); convertMessage("Lib.C", "Only k=1.");"#;
    assert_snapshot!(convert(rules, "Lib.C a(k=1); Lib.C b(k=2);"), @"
    Lib.One a; Lib.C b(k=2);
    [library-message] at `Lib.C`: `Lib.C` cannot be converted: Only k=1.
    ");
}
