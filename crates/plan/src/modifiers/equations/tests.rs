use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"convertModifiers("Lib.C", {"y"}, {"equation"});"#;

#[test]
fn value_becomes_an_equation_and_attributes_stay() {
    assert_snapshot!(convert(RULES, "Lib.C a(y=time), b(y(start=0)=1);"), @"
    Lib.C a, b(y(start=0));
    equation
      a.y = time;
      b.y = 1;
    ");
}

#[test]
fn inherited_element_needs_no_prefix() {
    assert_snapshot!(convert(RULES, "extends Lib.C(y=time);"), @"
    extends Lib.C;
    equation
      y = time;
    ");
}

#[test]
fn equation_uses_the_new_name() {
    let rules = r#"convertModifiers("Lib.C", {"y"}, {"equation"}); convertElement("Lib.C", "y", "out");"#;
    assert_snapshot!(convert(rules, "Lib.C a(y=time);"), @"
    Lib.C a;
    equation
      a.out = time;
    ");
}

#[test]
fn place_without_an_equal_equation_is_reported() {
    let model = "Lib.C a(y=1) if false, b[2](each y=2); model S = Lib.C(y=3);";
    assert_snapshot!(convert(RULES, model), @"
    Lib.C a(y=1) if false, b[2](each y=2); model S = Lib.C(y=3);
    [not-converted] at `y=1`: the modifier of `y` was not converted: the rule turns it into an equation, which is not possible here
    [not-converted] at `each y=2`: the modifier of `y` was not converted: the rule turns it into an equation, which is not possible here
    [not-converted] at `y=3`: the modifier of `y` was not converted: the rule turns it into an equation, which is not possible here
    ");
}
