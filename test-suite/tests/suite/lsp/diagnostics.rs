//! Diagnostics on unsaved text.

use serde_json::json;

use super::editor::Editor;
use super::project::{member, package, project};

#[test]
fn a_fault_comes_and_goes_with_the_keys_and_nothing_is_written() {
    let sandbox = project();
    sandbox.write("P/M.mo", member("M", "  Lib.Tank t(volume=1);"));
    let stored = sandbox.tree();
    let mut editor = Editor::start(&sandbox);
    editor.open("P/M.mo");
    assert_eq!(editor.diagnostics("P/M.mo"), [""; 0]);

    editor.replace("P/M.mo", "volume", "volme");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at volme"]);
    let found = &editor.published["P/M.mo"][0];
    assert_eq!(found["message"], "`Lib.Tank` has no element `volme` to modify\nhelp: did you mean `volume`?");
    assert_eq!((&found["severity"], &found["source"], found.get("tags")), (&json!(1), &json!("moconv"), None));

    editor.close("P/M.mo");
    assert_eq!(editor.diagnostics("P/M.mo"), [""; 0]);
    assert_eq!(sandbox.tree(), stored);
}

#[test]
fn an_open_file_follows_the_unsaved_text_that_it_depends_on() {
    let sandbox = project();
    sandbox.write("P/Base.mo", member("Base", "  Real k;")).write("P/M.mo", member("M", "  extends Base(k=1);"));
    let mut editor = Editor::start(&sandbox);
    editor.open("P/M.mo");
    editor.open("P/Base.mo");
    editor.replace("P/Base.mo", "Real k", "Real gain");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at k"]);
    editor.close("P/Base.mo");
    assert_eq!(editor.diagnostics("P/M.mo"), [""; 0]);

    editor.replace("P/M.mo", "Base(k=1)", "New");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at New"]);
    editor.open_with("P/New.mo", &member("New", ""));
    assert_eq!(editor.diagnostics("P/M.mo"), [""; 0]);
}

#[test]
fn a_half_typed_line_leaves_the_other_lines_their_features() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    for line in
        ["Lib.Machines.Pump p(speed=", "Real x \"some", "Lib.", "model Inner", "type E = enumeration", "package Q ="]
    {
        let body = format!("  {line}\n  parameter Lib.Length depth \"Depth\";\n  Real y = depth + gone + Lib.e;");
        editor.open_with("P/M.mo", &member("M", &body));
        assert_eq!(
            editor.diagnostics("P/M.mo")[1..],
            ["unresolved-name at gone", "unresolved-name at Lib.e"],
            "{line}"
        );
        let definition = editor.request("textDocument/definition", editor.at("P/M.mo", "= dep|th"));
        assert_eq!(editor.show(&definition), "P/M.mo:4 depth");
    }
}

#[test]
fn findings_about_folders_and_whole_packages_are_shown_too() {
    let sandbox = project();
    sandbox.write("P/package.mo", "package P\nend P;\n").write("P/package.order", "Closed\nGone\n");
    sandbox.write("P/Closed.mo", member("Closed", "  Lib.Tank t;"));
    sandbox.write("P/M.mo", member("M", "  String s = \"modelica://P/a.txt\";"));
    let mut editor = Editor::start(&sandbox);
    editor.open("P/M.mo");
    assert_eq!(editor.diagnostics("P/M.mo"), ["package-order at M", "missing-resource at P/a.txt"]);
    editor.open("P/package.mo");
    assert_eq!(editor.diagnostics("P/package.mo"), ["missing-uses at P"]);
    assert_eq!(editor.diagnostics("P/package.order"), ["package-order at Gone"]);

    editor.open_with("P/Closed.mo", &member("Closed", "  Real Lib;"));
    assert_eq!(editor.diagnostics("P/package.mo"), [""; 0]);
}

#[test]
fn the_settings_allow_deny_exclude_and_name_a_baseline() {
    let sandbox = project();
    let body = "  Real a = known, b = fresh;\n  String s = \"modelica://P/a.txt\", t = \"modelica://P.Gone\";";
    sandbox.write("P/M.mo", member("M", &body.replace("fresh", "1"))).write("old/N.mo", "model N Gone g; end N;");
    sandbox.run("check --baseline known.txt --update-baseline --allow missing-resource --allow dead-link").exits(0);
    let mut editor = Editor::start(&sandbox);
    editor.open_with("P/M.mo", &member("M", body));
    editor.open("old/N.mo");
    assert_eq!((editor.diagnostics("P/M.mo").len(), editor.diagnostics("old/N.mo").len()), (4, 1));

    let more =
        "allow = [\"missing-resource\"]\ndeny = [\"dead-link\"]\nexclude = [\"old\"]\nbaseline = \"known.txt\"\n";
    sandbox.append("moconv.toml", more);
    editor.report_change("moconv.toml");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at fresh", "dead-link at P.Gone"]);
    assert_eq!(editor.published["P/M.mo"][1]["severity"], 1);
    assert_eq!(editor.diagnostics("old/N.mo"), [""; 0]);
}

#[test]
fn wrong_settings_and_a_missing_library_are_told_once() {
    let sandbox = project();
    sandbox.write("moconv.toml", "libary-path = []\n");
    let mut editor = Editor::start(&sandbox);
    editor.open_with("P/M.mo", &member("M", "  Lib.Tank t;\n  Gone g;"));
    assert_eq!(editor.diagnostics("moconv.toml"), ["bad-settings at libary-path"]);
    editor.replace("P/M.mo", "Gone", "Away");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at Away"]);
    let shown = editor.shown();
    assert_eq!(["is not a setting", "Lib was not found"].map(|text| shown.matches(text).count()), [1, 1], "{shown}");
}

#[test]
fn an_unsaved_uses_annotation_chooses_the_library() {
    let sandbox = project();
    sandbox.write("../libs/Lib 1.mo", super::project::OLD_LIBRARY).write("P/package.mo", package("1"));
    let mut editor = Editor::start(&sandbox);
    editor.open_with("P/M.mo", &member("M", "  Lib.Valve v;"));
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at Lib.Valve"]);
    editor.open("P/package.mo");
    editor.replace("P/package.mo", "\"1\"", "\"3\"");
    assert_eq!(editor.diagnostics("P/M.mo"), [""; 0]);
}
