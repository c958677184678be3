//! The use cases of the conversion proposal and the examples of the specification, against a stand-in library.

use insta::assert_snapshot;
use moconv::{Report, Request};

use crate::folders::{fixtures, in_repository};
use crate::sandbox::{Sandbox, model};

/// The lines around the body of a converted model, when `uses` has only been raised.
const FRAME: [&str; 3] = ["model M", "  annotation(uses(Modelica(version=\"4.0.0\")));", "end M;"];

/// The report must be the same with and without the old library.
fn preview(body: &str) -> Report {
    let request = Request::new(["M.mo"]).text("M.mo", model(body)).library_path(fixtures().join("standin/4.0.0"));
    let report = request.preview().unwrap();
    let with_old_library = request.library_path(fixtures().join("standin/3.2.3")).preview().unwrap();
    assert_eq!((&report.files, &report.diagnostics), (&with_old_library.files, &with_old_library.diagnostics));
    report
}

/// The converted body, and the place and the code of each diagnostic.
fn convert(body: &str) -> String {
    let report = preview(body);
    let mut lines = Vec::new();
    for line in report.files[0].converted_text().unwrap().lines() {
        if !FRAME.contains(&line) {
            lines.push(line.to_owned());
        }
    }
    for diagnostic in &report.diagnostics {
        lines.push(format!("{} {}", diagnostic.place.as_ref().unwrap(), diagnostic.code));
    }
    lines.join("\n")
}

#[test]
fn a_misspelled_parameter_is_renamed() {
    let body = "\
Modelica.Mechanics.World world(mue=2);
function f = Modelica.Mechanics.World.gravity(mue=world.mue);
Real g = world.gravity(mue=4);";
    assert_snapshot!(convert(body), @"
    Modelica.Mechanics.World world(mu=2);
    function f = Modelica.Mechanics.World.gravity(mu=world.mu);
    Real g = world.gravity(mu=4);
    ");
}

#[test]
fn own_parameter_keeps_its_name() {
    let body = "parameter Real freqHz; Modelica.Blocks.Sine s(freqHz=freqHz);";
    assert_snapshot!(convert(body), @"parameter Real freqHz; Modelica.Blocks.Sine s(f=freqHz);");
}

#[test]
fn a_restructured_package_is_followed_by_the_longest_match() {
    let body = "\
import SI = Modelica.SIunits;
SI.Length x;
SI.Temp_K t = SI.Conversions.from_degC(c);
SI.Temp_C c;";
    assert_snapshot!(convert(body), @"
    import Modelica.Units.SI;
    SI.Length x;
    SI.Temperature t = Modelica.Units.Conversions.from_degC(c);
    Modelica.Units.NonSI.Temperature_degC c;
    ");
}

#[test]
fn a_parameter_changes_its_unit_or_becomes_an_attribute() {
    let body = "\
Modelica.Mechanics.Box box(density = 2 + 0.7);
Modelica.Mechanics.Inertia wheel(final phi_start=1 \"at rest\", J=2);";
    assert_snapshot!(convert(body), @r#"
    Modelica.Mechanics.Box box(density = (2 + 0.7)*1000);
    Modelica.Mechanics.Components.Inertia wheel(final phi.start=1 "at rest", J=2);
    "#);
}

#[test]
fn parameters_are_recomputed_from_each_other() {
    let body = "\
Modelica.Blocks.Plane plane(y0=2, k2=1);
Modelica.Blocks.Shown shown(Value=10, hideConnector=true);";
    assert_snapshot!(convert(body), @"
    Modelica.Blocks.Plane plane(y0=2, k1=0, k2=2);
    Modelica.Blocks.Display shown(number=10, use_numberPort=not true);
    ");
}

#[test]
fn a_parameter_is_removed() {
    let body = "Modelica.Blocks.Limiter a(limitsAtInit=true), b(uMax=1, /* kept */ limitsAtInit=false);";
    assert_snapshot!(convert(body), @"Modelica.Blocks.Limiter a, b(uMax=1 /* kept */ );");
}

#[test]
fn classes_are_merged() {
    let body = "\
Modelica.Thermal.IsolatedPipe a;
Modelica.Thermal.HeatedPipe b[2](each m=1);";
    assert_snapshot!(convert(body), @"
    Modelica.Thermal.Pipe a(useHeatPort=false);
    Modelica.Thermal.Pipe b[2](each m=1, each useHeatPort=true);
    ");
}

#[test]
fn a_class_is_split() {
    let body = "Modelica.Mechanics.Joint a(planar=false), b(n=1, planar=true);";
    assert_snapshot!(convert(body), @"
    Modelica.Mechanics.Joint a;
    Modelica.Mechanics.PlanarJoint b(n=1);
    ");
}

#[test]
fn a_class_moves_to_the_obsolete_library() {
    let body = "Modelica.Blocks.Legacy legacy(k=1);";
    assert_snapshot!(convert(body), @r#"
    ObsoleteModelica4.Legacy legacy(k=1);
      annotation(uses(Modelica(version="4.0.0"), ObsoleteModelica4(version="4.0.0")));
    M.mo:2:1 obsolete
    "#);
    assert!(preview(body).diagnostics[0].message.contains("use a gain instead"));
}

#[test]
fn a_class_without_a_successor_gets_a_message() {
    let body = "Modelica.Blocks.Internal internal;";
    assert_snapshot!(convert(body), @"
    Modelica.Blocks.Internal internal;
    M.mo:2:1 library-message
    ");
    assert!(preview(body).diagnostics[0].message.contains("It was never meant for use."));
}

#[test]
fn a_connection_becomes_a_parameter() {
    let body = "\
Modelica.Mechanics.Gear held, free;
Modelica.Mechanics.Flange housing;
equation connect(held.bearing, housing);";
    assert_snapshot!(convert(body), @"
    Modelica.Mechanics.Components.Gear held(useSupport=true), free;
    Modelica.Mechanics.Flange housing;
    equation connect(held.support, housing);
    ");
}

#[test]
fn a_derived_class_that_connects_a_port_gets_the_modifier() {
    let body = "\
model A Modelica.Mechanics.Gear gear; end A;
model B extends A; Modelica.Mechanics.Flange f; equation connect(gear.bearing, f); end B;";
    assert_snapshot!(convert(body), @"
    model A Modelica.Mechanics.Components.Gear gear; end A;
    model B extends A(gear(useSupport=true)); Modelica.Mechanics.Flange f; equation connect(gear.support, f); end B;
    ");
}

#[test]
fn elements_follow_inheritance_among_the_users_models() {
    let body = "\
model A import Modelica.Misnamed; extends Misnamed.Actual; end A;
model B extends A; Real b = bad; end B;";
    assert_snapshot!(convert(body), @"
    model A import Misnamed = Modelica.Named; extends Misnamed.Actual; end A;
    model B extends A; Real b = correct; end B;
    ");
}

#[test]
fn the_example_of_the_manual_converts_and_checks() {
    let sandbox = Sandbox::new();
    sandbox.copy(in_repository("docs/example"), ".");
    sandbox.run("check Waterworks -L libraries").exits(0);
    let output = sandbox.run("convert Waterworks -L libraries --diff").exits(0);
    assert_snapshot!("example", output.text() + &output.stderr);
    sandbox.run("convert Waterworks -L libraries").exits(0);
    sandbox.run("check Waterworks -L libraries").exits(0);
}
