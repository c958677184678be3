use insta::assert_snapshot;

use super::*;

const PUMP: &str = r#""A pump" parameter Real head = 1 "Head"; Real q "Flow"; equation q = 2*head + 1;"#;

/// The script between two versions of a library `L`, which are given by their members.
fn check(old: &str, new: &str) -> String {
    infer_script(&Inventory::of_members(old), &Inventory::of_members(new)).text
}

#[test]
fn an_unchanged_library_needs_no_rule() {
    assert_snapshot!(check("model A end A;", "model A end A;"), @"// No public name has changed.");
}

#[test]
fn a_class_is_found_in_another_package_by_its_code() {
    let old = format!("package P end P; model Pump {PUMP} end Pump;");
    let new = format!("package P model Machine {PUMP} end Machine; end P;");
    assert_snapshot!(check(&old, &new), @r#"
    // Classes that have moved or have a new name
    convertClass("L.Pump", "L.P.Machine");
    "#);
}

#[test]
fn one_rule_for_a_renamed_package_covers_its_classes() {
    let library = |name: &str| format!("package {name} model Pump {PUMP} end Pump; model B end B; end {name};");
    assert_snapshot!(check(&library("Parts"), &library("Machines")), @r#"
    // Classes that have moved or have a new name
    convertClass("L.Parts", "L.Machines");
    "#);
}

#[test]
fn one_message_covers_a_removed_package() {
    assert_snapshot!(check("package P model A end A; model B end B; end P;", ""), @r#"
    // Without a successor. Where a parameter can just be dropped, use convertModifiers instead.
    convertMessage("L.P", "It has been removed, and has no successor.");
    "#);
}

#[test]
fn two_equally_good_successors_give_a_comment() {
    let new = format!("model Pump1 {PUMP} end Pump1; model Pump2 {PUMP} end Pump2;");
    assert_snapshot!(check(&format!("model Pump {PUMP} end Pump;"), &new), @r#"
    // Uncertain: L.Pump2 fits about as well.
    // convertClass("L.Pump", "L.Pump1");
    "#);
}

#[test]
fn an_obsolete_class_becomes_the_class_that_it_recommends() {
    let pump = format!("model Pump {PUMP} end Pump;");
    let old = format!(r#"{pump} model Old Real x; annotation(obsolete="Use L.Pump instead."); end Old;"#);
    assert_snapshot!(check(&old, &pump), @r#"
    // Classes that have moved or have a new name
    convertClass("L.Old", "L.Pump");

    // Without a successor. Where a parameter can just be dropped, use convertModifiers instead.
    convertMessage("L.Old", "It has been removed, and has no successor.", "x");
    "#);
}

#[test]
fn a_removed_alias_becomes_its_base_class() {
    let pump = format!("model Pump {PUMP} end Pump;");
    assert_snapshot!(check(&format!("{pump} model Other = Pump;"), &pump), @r#"
    // Classes that have moved or have a new name
    convertClass("L.Other", "L.Pump");
    "#);
}

#[test]
fn a_renamed_element_gets_a_rule_in_each_class_that_inherits_it() {
    let library =
        |name: &str| format!(r#"model A parameter Real {name} = 1 "Frequency"; end A; model B extends A; end B;"#);
    assert_snapshot!(check(&library("freqHz"), &library("f")), @r#"
    // Elements that have a new name
    convertElement({"L.A",
                    "L.B"},
                   "freqHz", "f");
    "#);
}

#[test]
fn a_renamed_parameter_with_another_default_is_uncertain() {
    let old = r#"model A parameter Real litres = 1000 "Volume"; end A;"#;
    let new = r#"model A parameter Real V = 1 "Volume"; end A;"#;
    assert_snapshot!(check(old, new), @r#"
    // Uncertain: the default has changed from 1000 to 1.
    // convertElement("L.A", "litres", "V");
    "#);
}

#[test]
fn an_enumeration_literal_and_a_moved_constant_get_class_rules() {
    let constant = r#"constant Real g = 9.81 "Gravity";"#;
    let old = format!(r#"type E = enumeration(of "Closed", on); package P {constant} end P; package Q end Q;"#);
    let new = format!(r#"type E = enumeration(off "Closed", on); package P end P; package Q {constant} end Q;"#);
    assert_snapshot!(check(&old, &new), @r#"
    // Classes that have moved or have a new name
    convertClass("L.E.of", "L.E.off");
    convertClass("L.P.g", "L.Q.g");
    "#);
}

#[test]
fn a_renamed_replaceable_class_gets_an_element_rule() {
    let library =
        |name: &str| format!(r#"package M end M; model A replaceable package {name} = M "The fluid"; end A;"#);
    assert_snapshot!(check(&library("Medium"), &library("Fluid")), @r#"
    // Elements that have a new name
    convertElement("L.A", "Medium", "Fluid");
    "#);
}

#[test]
fn calls_and_suggestions_are_counted() {
    let old = Inventory::of_members(r#"model A parameter Real litres = 1000 "Volume"; end A; function f end f;"#);
    let new = Inventory::of_members(r#"model A parameter Real V = 1 "Volume"; end A;"#);
    let script = infer_script(&old, &new);
    assert_eq!((script.calls, script.suggestions), (1, 1));
}

#[test]
fn a_class_is_found_in_the_library_of_obsolete_classes() {
    let loader = crate::testing::loader(&[
        ("/old/L.mo", &format!(r#"package L model Pump {PUMP} end Pump; annotation(version="1"); end L;"#)),
        ("/new/L.mo", r#"package L annotation(version="2"); end L;"#),
        ("/new/ObsoleteL2.mo", &format!("package ObsoleteL2 model Pump {PUMP} end Pump; end ObsoleteL2;")),
    ]);
    let paths = VersionPaths { old: "/old/L.mo".as_ref(), new: "/new/L.mo".as_ref() };
    assert_snapshot!(generate_script(&loader, paths).unwrap().script.text, @r#"
    // Classes that have moved or have a new name
    convertClass("L.Pump", "ObsoleteL2.Pump");
    "#);
}
