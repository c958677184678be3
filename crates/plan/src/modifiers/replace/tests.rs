use insta::assert_snapshot;

use crate::testing::convert;

const RECOMPUTE: &str = r#"convertModifiers("Lib.C", {"T"}, {"w=1/%T%"});"#;

#[test]
fn rule_that_only_renames_keeps_order_and_attributes() {
    let rules = r#"convertModifiers("Lib.C", {"a", "b"}, {"x=%a%", "y=%b%"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(b(min=0) = 2, a = 1);"), @"Lib.C c(y(min=0) = 2, x = 1);");
}

#[test]
fn new_modifier_without_a_value_is_a_rename() {
    let rules = r#"convertModifiers("Lib.C", {"seed", "n"}, {"localSeed", "m"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(seed=1);"), @"
    Lib.C c(localSeed=1);
    [valueless-modifier] at `seed=1`: a rule for `Lib.C` has new modifiers without values, so it was applied as a rename
    ");
}

#[test]
fn empty_new_list_removes_the_modifiers() {
    let rules = r#"convertModifiers("Lib.C", {"a", "b"}, fill("", 0));"#;
    assert_snapshot!(convert(rules, "Lib.C c(a=1, k=2, b(min=0)), d(a=1);"), @"Lib.C c(k=2), d;");
}

#[test]
fn existing_modifier_wins_with_a_warning_if_it_differs() {
    assert_snapshot!(convert(RECOMPUTE, "Lib.C c(T=2, w=3), d(T=2, w=1 / 2);"), @"
    Lib.C c(w=3), d(w=1 / 2);
    [existing-modifier] at `w=3`: `w` keeps the value that is set here, although the rule gives it a different one
    ");
}

#[test]
fn two_rules_that_set_one_element_conflict() {
    let rules = r#"convertModifiers("Lib.C", {"T"}, {"w=1/%T%"}); convertModifiers("Lib.C", {"f"}, {"w=6*%f%"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(T=2, f=3);"), @"
    Lib.C c(w=1/2);
    [rule-conflict] at `f=3`: two rules for `Lib.C` contradict each other here
    ");
}

#[test]
fn converted_value_wins_over_a_later_rule_that_only_adds() {
    let rules = r#"convertModifiers("Lib.C", {"T"}, {"w=1/%T%"}); convertModifiers("Lib.C", fill("", 0), {"w=0"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(T=2), d;"), @"Lib.C c(w=1/2), d(w=0);");
}

#[test]
fn call_can_only_get_plain_arguments() {
    let rules = r#"convertModifiers("Lib.f", {"x0"}, {"x(start=%x0%)"});"#;
    assert_snapshot!(convert(rules, "Real r = Lib.f(x0=1);"), @"
    Real r = Lib.f(x0=1);
    [not-converted] at `x0=1`: the rule writes `x(start=1)`, which cannot be an argument of a call
    ");
}

#[test]
fn library_name_in_a_rule_gets_a_dot_where_it_is_hidden() {
    let rules = r#"convertModifiers("Lib.C", {"f"}, {"w=Lib.pi*%f%"});"#;
    assert_snapshot!(convert(rules, "import Lib.C; Real Lib; C c(f=1);"), @"import Lib.C; Real Lib; C c(w=.Lib.pi*1);");
}
