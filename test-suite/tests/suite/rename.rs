//! `moconv rename`.

use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::sandbox::Sandbox;

/// A library with classes in folders, in files and inside files, and a model that uses all of it.
fn library() -> Sandbox {
    let files = [
        (
            "L/package.mo",
            "within;\npackage L\n  constant Real g = 9.81;\n  type Mode = enumeration(off, on);\n  annotation(version=\"2\", conversion(from(version=\"1\", script=\"modelica://L/1_to_2.mos\")));\nend L;\n",
        ),
        ("L/1_to_2.mos", ""),
        ("L/package.order", "g\nMode\nParts\nTools\nDemo\n"),
        (
            "L/Parts/package.mo",
            "within L;\npackage Parts\n  import L.Tools.twice;\n  connector Pin\n    Real v;\n  end Pin;\nend Parts;\n",
        ),
        ("L/Parts/package.order", "Pin\nBase\nPump\n"),
        (
            "L/Parts/Base.mo",
            "within L.Parts;\npartial model Base\n  parameter Real k = twice(x=g);\n  Pin pin;\nend Base;\n",
        ),
        (
            "L/Parts/Pump.mo",
            "within L.Parts;\n// Kept.\nmodel Pump\n  extends Base(k=2);\n  parameter Mode mode = Mode.on;\nequation\n  pin.v = k;\nend Pump;\n",
        ),
        (
            "L/Tools.mo",
            "within L;\npackage Tools\n  function twice\n    input Real x;\n    output Real y = 2*x;\n  end twice;\nend Tools;\n",
        ),
        (
            "L/Demo.mo",
            "within L;\nmodel Demo\n  Parts.Pump pump(k=1);\n  Real v = pump.pin.v;\n  annotation(Documentation(info=\"modelica://L.Parts.Pump\"));\nend Demo;\n",
        ),
        (
            "User.mo",
            "model User\n  import L.Parts.*;\n  extends Base(k=L.g);\n  Pump p(k=L.Tools.twice(x=1), mode=L.Mode.off);\n  L.Demo demo(pump.k=3);\n  Pin own;\n  Real r = p.pin.v + pin.v + own.v;\n  annotation(uses(L(version=\"1\")));\nend User;\n",
        ),
    ];
    let sandbox = Sandbox::new();
    files.iter().for_each(|(path, text)| _ = sandbox.write(path, text));
    sandbox
}

#[test]
fn rename_moves_files_and_mends_names_and_undo_takes_it_back() {
    let sandbox = library();
    let before = sandbox.tree();
    assert_snapshot!("rename", sandbox.run("rename L L.Parts.Base L.Tools.Core --diff").exits(0).text());
    sandbox.run("rename L Parts Components").exits(0);
    assert!(
        sandbox.read("L/Components/Pump.mo").starts_with("within L.Components;")
            && !sandbox.work.join("L/Parts").exists()
    );
    sandbox.run("undo L").exits(0);
    assert_eq!(sandbox.tree(), before);
    assert!(!sandbox.work.join("L/Components").exists());
}

#[test]
fn rename_writes_a_rule_for_each_derived_class() {
    let sandbox = library();
    sandbox.run("rename L L.Parts.Base.k gain").exits(0);
    assert_snapshot!(sandbox.read("L/1_to_2.mos"), @r#"
    convertElement({"L.Parts.Base",
                    "L.Parts.Pump"},
                   "k", "gain");
    "#);
}

#[test]
fn rename_refuses_what_it_cannot_do() {
    let sandbox = library();
    let before = sandbox.tree();
    sandbox.run("rename L L.Parts.Base Pump").exits(2).says("the name is taken");
    sandbox.run("rename L L.Parts.Base.k mode").exits(2).says("`L.Parts.Pump.mode` already");
    sandbox.run("rename L L.Parts.Pump.k gain").exits(2).says("declared in `L.Parts.Base`");
    sandbox.run("rename L L.Nothing X").exits(2).says("there is no `L.Nothing`");
    sandbox.run("rename L L.Parts L.Parts.Pin.X").exits(2).says("not a class of the library that can hold");
    assert_eq!(sandbox.tree(), before);
}

#[test]
fn a_replaceable_class_is_renamed_with_its_redeclarations() {
    let library = |function: &str, input: &str| {
        format!("package L
  partial package Base replaceable partial function {function} input Real {input}; output Real y; end {function}; end Base;
  package Water extends Base; redeclare function extends {function} algorithm y := {input}; end {function}; end Water;
  package Air extends Base; redeclare function {function} input Real {input}; output Real y = {input}; end {function}; end Air;
  constant Real x = Air.{function}({input}=1);
end L;")
    };
    let sandbox = Sandbox::new();
    sandbox.write("L.mo", library("d", "p")).run("rename L.mo L.Base.d density --script s.mos").exits(0);
    sandbox.run("rename L.mo L.Base.density.p pressure --script s.mos").exits(0);
    assert_eq!(sandbox.read("L.mo"), library("density", "pressure"));
    assert!(!sandbox.read("s.mos").contains("convertClass"));
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let cases = [
        ("model A inner Real T; B b; end A; model B outer Real T; end B;", "L.A.T U", "find each other by name"),
        ("model A Real k = time; end A;", "L.A.k time", "belongs to the language"),
        ("function f end f; constant Real x = sin(1);", "L.f sin", "uses the built-in `sin`"),
        ("function f input Real x; external \"C\"; end f;", "L.f g", "write out the call"),
        (
            "model A Real x; end A; model B Real x; end B; model C extends A; extends B; end C;",
            "L.A.x y",
            "one element there",
        ),
        (
            "package P constant Real c=1; model A Real x=c; end A; end P; package Q extends P(c=2); end Q;",
            "L.P.A L.A",
            "may modify",
        ),
        (
            "package P replaceable record S end S; end P; package Q extends P; redeclare record S end S; end Q;",
            "L.Q.S T",
            "declared in `L.P`",
        ),
    ];
    for (members, names, reason) in cases {
        let sandbox = Sandbox::new();
        let before = sandbox.write("L.mo", format!("package L {members} end L;")).tree();
        sandbox.run(&format!("rename L.mo {names}")).exits(2).says(reason);
        assert_eq!(sandbox.tree(), before);
    }
}

#[test]
fn the_order_file_links_to_files_and_every_current_script_follow() {
    let sandbox = library();
    let steps = "script=\"modelica://L/1_to_2.mos\"), from(version=\"0\", script=\"0_to_2.mos\")";
    sandbox.write("L/package.mo", sandbox.read("L/package.mo").replace("script=\"modelica://L/1_to_2.mos\")", steps));
    sandbox.write("L/0_to_2.mos", "convertElement(\"L.Demo\", \"gain\", \"pump.k\");\n").write("L/Parts/pump.png", "");
    sandbox.write("L/Demo.mo", sandbox.read("L/Demo.mo").replace("L.Parts.Pump\"", "L/Parts/pump.png\""));
    for names in ["L.g gravity", "L.Parts.Base.k factor", "L.Parts Machines"] {
        sandbox.run(&format!("rename L {names}")).exits(0);
    }
    assert_eq!(sandbox.read("L/package.order"), "gravity\nMode\nMachines\nTools\nDemo\n");
    assert!(sandbox.read("L/Demo.mo").contains("modelica://L/Machines/pump.png"));
    assert!(
        sandbox.read("L/0_to_2.mos").contains("\"pump.factor\"") && sandbox.read("L/0_to_2.mos").contains("L.Machines")
    );
    sandbox.run("script lint L").exits(0);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn after_random_renames_the_library_checks_and_old_models_convert(steps in proptest::collection::vec(any::<(Index, Index, bool)>(), 1..7)) {
        let sandbox = library();
        let mut packages = ["L", "L.Parts", "L.Tools"].map(str::to_owned);
        let classes = ["L.Parts", "L.Tools", "L.Mode", "L.Demo", "L.Parts.Pin", "L.Parts.Base", "L.Parts.Pump", "L.Tools.twice"];
        let elements = ["L.g", "L.Mode.off", "L.Parts.Pin.v", "L.Parts.Base.k", "L.Parts.Base.pin", "L.Tools.twice.x", "L.Demo.pump"];
        let mut names: Vec<String> = classes.iter().chain(&elements).map(|name| (*name).to_owned()).collect();
        for (number, (what, place, moves)) in steps.into_iter().enumerate() {
            let at = what.index(names.len());
            let (old, place) = (names[at].clone(), place.get(&packages).clone());
            // A package stays where it is, as a folder cannot go into a file.
            let parent = if moves && (2..classes.len()).contains(&at) { &place } else { old.rsplit_once('.').unwrap().0 };
            let new = format!("{parent}.n{number}");
            sandbox.run(&format!("rename L {old} {new}")).exits(0);
            for name in names.iter_mut().chain(&mut packages).filter(|name| format!("{name}.").starts_with(&format!("{old}."))) {
                *name = name.replacen(&old, &new, 1);
            }
        }
        prop_assert!(!sandbox.run("check L").exits(0).stderr.contains("warning"));
        sandbox.run("script lint L").exits(0);
        sandbox.run("convert User.mo -L L").exits(0);
        sandbox.run("check User.mo -L L").exits(0);
    }
}
