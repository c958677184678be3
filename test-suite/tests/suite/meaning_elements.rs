//! An element that has another unit, is switched off, no longer fits, or may no longer be used as before.

use crate::upgrade::{Upgrade, WITH_BOTH, WITH_NEW};

const GAIN: &str = "model A parameter Real k=1; parameter Real j=5; Real y=k*j; end A;";
const PORTS: &str = "connector P Real v; flow Real i; end P; model G P p; equation p.v=0; end G;
    model A parameter Boolean use=true; P p if use; end A;";
const CONNECTED: &str = "Lib.A a; Lib.G g; equation connect(a.p, g.p);";
const PLANTS: &str = "partial model P parameter Real r=1; end P; model T extends P; end T; model W T t; end W;";
const RESCALE_BASE: &str = r#"convertModifiers("Lib.P", {"r"}, {"r=%r%*1e6"})"#;

#[test]
fn a_value_for_an_element_with_another_unit_is_reported() {
    let upgrade = Upgrade::of(r#"type L = Real(unit="mm"); model A parameter L d=0; end A;"#).change("mm", "m");
    upgrade.convert("Lib.A a(d=3);").exits(1).reports("other-unit", &["`d`", "`mm`"]);
    upgrade.gives("parameter Lib.L d=3;", &["other-unit"]);
    upgrade.gives("Lib.A a(d=0), b;", &[]);
    upgrade.verify().reports("changed-unit", &["`d`"]);
}

#[test]
fn a_value_that_changes_its_unit_with_its_source_is_not_reported() {
    let upgrade = Upgrade::of(r#"model A parameter Real P(unit="MW"); end A;"#).change("MW", "W");
    upgrade.gives("Lib.A a, b(P=a.P), c(P=0.4*a.P);", &[]);
    upgrade.convert("Lib.A a, b(P=1/a.P);").exits(1);
    upgrade.convert("Lib.A a, b(P=a.P*a.P);").exits(1);
}

#[test]
fn zero_has_another_meaning_in_a_unit_with_an_offset() {
    let upgrade = Upgrade::of(r#"model A parameter Real T(unit="degC"); end A;"#).change("degC", "K");
    upgrade.gives("Lib.A a(T=0);", &["other-unit"]);
}

#[test]
fn another_spelling_of_a_unit_is_no_change() {
    let library = r#"model A parameter Real d(unit="N.m")=0, e(unit="m/s")=0, f(unit="1/s")=0; end A;"#;
    let upgrade = Upgrade::of(library).change("N.m", "J").change("m/s", "m.s-1").change("1/s", "Hz");
    upgrade.gives("Lib.A a(d=3, e=1, f=2);", &[]);
}

#[test]
fn a_rule_that_rescales_a_value_settles_its_unit() {
    let upgrade = Upgrade::of(r#"model A parameter Real k(unit="MW")=1; end A;"#).change(r#""MW")=1"#, r#""W")=1e6"#);
    let upgrade = upgrade.rule(r#"convertModifiers("Lib.A", {"k"}, {"k=%k%*1e6"})"#);
    upgrade.gives("Lib.A a; Lib.A b(k=3);", &[]);
    upgrade.convert("Lib.A b(k=3); Real y=b.k;").exits(1);
}

#[test]
fn a_rule_on_a_base_class_is_reported_without_the_old_version() {
    let upgrade = Upgrade::of(PLANTS).rule(RESCALE_BASE);
    for body in ["Lib.T t(r=3);", "Lib.W w(t.r=3);", "extends Lib.T(r=3);", "model B = Lib.T; B b[2](each r=3);"] {
        let sandbox = upgrade.sandbox(body);
        sandbox.run(WITH_NEW).exits(1).reports("rule-on-base-class", &["M.mo:2", "`r`", "Lib.P"]);
        assert!(sandbox.read("M.mo").contains(body), "the rule does not apply, so the value stays");
    }
    upgrade.verify().reports("missed-derived-class", &["Lib.T"]);
}

#[test]
fn a_connected_port_that_is_off_now_is_reported_and_can_be_kept() {
    let upgrade = Upgrade::of(PORTS).change("use=true", "use=false");
    upgrade.convert(CONNECTED).exits(1).reports("disabled-connector", &["`p`", "use=true"]);
    assert_eq!(upgrade.kept(CONNECTED), CONNECTED.replace("A a", "A a(use=true)"));
    let in_a_loop = "Lib.A a[2]; Lib.G g; equation for i in 1:2 loop connect(a[i].p, g.p); end for;";
    assert_eq!(upgrade.kept(in_a_loop), in_a_loop.replace("a[2]", "a[2](each use=true)"));
}

#[test]
fn a_port_that_has_a_new_condition_is_reported() {
    let always_on = PORTS.replace("parameter Boolean use=true; P p if use;", "P q;");
    let upgrade = Upgrade::of(&always_on).change("P q;", "parameter Boolean use=false; P q if use;");
    upgrade.convert(&CONNECTED.replace("a.p", "a.q")).exits(1).reports("disabled-connector", &["`q`"]);
}

#[test]
fn a_port_that_its_author_switched_is_not_reported() {
    let upgrade = Upgrade::of(PORTS).change("use=true", "use=false");
    upgrade.gives(&CONNECTED.replace("A a", "A a(use=true)"), &[]);
    upgrade.gives(&CONNECTED.replace("A a", "A a(use=false)"), &[]);
    Upgrade::of(&PORTS.replace("use=true", "use=false")).gives(CONNECTED, &[]);
}

#[test]
fn an_own_connector_that_no_longer_fits_is_reported() {
    let body = "connector H Real v; flow Real i; end H; H h; Lib.G g; equation connect(h, g.p);";
    let upgrade = Upgrade::of(PORTS).change("flow Real i;", "flow Real i; stream Real h;");
    upgrade.convert(body).exits(1).reports("no-longer-matches", &["`h`"]);
    Upgrade::of(PORTS).gives(&body.replace("Real i", "Real q"), &[]);
}

#[test]
fn an_own_record_that_no_longer_fits_is_reported() {
    let library = "record R Real a; end R; function f input R r; output Real y=r.a; end f;";
    let upgrade = Upgrade::of(library).change("Real a", "Real b").change("r.a", "r.b");
    let upgrade = upgrade.rule(r#"convertElement("Lib.R", "a", "b")"#);
    upgrade.gives("record Q Real a; end Q; Q q(a=1); Real y=Lib.f(q);", &["no-longer-matches"]);
    upgrade.gives("Lib.R q(a=1); Real y=Lib.f(q);", &[]);
}

#[test]
fn an_inner_that_the_library_no_longer_looks_for_is_reported() {
    let library = "model Site parameter Real g=1; end Site; model Mass outer Site site; Real w=site.g; end Mass;";
    let upgrade = Upgrade::of(library).change("Site site", "Site place").change("site.g", "place.g");
    upgrade
        .convert("inner Lib.Site site(g=2); Lib.Mass m;")
        .exits(1)
        .reports("no-longer-matches", &["`inner site`", "`place`"]);
}

#[test]
fn a_use_that_is_no_longer_allowed_is_reported() {
    let wrapped = format!("{GAIN} model W replaceable A a; end W;");
    for (old, new, body, needs_only_new) in [
        ("parameter Real k", "final parameter Real k", "Lib.A a(k=2);", true),
        ("parameter Real j", "protected parameter Real j", "Lib.A a(j=2);", true),
        ("Real y", "protected Real y", "Lib.A a; Real z=a.y;", true),
        ("model A", "partial model A", "Lib.A a;", true),
        ("replaceable ", "", "Lib.W w(redeclare Lib.A a);", false),
    ] {
        let sandbox = Upgrade::of(&wrapped).change(old, new).sandbox(body);
        let without_old = sandbox.run(&format!("{WITH_NEW} --check"));
        assert_eq!(without_old.has_diagnostic("no-longer-allowed", &["M.mo:2"]), needs_only_new, "{body}");
        sandbox.run(WITH_BOTH).exits(1).reports("no-longer-allowed", &["M.mo:2"]);
    }
}

#[test]
fn a_fault_that_the_model_had_before_is_not_blamed_on_the_upgrade() {
    Upgrade::of(&GAIN.replace("parameter Real k", "final parameter Real k")).convert("Lib.A a(k=2);").exits(0);
}

#[test]
fn positional_arguments_that_reach_other_inputs_are_reported() {
    let library = "function f input Real u; input Real k=1; input Real j=3; output Real y=u*k+j; end f;";
    let upgrade = Upgrade::of(library).change("k=1; input Real j=3", "j=3; input Real k=1");
    upgrade.convert("Real x=Lib.f(1, 2);").exits(1).reports("other-element", &["`k`", "`j`"]);
    upgrade.gives("Real x=Lib.f(1, k=2);", &[]);
}

#[test]
fn a_name_that_a_new_inherited_element_would_capture_is_qualified() {
    let upgrade = Upgrade::of("model A Real x=1; end A;").change("x=1;", "x=1; function f output Real z=2; end f;");
    let sandbox = upgrade.sandbox("function f output Real z=1; end f; model B extends Lib.A; Real y=f(); end B;");
    sandbox.run(&format!("{WITH_BOTH} --check")).reports("other-element", &["`M.f`", "`Lib.A.f`"]);
    // Only a package can be named in front of its element.
    sandbox.replace("M.mo", "model M", "package M");
    sandbox.run(WITH_BOTH).exits(0);
    assert!(sandbox.read("M.mo").contains("y=M.f();"), "{}", sandbox.read("M.mo"));
}

#[test]
fn script_verify_reports_two_elements_that_get_one_name() {
    let upgrade = Upgrade::of(GAIN).change("parameter Real k=1;", "").change("k*j", "j");
    upgrade.rule(r#"convertElement("Lib.A", "k", "j")"#).verify().exits(1).reports("shared-name", &["`k`", "`j`"]);
}
