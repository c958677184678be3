//! No rule is applied twice, and none is missed, whatever happens between two runs.

use std::fs;

use crate::sandbox::Sandbox;

/// Each time that this rule is applied, it adds one `*` to the file.
const RULE: &str = r#"convertModifiers("L.T", {"d"}, {"d=%d%*1000"});"#;
const OTHER_RULE: &str = r#"convertClass("L.X", "L.Y");"#;
const BY_LIBRARY: &str = "convert P -L lib";
const BY_SCRIPT: &str = "convert P --script s.mos";

/// The file of a model in the package `P`.
fn member(name: &str, body: &str) -> String {
    format!("within P;\nmodel {name}\n  {body}\nend {name};\n")
}

fn library(version: &str, steps: &str) -> String {
    format!("package L model T parameter Real d; end T; annotation(version=\"{version}\", conversion({steps})); end L;")
}

/// A package with two models. The rule is in the library's script, and also in a separate one.
fn package() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", r#"package P annotation(uses(L(version="1"))); end P;"#);
    sandbox.write("P/A.mo", member("A", "L.T t(d=2);"));
    sandbox.write("P/B.mo", member("B", "L.T t(d=2);"));
    sandbox.write("lib/L/package.mo", library("2", r#"from(version="1", script="s.mos")"#));
    sandbox.write("lib/L/s.mos", RULE);
    sandbox.write("s.mos", RULE);
    sandbox
}

#[track_caller]
fn assert_converted_once(sandbox: &Sandbox, path: &str) {
    let text = sandbox.read(path);
    assert_eq!(text.matches('*').count(), 1, "{text}");
}

/// Runs one command, gives the file at `path` a new text, and runs another command, which must refuse `P/A.mo`.
#[track_caller]
fn assert_refused_after_edit(first_run: &str, path: &str, new_text: &str, second_run: &str) {
    let sandbox = package();
    sandbox.run(first_run).exits(0);
    sandbox.write(path, new_text);
    sandbox.run(second_run).exits(1).reports("edited-since", &["--force"]);
    assert_converted_once(&sandbox, "P/A.mo");
}

#[test]
fn an_edit_of_the_script_does_not_let_a_rule_apply_again() {
    let longer_script = format!("{RULE}{OTHER_RULE}");
    assert_refused_after_edit(BY_SCRIPT, "s.mos", &longer_script, BY_SCRIPT);
    assert_refused_after_edit(BY_SCRIPT, "s.mos", &RULE.replace("1000", "100"), BY_SCRIPT);
    assert_refused_after_edit(BY_LIBRARY, "s.mos", &longer_script, BY_SCRIPT);
    assert_refused_after_edit("convert P/A.mo -L lib", "lib/L/s.mos", &longer_script, BY_LIBRARY);
}

#[test]
fn an_edit_of_the_file_does_not_let_a_rule_apply_again() {
    assert_refused_after_edit(BY_SCRIPT, "P/A.mo", &member("A", "L.T t(d=2*1000); // more work"), BY_SCRIPT);
}

#[test]
fn a_renamed_file_is_not_converted_again() {
    let sandbox = package();
    sandbox.run(BY_SCRIPT).exits(0);
    fs::remove_file(sandbox.work.join("P/A.mo")).unwrap();
    sandbox.write("P/C.mo", member("C", "L.T t(d=2*1000);"));
    sandbox.run(BY_SCRIPT).exits(1).reports("edited-since", &["P/C.mo", "--force"]);
    assert_converted_once(&sandbox, "P/C.mo");
}

#[test]
fn a_copy_made_with_out_keeps_the_history_of_its_original() {
    let sandbox = package();
    sandbox.run(BY_SCRIPT).exits(0);
    sandbox.run("convert P --script s.mos --out copy").exits(0);
    sandbox.run("convert copy --script s.mos").exits(0);
    assert_converted_once(&sandbox, "copy/A.mo");
}

#[test]
fn a_script_applies_again_after_another_script_has_reversed_it() {
    let sandbox = package();
    sandbox.write("s.mos", r#"convertClass("L.T", "L.U")"#);
    sandbox.write("back.mos", r#"convertClass("L.U", "L.T")"#);
    for script in ["s.mos", "back.mos", "s.mos"] {
        let output = sandbox.run(&format!("convert P --script {script} --format json")).exits(0);
        assert_eq!(output.changed_files(), ["P/A.mo", "P/B.mo"]);
    }
}

#[test]
fn a_later_version_step_may_have_the_same_rules() {
    let sandbox = package();
    sandbox.run(BY_LIBRARY).exits(0);
    sandbox.write("lib/L/package.mo", library("3", r#"from(version="2", script="s.mos")"#));
    sandbox.run(BY_LIBRARY).exits(0);
    assert!(sandbox.read("P/A.mo").contains("2*1000*1000"));
}

#[test]
fn a_file_that_depends_on_a_broken_file_is_converted_later_with_it() {
    let sandbox = package();
    sandbox.write("P/B.mo", member("B", "L.T t(d=2)"));
    sandbox.write("P/D.mo", member("D", "extends B(t(d=5));"));
    sandbox.write("P/E.mo", member("E", "B b; L.T own(d=1);"));
    sandbox.run("convert P -L lib --keep-going").exits(1).reports("deferred", &["D.mo:3:15"]);
    assert_converted_once(&sandbox, "P/E.mo");

    sandbox.write("P/B.mo", member("B", "L.T t(d=2);"));
    sandbox.run(BY_LIBRARY).exits(0);
    for path in ["P/A.mo", "P/B.mo", "P/D.mo", "P/E.mo"] {
        assert_converted_once(&sandbox, path);
    }
}

#[test]
fn a_skipped_file_is_converted_once_whichever_folder_is_given() {
    for (first_folder, second_folder) in [(".", "P"), ("P", ".")] {
        let sandbox = package();
        sandbox.write("P/B.mo", "junk (");
        sandbox.run(&format!("convert {first_folder} -L lib --keep-going")).exits(1);

        sandbox.write("P/B.mo", member("B", "L.T t(d=2);"));
        sandbox.run(&format!("convert {second_folder} -L lib")).exits(0);

        sandbox.write("P/B.mo", sandbox.read("P/B.mo") + "// more work\n");
        let output = sandbox.run(&format!("convert {first_folder} -L lib --format json")).exits(0);
        assert!(output.changed_files().is_empty());
        assert_converted_once(&sandbox, "P/B.mo");
    }
}

#[test]
fn a_skipped_file_that_has_disappeared_is_reported() {
    let sandbox = package();
    sandbox.write("P/B.mo", "junk (");
    sandbox.run("convert P -L lib --keep-going").exits(1);
    fs::remove_file(sandbox.work.join("P/B.mo")).unwrap();
    sandbox.run(BY_LIBRARY).exits(0).reports("deferred", &["`P/B.mo`", "--from L=1"]);
}

#[test]
fn the_file_with_the_uses_annotation_cannot_be_skipped() {
    let sandbox = package();
    sandbox.write("P/package.mo", r#"package P oops annotation(uses(L(version="1"))); end P;"#);
    let before = sandbox.tree();
    sandbox.run("convert P -L lib --keep-going").exits(2).reports("syntax", &["package.mo:1:"]);
    assert_eq!(sandbox.tree(), before);
}
