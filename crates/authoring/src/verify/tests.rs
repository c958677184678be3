use insta::assert_snapshot;

use super::*;
use crate::testing::{loader, render};

/// Verifies from `old_version` to version 3, which has renamed `k` to `g`. Both its steps have the script `script`.
fn check(old_version: &str, script: &str) -> String {
    let old = format!(r#"package L model A parameter Real k = 1; end A; annotation(version="{old_version}"); end L;"#);
    let new = r#"package L model A parameter Real g = 1; end A; annotation(version="3", conversion(
        from(version="1.0", to="2.0", script="s.mos"), from(version="2.0", script="s.mos"))); end L;"#;
    let loader = loader(&[("/old/L.mo", &old), ("/new/L.mo", new), ("/new/s.mos", script)]);
    let paths = VersionPaths { old: "/old/L.mo".as_ref(), new: "/new/L.mo".as_ref() };
    render(&verify_script(&loader, paths, None).unwrap_or_else(|failure| failure))
}

#[test]
fn a_maintenance_release_uses_the_script_of_its_series() {
    assert_eq!(check("2.0.1", r#"convertElement("L.A", "k", "g")"#), "");
}

#[test]
fn two_scripts_in_a_row_cannot_be_verified() {
    assert_snapshot!(check("1.0", ""), @"
    usage: 2 scripts lie between these versions, and only one can be verified
      give two versions with one script between them
    ");
}

#[test]
fn a_finding_of_lint_is_added_unless_verify_has_it_too() {
    let script = r#"convertModifiers("L.A", {"k"}, {"g=1"}) convertModifiers("L.A", fill("", 0), {"g=%x%"})"#;
    assert_snapshot!(check("2.0", script), @r#"
    dropped-value: a rule drops the value of `k` in `L.A`, although `g` could take it
      replace the rule by:
      convertModifiers("L.A", {"k"}, {"g=%k%"});
    bad-placeholder: `%x%` is not among the old modifiers
    "#);
}
