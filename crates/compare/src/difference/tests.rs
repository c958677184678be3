use std::convert::identity;

use insta::assert_snapshot;
use moconv_fixture::Fixture;

use super::*;
use crate::{declarations, interface};

/// The interface and the declarations of the class `M`.
fn read(code: &str) -> (Interface, Vec<Declaration>) {
    let fixture = Fixture::of(&format!("connector Pin end Pin; {code}")).build();
    let class = fixture.class("M");
    (interface(&fixture.db, class), declarations(&fixture.db, class))
}

/// Every difference between two versions of the class `M`, in which no member is renamed.
fn check(old: &str, new: &str) -> String {
    let (old, old_declarations) = read(old);
    let (new, new_declarations) = read(new);
    let mut found = Vec::new();
    if became_partial(&old, &new) {
        found.push("partial".to_owned());
    }
    found.extend(lost_components(&old, &new, identity).iter().map(|member| format!("lost {}", member.name)));
    found.extend(moved_inputs(&old, &new, identity).iter().map(|name| format!("moved {name}")));
    found.extend(new_required_inputs(&old, &new).iter().map(|name| format!("required {name}")));
    found.extend(new_switches(&[&old], &new).iter().map(|name| format!("switch {name}")));
    for old_member in &old.members {
        let Some(new_member) = new.member(old_member.name) else { continue };
        if became_final(old_member, new_member) {
            found.push(format!("final {}", old_member.name));
        }
    }
    for (old_declaration, new_declaration) in old_declarations.iter().zip(&new_declarations) {
        if let Some(condition) = new_condition(old_declaration, new_declaration, &new) {
            found.push(format!("{}: {condition:?}", old_declaration.name));
        }
    }
    found.join("\n")
}

#[test]
fn a_class_that_is_partial_and_a_parameter_that_is_final_now() {
    let old = "model M parameter Real k; final parameter Real g; end M;";
    assert_snapshot!(check(old, "partial model M final parameter Real k, g; end M;"), @r"
    partial
    final k
    ");
}

#[test]
fn a_connector_gets_a_condition() {
    let new = "model M Pin p if on; Pin n if off; Real x if off; parameter Boolean on = true, off = false; end M;";
    assert_snapshot!(check("model M Pin p; Pin n; Real x; end M;", new), @r"
    switch off
    p: Condition { switches: [on], is_on_by_default: true }
    n: Condition { switches: [off], is_on_by_default: false }
    ");
}

#[test]
fn inputs_are_reordered_and_added() {
    assert_snapshot!(check("function M input Real a, b; end M;", "function M input Real b, a, c, d = 0; end M;"), @r"
    moved a
    moved b
    required c
    ");
}

#[test]
fn a_component_is_lost_only_if_all_members_are_known() {
    assert_snapshot!(check("model M Real x; end M;", "model M end M;"), @"lost x");
    assert_eq!(check("model M Real x; end M;", "model M extends Lib.Base; end M;"), "");
}
