//! A redeclaration changes which members an element has.

use insta::assert_snapshot;

const CLASSES: &str = "
    model Resistor Real r; end Resistor;
    model Heated Real heat; end Heated;
    model Lamp Real light; end Lamp;
    model Circuit replaceable Resistor load; end Circuit;
    model Generic replaceable model Load = Resistor; Load load; end Generic;";

/// The names in the class `M` of `model`, which can use [`CLASSES`].
fn check(model: &str) -> String {
    crate::check("M", &format!("{CLASSES} {model}"))
}

#[test]
fn component_is_redeclared_in_a_modification() {
    let model = "model M Circuit c(redeclare Lamp load); Real y = c.load.light + c.load.r; end M;";
    assert_snapshot!(check(model), @"
    Circuit: class Circuit
    Lamp: class Lamp
    c.load.light: component Lamp.light
    c.load.r: absent at r
    ");
}

#[test]
fn component_is_redeclared_in_an_extends_clause() {
    let model = "model M extends Circuit(redeclare Lamp load); Real y = load.light; end M;";
    assert_snapshot!(check(model), @"
    Circuit: class Circuit
    Lamp: class Lamp
    load.light: component Lamp.light
    ");
}

#[test]
fn component_is_redeclared_as_an_element() {
    let model = "model M extends Circuit; redeclare Lamp load; Real y = load.light; end M;";
    assert_snapshot!(check(model), @"
    Circuit: class Circuit
    Lamp: class Lamp
    load.light: component Lamp.light
    ");
}

#[test]
fn outermost_redeclaration_wins() {
    let model = "
        model Warm extends Circuit(redeclare replaceable Heated load); end Warm;
        model M Warm warm, lit(redeclare Lamp load); Real y = warm.load.heat + lit.load.light + lit.load.heat; end M;";
    assert_snapshot!(check(model), @"
    Warm: class Warm
    Lamp: class Lamp
    warm.load.heat: component Heated.heat
    lit.load.light: component Lamp.light
    lit.load.heat: absent at heat
    ");
}

#[test]
fn redeclared_class_changes_the_components_that_have_it_as_their_type() {
    let model = "
        model M Generic g(redeclare model Load = Lamp); Real y = g.load.light; g.Load other; end M;";
    assert_snapshot!(check(model), @"
    Generic: class Generic
    Lamp: class Lamp
    g.load.light: component Lamp.light
    g.Load: inline class M.Load
    ");
}

#[test]
fn redeclaration_reaches_into_a_component_in_both_spellings() {
    let model = "
        model Box Circuit c; end Box;
        model Shelf Box box; end Shelf;
        model M
          Shelf nested(box(c(redeclare Lamp load))), dotted(box.c(redeclare Heated load));
          Real y = nested.box.c.load.light + dotted.box.c.load.heat;
        end M;";
    assert_snapshot!(check(model), @"
    Shelf: class Shelf
    Lamp: class Lamp
    Heated: class Heated
    nested.box.c.load.light: component Lamp.light
    dotted.box.c.load.heat: component Heated.heat
    ");
}

#[test]
fn redeclaration_in_a_constraining_clause_counts() {
    let model = "
        model M
          replaceable Circuit c constrainedby Circuit(redeclare Lamp load);
          Real y = c.load.light;
        end M;";
    assert_snapshot!(check(model), @"
    Circuit: class Circuit
    Circuit: class Circuit
    Lamp: class Lamp
    c.load.light: component Lamp.light
    ");
}

#[test]
fn new_type_is_looked_up_where_the_redeclaration_is_written() {
    let model = "
        model M
          model Resistor Real local; end Resistor;
          Circuit c(redeclare Resistor load);
          Real y = c.load.local;
        end M;";
    assert_snapshot!(check(model), @"
    Circuit: class Circuit
    Resistor: class M.Resistor
    c.load.local: component M.Resistor.local
    ");
}

#[test]
fn inherited_class_sees_the_redeclarations_of_the_package_that_inherits_it() {
    let model = "
        package Base replaceable model Load = Resistor; model Rig Load load; end Rig; end Base;
        package Lit extends Base(redeclare model Load = Lamp); end Lit;
        model M Base.Rig plain; Lit.Rig lit; Real y = plain.load.r + lit.load.light; end M;";
    assert_snapshot!(check(model), @"
    Base.Rig: class Base.Rig
    Lit.Rig: class Base.Rig
    plain.load.r: component Resistor.r
    lit.load.light: component Lamp.light
    ");
}

#[test]
fn class_extends_inherits_from_the_class_that_it_replaces() {
    let model = "
        package Base replaceable record State Real p; end State; end Base;
        package Water extends Base; redeclare record extends State Real h; end State; end Water;
        model M Water.State state; Real y = state.p + state.h; end M;";
    assert_snapshot!(check(model), @"
    Water.State: class Water.State
    state.p: component Base.State.p
    state.h: component Water.State.h
    ");
}

#[test]
fn class_that_is_redeclared_to_its_own_name_has_the_members_of_the_outer_one() {
    let model = "
        model Load Real outside; end Load;
        model M extends Generic(redeclare model Load = Load); Real y = load.outside; end M;";
    assert_snapshot!(check(model), @"
    Generic: class Generic
    Load: inline class M.Load
    load.outside: component Load.outside
    ");
}
