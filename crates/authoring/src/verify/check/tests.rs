use insta::assert_snapshot;
use moconv_project::load_script;

use crate::testing::{loader, render};
use crate::verify::compare_versions;
use crate::versions::{VersionPaths, Versions};

const WITH_K: &str = "model A parameter Real k = 1; end A;";
const WITH_G: &str = "model A parameter Real g = 1; end A;";
const CONNECTORS: &str = "connector C Real v; end C; connector D Real w; end D;";

/// Verifies a script between two versions of a library `L`, which are given by their members.
fn check(old: &str, new: &str, script: &str) -> String {
    let [old, new] = [old, new].map(|members| format!("package L {members} end L;"));
    let loader = loader(&[("/old/L.mo", &old), ("/new/L.mo", &new), ("/convert.mos", script)]);
    let paths = VersionPaths { old: "/old/L.mo".as_ref(), new: "/new/L.mo".as_ref() };
    let versions = Versions::load(&loader, paths).unwrap();
    let script = load_script(&versions.new.db, "/convert.mos".as_ref(), None).unwrap();
    render(&compare_versions(&loader, &versions, script))
}

#[test]
fn each_way_to_rename_a_parameter_is_accepted() {
    assert_eq!(check(WITH_K, WITH_G, r#"convertElement("L.A", "k", "g")"#), "");
    assert_eq!(check(WITH_K, WITH_G, r#"convertModifiers("L.A", {"k"}, {"g=%k%"})"#), "");
}

#[test]
fn a_removed_package_is_one_problem() {
    assert_snapshot!(check("package P model A end A; model B end B; end P;", "", ""), @r#"
    lost-name: `L.P` no longer exists, and has no rule
      add:
      convertMessage("L.P", "It has been removed, and has no successor.");
    "#);
}

#[test]
fn a_wrong_target_is_replaced_by_the_match() {
    let new = "package P model A parameter Real k = 1; end A; end P;";
    assert_snapshot!(check(WITH_K, new, r#"convertClass("L.A", "L.Q.A")"#), @r#"
    lost-name: `L.A` becomes `L.Q.A`, which does not exist
      replace the rule by:
      convertClass("L.A", "L.P.A");
    "#);
}

#[test]
fn a_class_that_is_protected_or_partial_now() {
    assert_snapshot!(check("model A end A; model B end B;", "partial model A end A; protected model B end B;", ""), @r#"
    changed-interface: `L.A` has become partial
      add:
      convertMessage("L.A", "It is partial now.");
    lost-name: `L.B` is protected now
      add:
      convertMessage("L.B", "It has been removed, and has no successor.");
    "#);
}

#[test]
fn conditional_rules_must_cover_both_values() {
    let old = "model A parameter Boolean on; end A;";
    assert_snapshot!(check(old, "", r#"convertClassIf("L.A", "on", "true", "L.B")"#), @r#"
    lost-name: a rule converts `L.A` to `L.B`, which does not exist
      replace the rule by:
      convertMessage("L.A", "It has been removed.");
    lost-name: `L.A` no longer exists, and has rules only for some values
      add:
      convertMessage("L.A", "It has been removed, and has no successor.");
    "#);
    let both = r#"convertClassIf("L.A", "on", {"true", "false"}, {"L.B", "L.C"})"#;
    assert_eq!(check(old, "model B end B; model C end C;", both), "");
}

#[test]
fn a_constant_is_left_behind_in_an_emptied_package() {
    let old = "package P constant Real c = 1; model A end A; end P;";
    assert_snapshot!(check(old, "model A end A;", r#"convertClass("L.P.A", "L.A")"#), @r#"
    lost-name: the constant `c` was removed together with its package `L.P`
      add:
      convertMessage("L.P", "It has been removed.", "c");
    "#);
}

#[test]
fn an_inherited_element_is_reported_once_and_apart_for_examples() {
    let derived = "model B extends A; end B; model Demo extends A; annotation(experiment); end Demo;";
    assert_snapshot!(check(&format!("{WITH_K} {derived}"), &format!("{WITH_G} {derived}"), ""), @r#"
    lost-name: `k` of `L.A` no longer exists, and has no rule (also in 1 other class that inherits it)
      add:
      convertElement({"L.A",
                      "L.B"},
                     "k", "g");
    example-changed: `k` of `L.Demo` no longer exists, and has no rule
      add:
      convertElement("L.Demo", "k", "g");
    "#);
}

#[test]
fn a_rule_for_the_base_class_does_not_cover_a_derived_class() {
    let derived = "model B extends A; end B;";
    let script = r#"convertElement("L.A", "k", "g")"#;
    assert_snapshot!(check(&format!("{WITH_K} {derived}"), &format!("{WITH_G} {derived}"), script), @r#"
    lost-name: `k` of `L.B` no longer exists, and only the base class has a rule for it
      add:
      convertElement("L.B", "k", "g");
    "#);
}

#[test]
fn a_renamed_protected_element_is_an_error_only_in_a_partial_class() {
    let library =
        |name: &str| format!("model A protected Real {name}; end A; partial model B protected Real {name}; end B;");
    assert_snapshot!(check(&library("x1"), &library("x2"), ""), @r#"
    protected-changed: `x1` of `L.A` no longer exists, and has no rule
      add:
      convertElement("L.A", "x1", "x2");
    lost-name: `x1` of `L.B` no longer exists, and has no rule
      add:
      convertElement("L.B", "x1", "x2");
    "#);
}

#[test]
fn a_removed_variable_needs_more_than_a_rule_for_its_modifiers() {
    let script = r#"convertModifiers("L.A", {"x"}, fill("", 0))"#;
    assert_snapshot!(check("model A Real x; end A;", "model A end A;", script), @r#"
    lost-name: `x` of `L.A` no longer exists, and has no rule
      add:
      convertMessage("L.A", "It has been removed, and has no successor.", "x");
    "#);
}

#[test]
fn a_new_name_must_exist_to_its_end() {
    let new = "record R Real a = 1; end R; model A R r; end A;";
    assert_snapshot!(check(WITH_K, new, r#"convertModifiers("L.A", {"k"}, {"r.a=%k%", "r.b=0"})"#), @r#"
    lost-name: a rule for `L.A` needs `r.b`, which `L.A` does not have
      replace the rule by:
      convertModifiers("L.A", {"k"}, {"r.a=%k%"});
    "#);
}

#[test]
fn a_rule_drops_a_value_that_could_be_kept() {
    assert_snapshot!(check(WITH_K, WITH_G, r#"convertModifiers("L.A", {"k"}, {"g=1"})"#), @r#"
    dropped-value: a rule drops the value of `k` in `L.A`, although `g` could take it
      replace the rule by:
      convertModifiers("L.A", {"k"}, {"g=%k%"});
    "#);
}

#[test]
fn a_changed_default_needs_a_rule_that_sets_the_old_one() {
    let new = "model A parameter Real k = 2; end A;";
    let setting = |value: &str| format!(r#"convertModifiers("L.A", fill("", 0), {{"k={value}"}})"#);
    assert_snapshot!(check(WITH_K, new, "") + &check(WITH_K, new, &setting("3")), @r#"
    changed-default: the default of `k` in `L.A` has changed from 1 to 2
      add:
      convertModifiers("L.A", fill("", 0), {"k=1"});
    changed-default: the default of `k` in `L.A` was 1, and a rule sets it to 3
      replace the rule by:
      convertModifiers("L.A", fill("", 0), {"k=1"});
    "#);
    assert_eq!(check(WITH_K, new, &setting("1.0")), "");
}

#[test]
fn a_renamed_enumeration_literal_is_not_a_changed_default() {
    let library = |name: &str| format!("type E = enumeration({name}, b); model A parameter E e = E.{name}; end A;");
    assert_eq!(check(&library("a"), &library("c"), r#"convertClass("L.E.a", "L.E.c")"#), "");
}

#[test]
fn a_parameter_that_is_final_now() {
    assert_snapshot!(check(WITH_K, "model A final parameter Real k = 1; end A;", ""), @r#"
    changed-interface: `k` of `L.A` has become final, and no rule removes its modifiers
      add:
      convertModifiers("L.A", {"k"}, fill("", 0));
    "#);
}

#[test]
fn a_connector_that_has_another_type_or_a_condition() {
    let old = format!("{CONNECTORS} model A C p; C n; end A;");
    let new = format!("{CONNECTORS} model A D p; C n if on; parameter Boolean on = false; end A;");
    assert_snapshot!(check(&old, &new, ""), @r#"
    lost-name: `p` of `L.A` now has the type `L.D`, which has no `v`
      add:
      convertMessage("L.A", "It has another type now.", "p");
    changed-default: the connector `n` of `L.A` has become conditional, and no rule enables it
      add:
      convertModifiers("L.A", fill("", 0), {"on=true"});
    "#);
}

#[test]
fn inputs_that_are_reordered_or_added() {
    let old = "function f input Real a, b; end f; function g input Real a; end g;";
    let new = "function f input Real b, a; end f; function g input Real a, b; end g;";
    assert_snapshot!(check(old, new, ""), @r#"
    changed-interface: the input `a` of `L.f` has another position now
      add:
      convertMessage("L.f", "Its inputs have changed.");
    changed-interface: `L.g` has a new input `b` without a default
      add:
      convertMessage("L.g", "Its inputs have changed.");
    "#);
}

#[test]
fn a_merged_class_may_need_the_new_switch() {
    let new = "model A parameter Boolean hot = false; end A;";
    assert_snapshot!(check("model A end A; model B end B;", new, r#"convertClass("L.B", "L.A")"#), @r#"
    changed-interface: `L.B` is merged into `L.A`, and no rule sets the new parameter `hot`
      perhaps add this, although the new parameter may be meant to stay false:
      convertModifiers("L.B", fill("", 0), {"hot=true"});
    "#);
}

#[test]
fn rules_that_name_nothing_old() {
    let script = r#"convertClass("L.A", "L.B") convertElement("L.B", "x", "y") convertMessage("L.C", "Removed.")
        convertMessage("L.A", "Removed.", "z")"#;
    assert_snapshot!(check("model A end A;", "model B end B;", script), @r#"
    idle-rule: the old version has no `L.B`
      that is the new name of the class, and a rule needs the old one:
      convertElement("L.A", "x", "y");
    idle-rule: the old version has no `L.C`
      remove the rule, or correct the name
    idle-rule: `L.A` has no `z` in the old version
      remove it from the rule, or correct the name
    "#);
}
