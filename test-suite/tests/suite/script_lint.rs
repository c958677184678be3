//! `moconv script lint` finds faults in a conversion script or a `conversion` annotation.

use insta::assert_snapshot;

use crate::folders::corpus;
use crate::sandbox::Sandbox;

#[test]
fn a_correct_library_has_no_findings() {
    Sandbox::with_library().run("script lint ../new/Modelica.mo").exits(0).has_no_diagnostics();
}

#[test]
fn each_fault_of_a_script_is_found() {
    let script = r#"clear
convertClass("L.A", "L.B"); convertClass("L.A", "L.B");
convertClass("L.A", "L.C");
convertElement("L.A", {"a", "b"}, {"x"});
convertModifiers("L.A", {"p"}, {"x=%q%"});
convertModifiers("L.B", {"p", "q=1"}, {"x=%p%*%q%"});
convertModifiers("L.C", {"p"}, {"x"});
convertElement("L.A", "u[1]", "u");
convertElement("L.A", "R", "transpose(R)");
convertModifiers("L.D", {"p"}, {"x=1"}); convertModifiers("L.E", {"p"}, {}); convertClass("L.F", "L.F");
convertClass("L.D" "L.E");"#;
    let sandbox = Sandbox::new();
    sandbox.write("s.mos", script);
    let output = sandbox.run("script lint s.mos --format json").exits(1);
    assert_snapshot!(output.findings(), @"
    1:1 warning nonstandard-rule
    2:29 warning duplicate-rule
    3:1 error rule-conflict
    4:1 error bad-script
    5:1 error bad-placeholder
    6:1 error bad-placeholder
    7:1 warning valueless-modifier
    8:1 warning nonstandard-rule
    9:1 error unsupported-rule
    10:1 warning dropped-value
    10:73 warning nonstandard-rule
    10:78 warning idle-rule
    11:20 error bad-script
    ");
    output.assert_line_mentions(5, "%q%");
    output.assert_line_mentions(6, "%p%");
    output.assert_line_mentions(7, r#"convertElement("L.C", "p", "x");"#);
    output.assert_line_mentions(10, "x=%p%");
    output.assert_line_mentions(10, r#"fill("", 0)"#);
}

#[test]
fn each_fault_of_a_conversion_annotation_is_found() {
    let package = r#"package L model B end B; annotation(version="5", conversion(
  from(version="1", to="2", script="gone.mos"),
  from(version="3", script="L_3_to_4.mos"),
  from(version={"3", "4"}, change={convertClass("L.A", "L.Nowhere"), convertElement("L.B", "x", "y")}),
  from(script="x.mos"))); end L;"#;
    let sandbox = Sandbox::new();
    sandbox.write("L/package.mo", package);
    sandbox.write("L/L_3_to_4.mos", r#"convertClass("L.Z", "L.B")"#);
    let output = sandbox.run("script lint L --format json").exits(1);
    assert_snapshot!(output.findings(), @"
    2:3 error no-path
    3:3 warning omitted-to
    4:3 error bad-annotation
    5:3 error bad-annotation
    2:3 error bad-script
    4:36 error missing-target
    4:70 error missing-target
    ");
    output.assert_line_mentions(2, "L/gone.mos");
    output.assert_line_mentions(3, r#"to="4""#);
    output.assert_line_mentions(4, "`L.Nowhere`");
    output.assert_line_mentions(4, "`L.B.y`");
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_scripts_of_buildings_have_modifiers_without_a_value() {
    let arguments = ["script", "lint", &corpus("buildings-13"), "-L", &corpus("msl-4.1.0"), "--format", "json"];
    let findings = Sandbox::new().run_with(&arguments).exits(1).findings();
    assert_eq!(findings.matches("valueless-modifier").count(), 71);
}
