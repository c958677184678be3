//! The tools for library authors.

use insta::assert_snapshot;
use moconv_rules::{Action, read_script};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::properties::seeded;
use crate::sandbox::{Ran, Sandbox, corpus, fixtures};

const VERSIONS: &str = "--old ../old/Modelica.mo --new ../new/Modelica.mo";

/// Each diagnostic with its line and its help.
fn findings(ran: Ran) -> String {
    let line = |it: &serde_json::Value| {
        let help: String = it["help"]
            .as_array()
            .unwrap()
            .iter()
            .map(|help| format!("\n    {}", help.as_str().unwrap().replace('\n', " ")))
            .collect();
        format!("{} {}: {}{help}\n", it["place"]["line"], it["code"].as_str().unwrap(), it["message"].as_str().unwrap())
    };
    ran.json()["diagnostics"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn lint_finds_the_faults_of_a_script() {
    let script = r#"clear
convertClass("L.A", "L.B"); convertClass("L.A", "L.B");
convertClass("L.A", "L.C");
convertElement("L.A", {"a", "b"}, {"x"});
convertModifiers("L.A", {"p"}, {"x=%q%"});
convertModifiers("L.B", {"p", "q=1"}, {"x=%p%*%q%"});
convertModifiers("L.C", {"p"}, {"x"});
convertElement("L.A", "u[1]", "u");
convertElement("L.A", "R", "transpose(R)");
convertClass("L.D" "L.E");"#;
    assert_snapshot!(
        "lint_script",
        findings(Sandbox::new().write("s.mos", script).run("script lint s.mos --format json").exits(1))
    );
    Sandbox::with_library().run("script lint ../new/Modelica.mo").exits(0).says("Found nothing");
}

#[test]
fn lint_finds_the_faults_of_a_conversion_annotation() {
    let package = r#"package L model B end B; annotation(version="5", conversion(
  from(version="1", to="2", script="gone.mos"),
  from(version="3", script="L_3_to_4.mos"),
  from(version={"3", "4"}, change={convertClass("L.A", "L.Nowhere"), convertElement("L.B", "x", "y")}),
  from(script="x.mos"))); end L;"#;
    let sandbox = Sandbox::new();
    sandbox.write("L/package.mo", package).write("L/L_3_to_4.mos", "convertClass(\"L.Z\", \"L.B\")");
    assert_snapshot!("lint_package", findings(sandbox.run("script lint L --format json").exits(1)));
}

#[test]
fn verify_accepts_a_whole_script_and_finds_what_is_taken_out() {
    let sandbox = Sandbox::with_library();
    sandbox.run(&format!("script verify {VERSIONS}")).exits(0);
    let is_taken = |line: &&str| {
        ["Temp_K", "freqHz", "limitsAtInit", "Internal", "Misnamed.Base"].iter().any(|name| line.contains(name))
    };
    let script = sandbox.read("../new/convert.mos");
    let rest: Vec<&str> = script
        .lines()
        .filter(|line| !is_taken(line))
        .chain([r#"convertElement("Modelica.Named.Base", "bad", "correct")"#])
        .collect();
    sandbox.write("s.mos", rest.join("\n"));
    sandbox.write(
        "../new/Modelica.mo",
        sandbox.read("../new/Modelica.mo").replace("Real density", "Real density, size=2"),
    );
    sandbox.write(
        "../old/Modelica.mo",
        sandbox.read("../old/Modelica.mo").replace("Real density", "Real density, size=1"),
    );
    assert_snapshot!(
        "verify",
        findings(sandbox.run(&format!("script verify {VERSIONS} --script s.mos --format json")).exits(1))
    );
}

#[test]
fn a_missing_version_is_a_clear_error() {
    Sandbox::with_library()
        .run("script generate --old nowhere --new ../new/Modelica.mo")
        .exits(2)
        .says("cannot read the input `nowhere`");
}

#[test]
fn generate_infers_the_script_of_the_example() {
    let sandbox = Sandbox::new();
    sandbox.copy(fixtures().join("../../docs/example/libraries"), ".");
    assert_snapshot!(
        "generate",
        sandbox.run_with(&["script", "generate", "--old", "Hydro 1.0", "--new", "Hydro 2.0"]).exits(0).text()
    );
}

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

proptest! {
    #![proptest_config(seeded(16))]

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

#[test]
#[ignore = "needs the corpus"]
fn corpus_scripts_of_buildings_have_valueless_modifiers() {
    let found = findings(
        Sandbox::new()
            .run_with(&["script", "lint", &corpus("buildings-13"), "-L", &corpus("msl-4.1.0"), "--format", "json"])
            .exits(1),
    );
    assert_snapshot!(found.matches("valueless-modifier").count(), @"");
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_verify_misses_no_rule_that_is_taken_out() {
    let sandbox = Sandbox::new();
    let script = std::fs::read_to_string(corpus(
        "msl-4.1.0/Modelica/Resources/Scripts/Conversion/ConvertModelica_from_3.2.3_to_4.0.0.mos",
    ))
    .unwrap();
    let set = read_script(&script);
    let rules: Vec<_> =
        set.rules().map(|(rule, _)| rule).filter(|rule| rule.class.head().as_str() == "Modelica").collect();
    let verify = |rules: &mut dyn Iterator<Item = String>| {
        sandbox.write("s.mos", rules.collect::<Vec<_>>().join("\n"));
        let (old, new) = (corpus("msl-3.2.3/Modelica"), corpus("msl-4.1.0/Modelica"));
        findings(
            sandbox
                .run_with(&["script", "verify", "--old", &old, "--new", &new, "--script", "s.mos", "--format", "json"]),
        )
    };
    let whole = verify(&mut rules.iter().map(ToString::to_string));
    // All at once, as one run for each would take long: rules for elements, and for classes that hold no other rule.
    let is_leaf = |rule: &&&std::sync::Arc<moconv_rules::Rule>| match &rule.action {
        Action::Class(_) => set.below(&rule.class).is_empty() && set.of_class(&rule.class).len() == 1,
        Action::Element { .. } => {
            set.of_class(&rule.class).iter().all(|other| !matches!(other.action, Action::Modifiers(_)))
        }
        _ => false,
    };
    let taken: Vec<_> =
        rules.iter().filter(is_leaf).filter(|rule| !whole.contains(&format!("`{}`", rule.class))).step_by(4).collect();
    let found = verify(&mut rules.iter().filter(|rule| !taken.contains(rule)).map(ToString::to_string));
    let missed: Vec<_> = taken.iter().filter(|rule| !found.contains(&rule.class.leaf().to_string())).collect();
    assert!(taken.len() >= 50 && missed.is_empty(), "{missed:?}");
}
