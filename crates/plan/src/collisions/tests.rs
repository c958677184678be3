use insta::assert_snapshot;

use crate::testing::convert;

const SINE: &str = r#"convertElement("Lib.Sine", "freqHz", "f");"#;

#[test]
fn own_element_has_the_new_name_of_an_inherited_one() {
    assert_snapshot!(convert(SINE, "extends Lib.Sine; Real f;"), @"
    extends Lib.Sine; Real f;
    [name-collision] at `f`: the inherited element `freqHz` is now called `f`, and your class already has that name
    ");
}

#[test]
fn collision_is_reported_only_where_the_two_elements_first_meet() {
    let model = "
        model Own Real f; end Own;
        model Both extends Own; extends Lib.Sine; end Both;
        model Later extends Both; end Later;
    ";
    assert_snapshot!(convert(SINE, model), @"
    model Own Real f; end Own;
    model Both extends Own; extends Lib.Sine; end Both;
    model Later extends Both; end Later;
    [name-collision] at `Both`: the inherited element `freqHz` is now called `f`, and your class already has that name
    ");
}

#[test]
fn own_element_that_is_renamed_too_does_not_collide() {
    let rules = r#"convertElement("Lib.C", {"a", "b"}, {"b", "c"});"#;
    assert_snapshot!(convert(rules, "extends Lib.C; Real b;"), @"extends Lib.C; Real c;");
}

#[test]
fn own_element_has_the_name_of_a_new_modifier() {
    let rules = r#"convertModifiers("Lib.Base", {"T"}, {"w=1/%T%"});"#;
    assert_snapshot!(convert(rules, "extends Lib.Base; Real w;"), @"
    extends Lib.Base; Real w;
    [name-collision] at `w`: `w` is declared here and is now also inherited from `Lib.Base`
    ");
}

#[test]
fn own_class_has_the_new_name_of_an_inherited_one() {
    let rules = r#"convertClass("Lib.P.Old", "Lib.P.New");"#;
    assert_snapshot!(convert(rules, "extends Lib.P; model New end New;"), @"
    extends Lib.P; model New end New;
    [name-collision] at `model New end New`: `New` is declared here and is now also the name of an inherited class or constant
    ");
}

#[test]
fn elements_of_two_base_classes_get_one_name() {
    let rules = r#"convertElement({"Lib.A", "Lib.B"}, {"a", "b"}, "x");"#;
    assert_snapshot!(convert(rules, "extends Lib.A; extends Lib.B;"), @"
    extends Lib.A; extends Lib.B;
    [name-collision] at `M`: elements of two base classes are now both called `x`
    ");
}
