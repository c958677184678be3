use insta::assert_snapshot;

use crate::testing::{convert, convert_with_library};

const ADD: &str = r#"convertModifiers("Lib.C", fill("", 0), {"k=1"});"#;

const SUM: &str = r#"convertModifiers("Lib.C", {"a=0", "b=0"}, {"s=%a%+%b%"});"#;

#[test]
fn nothing_is_added_if_the_model_sets_or_redeclares_the_element() {
    assert_snapshot!(
        convert(ADD, "Lib.C a(k=2), b(redeclare Real k), c;"),
        @"Lib.C a(k=2), b(redeclare Real k), c(k=1);"
    );
}

#[test]
fn nothing_is_added_if_the_constraint_sets_the_element() {
    assert_snapshot!(
        convert(ADD, "replaceable Lib.C a constrainedby Lib.C(k=2);"),
        @"replaceable Lib.C a constrainedby Lib.C(k=2);"
    );
}

#[test]
fn input_that_is_given_by_position_is_not_added() {
    let library = "function f input Real u; input Real k; output Real y; end f;";
    let rules = r#"convertModifiers("Lib.f", fill("", 0), {"k=1"});"#;
    assert_snapshot!(
        convert_with_library(library, rules, "Real a = Lib.f(5); Real b = Lib.f(5, 6);"),
        @"Real a = Lib.f(5, k=1); Real b = Lib.f(5, 6);"
    );
}

#[test]
fn default_does_not_override_an_inner_value() {
    assert_snapshot!(convert(SUM, "model Rig Lib.C c(s=5); end Rig; Rig r(c(a=1));"), @"
    model Rig Lib.C c(s=5); end Rig; Rig r(c(a=1));
    [not-converted] at `a=1`: the modifier of `c.a` was not converted: the rule's default for `s` would override the value set in `M.Rig`
    ");
}

#[test]
fn final_inner_modifier_is_reported() {
    assert_snapshot!(convert(SUM, "model Rig Lib.C c(final b=5); end Rig; Rig r(c(a=1));"), @"
    model Rig Lib.C c(final s=0+5); end Rig; Rig r(c(a=1));
    [not-converted] at `a=1`: the modifier of `c.a` was not converted: `s` cannot be set here, because a final modifier elsewhere already decides its value
    ");
}

#[test]
fn break_cannot_be_computed_with() {
    assert_snapshot!(convert(SUM, "extends Lib.C(a=break);"), @"
    extends Lib.C(a=break);
    [not-converted] at `a=break`: the modifier of `a` was not converted: the rule computes with the value, and `break` is not a value
    ");
}

#[test]
fn array_of_values_can_be_scaled() {
    let rules = r#"convertModifiers("Lib.C", {"d"}, {"rho=-(%d%*1000)/2"});"#;
    assert_snapshot!(convert(rules, "Lib.C c[2](d={1, 2});"), @"Lib.C c[2](rho=-({1, 2}*1000)/2);");
}

#[test]
fn array_of_values_cannot_be_a_divisor() {
    let rules = r#"convertModifiers("Lib.C", {"T"}, {"w=1/%T%"});"#;
    assert_snapshot!(convert(rules, "Lib.C c[2](T={1, 2}), d[2](each T=1);"), @"
    Lib.C c[2](T={1, 2}), d[2](each w=1/1);
    [not-converted] at `T={1, 2}`: the modifier of `T` was not converted: the rule is written for one component, and this is an array of them
    ");
}

#[test]
fn array_of_values_cannot_be_added_to() {
    assert_snapshot!(convert(SUM, "Lib.C[2] c(a={1, 2});"), @"
    Lib.C[2] c(a={1, 2});
    [not-converted] at `a={1, 2}`: the modifier of `a` was not converted: the rule is written for one component, and this is an array of them
    ");
}

#[test]
fn old_modifiers_with_and_without_each_are_reported() {
    let rules = r#"convertModifiers("Lib.C", {"a", "b"}, {"p=%a%*%b%"});"#;
    assert_snapshot!(convert(rules, "Lib.C c[2](a={1, 2}, each b=1);"), @"
    Lib.C c[2](a={1, 2}, each b=1);
    [not-converted] at `a={1, 2}`: the modifier of `a` was not converted: only some of the old modifiers have `each`
    ");
}
