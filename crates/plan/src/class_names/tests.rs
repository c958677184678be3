use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"
    convertClass("Lib.Old", "Lib.New");
    convertClass("Lib.Units", "Lib.Types.SI");
    convertClass("Lib.Units.Heat", "Lib.Types.Energy");
    convertClass("Lib.Signal", "Real");
"#;

#[test]
fn class_is_renamed_wherever_it_is_used() {
    let model = "
        extends Lib.Old;
        replaceable Lib.Old a constrainedby Lib.Old;
        model Short = Lib.Old;
        Real x = Lib.Old.f(1);
    ";
    assert_snapshot!(convert(RULES, model), @"
    extends Lib.New;
    replaceable Lib.New a constrainedby Lib.New;
    model Short = Lib.New;
    Real x = Lib.New.f(1);
    ");
}

#[test]
fn member_follows_its_package_unless_it_has_a_rule_of_its_own() {
    assert_snapshot!(
        convert(RULES, "Lib.Units.Length l; Lib.Units.Heat q;"),
        @"Lib.Types.SI.Length l; Lib.Types.Energy q;"
    );
}

#[test]
fn class_can_become_a_predefined_type() {
    assert_snapshot!(convert(RULES, "Lib.Signal s;"), @"Real s;");
}

#[test]
fn result_of_one_rule_is_not_converted_again() {
    let rules = r#"convertClass("Lib.A", "Lib.B"); convertClass("Lib.B", "Lib.A");"#;
    assert_snapshot!(convert(rules, "Lib.A a; Lib.B b;"), @"Lib.B a; Lib.A b;");
}

#[test]
fn own_class_with_the_same_spelling_stays() {
    assert_snapshot!(
        convert(RULES, "package Lib model Old end Old; end Lib; Lib.Old a;"),
        @"package Lib model Old end Old; end Lib; Lib.Old a;"
    );
}

#[test]
fn link_is_converted_unless_its_target_is_predefined() {
    let model = r#"annotation(Documentation(info="modelica://Lib.Old modelica://Lib.Signal"));"#;
    assert_snapshot!(
        convert(RULES, model),
        @r#"annotation(Documentation(info="modelica://Lib.New modelica://Lib.Signal"));"#
    );
}

#[test]
fn comment_inside_a_name_is_kept() {
    assert_snapshot!(convert(RULES, "Lib /* a */ .Units /* b */ .Heat q;"), @"Lib /* a */ .Types.Energy /* b */ q;");
}

#[test]
fn conflicting_rules_are_reported() {
    let rules = r#"convertClass("Lib.A", "Lib.B"); convertClass("Lib.A", "Lib.C");"#;
    assert_snapshot!(convert(rules, "Lib.A a;"), @"
    Lib.B a;
    [rule-conflict] at `Lib.A`: two rules for `Lib.A` contradict each other here
    ");
}

#[test]
fn subscripts_without_a_place_are_reported() {
    let rules = r#"convertClass("Lib.table.k", "Lib.gain");"#;
    assert_snapshot!(convert(rules, "Real x = Lib.table[1].k;"), @"
    Real x = Lib.table[1].k;
    [not-converted] at `Lib.table[1].k`: `Lib.table.k` becomes `Lib.gain`, which has no place for the subscripts that are used here
    ");
}

#[test]
fn name_that_a_renamed_element_would_hide_is_qualified() {
    let rules = r#"convertElement("Lib.Sine", "freqHz", "f");"#;
    let model = "
        constant Real f = 1;
        model Source
          extends Lib.Sine;
          Real x = f;
        end Source;
    ";
    assert_snapshot!(convert(rules, model), @"
    constant Real f = 1;
    model Source
      extends Lib.Sine;
      Real x = M.f;
    end Source;
    ");
}
