//! A rename in the editor gives the files that `moconv rename` gives.

use serde_json::{Value, json};

use super::editor::{Editor, capabilities};
use super::project::project;
use crate::sandbox::Sandbox;

fn library() -> Sandbox {
    let sandbox = project();
    let annotation = r#"annotation(version="2", uses(Lib(version="3")), conversion(from(version="1", script="modelica://P/1.mos")));"#;
    sandbox.write("P/package.mo", format!("package P\n  model Inner end Inner;\n  {annotation}\nend P;\n"));
    sandbox.write("P/1.mos", "// From version 1.\n").write("P/package.order", "Inner\nParts\nRig\n");
    sandbox
        .write("P/Parts/package.mo", "within P;\npackage Parts\nend Parts;\n")
        .write("P/Parts/package.order", "Pipe\n");
    sandbox
        .write("P/Parts/Pipe.mo", "within P.Parts;\r\nmodel Pipe \"ä\"\r\n  parameter Real len = 1;\r\nend Pipe;\r\n");
    sandbox.write("P/Rig.mo", "within P;\nmodel Rig\n  import T = P.Inner;\n  Parts.Pipe pipe(len=2);\n  Lib.Tank tank;\n  Inner i;\n  T t;\nend Rig;\n");
    sandbox.write("tests/Try.mo", "model Try\n  P.Parts.Pipe p(len=3);\n  P.Inner i;\nend Try;\n");
    sandbox
}

fn rename(editor: &mut Editor<'_>, marked: &str, new: &str) -> Value {
    let mut params = editor.at("P/Rig.mo", marked);
    params["newName"] = new.into();
    editor.response_to("textDocument/rename", params)
}

fn operations(editor: &Editor<'_>, edit: &Value) -> Vec<String> {
    let changes = edit["documentChanges"].as_array().unwrap().iter();
    let show =
        |it: &Value| Some(format!("{} {}", it["kind"].as_str()?, editor.file(it.get("oldUri").unwrap_or(&it["uri"]))));
    changes.filter_map(show).collect()
}

#[test]
fn the_edit_has_the_moves_and_the_rule_and_gives_the_files_of_the_command_line() {
    for (marked, old, new, moves) in [
        ("(|len", "Parts.Pipe.len", "length", &[][..]),
        ("Parts.|Pipe", "Parts.Pipe", "Tube", &["rename P/Parts/Pipe.mo"]),
        ("|Parts.Pipe", "Parts", "Components", &["rename P/Parts"]),
        ("Parts.|Pipe", "Parts.Pipe", "P.Pipe", &["rename P/Parts/Pipe.mo"]),
        ("  |Inner i", "Inner", "P.Parts.Inner", &["create P/Parts/Inner.mo"]),
    ] {
        let (sandbox, expected) = (library(), library());
        let stored = sandbox.tree();
        let mut editor = Editor::start(&sandbox);
        editor.open("P/Rig.mo");
        editor.replace("P/Rig.mo", "model Rig", "// Not saved.\nmodel Rig");
        let edit = rename(&mut editor, marked, new)["result"].clone();
        assert_eq!(sandbox.tree(), stored);
        assert_eq!(operations(&editor, &edit), moves);
        editor.apply(&edit);
        assert_eq!(editor.diagnostics("P/Rig.mo"), [""; 0]);
        editor.save_all();
        assert!(sandbox.read("P/1.mos").contains("convert"), "{old}");

        expected.replace("P/Rig.mo", "model Rig", "// Not saved.\nmodel Rig");
        expected.run(&format!("rename P {old} {new} --also tests")).exits(0);
        std::fs::remove_dir_all(expected.work.join(".moconv")).unwrap();
        assert_eq!(sandbox.tree(), expected.tree(), "{old}");
    }
}

#[test]
fn what_cannot_be_renamed_is_refused_with_the_reason() {
    let sandbox = library();
    let mut editor = Editor::start(&sandbox);
    let prepared = editor.request("textDocument/prepareRename", editor.at("P/Rig.mo", "(l|en"));
    assert_eq!((&prepared["placeholder"], &prepared["range"]["start"]["character"]), (&json!("len"), &json!(18)));
    for (marked, new, reason) in [
        ("Lib.|Tank", "Vessel", "declared in a library"),
        ("|T t", "U", "is imported"),
        ("|pipe", "tank", "P.Rig.tank"),
        ("|pipe", "end", "keyword"),
        ("mod|el", "x", "no name"),
    ] {
        let response = rename(&mut editor, marked, new);
        assert!(response["error"]["message"].as_str().is_some_and(|it| it.contains(reason)), "{response}");
    }
}

#[test]
fn an_edit_holds_only_what_the_editor_can_do() {
    let sandbox = library();
    let mut plain = Editor::with(&sandbox, &[""], json!({}));
    let changes = rename(&mut plain, "(|len", "length")["result"]["changes"].clone();
    let mut files = Vec::from_iter(changes.as_object().unwrap().keys().map(|uri| plain.file(&json!(uri))));
    files.sort();
    assert_eq!(files, ["P/1.mos", "P/Parts/Pipe.mo", "P/Rig.mo", "tests/Try.mo"]);
    let refused = rename(&mut plain, "Parts.|Pipe", "Tube");
    assert!(refused["error"]["message"].as_str().unwrap().contains("cannot rename files"));

    let mut helix = Editor::spawn(&sandbox, &["lsp"]);
    let params = json!({ "rootUri": helix.uri(""), "clientInfo": { "name": "helix" }, "capabilities": capabilities() });
    helix.request("initialize", params);
    let edit = rename(&mut helix, "|Parts.Pipe", "Components")["result"].clone();
    let operations = operations(&helix, &edit);
    assert_eq!((operations.len(), &*operations[0]), (6, "create P/Components/Pipe.mo"));
    assert_eq!(operations[1], "rename P/Parts/Pipe.mo");
}
