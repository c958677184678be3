//! A default or a constant that has another value in the new version, and `--keep-defaults`.

use crate::upgrade::{Upgrade, WITH_BOTH, WITH_NEW};

const GAIN: &str = "model A parameter Real k=1; parameter Real j=5; Real y=k*j; end A;";
const OWN_GAIN: &str = "model C parameter Real k=7; end C;";
const FUNCTION: &str = "function f input Real u; input Real k=1; input Real j=3; output Real y=u*k+j; end f;";
const DEFAULT: &[&str] = &["other-default"];

fn gain() -> Upgrade {
    Upgrade::of(GAIN).change("k=1", "k=2")
}

#[test]
fn the_finding_has_both_values_and_the_fix() {
    let sandbox = gain().sandbox("Lib.A a;");
    sandbox.run(WITH_BOTH).exits(1).reports("other-default", &["M.mo:2", "`k`", "`1`", "`2`", "`k=1`"]);
    assert!(sandbox.read("M.mo").contains("Lib.A a;"), "only --keep-defaults writes the old value");
}

#[test]
fn each_way_to_rely_on_a_default_is_reported() {
    for body in [
        "Lib.A a[3];",
        "extends Lib.A;",
        "model B = Lib.A(j=2); B b;",
        // Another file can use `B` too.
        "model B = Lib.A(j=2); B b(k=3);",
        "partial model B Lib.A a; end B; extends B(a(k=3));",
        "Lib.A a(k(min=0));",
        "import X = Lib.A; X a;",
        "parameter Boolean on=true; Lib.A a if on;",
        "model B Lib.A a; end B; B b1(a.k=3); B b2;",
        &format!("{OWN_GAIN} model B replaceable C c; end B; B b(redeclare Lib.A c);"),
    ] {
        gain().gives(body, DEFAULT);
    }
}

#[test]
fn an_instance_that_sets_the_value_is_not_reported() {
    for body in [
        "Lib.A a(k=3);",
        "replaceable Lib.A a constrainedby Lib.A(k=4);",
        "Lib.A a if false;",
        "inner Lib.A a(k=3); model B outer Lib.A a; end B; B b;",
        &format!("{OWN_GAIN} model B replaceable C c(k=9); end B; B b(redeclare Lib.A c);"),
    ] {
        gain().gives(body, &[]);
    }
}

#[test]
fn a_value_that_the_library_keeps_for_a_redeclaration_counts_as_set() {
    let with = |wrapper: &str| Upgrade::of(&format!("{GAIN} model W {wrapper} end W;")).change("k=1", "k=2");
    with("replaceable A a(k=9);").convert("Lib.W w(redeclare Lib.A a);").exits(0);
    with("replaceable model X = A constrainedby A(k=9); X x;").convert("Lib.W w(redeclare model X = Lib.A);").exits(0);
}

#[test]
fn the_same_value_in_another_form_is_no_change() {
    let library = "constant Real two=2; type E = enumeration(a, b);
        model A parameter Real j=1, k=2*j, z[3]={0,0,0}, t=2, s(start=1); parameter E e=E.b; end A;";
    let upgrade = Upgrade::of(library).change("2*j", "j*2.0").change("{0,0,0}", "zeros(3)").change("t=2", "t=two");
    let upgrade = upgrade.change("s(start=1)", "s=1").change("(a, b)", "(a, c, b)");
    upgrade.gives("parameter Real p; Lib.A a; Lib.A b(j=p);", &[]);
}

#[test]
fn a_default_is_evaluated_with_the_parameters_of_the_instance() {
    let upgrade = Upgrade::of("model A parameter Real j=1; parameter Real k=2*j; end A;").change("2*j", "2");
    upgrade.gives("Lib.A a(j=1);", &[]);
    upgrade.convert("Lib.A a(j=4);").exits(1).reports("other-default", &["`k`"]);
}

#[test]
fn values_of_every_type_are_compared() {
    for (declaration, old, new) in [
        ("parameter Real k=1e-15;", "1e-15", "1e-18"),
        ("parameter Real k[2]={1,2};", "{1,2}", "{1,3}"),
        ("parameter Boolean k=true;", "true", "false"),
        ("parameter String k=\"x\";", "\"x\"", "\"y\""),
        ("type E = enumeration(a, b); parameter E k=E.a;", "E.a", "E.b"),
        ("parameter Real k(start=1);", "start=1", "start=2"),
    ] {
        Upgrade::of(&format!("model A {declaration} end A;")).change(old, new).gives("Lib.A a;", DEFAULT);
    }
}

#[test]
fn a_fixed_start_value_counts_as_a_default() {
    let upgrade = Upgrade::of("model A Real x(start=1); equation der(x)=-x; end A;").change("start=1", "start=2");
    upgrade.convert("Lib.A a(x(fixed=true));").exits(1).reports("other-default", &["`x.start`"]);
    upgrade.convert("Lib.A a(x(fixed=true, start=5));").exits(0);
}

#[test]
fn what_only_shows_in_an_animation_is_no_change() {
    let library = "model A parameter Boolean animation=true; Real x(displayUnit=\"mm\")=1 \"Old\"; end A;";
    Upgrade::of(library).change("true", "false").change("mm", "cm").change("Old", "New").gives("Lib.A a;", &[]);
}

#[test]
fn rules_are_applied_before_the_comparison() {
    gain().rule(r#"convertModifiers("Lib.A", fill("", 0), {"k=1"})"#).gives("Lib.A a;", &[]);
    let renamed = || Upgrade::of(GAIN).change("k*j", "g*j").rule(r#"convertElement("Lib.A", "k", "g")"#);
    renamed().change("k=1", "g=1").gives("Lib.A a;", &[]);
    assert_eq!(renamed().change("k=1", "g=2").kept("Lib.A a;"), "Lib.A a(g=1);");
}

#[test]
fn keep_defaults_writes_the_old_value() {
    assert_eq!(gain().kept("Lib.A a;"), "Lib.A a(k=1);");
    assert_eq!(gain().kept("Lib.A a(j=2) \"Gain\", b(k=3);"), "Lib.A a(j=2, k=1) \"Gain\", b(k=3);");
    assert_eq!(gain().kept("Lib.A a[3];"), "Lib.A a[3](each k=1);");
    assert_eq!(gain().kept("extends Lib.A;"), "extends Lib.A(k=1);");
}

#[test]
fn keep_defaults_reaches_into_a_component_of_the_library() {
    let upgrade = Upgrade::of(&format!("{GAIN} model W A a; end W;")).change("k=1", "k=2");
    assert_eq!(upgrade.kept("Lib.W w;"), "Lib.W w(a.k=1);");
    upgrade.convert("Lib.W w(a(k=2));").exits(0);
}

#[test]
fn keep_defaults_writes_an_expression_in_the_names_of_the_instance() {
    let upgrade = Upgrade::of("model A parameter Real j=1; parameter Real k=2*j; end A;").change("2*j", "3*j");
    assert_eq!(upgrade.kept("parameter Real j; Lib.A a(j=j+1);"), "parameter Real j; Lib.A a(j=j+1, k=2*a.j);");
}

#[test]
fn keep_defaults_adds_an_argument_to_a_call() {
    let upgrade = Upgrade::of(FUNCTION).change("k=1", "k=2");
    assert_eq!(upgrade.kept("Real x=Lib.f(1, j=2) + Lib.f(1, 5);"), "Real x=Lib.f(1, j=2, k=1) + Lib.f(1, 5);");
}

#[test]
fn keep_defaults_writes_nothing_that_a_redeclaration_would_inherit() {
    let sandbox = gain().sandbox("replaceable Lib.A a;");
    sandbox.run(&format!("{WITH_BOTH} --keep-defaults")).exits(1).reports("other-default", &["`k`"]);
    assert!(sandbox.read("M.mo").contains("replaceable Lib.A a;"));
}

#[test]
fn undo_takes_back_a_kept_default() {
    let sandbox = gain().sandbox("Lib.A a;");
    let before = sandbox.read("M.mo");
    sandbox.run(&format!("{WITH_BOTH} --keep-defaults")).exits(0);
    sandbox.run("undo").exits(0);
    assert_eq!(sandbox.read("M.mo"), before);
}

#[test]
fn a_cached_run_sees_a_change_of_the_old_version() {
    let sandbox = gain().sandbox("Lib.A a;");
    let check = |libraries: &str| sandbox.run(&format!("{libraries} --check")).codes();
    assert!(check(WITH_NEW).is_empty());
    assert_eq!(check(WITH_BOTH), DEFAULT);
    assert_eq!(check(WITH_BOTH), DEFAULT);
    sandbox.replace("../old/Lib/package.mo", "k=1", "k=2.0");
    assert!(check(WITH_BOTH).is_empty());
}

#[test]
fn the_comparison_ends_on_recursive_and_huge_libraries() {
    let recursive = "model A parameter Integer n=3; parameter Real k=1; A l(n=n-1) if n>0; A r(n=n-1) if n>0; end A;";
    Upgrade::of(recursive).change("k=1", "k=2").convert("Lib.A a;").exits(1).reports("other-default", &["`k`"]);
    let cyclic = "model A parameter Real k=j+1, j=k; end A;";
    Upgrade::of(cyclic).change("j+1", "j+2").convert("Lib.A a;").says("Checked names and meaning");
    let huge = "model A parameter Real k[:]=fill(1, 2000000000); end A;";
    Upgrade::of(huge).change("fill(1", "fill(2").convert("Lib.A a;").exits(1).reports("other-default", &["`k`"]);
}

#[test]
fn script_verify_reports_the_same_default() {
    gain().verify().reports("changed-default", &["`k`"]);
    let same = Upgrade::of("model A parameter Real j=1, k=2*j; end A;").change("2*j", "j*2.0");
    same.verify().exits(0).has_no_diagnostics();
}
