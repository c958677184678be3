use insta::assert_snapshot;
use moconv_rules::read_script;

use super::wording::describe;
use super::{lint, script};
use crate::testing::{loader, render};

fn check_script(text: &str) -> String {
    let problems = script::check_script(&read_script(text), Some(text));
    render(&problems.into_iter().map(describe).collect::<Vec<_>>())
}

/// Lints a library with these entries in its annotation, whose scripts are `a.mos` and `b.mos`.
fn check_library(entries: &str, a: &str, b: &str) -> String {
    let library =
        format!("package L model B Real y; end B; protected model Hidden end Hidden; annotation({entries}); end L;");
    let loader = loader(&[("/L.mo", &library), ("/a.mos", a), ("/b.mos", b), ("/1_to_3.mos", "")]);
    render(&lint(&loader, "/L.mo".as_ref()).unwrap())
}

fn check_annotation(entries: &str) -> String {
    check_library(entries, "", "")
}

/// Checks the targets of a script that is followed by the script `later`.
fn check_targets(script: &str, later: &str) -> String {
    let steps = r#"from(version="1", to="2", script="a.mos"), from(version="2", script="b.mos")"#;
    check_library(&format!(r#"version="3", conversion({steps})"#), script, later)
}

#[test]
fn repeated_conflicting_and_useless_rules() {
    let script = r#"convertClass("L.A", "L.B") convertClass("L.A", "L.B") convertClass("L.A", "L.C")
        convertElement("L.A", "x", "x")"#;
    assert_snapshot!(check_script(script), @"
    duplicate-rule: this rule for `L.A` repeats an earlier one
    rule-conflict: two rules for `L.A` contradict each other
    idle-rule: the new name is the same as the old one
    ");
}

#[test]
fn a_rule_may_keep_a_class_out_of_the_move_of_its_package() {
    assert_eq!(check_script(r#"convertClass("L.P", "L.Q") convertClass("L.P.A", "L.P.A")"#), "");
}

#[test]
fn forms_that_other_tools_may_reject() {
    let script = r#"clear convertModifiers("L.A", {"p"}, {}) convertElement("L.A", "u[1]", "u")
        convertModifiers("L.B", {"p"}, {"final q=%p%"})"#;
    assert_snapshot!(check_script(script), @r#"
    nonstandard-rule: `clear` is not in the specification, and other tools may reject it
      remove it, because it has no effect
    nonstandard-rule: the empty array `{}` is not in the specification, and other tools may reject it
      write fill("", 0)
    nonstandard-rule: a subscript in the name of an element is not in the specification, and other tools may reject it
    nonstandard-rule: a prefix in a new modifier is not in the specification, and other tools may reject it
    "#);
}

#[test]
fn a_placeholder_needs_an_old_modifier_and_may_need_a_default() {
    assert_snapshot!(check_script(r#"convertModifiers("L.A", {"p", "q=1"}, {"x=%p%*%q%*%r%"})"#), @r#"
    bad-placeholder: `%p%` has no default, so a model that does not set it cannot be converted
      write "p=DEFAULT" among the old modifiers
    bad-placeholder: `%r%` is not among the old modifiers
    "#);
}

#[test]
fn new_modifiers_that_lose_the_value() {
    let script = r#"convertModifiers("L.A", {"p"}, {"x"}) convertModifiers("L.B", {"p"}, {"x=1"})"#;
    assert_snapshot!(check_script(script), @r#"
    valueless-modifier: a new modifier has no value, so other tools drop the user's value
      to rename, write:
      convertElement("L.A", "p", "x");
    dropped-value: the rule drops the value of `p`, and sets a fixed value instead
      to keep the value, write "x=%p%"
    "#);
}

#[test]
fn a_call_for_several_classes_is_reported_once() {
    assert_eq!(check_script(r#"convertModifiers({"L.A", "L.B"}, {"p"}, {"x"})"#).matches("valueless").count(), 1);
}

#[test]
fn conversions_need_a_version() {
    assert_snapshot!(check_annotation(r#"conversion(noneFromVersion="1")"#), @"bad-annotation: the package has conversions, but no `version`");
}

#[test]
fn versions_that_are_repeated_too_new_or_lead_nowhere() {
    let entries = r#"version="3", conversion(noneFromVersion={"1", "4"}, from(version="1", to="2", script="a.mos"))"#;
    assert_snapshot!(check_annotation(entries), @"
    bad-annotation: version 4 is not older than the package's version 3
    bad-annotation: version 1 is listed twice
    no-path: this step ends at version 2, and no step leads from there to 3
    ");
}

#[test]
fn a_step_of_a_chain_needs_to_unless_its_name_says_that_it_goes_all_the_way() {
    let chain = |first: &str| {
        format!(r#"version="3.1", conversion(from(version="1", script="{first}"), from(version="2", script="b.mos"))"#)
    };
    assert_snapshot!(check_annotation(&chain("a.mos")), @r#"
    omitted-to: this step has no `to`, so by the specification it ends at 3.1 and skips the later scripts
      add to="2"
    "#);
    assert_eq!(check_annotation(&chain("1_to_3.mos")), "");
}

#[test]
fn targets_that_are_missing_protected_or_in_an_unknown_library() {
    let script = r#"convertClass({"L.A", "L.C", "L.D", "L.E"}, {"L.Gone.A", "L.Hidden", "Other.D", "Other.E"})
        convertElement("L.B", "x", "z")"#;
    assert_snapshot!(check_targets(script, ""), @"
    missing-target: the rule for `L.A` needs `L.Gone`, which does not exist
    missing-target: the rule for `L.C` converts to `L.Hidden`, which is protected
    unknown-library: the rule converts to the library `Other`, which was not found and is not in `uses`
    missing-target: the rule for `L.B` needs `L.B.z`, which does not exist
    ");
}

#[test]
fn a_target_is_followed_through_the_later_scripts() {
    let script = r#"convertElement("L.A", "w", "x") convertClass("L.C", "L.D")"#;
    let later = r#"convertClass("L.A", "L.B") convertElement("L.A", "x", "y") convertMessage("L.D", "Removed.")"#;
    assert_eq!(check_targets(script, later), "");
}

#[test]
fn a_script_that_does_not_exist() {
    assert!(
        check_annotation(r#"version="2", conversion(from(version="1", script="c.mos"))"#).starts_with("bad-script")
    );
}
