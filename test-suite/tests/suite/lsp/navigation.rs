//! Definition, hover, references, symbols and completion.

use insta::assert_snapshot;
use serde_json::{Value, json};

use super::editor::Editor;
use super::project::{member, project};
use crate::sandbox::Sandbox;

const RIG: &str = r#"within P;
model Rig "<a href=\"modelica://Lib.Tank\">tank</a>"
  import Vessel = Lib.Tank;
  extends Lib.Tank(level=5);
  Lib.Machines.Pump pump(speed=level, motor(inertia=1), redeclare package Medium = Lib);
  Vessel vessel;
  parameter Lib.Mode mode = Lib.Mode.off;
  Lib.Length x[2](each start=3);
equation
  for i in 1:2 loop
    x[i] = Lib.scale(pump.speed, factor=i);
  end for;
end Rig;
"#;

fn rig() -> Sandbox {
    let sandbox = project();
    sandbox.write("P/Rig.mo", RIG);
    sandbox
        .write("P/User.mo", member("User", "  Rig rig(pump.speed=1);\n  Real speed; // speed\n  model Tank end Tank;"));
    sandbox
}

#[test]
fn a_name_leads_to_its_definition_and_on_from_there_inside_a_library() {
    let sandbox = rig();
    let mut editor = Editor::start(&sandbox);
    editor.open("P/Rig.mo");
    let library = "../libs/Lib 3/package.mo";
    editor.open(library);
    let places = ["within |P", "//Lib.|Tank", "Lib.|Machines", "(sp|eed", "=level|,", "|inertia", "package |Medium"];
    let more = ["|Vessel v", "Mode.|off", "x[|i]", "|factor", "end |Rig"];
    let mut lines = Vec::new();
    for (file, marked) in places.into_iter().chain(more).map(|it| ("P/Rig.mo", it)).chain([(library, "|Motor motor")]) {
        let definition = editor.request("textDocument/definition", editor.at(file, marked));
        lines.push(format!("{marked} → {}", editor.show(&definition)));
    }
    assert_snapshot!(lines.join("\n"), @"
    within |P → P/package.mo:1 P
    //Lib.|Tank → ../libs/Lib 3/package.mo:19 Tank
    Lib.|Machines → ../libs/Lib 3/package.mo:5 Machines
    (sp|eed → ../libs/Lib 3/package.mo:10 speed
    =level|, → ../libs/Lib 3/package.mo:21 level
    |inertia → ../libs/Lib 3/package.mo:7 inertia
    package |Medium → ../libs/Lib 3/package.mo:13 Medium
    |Vessel v → ../libs/Lib 3/package.mo:19 Tank
    Mode.|off → ../libs/Lib 3/package.mo:3 off
    x[|i] → P/Rig.mo:10 i
    |factor → ../libs/Lib 3/package.mo:28 factor
    end |Rig → P/Rig.mo:2 Rig
    |Motor motor → ../libs/Lib 3/package.mo:6 Motor
    ");
    assert_eq!(editor.request("textDocument/definition", editor.at("P/Rig.mo", "equa|tion")), Value::Null);

    editor.open_with(
        "P/Q.mo",
        "within P; package Q extends Lib.Machines; redeclare model extends Motor end Motor; end Q;",
    );
    let base = editor.request("textDocument/definition", editor.at("P/Q.mo", "extends |Motor"));
    assert_eq!(editor.show(&base), "../libs/Lib 3/package.mo:6 Motor");
}

#[test]
fn a_hover_has_the_type_the_unit_the_default_and_the_description() {
    let sandbox = rig();
    let mut editor = Editor::start(&sandbox);
    let hovers = ["pump.|speed", "=|level", "|x[i]", "Lib.|Length", "Machines.|Pump", "Mode.|off"].map(|marked| {
        let hover = editor.request("textDocument/hover", editor.at("P/Rig.mo", marked));
        hover["contents"]["value"].as_str().unwrap().to_owned()
    });
    assert_snapshot!(hovers.join("\n=====\n"), @r"
    ```modelica
    parameter Real speed
    ```

    Shaft speed

    - Unit: `rad/s`
    - Default: `100`
    - Value here: `level`
    - Declared in: `Lib.Machines.Pump`
    =====
    ```modelica
    parameter Lib.Length level
    ```

    Level at the start

    - Unit: `m`
    - Default: `5`
    - Declared in: `Lib.Tank`
    =====
    ```modelica
    Lib.Length x[2]
    ```

    - Unit: `m`
    - Start: `3`
    - Declared in: `P.Rig`
    =====
    ```modelica
    type Lib.Length = Real
    ```

    A length

    - Unit: `m`
    =====
    ```modelica
    model Lib.Machines.Pump
    ```

    A \*rotary\* pump
    =====
    ```modelica
    off
    ```

    Stopped

    - Declared in: `Lib.Mode`
    ");

    let mut plain = Editor::with(&sandbox, &[""], json!({}));
    plain.open_with("P/M.mo", &member("M", "  Lib.Tank t(level="));
    let hover = plain.request("textDocument/hover", plain.at("P/M.mo", "|level"));
    let text = "parameter Lib.Length level\nLevel at the start\nUnit: m\nDefault: 2\nDeclared in: Lib.Tank";
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": text }));
}

#[test]
fn references_are_found_by_meaning_and_not_by_spelling() {
    let sandbox = rig();
    let mut editor = Editor::start(&sandbox);
    let mut references = |marked: &str, with_declaration: bool| {
        let mut params = editor.at("P/Rig.mo", marked);
        params["context"] = json!({ "includeDeclaration": with_declaration });
        let found = editor.request("textDocument/references", params);
        Vec::from_iter(found.as_array().unwrap().iter().map(|location| editor.show(location))).join(", ")
    };
    assert_snapshot!(references("pump.|speed", true), @"../libs/Lib 3/package.mo:10 speed, P/Rig.mo:5 speed, P/Rig.mo:11 speed, P/User.mo:3 speed");
    assert_snapshot!(references("extends Lib.|Tank", false), @"P/Rig.mo:2 Tank, P/Rig.mo:3 Tank, P/Rig.mo:4 Tank, P/Rig.mo:6 Vessel");
    assert_snapshot!(references("for |i", true), @"P/Rig.mo:10 i, P/Rig.mo:11 i, P/Rig.mo:11 i");
}

#[test]
fn a_document_has_nested_symbols_or_flat_ones() {
    fn show(symbol: &Value) -> String {
        let children = Vec::from_iter(symbol["children"].as_array().unwrap().iter().map(show));
        format!("{} {} {children:?}", symbol["kind"], symbol["name"].as_str().unwrap())
            .replace(['"', '\\'], "")
            .replace(" []", "")
    }
    let sandbox = rig();
    let mut editor = Editor::start(&sandbox);
    let text = "within P;\npackage Q\n  constant Real c;\n  model M\n    parameter Real a, b;\n    Real half(\n  end M;\n  \
                type E = enumeration(one);\nend Q;";
    editor.open_with("P/Q.mo", text);
    let document = json!({ "textDocument": { "uri": editor.uri("P/Q.mo") } });
    let symbols = editor.request("textDocument/documentSymbol", document.clone());
    assert_eq!(show(&symbols[0]), "4 Q [14 c, 5 M [7 a, 7 b], 10 E [22 one]]");
    assert_eq!(&text[editor.offsets(text, &symbols[0]["children"][0]["range"])], "constant Real c");

    let mut plain = Editor::with(&sandbox, &[""], json!({}));
    plain.open_with("P/Q.mo", text);
    let flat = plain.request("textDocument/documentSymbol", document);
    assert_eq!((&flat[3]["name"], &flat[3]["containerName"]), (&json!("a"), &json!("Q.M")));
}

#[test]
fn workspace_symbols_come_from_closed_files_with_the_best_match_first() {
    let sandbox = rig();
    let mut editor = Editor::start(&sandbox);
    let mut search = |query: &str| {
        let found = editor.request("workspace/symbol", json!({ "query": query }));
        Vec::from_iter(
            found
                .as_array()
                .unwrap()
                .iter()
                .map(|it| format!("{} {}", it["containerName"], editor.show(&it["location"]))),
        )
    };
    assert_eq!(search("rig"), [r#""P" P/Rig.mo:2 Rig"#, r#""P.User" P/User.mo:3 rig"#]);
    assert_eq!(search("usr.tnk"), [r#""P.User" P/User.mo:5 Tank"#]);
}

#[test]
fn completion_knows_classes_components_and_modifiers_on_a_half_typed_line() {
    let sandbox = rig();
    let mut editor = Editor::start(&sandbox);
    let mut lines = Vec::new();
    for line in [
        "Lib.|",
        "Lib.Machines.P|",
        "extends Lib.|",
        "import |",
        "Real y = pump.|",
        "Real y = pump.motor.in| + 1;",
        "Real y = Lib.Mode.|",
        "Real y = |",
        "Real y = Lib.scale(1, |",
        "Real y|",
        "Real y \"pump.|\";",
        "Lib.Machines.Pump p(|",
        "Lib.Machines.Pump p(speed=max(1, 2), final motor(|));",
        "Lib.Machines.Pump p, q[2](each motor.|",
        "Lib.Machines.Pump p(speed(|",
        "extends Lib.Machines.Pump(|);",
        "model Small = Lib.Tank(|",
        "Lib.Machines.Pump p(redeclare package |",
        "Lib.Machines.Pump p(redeclare Lib.Machines.Motor |",
        "import Lib.Machines.{Motor, |",
        "Real y(stateSelect=StateSelect.|",
    ] {
        let body = format!("  {}\n  parameter Real k;\n  Lib.Machines.Pump pump;", line.replace('|', ""));
        editor.open_with("P/M.mo", &member("M", &body));
        let items = editor.request("textDocument/completion", editor.at("P/M.mo", &format!("M\n  {line}")));
        let labels = items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap());
        lines.push(format!("{line} → {}", Vec::from_iter(labels.take(7)).join(" ")).trim_end().to_owned());
    }
    assert_snapshot!(lines.join("\n"), @r#"
    Lib.| → Length Machines Mode Tank Valve g scale
    Lib.Machines.P| → Motor Pump
    extends Lib.| → Length Machines Mode Tank Valve scale
    import | → Lib P
    Real y = pump.| → head motor speed stages
    Real y = pump.motor.in| + 1; → inertia
    Real y = Lib.Mode.| → off on
    Real y = | → k pump M Rig User Lib P
    Real y = Lib.scale(1, | → factor x k pump M Rig User
    Real y| →
    Real y "pump.|"; →
    Lib.Machines.Pump p(| → head speed Medium motor
    Lib.Machines.Pump p(speed=max(1, 2), final motor(|)); → inertia
    Lib.Machines.Pump p, q[2](each motor.| → inertia
    Lib.Machines.Pump p(speed(| → displayUnit fixed max min nominal quantity start
    extends Lib.Machines.Pump(|); → head speed Medium loss motor
    model Small = Lib.Tank(| → level volume
    Lib.Machines.Pump p(redeclare package | → Medium
    Lib.Machines.Pump p(redeclare Lib.Machines.Motor | → motor
    import Lib.Machines.{Motor, | → Motor Pump
    Real y(stateSelect=StateSelect.| → always avoid default never prefer
    "#);

    editor.open_with("P/M.mo", &member("M", "  Lib.Tank t(le"));
    let item = editor.request("textDocument/completion", editor.at("P/M.mo", "(le|"))[0].clone();
    assert_eq!(item["detail"], "parameter Lib.Length level");
    assert!(editor.edited("P/M.mo", &json!([item["textEdit"]])).contains("t(level\n"));
}
