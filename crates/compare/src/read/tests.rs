use insta::assert_snapshot;
use moconv_fixture::Fixture;

use super::*;
use crate::interface::DefaultValue;

/// The interface of the class `M`, with one member on each line.
fn check(code: &str) -> String {
    let fixture = Fixture::of(code).build();
    let interface = interface(&fixture.db, fixture.class("M"));
    let mut lines = String::new();
    for member in interface.members.iter().chain(&interface.protected_components) {
        for (prefix, _) in member.flags.iter_names() {
            lines += &format!("{} ", prefix.to_lowercase());
        }
        lines += &member.declared_path().to_string();
        match &member.default {
            Some(DefaultValue::Literal(literal)) => lines += &format!(" = {literal}\n"),
            Some(DefaultValue::Expression) => lines += " = an expression\n",
            None => lines += "\n",
        }
    }
    if !interface.is_complete {
        lines += "and perhaps more\n";
    }
    lines
}

#[test]
fn inherited_members_follow_the_own_ones() {
    assert_snapshot!(check("model B Real x; end B; model M extends B; model N end N; Real y; end M;"), @r"
    M.N
    M.y
    B.x
    ");
}

#[test]
fn a_modifier_of_an_extends_clause_overrides_the_default() {
    let code = "model B parameter Real a = 1, b = 1; end B; model M extends B(final a = 2, b(start = 3)); end M;";
    assert_snapshot!(check(code), @r"
    final parameter B.a = 2
    parameter B.b = 1
    ");
}

#[test]
fn only_values_that_are_written_out_are_literals() {
    let code = r#"model M
      parameter Real negative = - 1, array[2] = {1, 2}, difference = 2 - 1, filled[2] = {0 for i in 1:2};
      parameter String names[2] = {"a", "b"};
      parameter Real copy = negative;
      Real variable = 1;
    end M;"#;
    assert_snapshot!(check(code), @r#"
    parameter M.negative = -1
    parameter M.array = {1,2}
    parameter M.difference = an expression
    parameter M.filled = an expression
    parameter M.names = {"a","b"}
    parameter M.copy = an expression
    M.variable
    "#);
}

#[test]
fn an_enumeration_literal_is_given_by_its_full_name() {
    let code = "package P type E = enumeration(a); end P; model M import P.E; parameter E e = E.a; end M;";
    assert_snapshot!(check(code), @"parameter M.e = P.E.a");
}

#[test]
fn protected_components_are_listed_and_protected_classes_are_not() {
    assert_snapshot!(check("model M protected Real x; model N end N; end M;"), @"protected M.x");
}

#[test]
fn a_class_with_an_unknown_base_may_have_more_members() {
    assert_snapshot!(check("model M extends Lib.Base; Real x; end M;"), @r"
    M.x
    and perhaps more
    ");
}
