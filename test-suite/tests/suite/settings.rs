//! `moconv.toml`, and how the flags win over it.

use crate::package_index::Site;
use crate::pipes::pipes;
use crate::sandbox::Sandbox;

fn with_settings(text: &str) -> Sandbox {
    let sandbox = pipes();
    sandbox.write("moconv.toml", text);
    sandbox
}

/// `P/C.mo` has a warning and `P/E.mo` has an error.
fn with_findings(settings: &str) -> Sandbox {
    let sandbox = with_settings(&format!("library-path = [\"lib\"]\n{settings}"));
    sandbox.write("P/C.mo", "within Q;\nmodel C end C;\n").write("P/E.mo", "within P;\nmodel E Missing x; end E;\n");
    sandbox
}

#[test]
fn paths_start_at_the_file_wherever_the_command_runs() {
    let sandbox = with_settings("settings-version = 1\nlibrary-path = [\"lib\"]\nexclude = [\"P/Sub\"]\n");
    let mut command = sandbox.command(&["convert", "..", "--check"]);
    let output = command.current_dir(sandbox.work.join("P/Sub")).output().unwrap();
    let listed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(listed.lines().map(|path| path.rsplit('/').next().unwrap()).collect::<Vec<_>>(), ["A.mo", "B.mo"]);
}

#[test]
fn only_the_nearest_file_counts() {
    let sandbox = with_settings("this is not read");
    sandbox.write("P/moconv.toml", "library-path = \"../lib\"");
    sandbox.run("convert P/Sub/D.mo").exits(0).says("1.0 → 2.0");
    sandbox.run("convert .").exits(2).reports("bad-settings", &["moconv.toml:1"]);
}

#[test]
fn a_file_from_a_windows_editor_is_read() {
    let text = "\u{feff}# Köln\r\nlibrary-path = ['lib']\r\n";
    let utf_16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes().to_vec(), utf_16, b"# K\xf6ln\r\nlibrary-path = ['lib']".to_vec()] {
        pipes().write("moconv.toml", bytes).run("convert P").exits(0);
    }
}

#[test]
fn a_library_on_the_command_line_replaces_only_that_library() {
    let sandbox = with_settings("library-path = [\"lib\"]");
    sandbox.write("lib/Heat.mo", "package Heat model Wall end Wall; annotation(version=\"1\"); end Heat;");
    sandbox.write("P/C.mo", "within P;\nmodel C Heat.Wall w; end C;\n");
    let older = "package Fluid model Pipe Real density; end Pipe; annotation(version=\"1.5\", \
                 conversion(noneFromVersion=\"1.0\")); end Fluid;";
    sandbox.write("../other/Fluid.mo", older);
    let library = sandbox.read("lib/Heat.mo");
    sandbox.run("convert . -L ../other").exits(0).has_no_diagnostics().says("1.0 → 1.5").says("of 6 files");
    assert_eq!(sandbox.read("lib/Heat.mo"), library);
}

#[test]
fn a_missing_library_path_is_an_error_unless_a_flag_gives_another() {
    let sandbox = with_settings("library-path = [\"gone\"]");
    sandbox.run("convert P").exits(2).reports("bad-settings", &["gone", "moconv.toml:1:17"]);
    sandbox.run("convert P -L lib").exits(0).reports("bad-settings", &["gone"]);
}

#[test]
fn the_commands_for_authors_take_the_library_path_and_exclude_nothing() {
    let sandbox = with_settings("library-path = [\"lib\"]\nexclude = [\"Sub\"]");
    sandbox.write("P/Sub/C.mo", "within P.Sub;\nmodel C P.A a; end C;\n");
    sandbox.run("rename P P.A Renamed --script P/rules.mos").exits(0);
    assert!(sandbox.read("P/Sub/C.mo").contains("P.Renamed a"));
    sandbox.run("sysml export P -o P.uml").exits(0).says("2 library classes");
}

#[test]
fn a_flag_takes_back_in_what_the_file_excludes() {
    let sandbox = with_findings("exclude = [\"E.mo\"]");
    sandbox.run("check P").exits(0);
    sandbox.run("check P --exclude !E.mo").exits(1);
    sandbox.run("check P/E.mo").exits(1);
}

#[test]
fn an_allowed_code_is_counted_and_not_shown() {
    let output = with_findings("allow = [\"unresolved-name\"]").run("check P").exits(0);
    assert_eq!(output.says("allowed: 1 finding of unresolved-name").codes(), ["wrong-within"]);
}

#[test]
fn a_denied_code_is_an_error_and_the_flags_win() {
    let sandbox = with_findings("allow = [\"unresolved-name\"]\ndeny = [\"wrong-within\"]");
    sandbox.run("check P").exits(1).has_errors(1);
    sandbox.run("check P --allow wrong-within").exits(0).has_no_diagnostics();
    sandbox.run("check P --deny unresolved-name").exits(1).has_errors(2);
    sandbox.run("convert P --deny already-broken").exits(1).has_errors(2);
    sandbox.run("check P --deny syntax --allow syntax").exits(2).reports("usage", &["both"]);
    sandbox.run("check P --allow unresolved-names").exits(2).says("did you mean `unresolved-name`?");
}

#[test]
fn each_input_has_its_own_settings() {
    let sandbox = Sandbox::new();
    for folder in ["a", "b"] {
        sandbox.write(&format!("{folder}/M.mo"), "model M Real x = y; end M;");
    }
    sandbox.write("a/moconv.toml", "allow = [\"unresolved-name\"]");
    sandbox.run("check a b").exits(1).has_errors(1).reports("unresolved-name", &["b/M.mo"]);
}

#[test]
fn inputs_with_different_libraries_need_separate_runs() {
    let sandbox = with_settings("library-path = [\"lib\"]");
    sandbox.write("Q/M.mo", "model M end M;").write("Q/moconv.toml", "library-path = [\"../lib\"]");
    sandbox.run("check P Q").exits(0);
    sandbox.write("Q/moconv.toml", "library-path = [\".\"]");
    sandbox.run("check P Q").exits(2).reports("usage", &["Q/moconv.toml", "separate runs"]);
}

#[test]
fn a_failure_cannot_be_allowed() {
    with_settings("allow = [\"no-library\"]").run("convert P").exits(2).reports("no-library", &[]);
}

#[test]
fn every_mistake_is_reported_with_its_place_and_nothing_is_written() {
    let cases: [(&str, &[&str]); 10] = [
        ("libary-path = []", &["moconv.toml:1:1", "did you mean `library-path`?"]),
        ("\nlibrary_paths = []", &["moconv.toml:2:1", "did you mean `library-path`?"]),
        ("[tool.moconv]\nallow = []", &["`tool`", "the keys are"]),
        ("allow = [\"dead-lnk\"]", &["1:10", "did you mean `dead-link`?"]),
        ("allow = [\"syntax\"]\ndeny = [\"syntax\"]", &["both"]),
        ("exclude = [1]", &["1:12", "integer"]),
        ("exclude = [\"[a\"]", &["no pattern"]),
        ("baseline = true", &["one path"]),
        ("library-path = [\"C:\\Modelica\"]", &["not valid TOML", "single quotes"]),
        ("settings-version = 2\nnew-key = 1", &["upgrade moconv"]),
    ];
    for (text, facts) in cases {
        let sandbox = with_settings(text);
        let before = sandbox.tree();
        sandbox.run("convert P -L lib").exits(2).has_errors(1).reports("bad-settings", facts);
        assert_eq!(sandbox.tree(), before);
    }
}

#[test]
fn the_file_causes_neither_a_request_nor_a_write() {
    let site = Site::new();
    let share = if cfg!(windows) { r"library-path = ['\\host.invalid\share']" } else { "library-path = ['smb://a/b']" };
    let address = format!("library-path = [\"{}\"]", site.server.url("/MSL.zip"));
    for text in ["fetch = true", "out = \"copy\"", "report = \"page.html\"", "update-baseline = true", &address, share]
    {
        site.sandbox.write("moconv.toml", text);
        let before = site.sandbox.tree();
        site.run("check M.mo").exits(2).reports("bad-settings", &["command line"]);
        assert_eq!(site.sandbox.tree(), before);
    }
    assert_eq!(site.server.requests(), [""; 0]);
}
