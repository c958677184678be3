//! The notes on library classes that compute something else, and what the summary and the page say was checked.

use crate::upgrade::{Upgrade, WITH_BOTH, WITH_NEW};

const DECAY: &str = "model A Real x; equation der(x)=-x; end A; model W A a; end W;
    function g input Real u; output Real y; algorithm y:=u; end g; model F Real y=g(time); end F;";
const OPERATORS: &str = "operator record Z Real r;
    encapsulated operator '-'
      function negate import Lib.Z; input Z a; output Z c; algorithm c:=Z(-a.r); end negate;
      function subtract import Lib.Z; input Z a, b; output Z c; algorithm c:=Z(a.r-b.r); end subtract;
    end '-';
  end Z;
  model A Z a=Z(1), b=a-a; end A;";
const NOTE: &[&str] = &["other-equations"];

#[test]
fn a_changed_equation_is_a_note_that_the_summary_counts() {
    let output = Upgrade::of(DECAY).change("=-x", "=-2*x").convert("Lib.W w;").exits(0);
    output.reports("other-equations", &["M.mo:2", "Lib.A"]).says("1 library class in use");
}

#[test]
fn a_class_that_the_model_does_not_reach_is_not_listed() {
    Upgrade::of(DECAY).change("=-x", "=-2*x").gives("Lib.F f;", &[]);
}

#[test]
fn each_kind_of_changed_code_is_seen() {
    Upgrade::of(DECAY).change("y:=u", "y:=2*u").gives("Lib.F f;", NOTE);
    Upgrade::of(DECAY).change("g(time)", "2*g(time)").gives("Lib.F f;", NOTE);
    Upgrade::of(DECAY).change("equation der", "initial equation x=1; equation der").gives("Lib.A a;", NOTE);
    let external = "function f input Real u; output Real y; external \"C\" y=sin(u); end f;";
    Upgrade::of(external).change("sin", "cos").gives("Real y=Lib.f(1);", NOTE);
    let bases = "model B1 Real x=1; end B1; model B2 Real x=2; end B2; model A extends B1; end A;";
    Upgrade::of(bases).change("extends B1", "extends B2").gives("Lib.A a;", NOTE);
}

#[test]
fn layout_order_and_renames_are_no_change() {
    Upgrade::of(DECAY).change("der(x)=-x;", "der( x ) = (-x) \"Decay\"; // Stable.\n").gives("Lib.W w;", &[]);
    let two = "model A Real x, y; equation x=1; y=2; end A;";
    Upgrade::of(two).change("x=1; y=2;", "y=2.0; 1=x;").gives("Lib.A a;", &[]);
    let renamed = Upgrade::of(DECAY).change("Real x; equation der(x)=-x", "Real s; equation der(s)=-s");
    renamed.rule(r#"convertElement("Lib.A", "x", "s")"#).gives("Lib.W w;", &[]);
    let moved = "partial model B Real x; equation der(x)=-x; end B; model A extends B; end A;";
    Upgrade::of(DECAY).change("model A Real x; equation der(x)=-x; end A;", moved).gives("Lib.W w;", &[]);
}

#[test]
fn a_constant_is_noted_where_it_is_read() {
    let upgrade = Upgrade::of("package C constant Real c=1, d=3; end C;").change("c=1", "c=2");
    upgrade.gives("import Lib.C.*; Real x=c;", NOTE);
    upgrade.gives("package Medium = Lib.C; Real x=Medium.c;", NOTE);
    upgrade.gives("Real x=Lib.C.d;", &[]);
}

#[test]
fn a_limit_of_the_tool_counts_only_in_a_divisor() {
    let note_count = |body: &str| {
        let sandbox = Upgrade::of("constant Real eps=ModelicaServices.eps;").sandbox(body);
        for (folder, version, eps) in [("old", 1, "1e-15"), ("new", 2, "2e-16")] {
            let annotation = format!(r#"annotation(version="{version}", conversion(noneFromVersion="1"));"#);
            let services =
                format!("package ModelicaServices constant Real eps={eps}; {annotation} end ModelicaServices;");
            sandbox.write(&format!("../{folder}/ModelicaServices.mo"), services);
            let uses = format!(r#"annotation(uses(ModelicaServices(version="{version}")), "#);
            sandbox.replace(&format!("../{folder}/Lib/package.mo"), "annotation(", &uses);
        }
        sandbox.run(&format!("{WITH_BOTH} -v")).codes().iter().filter(|code| *code == "other-equations").count()
    };
    assert_eq!(note_count("Real y=1/max(time, Lib.eps);"), 1);
    assert_eq!(note_count("Real y=max(time, Lib.eps)/2;"), 0);
}

#[test]
fn the_start_value_of_a_type_counts_only_for_a_variable_with_a_memory() {
    let with = |equation: &str| {
        let library = format!("type T = Real(start=1); model A T x; equation {equation}; end A;");
        Upgrade::of(&library).change("start=1", "start=2")
    };
    with("x=time").gives("Lib.A a;", &[]);
    with("der(x)=-x").gives("Lib.A a;", NOTE);
    with("when time > 1 then x=3; end when").gives("Lib.A a;", NOTE);
}

#[test]
fn an_equation_that_follows_a_rescaling_rule_is_no_change() {
    let tank = "model A parameter Real litres; Real h; equation der(h)*litres/1000=1; end A;";
    let with = |volume: &str| {
        let upgrade = Upgrade::of(tank).change("litres/1000", volume).change("litres", "volume");
        upgrade.rule(r#"convertModifiers("Lib.A", {"litres"}, {"volume=%litres%/1000"})"#)
    };
    with("volume").gives("Lib.A a(litres=5);", &[]);
    with("volume/1000").gives("Lib.A a(litres=5);", NOTE);
}

#[test]
fn an_overloaded_operator_is_followed() {
    let upgrade = Upgrade::of(OPERATORS).change("a.r-b.r", "b.r-a.r");
    upgrade.convert("Lib.Z a=Lib.Z(1), c=a-a;").exits(0).reports("other-equations", &["subtract"]);
    upgrade.gives("Lib.A a;", NOTE);
    upgrade.gives("Lib.Z a=Lib.Z(1), c=-a;", &[]);
}

#[test]
fn the_order_of_an_enumeration_counts_only_where_the_code_depends_on_it() {
    let upgrade = Upgrade::of("type E = enumeration(a, b);").change("(a, b)", "(a, c, b)");
    upgrade.gives("parameter Lib.E e=Lib.E.b; Boolean on=e == Lib.E.b;", &[]);
    upgrade.gives("parameter Lib.E e; Integer i=Integer(e);", NOTE);
    upgrade.gives("parameter Lib.E e; Boolean on=e < Lib.E.b;", NOTE);
    upgrade.gives("parameter Real table[Lib.E]={1, 2};", NOTE);
}

#[test]
fn the_summary_and_the_json_say_what_was_checked() {
    let sandbox = Upgrade::of(DECAY).sandbox("Lib.A a;");
    sandbox.run(&format!("{WITH_NEW} --check")).says("Checked names only").says("-L");
    sandbox.run(&format!("{WITH_BOTH} --check")).says("Checked names and meaning");
    let compared_with = |libraries: &str| {
        sandbox.run(&format!("{libraries} --check --format json")).json()["upgrades"][0]["compared_with"].clone()
    };
    assert!(compared_with(WITH_NEW).is_null());
    assert_eq!(compared_with(WITH_BOTH), "1");
}

#[test]
fn the_page_shows_the_code_and_the_models_that_depend_on_it() {
    let upgrade = Upgrade::of(DECAY).change("=-x", "=-2*x").change("y:=u", "y:=3*u");
    let body = "model Inner Lib.W w; end Inner; model Outer Inner part; end Outer; model Apart end Apart;
        model Caller Real y=Lib.g(time); end Caller;";
    let sandbox = upgrade.sandbox(body);
    sandbox.run(&format!("{WITH_BOTH} --report ../page.html")).exits(0);
    let page = sandbox.read("../page.html");
    let section = page.split("id=\"equations\"").nth(1).unwrap().split("</section>").next().unwrap();
    for text in ["der(x)=-x", "der(x)=-2*x", "M.Inner", "M.Outer"] {
        assert!(section.contains(text), "{text} is missing:\n{section}");
    }
    assert!(!section.contains("M.Apart"), "{section}");
    assert!(section.find("Lib.g").unwrap() < section.find("Lib.A").unwrap(), "a called function comes first");
}

#[test]
fn the_page_leads_with_changed_meanings_and_groups_them() {
    let upgrade = Upgrade::of("model A parameter Real k=1; end A;").change("k=1", "k=2");
    let sandbox = upgrade.sandbox("Lib.A a;\nLib.A b;\nLib.A c;");
    sandbox.run(&format!("{WITH_BOTH} --report ../page.html")).exits(1);
    let page = sandbox.read("../page.html");
    let first = page.split("<section ").nth(1).unwrap().split("</section>").next().unwrap();
    assert!(first.contains("id=\"meaning\""), "{first}");
    assert_eq!(first.matches("the default of <code>k</code>").count(), 1, "{first}");
    assert!(!first.contains('`'), "{first}");
}
