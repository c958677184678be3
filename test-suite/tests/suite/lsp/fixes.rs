//! Old names and their fixes, "fix all", and the conversion of a package.

use insta::assert_snapshot;
use serde_json::{Value, json};

use super::editor::{Editor, capabilities};
use super::project::{LIBRARY, OLD_LIBRARY, member, package, project, write_library};
use crate::sandbox::Sandbox;

const FILE: &str = "P/M.mo";

fn actions(editor: &mut Editor<'_>, marked: &str, only: &str) -> Vec<Value> {
    let at = editor.at(FILE, marked);
    let range = json!({ "start": at["position"], "end": at["position"] });
    let context = json!({ "diagnostics": [], "only": [only] });
    let params = json!({ "textDocument": at["textDocument"], "range": range, "context": context });
    editor.request("textDocument/codeAction", params).as_array().unwrap().clone()
}

/// Each action of a kind at the `|` in `body`, with the lines that it changes. A star marks a preferred one.
fn offered(sandbox: &Sandbox, body: &str, only: &str) -> String {
    let mut editor = Editor::start(sandbox);
    let text = member("M", &body.replace('|', ""));
    editor.open_with(FILE, &text);
    let mut lines = Vec::new();
    for action in actions(&mut editor, body, only) {
        lines.push(format!(
            "{} {}",
            if action["isPreferred"] == true { '*' } else { '-' },
            action["title"].as_str().unwrap()
        ));
        if let Some(edit) = action.get("edit") {
            let after = editor.edited(FILE, &edit["documentChanges"][0]["edits"]);
            lines.extend(
                after
                    .lines()
                    .filter(|new| text.lines().all(|old| old != *new))
                    .map(|new| format!("    {}", new.trim())),
            );
        }
    }
    lines.join("\n")
}

fn quick_fixes(body: &str) -> String {
    offered(&project(), body, "quickfix")
}

#[test]
fn a_replaced_name_is_marked_and_points_to_its_rule() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    editor
        .open_with(FILE, &member("M", "  Lib.OldPump a;\n  Lib.Machines.Pump b(n=1);\n  Real w = b.n;\n  Lib.Typo t;"));
    assert_eq!(editor.diagnostics(FILE).len(), 4);
    let found = &editor.published[FILE];
    let deprecated = json!([2]);
    assert_eq!(Vec::from_iter(found.iter().map(|it| it["tags"] == deprecated)), [true, true, true, false]);
    assert!(found[0]["message"].as_str().unwrap().contains("`Lib.OldPump` is now `Lib.Machines.Pump`"));
    assert!(
        editor.show(&found[1]["relatedInformation"][0]["location"]).starts_with("../libs/Lib 3/1.mos:2 convertElement")
    );
}

#[test]
fn pasted_code_is_converted_through_all_versions_and_other_declarations_stay() {
    assert_snapshot!(quick_fixes("  Lib.Old|Pump a(n=1);\n  Lib.OldPump b;\n  Real w = a.n;"), @"
    * Replace `Lib.OldPump` with `Lib.Machines.Pump`, and 2 more
        Lib.Machines.Pump a(speed=1);
        Real w = a.speed;
    ");
}

#[test]
fn an_old_element_of_a_class_with_its_new_name_has_a_fix() {
    assert_snapshot!(quick_fixes("  Lib.Machines.Pump p(|n=1);"), @"
    * Replace `n=1` with `speed=1`
        Lib.Machines.Pump p(speed=1);
    ");
    assert_snapshot!(quick_fixes("  extends Lib.Machines.Pump;\n  Real w = |n;"), @"
    * Replace `n` with `speed`
        Real w = speed;
    ");
    assert_snapshot!(quick_fixes("  import Lib.*;\n  Old|Pump p;"), @"
    * Replace `OldPump` with `Machines.Pump`
        Machines.Pump p;
    ");
}

#[test]
fn a_fix_says_so_if_it_changes_a_value_or_leaves_one_that_must_change() {
    assert_snapshot!(quick_fixes("  Lib.Tank t(|litres=2500);"), @"
    - Convert, which changes a value: replace `litres=2500` with `volume=2.5`
        Lib.Tank t(volume=2.5);
    ");
    assert_snapshot!(quick_fixes("  Lib.Old|Pump p(head=4);"), @"
    - Convert, which changes a value: replace `head=4` with `head=40`
        Lib.Machines.Pump p(head=40);
    - Replace `Lib.OldPump` with `Lib.Machines.Pump`, but skip this change of a value: replace `head=4` with `head=40`
        Lib.Machines.Pump p(head=4);
    ");
    assert_snapshot!(quick_fixes("  import Lib.Old|Valve;\n  OldValve v;"), @"
    - Convert, which changes a value: replace `v` with `v(k=1)`
        import OldValve = Lib.Valve;
        OldValve v(k=1);
    - Replace `import Lib.OldValve` with `import OldValve = Lib.Valve`, but skip this change of a value: replace `v` with `v(k=1)`
        import OldValve = Lib.Valve;
    ");
    assert_snapshot!(quick_fixes("  Lib.Old|Pump p;\n  Real h = p.head;"), @"
    - Replace `Lib.OldPump` with `Lib.Machines.Pump` (needs review: a rule recomputes the value of `head`, so this expression now reads a different value)
        Lib.Machines.Pump p;
    ");
}

#[test]
fn fix_all_renames_and_neither_changes_a_value_nor_hides_one_that_must_change() {
    let body = "  |Lib.OldPump a(n=1);\n  Lib.OldPump rescaled(n=1, head=4);\n  Lib.OldTank t(litres=2500);\n  \
                Lib.OldValve gains;\n  Lib.OldPump read;\n  Real w = a.n + read.head;\n  Lib.Tank misspelled(volme=1);";
    assert_snapshot!(offered(&project(), body, "source.fixAll"), @"
    - Apply all safe fixes in this file
        Lib.Machines.Pump a(speed=1);
        Lib.Tank t(litres=2500);
    ");
    assert_eq!(offered(&project(), "  Lib.Tank t(|litres=2500);", "source.fixAll"), "");
}

#[test]
fn fix_all_warns_that_it_takes_away_the_sign_of_an_old_value() {
    let offer = offered(&project(), "  |Lib.OldTank t;\n  Lib.Machines.Pump p(head=4);", "source.fixAll");
    assert!(
        offer.contains("review the `mixed-versions` errors first") && offer.ends_with("\n    Lib.Tank t;"),
        "{offer}"
    );
}

#[test]
fn a_rename_is_not_safe_if_a_value_elsewhere_leads_through_it() {
    let sandbox = project();
    sandbox.write("P/User.mo", member("User", "  M m(inside(head=4), plain(speed=1));"));
    let body = "  |model Small = Lib.OldPump;\n  Small small(head=4);\n  Lib.OldTank tank;";
    assert_snapshot!(offered(&sandbox, body, "source.fixAll"), @"
    - Apply all safe fixes in this file
        Lib.Tank tank;
    ");
    assert_snapshot!(offered(&sandbox, "  Lib.Old|Pump inside;", "quickfix"), @"
    - Replace `Lib.OldPump` with `Lib.Machines.Pump` (needs review: a rule may change the meaning of `head` in `P/User.mo`, line 3, which leads through this place)
        Lib.Machines.Pump inside;
    ");
    assert_eq!(offered(&sandbox, "  Lib.Old|Pump inside;", "source.fixAll"), "");
    assert!(offered(&sandbox, "  Lib.Old|Pump plain;", "quickfix").starts_with('*'));
    assert_snapshot!(quick_fixes("  import Lib.Old|Pump;\n  OldPump p;\n  Real w = p.n, h = p.head;"), @"
    - Replace `import Lib.OldPump` with `import OldPump = Lib.Machines.Pump`, and 1 more (needs review: a rule recomputes the value of `head`, so this expression now reads a different value)
        import OldPump = Lib.Machines.Pump;
        Real w = p.speed, h = p.head;
    ");
    assert_snapshot!(quick_fixes("  Lib.OldTank t;\n  Lib.Machines.Pump p(|head=4);"), @"
    - Convert, which changes a value: replace `head=4` with `head=40` (only if it has not been converted yet)
        Lib.Machines.Pump p(head=40);
    ");
}

#[test]
fn old_names_have_fixes_behind_an_alias_in_a_call_and_without_uses() {
    assert_snapshot!(quick_fixes("  package L = Lib;\n  L.Old|Tank t;"), @"
    * Replace `L.OldTank` with `L.Tank`
        L.Tank t;
    ");
    let sandbox = project();
    let rules = r#"convertClass("Lib.times", "Lib.scale"); convertElement("Lib.times", "u", "x");"#;
    sandbox.append("../libs/Lib 3/2.mos", rules).write("P/package.mo", "package P end P;");
    assert_snapshot!(offered(&sandbox, "  Real y = Lib.ti|mes(u=1);", "quickfix"), @"
    * Replace `Lib.times` with `Lib.scale`, and 1 more
        Real y = Lib.scale(x=1);
    - Convert the whole package
    ");
}

#[test]
fn fix_all_leaves_a_name_that_the_installed_version_uses_anew() {
    let sandbox = project();
    sandbox.write("../libs/Lib 3/package.mo", LIBRARY.replace("Motor motor;", "Motor motor; Real n;"));
    let body = "  |Lib.OldTank t;\n  Lib.Machines.Pump p(n=1);";
    assert_snapshot!(offered(&sandbox, body, "source.fixAll"), @"
    - Apply all safe fixes in this file
        Lib.Tank t;
    ");
}

#[test]
fn the_fixes_of_check_are_offered_and_may_change_another_file() {
    assert_snapshot!(quick_fixes("  Lib.Tank t(vol|me=1);"), @"
    - Replace it with `volume`
        Lib.Tank t(volume=1);
    ");

    let sandbox = project();
    sandbox.write("P/package.order", "").write(FILE, member("M", ""));
    let mut editor = Editor::start(&sandbox);
    editor.open(FILE);
    let fix = actions(&mut editor, "model |M", "quickfix").remove(0);
    editor.apply(&fix["edit"]);
    assert_eq!((editor.text("P/package.order"), editor.diagnostics(FILE)), ("M\n".to_owned(), Vec::new()));
}

#[test]
fn a_typing_error_is_no_old_name_although_a_base_class_moves_to_a_missing_library() {
    let sandbox = project();
    sandbox.append("../libs/Lib 3/2.mos", r#"convertClass("Lib.Valve", "Obsolete.Valve");"#);
    sandbox.write("P/package.mo", package("3").replace("uses(", "uses(Obsolete(version=\"1\"), "));
    let mut editor = Editor::start(&sandbox);
    editor.open_with(FILE, &member("M", "  extends Lib.Valve;\n  Real y = typo;"));
    assert_eq!(editor.diagnostics(FILE), ["unresolved-name at typo"]);
    assert_eq!(editor.published[FILE][0].get("tags"), None);
}

#[test]
fn the_rules_of_a_library_in_the_workspace_count_too() {
    let sandbox = Sandbox::new();
    write_library(&sandbox, "Lib");
    sandbox.write("P/package.mo", package("3"));
    assert_snapshot!(offered(&sandbox, "  Lib.Old|Pump p(n=1);", "quickfix"), @"
    * Replace `Lib.OldPump` with `Lib.Machines.Pump`, and 1 more
        Lib.Machines.Pump p(speed=1);
    ");
}

#[test]
fn with_both_versions_installed_an_old_name_is_a_hint() {
    let sandbox = project();
    sandbox.write("../libs/Lib 1.mo", OLD_LIBRARY).write("P/package.mo", package("1"));
    let mut editor = Editor::start(&sandbox);
    editor.open_with(FILE, &member("M", "  Lib.OldPump p(head=4);"));
    assert_eq!(editor.diagnostics(FILE), ["old-name at Lib.OldPump"]);
    assert_eq!((&editor.published[FILE][0]["severity"], &editor.published[FILE][0]["tags"]), (&json!(4), &json!([2])));
    assert_snapshot!(offered(&sandbox, "  Lib.Old|Pump p;", "quickfix"), @"
    * Convert the whole package
    - Replace `Lib.OldPump` with `Lib.Machines.Pump` (the version of Lib in `uses` does not accept that)
        Lib.Machines.Pump p;
    ");
    assert_eq!(offered(&sandbox, "  Lib.Old|Pump p;", "source.fixAll"), "");
}

fn old_project() -> Sandbox {
    let sandbox = project();
    sandbox.write("P/package.mo", package("1")).write(FILE, member("M", "  Lib.OldPump p(n=1);"));
    sandbox.write("P/N.mo", member("N", "  Lib.OldTank t(litres=2500), full;").replace('\n', "\r\n"));
    sandbox
}

#[test]
fn the_command_sends_one_edit_with_the_result_of_convert() {
    let sandbox = old_project();
    let stored = sandbox.tree();
    let mut editor = Editor::start(&sandbox);
    editor.open(FILE);
    editor.replace(FILE, "n=1", "head=4");
    let offer = actions(&mut editor, "Old|Pump", "quickfix").pop().unwrap();
    assert_eq!(editor.request("workspace/executeCommand", offer["command"].clone()), Value::Null);
    assert_eq!(sandbox.tree(), stored);

    let edits = Vec::from_iter(editor.received.iter().filter(|it| it["method"] == "workspace/applyEdit").cloned());
    let [request] = &edits[..] else { panic!("{edits:?}") };
    assert_eq!(request["params"]["label"], "Convert P to Lib 3");
    assert_eq!(request["params"]["edit"].get("changeAnnotations"), None);
    editor.apply(&request["params"]["edit"]);
    assert_eq!(editor.diagnostics(FILE), [""; 0]);
    editor.save_all();

    let by_command_line = old_project();
    by_command_line.replace(FILE, "n=1", "head=4");
    by_command_line.run("convert P --out ../out").exits(0);
    for file in ["package.mo", "M.mo", "N.mo"] {
        assert_eq!(sandbox.read(&format!("P/{file}")), by_command_line.read(&format!("../out/{file}")));
    }
    assert!(sandbox.read(FILE).contains("Lib.Machines.Pump p(head=40)"));
}

#[test]
fn for_a_preview_only_an_edit_that_changes_nothing_needs_a_confirmation() {
    let sandbox = old_project();
    let mut editor = Editor::spawn(&sandbox, &["lsp"]);
    let options = json!({ "previewConversion": true });
    editor.request("initialize", json!({ "capabilities": capabilities(), "initializationOptions": options }));
    let arguments = [editor.uri("P")];
    editor.request("workspace/executeCommand", json!({ "command": "moconv.convertPackage", "arguments": arguments }));
    let edit = &editor.received.last().unwrap()["params"]["edit"];
    assert_eq!(edit["changeAnnotations"]["moconv"]["needsConfirmation"], true);
    let edits = edit["documentChanges"].as_array().unwrap().iter().flat_map(|it| it["edits"].as_array().unwrap());
    let to_confirm = json!(Vec::from_iter(edits.filter(|it| it["annotationId"] == "moconv")));
    assert_eq!((to_confirm.as_array().unwrap().len(), editor.edited(FILE, &to_confirm)), (1, editor.text(FILE)));
}

#[test]
fn the_command_tells_what_has_changed_its_meaning_and_why_it_cannot_convert() {
    let sandbox = old_project();
    sandbox.write("../libs/Lib 1.mo", OLD_LIBRARY);
    let mut editor = Editor::start(&sandbox);
    let command = json!({ "command": "moconv.convertPackage" });
    editor.request("workspace/executeCommand", command.clone());
    let shown = editor.shown();
    assert!(shown.contains("need review") && shown.contains("N.mo:3: ") && shown.contains("default"), "{shown}");

    editor.open_with(FILE, &member("M", "  Lib.OldPump p("));
    let response = editor.response_to("workspace/executeCommand", command);
    assert!(response["error"]["message"].as_str().unwrap().contains("M.mo:4: expected"), "{response}");
}
