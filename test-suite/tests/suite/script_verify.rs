//! `moconv script verify` finds what a conversion script misses between two versions of a library.

use insta::assert_snapshot;

use crate::output::Output;
use crate::sandbox::Sandbox;

const VERIFY_STAND_IN: &str = "script verify --old ../old/Modelica.mo --new ../new/Modelica.mo";
const WITH_K: &str = "model A parameter Real k=1; end A;";
const WITH_G: &str = "model A parameter Real g=1; end A;";
const CONNECTORS: &str = "connector C Real v; end C; connector D Real w; end D;";

/// Verifies a script between two versions of a package `L`, which are given by their members.
fn verify(old: &str, new: &str, script: &str) -> Output {
    let sandbox = Sandbox::new();
    sandbox.write("old/L.mo", format!("package L {old} end L;"));
    sandbox.write("new/L.mo", format!("package L {new} end L;"));
    sandbox.write("s.mos", script);
    sandbox.run("script verify --script s.mos --old old/L.mo --new new/L.mo")
}

#[test]
fn a_complete_script_is_accepted() {
    Sandbox::with_library().run(VERIFY_STAND_IN).exits(0);
}

#[test]
fn each_rule_that_is_removed_from_a_complete_script_is_suggested() {
    let sandbox = Sandbox::with_library();
    let removed_names = ["Temp_K", "freqHz", "limitsAtInit", "Internal", "Misnamed.Base"];
    let mut script = String::new();
    for line in sandbox.read("../new/convert.mos").lines() {
        if !removed_names.iter().any(|name| line.contains(name)) {
            script += &format!("{line}\n");
        }
    }
    // This rule wrongly names the class by its new name.
    script += r#"convertElement("Modelica.Named.Base", "bad", "correct")"#;
    sandbox.write("s.mos", script);
    sandbox.replace("../old/Modelica.mo", "Real density", "Real density, size=1");
    sandbox.replace("../new/Modelica.mo", "Real density", "Real density, size=2");

    let output = sandbox.run(&format!("{VERIFY_STAND_IN} --script s.mos --format json")).exits(1);
    assert_snapshot!(output.findings(), @"
    5:10 error lost-name
    12:11 error lost-name
    13:11 error lost-name
    16:11 error lost-name
    25:11 warning changed-default
    35:19 error lost-name
    27:1 warning idle-rule
    ");
    let suggested_rules = [
        (5, r#"convertClass("Modelica.SIunits.Temp_K", "Modelica.Units.SI.Temperature");"#),
        (12, r#"convertElement("Modelica.Blocks.Sine", "freqHz", "f");"#),
        (13, r#"convertModifiers("Modelica.Blocks.Limiter", {"limitsAtInit"}, fill("", 0));"#),
        (16, r#"convertMessage("Modelica.Blocks.Internal", "#),
        (25, r#"convertModifiers("Modelica.Mechanics.Box", fill("", 0), {"size=1"});"#),
        (35, r#"convertElement({"Modelica.Misnamed.Base", "Modelica.Misnamed.Actual"}, "bad", "correct");"#),
        (27, r#"convertElement("Modelica.Misnamed.Base", "bad", "correct");"#),
    ];
    for (line, rule) in suggested_rules {
        output.assert_line_mentions(line, rule);
    }
    // This class fits nearly as well as the suggested one.
    output.assert_line_mentions(5, "Modelica.Units.NonSI.Temperature_degC");
}

#[test]
fn a_rule_that_drops_the_users_value_is_reported() {
    let fixed_value = r#"convertModifiers("L.A", {"k"}, {"g=1"})"#;
    verify(WITH_K, WITH_G, fixed_value).exits(1).reports("dropped-value", &["`k`", "g=%k%"]);
    let no_value = r#"convertModifiers("L.A", {"k"}, {"g"})"#;
    verify(WITH_K, WITH_G, no_value).exits(1).reports("valueless-modifier", &[]);
}

#[test]
fn a_changed_default_is_reported_with_the_rule_that_keeps_the_old_one() {
    let rename = r#"convertModifiers("L.A", {"k"}, {"g=%k%"})"#;
    let renamed = "model A parameter Real g=2; end A;";
    verify(WITH_K, renamed, rename).exits(1).reports("changed-default", &["`k`", " 2", "g=1"]);

    let override_default = r#"convertModifiers("L.A", fill("", 0), {"k=3"})"#;
    verify(WITH_K, WITH_K, override_default).exits(1).reports("changed-default", &["`k`", " 3", "k=1"]);

    let without_default = "model A parameter Real k; end A;";
    verify(WITH_K, without_default, "").exits(1).reports("changed-default", &["`k`", "k=1"]);

    let was_final = "model A final parameter Real k=2; end A;";
    verify(was_final, WITH_K, "").exits(1).reports("changed-default", &["`k`", " 1", "k=2"]);

    let old_array = "model A parameter Real v[2]={1,2}; end A;";
    let new_array = "model A parameter Real v[2]={1,3}; end A;";
    verify(old_array, new_array, "").exits(1).reports("changed-default", &["{1,3}", "v={1,2}"]);
}

#[test]
fn a_parameter_that_becomes_final_is_reported() {
    let new = "model A final parameter Real k=1; end A;";
    verify(WITH_K, new, "").exits(1).reports("changed-interface", &["`k`", "final"]);
}

#[test]
fn a_class_that_becomes_partial_or_protected_is_reported() {
    verify(WITH_K, &format!("partial {WITH_K}"), "").exits(1).reports("changed-interface", &["`L.A`", "partial"]);
    verify(WITH_K, &format!("protected {WITH_K}"), "").exits(1).reports("lost-name", &["`L.A`", "protected"]);
}

#[test]
fn a_rule_whose_target_does_not_exist_is_reported() {
    let to_missing_class = r#"convertClassIf("L.A", "k", "1", "L.Nothing")"#;
    verify(WITH_K, WITH_K, to_missing_class).exits(1).reports("lost-name", &["`L.Nothing`"]);

    let to_missing_library = r#"convertClass("L.A", "LL.A")"#;
    verify(WITH_K, "", to_missing_library).exits(1).reports("unknown-library", &["`LL`"]);

    let to_missing_element = r#"convertElement("L.A", "k", "r.b")"#;
    let with_record = "record R Real a; end R; model A R r; end A;";
    verify(WITH_K, with_record, to_missing_element).exits(1).reports("lost-name", &["`r.b`"]);
}

#[test]
fn a_removed_variable_needs_more_than_a_modifier_rule() {
    let script = r#"convertModifiers("L.A", {"x"}, fill("", 0))"#;
    verify("model A Real x; end A;", "model A end A;", script).exits(1).reports("lost-name", &["`x`", "`L.A`"]);
}

#[test]
fn reordered_or_added_inputs_of_a_function_are_reported() {
    let function = |inputs: &str| format!("function f input Real {inputs}; end f;");
    verify(&function("a, b"), &function("b, a"), "").exits(1).reports("changed-interface", &["`a`", "position"]);
    verify(&function("a"), &function("a, b"), "").exits(1).reports("changed-interface", &["`b`", "`L.f`"]);
}

#[test]
fn a_constant_that_is_removed_with_its_package_is_reported() {
    let old = "package P constant Real c=1; model A end A; end P;";
    let script = r#"convertClass("L.P.A", "L.A")"#;
    verify(old, "model A end A;", script).exits(1).reports("lost-name", &["`c`", "`L.P`"]);
}

#[test]
fn a_connector_that_changes_its_type_or_becomes_conditional_is_reported() {
    let old = format!("{CONNECTORS} model A C p; end A;");
    let other_type = format!("{CONNECTORS} model A D p; end A;");
    verify(&old, &other_type, "").exits(1).reports("lost-name", &["`L.D`", "`v`"]);
    let conditional = format!("{CONNECTORS} model A parameter Boolean on=false; C p if on; end A;");
    verify(&old, &conditional, "").exits(1).reports("changed-default", &["`p`", "on=true"]);
}

#[test]
fn merged_classes_need_a_rule_for_the_new_switch() {
    let old = "model A end A; model B end B;";
    let new = "model A parameter Boolean hot=false; end A;";
    verify(old, new, r#"convertClass("L.B", "L.A")"#).exits(1).reports("changed-interface", &["hot=true"]);
}

#[test]
fn a_renamed_enumeration_literal_is_not_a_changed_default() {
    let old = "type E = enumeration(a, b); model A parameter E e = E.a; end A;";
    let new = "type E = enumeration(c, b); model A parameter E e = E.c; end A;";
    verify(old, new, r#"convertElement("L.E", "a", "c")"#).exits(0);
}

#[test]
fn conditional_rules_for_both_boolean_values_cover_a_class() {
    let script = r#"convertClassIf("L.A", "on", {"true", "false"}, {"L.B", "L.C"})"#;
    verify("model A parameter Boolean on; end A;", "model B end B; model C end C;", script).exits(0);
}
