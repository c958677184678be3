//! `moconv script`: lint, verify and generate.

use insta::assert_snapshot;
use moconv_lexer::compact;

use crate::sandbox::{Output, Sandbox, corpus, fixtures};

const VERSIONS: &str = "--old ../old/Modelica.mo --new ../new/Modelica.mo";

/// Each diagnostic with its line and its help.
fn findings(ran: Output) -> String {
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
convertModifiers("L.D", {"p"}, {"x=1"}); convertModifiers("L.E", {"p"}, {}); convertClass("L.F", "L.F");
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

/// What `script COMMAND` makes of two versions of a package `L`, given by their members.
fn compare(command: &str, old: &str, new: &str, script: &str) -> Output {
    let sandbox = Sandbox::new();
    sandbox.write("old/L.mo", format!("package L {old} end L;")).write("new/L.mo", format!("package L {new} end L;"));
    sandbox.write("s.mos", script).run(&format!("script {command} --old old/L.mo --new new/L.mo"))
}

#[test]
fn verify_finds_each_way_in_which_a_model_would_break_or_change() {
    let (k, g) = ("model A parameter Real k=1; end A;", "model A parameter Real g=1; end A;");
    let ports = "connector C Real v; end C; connector D Real w; end D;";
    let (port, retyped) = (format!("{ports} model A C p; end A;"), format!("{ports} model A D p; end A;"));
    let switched = format!("{ports} model A parameter Boolean on=false; C p if on; end A;");
    let cases = [
        (k, g, r#"convertModifiers("L.A", {"k"}, {"g=1"})"#, "drops the value of `k`"),
        (k, g, r#"convertModifiers("L.A", {"k"}, {"g"})"#, "valueless-modifier"),
        (k, "model A parameter Real g=2; end A;", r#"convertModifiers("L.A", {"k"}, {"g=%k%"})"#, "from 1 to 2"),
        (k, k, r#"convertModifiers("L.A", fill("", 0), {"k=3"})"#, "a rule sets it to 3"),
        (k, "model A parameter Real k; end A;", "", "now there is none"),
        ("model A final parameter Real k=2; end A;", k, "", "from 2 to 1"),
        (
            "model A parameter Real v[2]={1,2}; end A;",
            "model A parameter Real v[2]={1,3}; end A;",
            "",
            "{1,2} to {1,3}",
        ),
        (k, "model A final parameter Real k=1; end A;", "", "has become final"),
        (k, "partial model A parameter Real k=1; end A;", "", "has become partial"),
        (k, "protected model A parameter Real k=1; end A;", "", "`L.A` is protected now"),
        (k, k, r#"convertClassIf("L.A", "k", "1", "L.Nothing")"#, "`L.Nothing`, which does not exist"),
        (k, "", r#"convertClass("L.A", "LL.A")"#, "unknown-library"),
        (k, "record R Real a; end R; model A R r; end A;", r#"convertElement("L.A", "k", "r.b")"#, "needs `r.b`"),
        (
            "model A Real x; end A;",
            "model A end A;",
            r#"convertModifiers("L.A", {"x"}, fill("", 0))"#,
            "`x` of `L.A` is gone",
        ),
        ("function f input Real a, b; end f;", "function f input Real b, a; end f;", "", "another position"),
        ("function f input Real a; end f;", "function f input Real a, b; end f;", "", "new input `b`"),
        (
            "package P constant Real c=1; model A end A; end P;",
            "model A end A;",
            r#"convertClass("L.P.A", "L.A")"#,
            "gone with its package",
        ),
        (&port, &retyped, "", "which has no `v`"),
        (&port, &switched, "", "on=true"),
        (
            "model A end A; model B end B;",
            "model A parameter Boolean hot=false; end A;",
            r#"convertClass("L.B", "L.A")"#,
            "hot=true",
        ),
    ];
    for (old, new, script, finding) in cases {
        compare("verify --script s.mos", old, new, script).exits(1).says(finding);
    }
}

#[test]
fn verify_accepts_rules_that_are_right_in_less_usual_ways() {
    let mode =
        |literal: &str| format!("type E = enumeration({literal}, b); model A parameter E e = E.{literal}; end A;");
    compare("verify --script s.mos", &mode("a"), &mode("c"), r#"convertElement("L.E", "a", "c")"#).exits(0);
    let both = r#"convertClassIf("L.A", "on", {"true", "false"}, {"L.B", "L.C"})"#;
    compare("verify --script s.mos", "model A parameter Boolean on; end A;", "model B end B; model C end C;", both)
        .exits(0);
}

#[test]
fn generate_follows_a_class_parameter_and_a_constant() {
    let library = |name: &str, first: &str, second: &str| {
        format!(
            "package M end M; package P {first} end P; package Q {second} end Q; model A replaceable package {name} = M \"The fluid\"; end A; model B extends A; end B;"
        )
    };
    let g = "constant Real g = 9.81 \"Gravity\";";
    let script = compare("generate", &library("Medium", g, ""), &library("Fluid", "", g), "").exits(0).text();
    let expected = r#"convertClass("L.P.g", "L.Q.g"); convertElement({"L.A", "L.B"}, "Medium", "Fluid");"#;
    assert_eq!(compact(&script), compact(expected));
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_scripts_of_buildings_have_valueless_modifiers() {
    let found = findings(
        Sandbox::new()
            .run_with(&["script", "lint", &corpus("buildings-13"), "-L", &corpus("msl-4.1.0"), "--format", "json"])
            .exits(1),
    );
    assert_snapshot!(found.matches("valueless-modifier").count(), @"71");
}
