use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"
    convertElement("Lib.C", "k", "gain");
    convertElement("Lib.C", "gone", "");
    convertElement("Lib.C", "x0", "x.start");
    convertElement("Lib.C", "a.b", "c");
"#;

#[test]
fn modifier_keeps_its_prefixes_and_attributes() {
    assert_snapshot!(
        convert(RULES, r#"Lib.C c[2](each final k(min=0)=1 "text");"#),
        @r#"Lib.C c[2](each final gain(min=0)=1 "text");"#
    );
}

#[test]
fn empty_new_name_removes_the_modifier() {
    assert_snapshot!(convert(RULES, "Lib.C c(gone=1, n=2), d(gone=1);"), @"Lib.C c(n=2), d;");
}

#[test]
fn dotted_old_name_is_found_in_both_forms() {
    assert_snapshot!(
        convert(RULES, r#"Lib.C c(a.b=1), d(a(b=1 "text", e=2));"#),
        @r#"Lib.C c(c=1), d(a(e=2), c=1 "text");"#
    );
}

#[test]
fn nested_name_stays_nested_if_only_its_end_changes() {
    let rules = r#"convertElement("Lib.C", "a.b", "a.c");"#;
    assert_snapshot!(convert(rules, "Lib.C c(a(b=1));"), @"Lib.C c(a(c=1));");
}

#[test]
fn existing_modifier_wins_with_a_warning_if_it_differs() {
    assert_snapshot!(convert(RULES, "Lib.C c(k=1, gain=2), d(k=1, gain= 1);"), @"
    Lib.C c(gain=2), d(gain= 1);
    [existing-modifier] at `gain=2`: `gain` keeps the value that is set here, although the rule gives it a different one
    ");
}

#[test]
fn two_elements_can_swap_their_names() {
    let rules = r#"convertElement("Lib.C", {"a", "b"}, {"b", "a"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(a=1, b=2);"), @"Lib.C c(b=1, a=2);");
}

#[test]
fn merged_elements_keep_the_first_value() {
    let rules = r#"convertElement("Lib.C", {"a", "b"}, "c");"#;
    assert_snapshot!(convert(rules, "Lib.C c(a=1, b=2);"), @"
    Lib.C c(c=1);
    [existing-modifier] at `a=1`: `a` keeps the value that is set here, although the rule gives it a different one
    ");
}

#[test]
fn dotted_name_cannot_stand_in_a_call_or_a_redeclaration() {
    let model = "Lib.C c(x0=1), d(redeclare Real x0); Real r = Lib.C(x0=1);";
    assert_snapshot!(convert(RULES, model), @"
    Lib.C c(x.start=1), d(redeclare Real x0); Real r = Lib.C(x0=1);
    [not-converted] at `redeclare Real x0`: the modifier of `x0` was not converted: the new name has a dot, which is not allowed here
    [not-converted] at `x0=1`: the modifier of `x0` was not converted: the new name has a dot, which is not allowed here
    ");
}

#[test]
fn subscripts_in_the_rule_are_reported() {
    let rules = r#"convertElement("Lib.C", {"u[1]", "v"}, {"u1", "w[2]"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(u={1}, v=2);"), @"
    Lib.C c(u={1}, v=2);
    [not-converted] at `u={1}`: the modifier of `u` was not converted: the rule is only for a part of this array
    [not-converted] at `v=2`: the modifier of `v` was not converted: the new name has subscripts, which a modifier cannot have
    ");
}

#[test]
fn redeclared_class_follows_its_class_rule() {
    let rules = r#"convertClass("Lib.C.Old", "Lib.C.New");"#;
    assert_snapshot!(
        convert(rules, "model Mine end Mine; Lib.C c(redeclare model Old = Mine);"),
        @"model Mine end Mine; Lib.C c(redeclare model New = Mine);"
    );
}
