use insta::assert_snapshot;

use crate::testing::convert;

const SPLIT: &str = r#"convertModifiers("Lib.C", {"r"}, {"x=%r%", "y=2*%r%"});"#;

#[test]
fn new_modifiers_take_the_place_of_the_first_old_one() {
    let rules = r#"convertModifiers("Lib.C", {"a", "b"}, {"s=%a%+%b%"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(u=1, b=2, v=3, a=4);"), @"Lib.C c(u=1, s=4+2, v=3);");
}

#[test]
fn new_modifiers_inherit_prefixes_and_description() {
    assert_snapshot!(
        convert(SPLIT, r#"Lib.C c[2](each final r=1 "size");"#),
        @r#"Lib.C c[2](each final x=1 "size", each final y=2*1 "size");"#
    );
}

#[test]
fn added_modifier_goes_last_and_gets_each_on_an_array() {
    let rules = r#"convertModifiers("Lib.C", fill("", 0), {"k=1"});"#;
    assert_snapshot!(convert(rules, "Lib.C a(n=2), b[2];"), @"Lib.C a(n=2, k=1), b[2](each k=1);");
}

#[test]
fn modifier_that_keeps_its_name_keeps_its_layout() {
    let rules = r#"convertModifiers("Lib.C", {"a", "b"}, {"a=2*%a%", "b=%b%"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(a = 1, /* why */ b = 2);"), @"Lib.C c(a = 2*1, /* why */ b = 2);");
}

#[test]
fn dotted_level_is_repeated() {
    assert_snapshot!(
        convert(SPLIT, "model Rig Lib.C c; end Rig; Rig a(c.r=1), b(c(r=1));"),
        @"model Rig Lib.C c; end Rig; Rig a(c.x=1, c.y=2*1), b(c(x=1, y=2*1));"
    );
}

#[test]
fn new_modifier_can_be_nested_or_final() {
    let rules = r#"convertModifiers("Lib.C", {"G"}, {"G1(start=%G%)", "final n=0"});"#;
    assert_snapshot!(convert(rules, "Lib.C c(G=5);"), @"Lib.C c(G1(start=5), final n=0);");
}
