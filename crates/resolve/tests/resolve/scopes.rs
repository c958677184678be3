//! The first identifier of a name is looked up from the innermost scope outwards.

use insta::assert_snapshot;
use moconv_fixture::Fixture;

use crate::{check, check_with};

#[test]
fn own_element_hides_that_of_the_enclosing_class() {
    let model = "
        package P
          constant Real a = 1, b = 2;
          model M Real a; Real y = a + b; end M;
        end P;";
    assert_snapshot!(check("P.M", model), @"
    a: component P.M.a
    b: component P.b
    ");
}

#[test]
fn dotted_name_goes_through_classes_and_components() {
    let model = "
        package P connector Pin Real v; end Pin; model R Pin p; end R; end P;
        model M P.R r; Real y = r.p.v; end M;";
    assert_snapshot!(check("M", model), @"
    P.R: class P.R
    r.p.v: component P.Pin.v
    ");
}

#[test]
fn first_identifier_decides_even_if_the_rest_is_absent() {
    let model = "
        package Q model A end A; end Q;
        package P
          package Q end Q;
          model M Q.A inner_one; .Q.A outer_one; end M;
        end P;";
    assert_snapshot!(check("P.M", model), @"
    Q.A: absent at A
    Q.A: class Q.A
    ");
}

#[test]
fn encapsulated_class_sees_only_imports_and_predefined_names() {
    let model = "
        package P
          constant Real hidden = 1, imported = 2;
          encapsulated model M
            import P.imported;
            Real y = hidden + P.hidden + .P.hidden + imported + sin(time);
          end M;
        end P;";
    assert_snapshot!(check("P.M", model), @"
    P.imported: component P.imported
    hidden: absent
    P.hidden: absent
    P.hidden: component P.hidden
    imported: component P.imported (import)
    sin: value (predefined)
    time: value (predefined)
    ");
}

#[test]
fn encapsulated_package_ends_the_lookup_for_the_classes_in_it() {
    let model = "
        package P
          constant Real outside = 1;
          encapsulated package E
            constant Real inside = 2;
            model M Real y = inside + outside; end M;
          end E;
        end P;";
    assert_snapshot!(check("P.E.M", model), @"
    inside: component P.E.inside
    outside: absent
    ");
}

#[test]
fn short_class_has_no_scope_of_its_own() {
    let model = "
        package P
          constant Real k = 1;
          model Gain parameter Real k; end Gain;
          model Short = Gain(k = k);
        end P;";
    assert_snapshot!(check("P.Short", model), @"
    Gain: class P.Gain
    k: component P.k
    ");
}

#[test]
fn declaration_can_hide_a_built_in_function_but_not_a_reserved_type() {
    let model = "
        model M
          function sin end sin;
          model Integer end Integer;
          Integer i = sin() + cos(0);
        end M;";
    assert_snapshot!(check("M", model), @"
    Integer: class Integer (predefined)
    sin: class M.sin
    cos: value (predefined)
    ");
}

#[test]
fn enumerations_have_literals_and_attributes() {
    let model = "
        type Size = enumeration(small, large);
        model M Real y[:] = {Size.small, Size.start, Size.medium, StateSelect.never}; end M;";
    assert_snapshot!(check("M", model), @"
    Size.small: value
    Size.start: value
    Size.medium: absent at medium
    StateSelect.never: value (predefined)
    ");
}

#[test]
fn large_class_finds_the_first_of_two_elements_with_one_name() {
    let model = "
        record First Real x; end First;
        model M
          First twice;
          Real a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q;
          Real twice;
          Real y = twice.x + q;
        end M;";
    assert_snapshot!(check("M", model), @"
    First: class First
    twice.x: component First.x
    q: component M.q
    ");
}

#[test]
fn within_clause_puts_a_class_into_a_library() {
    let library = "package Lib package Sub model Neighbour end Neighbour; end Sub; end Lib;";
    let model = "within Lib.Sub; model M Neighbour n; end M;";
    let texts = Fixture::of(model).library(library);
    assert_snapshot!(check_with("Lib.Sub.M", texts), @"Neighbour: class Lib.Sub.Neighbour");
}

#[test]
fn package_has_the_classes_in_its_folder() {
    let texts =
        Fixture::of("model M Lib.Inside a; Lib.File b; Lib.Sub.Deep c; Lib.Resources d; Lib.Secret.X e; end M;")
            .library_file("package.mo", "package Lib model Inside end Inside; end Lib;")
            .library_file("File.mo", "within Lib; model File end File;")
            .library_file("Sub/package.mo", "within Lib; package Sub end Sub;")
            .library_file("Sub/Deep.mo", "within Lib.Sub; model Deep end Deep;")
            .library_file("Resources/readme.txt", "This folder is not a package.")
            .library_file("Secret.moe", "This class is encrypted.");
    assert_snapshot!(check_with("M", texts), @"
    Lib.Inside: class Lib.Inside
    Lib.File: class Lib.File
    Lib.Sub.Deep: class Lib.Sub.Deep
    Lib.Resources: absent at Resources
    Lib.Secret.X: unknown at X
    ");
}
