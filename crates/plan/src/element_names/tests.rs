use insta::assert_snapshot;

use crate::testing::convert;

const SINE: &str = r#"convertElement("Lib.Sine", "freqHz", "f");"#;

#[test]
fn element_is_renamed_in_expressions_and_connections() {
    let rules = r#"convertElement("Lib.Sine", "outPort", "y");"#;
    let model = "
        Lib.Sine s;
        Real x = s.outPort;
        equation
        connect(s.outPort, x);
    ";
    assert_snapshot!(convert(rules, model), @"
    Lib.Sine s;
    Real x = s.y;
    equation
    connect(s.y, x);
    ");
}

#[test]
fn own_parameter_keeps_its_name() {
    assert_snapshot!(
        convert(SINE, "parameter Real freqHz; Lib.Sine s(freqHz=freqHz);"),
        @"parameter Real freqHz; Lib.Sine s(f=freqHz);"
    );
}

#[test]
fn inherited_element_is_renamed() {
    assert_snapshot!(convert(SINE, "extends Lib.Sine; Real x = 2*freqHz;"), @"extends Lib.Sine; Real x = 2*f;");
}

#[test]
fn longest_old_name_wins() {
    let rules = r#"convertElement("Lib.C", "a", "b"); convertElement("Lib.C", "a.x", "y");"#;
    assert_snapshot!(convert(rules, "Lib.C c; Real r = c.a.x + c.a.z;"), @"Lib.C c; Real r = c.y + c.b.z;");
}

#[test]
fn rule_with_a_subscript_matches_only_that_subscript() {
    let rules = r#"convertElement("Lib.C", "u.signal[1]", "u");"#;
    assert_snapshot!(
        convert(rules, "Lib.C c; Real r = c.u.signal[ 1 ] + c.u.signal[2];"),
        @"Lib.C c; Real r = c.u + c.u.signal[2];"
    );
}

#[test]
fn subscripts_of_the_model_are_kept() {
    let rules = r#"convertElement("Lib.C", "a.x", "b.y");"#;
    assert_snapshot!(
        convert(rules, "Lib.C c[2]; Real r = c[1].a[2].x + c[1].a.x[3];"),
        @"Lib.C c[2]; Real r = c[1].b[2].y + c[1].b.y[3];"
    );
}

#[test]
fn subscripts_without_a_place_are_reported() {
    let rules = r#"convertElement("Lib.C", {"a.x", "v"}, {"y", "w[1]"});"#;
    assert_snapshot!(convert(rules, "Lib.C c; Real r = c.a[2].x + c.v[2];"), @"
    Lib.C c; Real r = c.a[2].x + c.v[2];
    [not-converted] at `a[2].x`: `a.x` becomes `y`, which has no place for the subscripts that are used here
    [not-converted] at `v`: `v` becomes `w[1]`, which has no place for the subscripts that are used here
    ");
}

#[test]
fn removed_element_stays_in_equations() {
    let rules = r#"convertElement("Lib.C", "x", "");"#;
    assert_snapshot!(convert(rules, "Lib.C c; Real r = c.x;"), @"Lib.C c; Real r = c.x;");
}

#[test]
fn macro_gets_braces_for_a_dotted_name() {
    let rules = r#"convertElement("Lib.C", "k", "data.k");"#;
    let model = r#"extends Lib.C; annotation(Icon(graphics={Text(textString="%k")}));"#;
    assert_snapshot!(
        convert(rules, model),
        @r#"extends Lib.C; annotation(Icon(graphics={Text(textString="%{data.k}")}));"#
    );
}

#[test]
fn loop_variable_with_the_new_name_is_reported() {
    assert_snapshot!(convert(SINE, "extends Lib.Sine; Real x = sum(f*freqHz for f in 1:2);"), @"
    extends Lib.Sine; Real x = sum(f*freqHz for f in 1:2);
    [name-collision] at `freqHz`: `freqHz` is now called `f`, and that name means something else here
    ");
}

#[test]
fn hidden_constant_of_an_enclosing_class_is_qualified() {
    let model = "
        package P
          extends Lib.Sine;
          model A Real f = freqHz; end A;
        end P;
    ";
    assert_snapshot!(convert(SINE, model), @"
    package P
      extends Lib.Sine;
      model A Real f = M.P.f; end A;
    end P;
    ");
}

#[test]
fn reading_a_recomputed_element_gives_a_warning() {
    let rules = r#"convertModifiers("Lib.C", {"d"}, {"d=%d%*1000"});"#;
    assert_snapshot!(convert(rules, "Lib.C c; Real r = c.d;"), @"
    Lib.C c; Real r = c.d;
    [changed-meaning] at `c.d`: a rule recomputes the value of `d`, so this expression now reads a different value
    ");
}

#[test]
fn conflicting_rules_are_reported() {
    let rules = r#"convertElement("Lib.C", "x", "y"); convertElement("Lib.C", "x", "z");"#;
    assert_snapshot!(convert(rules, "Lib.C c; Real r = c.x;"), @"
    Lib.C c; Real r = c.y;
    [rule-conflict] at `x`: two rules for `Lib.C` contradict each other here
    ");
}
