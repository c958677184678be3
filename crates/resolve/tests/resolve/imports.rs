//! Lookup through import clauses.

use insta::assert_snapshot;

use crate::check;

#[test]
fn each_form_of_import_brings_in_its_names() {
    let model = "
        package P constant Real a = 1, b = 2, c = 3, d = 4; package Q constant Real e = 5; end Q; end P;
        model M
          import P.a;
          import renamed = P.b;
          import P.{c, d};
          import P.Q.*;
          Real y = a + renamed + b + c + d + e;
        end M;";
    assert_snapshot!(check("M", model), @"
    P.a: component P.a
    P.b: component P.b
    P.c: component P.c
    P.d: component P.d
    P.Q: class P.Q
    a: component P.a (import)
    renamed: component P.b (import)
    b: absent
    c: component P.c (import)
    d: component P.d (import)
    e: component P.Q.e (wildcard import)
    ");
}

#[test]
fn element_wins_over_import_by_name_which_wins_over_wildcard() {
    let model = "
        package Named constant Real a = 1, b = 1; end Named;
        package Wild constant Real a = 2, b = 2, c = 2; end Wild;
        package P
          constant Real c = 3;
          model M import Wild.*; import Named.{a, b}; Real a; Real y = a + b + c; end M;
        end P;";
    assert_snapshot!(check("P.M", model), @"
    Wild: class Wild
    Named.a: component Named.a
    Named.b: component Named.b
    a: component P.M.a
    b: component Named.b (import)
    c: component Wild.c (wildcard import)
    ");
}

#[test]
fn imported_name_is_looked_up_from_the_top_level() {
    let model = "
        package P
          package Q constant Real a = 1; end Q;
          model M import Q.a; end M;
        end P;";
    assert_snapshot!(check("P.M", model), @"Q.a: absent");
}

#[test]
fn imports_reach_nested_classes() {
    let model = "
        package Q constant Real a = 1; end Q;
        package P import Q.a; model M Real y = a; end M; end P;";
    assert_snapshot!(check("P.M", model), @"a: component Q.a (import)");
}

#[test]
fn imports_are_not_inherited() {
    let model = "
        package Q constant Real a = 1; end Q;
        model Base import Q.a; end Base;
        model M extends Base; Real y = a; end M;";
    assert_snapshot!(check("M", model), @"
    Base: class Base
    a: absent
    ");
}

#[test]
fn broken_import_still_hides_the_enclosing_class() {
    let model = "
        package P
          constant Real a = 1;
          model M import Missing.a; Real y = a; end M;
        end P;";
    assert_snapshot!(check("P.M", model), @"
    Missing.a: absent
    a: unknown (import)
    ");
}

#[test]
fn wildcard_of_an_unknown_package_does_not_hide_what_is_found() {
    let model = "
        package Q constant Real a = 1; end Q;
        model M import Lib.*; import Q.*; Real y = a + b; end M;";
    assert_snapshot!(check("M", model), @"
    Lib: opaque class Lib
    Q: class Q
    a: component Q.a (wildcard import)
    b: unknown (wildcard import)
    ");
}
