//! Where files and libraries are found, and how changes to closed files arrive.

use serde_json::json;

use super::editor::{Editor, capabilities};
use super::project::{member, package, project, write_library};
use crate::sandbox::{Sandbox, tree};
use crate::zips::zipped;

const WITH_TYPO: &str = "model M\n  Lib.Tank t(volme=1);\nend M;\n";

#[test]
fn libraries_are_found_by_flag_by_variable_and_beside_the_package() {
    let mut sandbox = Sandbox::new();
    write_library(&sandbox, "../Lib");
    sandbox.write("P/package.mo", package("3")).write("P/M.mo", format!("within P;\n{WITH_TYPO}"));
    let finds_library = |sandbox: &Sandbox, arguments: &[&str]| {
        let mut editor = Editor::spawn(sandbox, arguments);
        editor.initialize(&["P"], capabilities());
        editor.open("P/M.mo");
        editor.diagnostics("P/M.mo") == ["unresolved-name at volme"]
    };
    assert!(!finds_library(&sandbox, &["lsp"]));
    assert!(finds_library(&sandbox, &["lsp", "-L", "../Lib"]));
    sandbox.variables.push(("MODELICAPATH", sandbox.work.parent().unwrap().display().to_string()));
    assert!(finds_library(&sandbox, &["lsp"]));
    sandbox.variables.clear();
    write_library(&sandbox, "Lib");
    assert!(finds_library(&sandbox, &["lsp"]));
}

#[test]
fn the_editor_is_asked_to_watch_and_its_reports_count() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    editor.open_with("P/M.mo", &member("M", "  Sub.Part part(k=1);\n  Lib.Valve v(k=1);"));
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at Sub"]);
    while editor.received.len() < 2 {
        editor.receive();
    }
    let pattern = |number: usize| {
        &editor.received[number]["params"]["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"]
    };
    assert_eq!((pattern(0), &*editor.file(&pattern(1)["baseUri"])), (&json!("**/*"), "../libs"));

    sandbox.write("P/Sub/package.mo", "within P; package Sub model Part end Part; end Sub;");
    editor.report_change("P/Sub");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at k"]);
    sandbox.replace("P/Sub/package.mo", "model Part", "model Part Real k;");
    editor.report_change("P/Sub/package.mo");
    assert_eq!(editor.diagnostics("P/M.mo"), [""; 0]);

    sandbox.replace("../libs/Lib 3/package.mo", "Real k", "Real gain");
    editor.report_change("../libs/Lib 3/package.mo");
    editor.synchronize();
    std::fs::remove_dir_all(sandbox.work.join("P/Sub")).unwrap();
    editor.report_change("P/Sub");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at Sub", "unresolved-name at k"]);
}

#[test]
fn the_server_watches_by_itself_if_the_editor_cannot() {
    let sandbox = project();
    let mut editor = Editor::with(&sandbox, &[""], json!({}));
    editor.open_with("P/M.mo", &member("M", "  Part part(k=1);"));
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at Part"]);
    // The first change may come before the watch starts. The second one cannot.
    for (body, expected) in [("", &["unresolved-name at k"][..]), ("  Real k;", &[])] {
        sandbox.write("P/Part.mo", member("Part", body));
        while editor.diagnostics("P/M.mo") != expected {
            editor.receive();
        }
    }
}

#[test]
fn each_folder_has_its_own_settings_and_sees_the_libraries_in_the_others() {
    let sandbox = Sandbox::new();
    write_library(&sandbox, "my lib/Lib");
    sandbox
        .write("a #1/M.mo", WITH_TYPO)
        .write("b/M.mo", WITH_TYPO)
        .write("b/moconv.toml", "allow = [\"unresolved-name\"]");
    let mut editor = Editor::with(&sandbox, &["a #1", "b"], capabilities());
    editor.open("a #1/M.mo");
    editor.open("b/M.mo");
    assert_eq!(editor.diagnostics("a #1/M.mo"), ["unresolved-name at Lib"]);
    assert_eq!(editor.diagnostics("b/M.mo"), [""; 0]);

    let folder = json!([{ "uri": editor.uri("my lib"), "name": "lib" }]);
    editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": folder, "removed": [] } }));
    assert_eq!(editor.diagnostics("a #1/M.mo"), ["missing-uses at M", "unresolved-name at volme"]);
    let mut params = editor.at("my lib/Lib/package.mo", "model |Tank");
    params["newName"] = "Vessel".into();
    let edit = editor.request("textDocument/rename", params);
    editor.apply(&edit);
    assert!(["a #1/M.mo", "b/M.mo"].iter().all(|file| editor.text(file).contains("Lib.Vessel t")));
    assert_eq!(editor.diagnostics("a #1/M.mo"), ["missing-uses at M", "unresolved-name at volme"]);

    editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [], "removed": folder } }));
    assert_eq!(editor.diagnostics("a #1/M.mo"), ["unresolved-name at Lib"]);
}

#[test]
fn a_file_outside_the_workspace_is_checked_with_its_package_but_a_library_is_not() {
    let sandbox = project();
    sandbox
        .write("P/Base.mo", member("Base", "  extends Lib.Valve;"))
        .write("P/M.mo", member("M", "  Base b(k=1, x=2);"));
    let mut without_folders = Editor::with(&sandbox, &[], capabilities());
    without_folders.open("P/M.mo");
    assert_eq!(without_folders.diagnostics("P/M.mo"), ["unresolved-name at x"]);

    let mut editor = Editor::start(&sandbox);
    editor.open_with("../libs/Lib 3/Broken.mo", "within Lib; model Broken Gone g; end Broken;");
    assert_eq!(editor.diagnostics("../libs/Lib 3/Broken.mo"), [""; 0]);
    editor.open_with("untitled:Untitled-1", WITH_TYPO);
    assert_eq!(editor.diagnostics("untitled:Untitled-1"), ["missing-uses at M", "unresolved-name at volme"]);
}

#[test]
fn an_excluded_model_has_no_diagnostics_and_still_sees_the_packages_of_its_folder() {
    let sandbox = project();
    sandbox.append("moconv.toml", "exclude = [\"drafts\"]\n").write("P/Part.mo", member("Part", ""));
    sandbox.write("drafts/X.mo", "model X Gone g; P.Part part; end X;");
    let mut editor = Editor::start(&sandbox);
    editor.open("drafts/X.mo");
    assert_eq!(editor.diagnostics("drafts/X.mo"), [""; 0]);
    let definition = editor.request("textDocument/definition", editor.at("drafts/X.mo", "P.|Part"));
    assert_eq!(editor.show(&definition), "P/Part.mo:2 Part");
}

#[test]
fn a_library_in_an_archive_gives_diagnostics_and_says_why_it_cannot_be_opened() {
    let sandbox = project();
    sandbox.write("../Lib.zip", zipped("Lib/", &tree(&sandbox.work.join("../libs/Lib 3"))));
    sandbox.write("moconv.toml", "library-path = [\"../Lib.zip\"]\n");
    let mut editor = Editor::start(&sandbox);
    editor.open_with("P/M.mo", &format!("within P;\n{WITH_TYPO}"));
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at volme"]);
    assert!(editor.request("textDocument/definition", editor.at("P/M.mo", "|Tank")).is_null());
    assert!(editor.shown().contains("Unpack the archive"));
}

#[test]
#[cfg(unix)]
fn files_keep_the_paths_by_which_the_editor_reaches_them() {
    let sandbox = project();
    sandbox
        .write("../elsewhere/Base.mo", member("Base", "  Real k;"))
        .write("P/M.mo", member("M", "  extends Base(k=1);"));
    sandbox.write("P/Closed.mo", member("Closed", "  M m;"));
    std::os::unix::fs::symlink("../../elsewhere/Base.mo", sandbox.work.join("P/Base.mo")).unwrap();
    std::os::unix::fs::symlink("work", sandbox.work.with_file_name("link")).unwrap();
    let mut editor = Editor::with(&sandbox, &["../link"], capabilities());
    editor.open("../link/P/M.mo");
    editor.open("../link/P/Base.mo");
    editor.replace("../link/P/Base.mo", "Real k", "Gone g");
    assert_eq!(editor.diagnostics("../link/P/M.mo"), ["unresolved-name at k"]);
    assert_eq!(editor.diagnostics("../link/P/Base.mo"), ["unresolved-name at Gone"]);
    let found = editor.request("workspace/symbol", json!({ "query": "Closed" }));
    assert_eq!(editor.show(&found[0]["location"]), "../link/P/Closed.mo:2 Closed");
}
