//! A name is absent only if lookup has seen every place that could hold it. Otherwise it is unknown.

use insta::assert_snapshot;

use crate::check;

#[test]
fn name_that_no_class_declares_is_absent() {
    let model = "record R Real x; end R; model M R r; Real y = r.x + r.z + z; Other.A a; end M;";
    assert_snapshot!(check("M", model), @"
    R: class R
    r.x: component R.x
    r.z: absent at z
    z: absent
    Other.A: absent
    ");
}

#[test]
fn members_of_a_library_that_is_not_installed_are_unknown() {
    let model = "model M import Lib; Lib.A a; Real y = a.x; end M;";
    assert_snapshot!(check("M", model), @"
    Lib: opaque class Lib
    Lib.A: unknown at A (import)
    a.x: unknown at x
    ");
}

#[test]
fn class_with_an_unknown_base_may_have_any_member() {
    let model = "
        package P
          constant Real outer_one = 1;
          model M extends Lib.Base; Real own; Real y = own + outer_one + other; end M;
        end P;";
    assert_snapshot!(check("P.M", model), @"
    Lib.Base: unknown at Base
    own: component P.M.own
    outer_one: component P.outer_one
    other: unknown
    ");
}

#[test]
fn absent_type_is_not_reported_again_at_each_use() {
    let model = "model M Missing m; Real y = m.x; end M;";
    assert_snapshot!(check("M", model), @"
    Missing: absent
    m.x: unknown at x
    ");
}

#[test]
fn class_with_a_syntax_error_may_have_the_members_that_the_broken_text_can_give() {
    let model = "
        record Damaged Real x; Real z +; end Damaged;
        record Heir extends Base(; end Heir;
        model M Damaged d; Heir h; Real y = d.x + d.z + d.w + h.w; end M;";
    assert_snapshot!(check("M", model), @"
    Damaged: class Damaged
    Heir: class Heir
    d.x: component Damaged.x
    d.z: unknown at z
    d.w: absent at w
    h.w: unknown at w
    ");
}

#[test]
fn expandable_connector_and_open_enumeration_have_any_member() {
    let model = "
        expandable connector Bus end Bus;
        type Open = enumeration(:);
        model M Bus bus; Real y = bus.speed + Open.any; end M;";
    assert_snapshot!(check("M", model), @"
    Bus: class Bus
    bus.speed: unknown at speed
    Open.any: unknown at any
    ");
}

#[test]
fn members_of_a_built_in_value_are_unknown() {
    let model = "model M equation Connections.root(); end M;";
    assert_snapshot!(check("M", model), @"Connections.root: unknown at root (predefined)");
}
