//! The use cases of the conversion proposal and the examples of the specification, against a stand-in library.

use insta::assert_snapshot;
use moconv::Request;

use crate::sandbox::{Sandbox, fixtures, model};

/// The converted body and the diagnostics, which must be the same with and without the old library.
fn convert(body: &str) -> String {
    let request = Request::new(["M.mo"]).text("M.mo", model(body)).library_path(fixtures().join("standin/4.0.0"));
    let report = request.preview().unwrap();
    assert_eq!(report, request.library_path(fixtures().join("standin/3.2.3")).preview().unwrap());
    let lines = report.files[0].converted_text().unwrap().lines().skip(1);
    let body = lines.filter(|line| !matches!(*line, "end M;" | "  annotation(uses(Modelica(version=\"4.0.0\")));"));
    body.map(str::to_owned).chain(report.diagnostics.iter().map(ToString::to_string)).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_misspelled_parameter_is_renamed() {
    assert_snapshot!(convert("Modelica.Mechanics.World world(mue=2);\nfunction f = Modelica.Mechanics.World.gravity(mue=world.mue);\nReal g = world.gravity(mue=4);"), @"
    Modelica.Mechanics.World world(mu=2);
    function f = Modelica.Mechanics.World.gravity(mu=world.mu);
    Real g = world.gravity(mu=4);
    ");
}

#[test]
fn own_parameter_keeps_its_name() {
    assert_snapshot!(convert("parameter Real freqHz; Modelica.Blocks.Sine s(freqHz=freqHz);"), @"parameter Real freqHz; Modelica.Blocks.Sine s(f=freqHz);");
}

#[test]
fn a_restructured_package_is_followed_by_the_longest_match() {
    assert_snapshot!(convert("import SI = Modelica.SIunits;\nSI.Length x;\nSI.Temp_K t = SI.Conversions.from_degC(c);\nSI.Temp_C c;"), @"
    import Modelica.Units.SI;
    SI.Length x;
    SI.Temperature t = Modelica.Units.Conversions.from_degC(c);
    Modelica.Units.NonSI.Temperature_degC c;
    ");
}

#[test]
fn a_parameter_changes_its_unit_or_becomes_an_attribute() {
    assert_snapshot!(convert("Modelica.Mechanics.Box box(density = 2 + 0.7);\nModelica.Mechanics.Inertia wheel(final phi_start=1 \"at rest\", J=2);"), @r#"
    Modelica.Mechanics.Box box(density = (2 + 0.7)*1000);
    Modelica.Mechanics.Components.Inertia wheel(final phi.start=1 "at rest", J=2);
    "#);
}

#[test]
fn parameters_are_recomputed_from_each_other() {
    assert_snapshot!(convert("Modelica.Blocks.Plane plane(y0=2, k2=1);\nModelica.Blocks.Shown shown(Value=10, hideConnector=true);"), @"
    Modelica.Blocks.Plane plane(y0=2, k1=0, k2=2);
    Modelica.Blocks.Display shown(number=10, use_numberPort=not true);
    ");
}

#[test]
fn a_parameter_is_removed() {
    assert_snapshot!(convert("Modelica.Blocks.Limiter a(limitsAtInit=true), b(uMax=1, /* kept */ limitsAtInit=false);"), @"Modelica.Blocks.Limiter a, b(uMax=1 /* kept */ );");
}

#[test]
fn classes_are_merged() {
    assert_snapshot!(convert("Modelica.Thermal.IsolatedPipe a;\nModelica.Thermal.HeatedPipe b[2](each m=1);"), @"
    Modelica.Thermal.Pipe a(useHeatPort=false);
    Modelica.Thermal.Pipe b[2](each m=1, each useHeatPort=true);
    ");
}

#[test]
fn a_class_is_split() {
    assert_snapshot!(convert("Modelica.Mechanics.Joint a(planar=false), b(n=1, planar=true);"), @"
    Modelica.Mechanics.Joint a;
    Modelica.Mechanics.PlanarJoint b(n=1);
    ");
}

#[test]
fn a_class_moves_to_the_obsolete_library() {
    assert_snapshot!(convert("Modelica.Blocks.Legacy legacy(k=1);"), @r#"
    ObsoleteModelica4.Legacy legacy(k=1);
      annotation(uses(Modelica(version="4.0.0"), ObsoleteModelica4(version="4.0.0")));
    M.mo:2:1: `ObsoleteModelica4.Legacy` is obsolete: use a gain instead [obsolete]
    "#);
}

#[test]
fn a_class_without_a_successor_gets_a_message() {
    assert_snapshot!(convert("Modelica.Blocks.Internal internal;"), @"
    Modelica.Blocks.Internal internal;
    M.mo:2:1: `Modelica.Blocks.Internal` cannot be converted: It was never meant for use. [library-message]
    ");
}

#[test]
fn cardinality_becomes_a_parameter() {
    assert_snapshot!(convert("Modelica.Mechanics.Gear held, free;\nModelica.Mechanics.Flange housing;\nequation connect(held.bearing, housing);"), @"
    Modelica.Mechanics.Components.Gear held(useSupport=true), free;
    Modelica.Mechanics.Flange housing;
    equation connect(held.support, housing);
    ");
}

#[test]
fn a_derived_class_that_connects_a_port_says_so() {
    assert_snapshot!(convert("model A Modelica.Mechanics.Gear gear; end A;\nmodel B extends A; Modelica.Mechanics.Flange f; equation connect(gear.bearing, f); end B;"), @"
    model A Modelica.Mechanics.Components.Gear gear; end A;
    model B extends A(gear(useSupport=true)); Modelica.Mechanics.Flange f; equation connect(gear.support, f); end B;
    ");
}

#[test]
fn elements_follow_inheritance_among_the_users_models() {
    assert_snapshot!(convert("model A import Modelica.Misnamed; extends Misnamed.Actual; end A;\nmodel B extends A; Real b = bad; end B;"), @"
    model A import Misnamed = Modelica.Named; extends Misnamed.Actual; end A;
    model B extends A; Real b = correct; end B;
    ");
}

#[test]
fn the_example_of_the_manual_converts_and_checks() {
    let sandbox = Sandbox::new();
    sandbox.copy(fixtures().join("../../docs/example"), ".");
    sandbox.run("check Waterworks -L libraries").exits(0);
    let ran = sandbox.run("convert Waterworks -L libraries --diff").exits(0);
    assert_snapshot!("example", ran.text() + &ran.stderr);
    sandbox.run("convert Waterworks -L libraries").exits(0);
    sandbox.run("check Waterworks -L libraries").exits(0);
}
