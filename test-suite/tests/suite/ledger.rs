//! No rule is applied twice, and none is missed, whatever happens between two runs.

use std::fs;

use crate::sandbox::Sandbox;

const RULE: &str = r#"convertModifiers("L.T", {"d"}, {"d=%d%*1000"});"#;
const OTHER_RULE: &str = r#"convertClass("L.X", "L.Y");"#;
const BY_LIBRARY: &str = "convert P -L lib";
const BY_SCRIPT: &str = "convert P --script s.mos";

fn member(name: &str, body: &str) -> String {
    format!("within P;\nmodel {name}\n  {body}\nend {name};\n")
}

fn library(version: &str, steps: &str) -> String {
    format!("package L model T parameter Real d; end T; annotation(version=\"{version}\", conversion({steps})); end L;")
}

fn package() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", "package P annotation(uses(L(version=\"1\"))); end P;");
    sandbox.write("P/A.mo", member("A", "L.T t(d=2);")).write("P/B.mo", member("B", "L.T t(d=2);"));
    sandbox.write("lib/L/package.mo", library("2", r#"from(version="1", script="s.mos")"#));
    sandbox.write("s.mos", RULE).write("lib/L/s.mos", RULE);
    sandbox
}

#[track_caller]
fn assert_once(sandbox: &Sandbox, path: &str) {
    assert_eq!(sandbox.read(path).matches('*').count(), 1, "{}", sandbox.read(path));
}

#[test]
fn an_edit_of_the_file_or_of_the_script_does_not_let_a_rule_apply_again() {
    let more = format!("{RULE}{OTHER_RULE}");
    let edits = [
        (BY_SCRIPT, "s.mos", more.clone(), BY_SCRIPT),
        (BY_SCRIPT, "s.mos", RULE.replace("1000", "100"), BY_SCRIPT),
        (BY_SCRIPT, "P/A.mo", member("A", "L.T t(d=2*1000); // more work"), BY_SCRIPT),
        (BY_LIBRARY, "s.mos", more.clone(), BY_SCRIPT),
        ("convert P/A.mo -L lib", "lib/L/s.mos", more, BY_LIBRARY),
    ];
    for (first, path, text, second) in edits {
        let sandbox = package();
        sandbox.run(first).exits(0);
        sandbox.write(path, text).run(second).exits(1).says("edited-since").says("--force");
        assert_once(&sandbox, "P/A.mo");
    }
}

#[test]
fn a_file_under_a_new_name_is_not_converted_again() {
    let sandbox = package();
    sandbox.run(BY_SCRIPT).exits(0);
    fs::remove_file(sandbox.work.join("P/A.mo")).unwrap();
    sandbox.write("P/C.mo", member("C", "L.T t(d=2*1000);")).run(BY_SCRIPT).exits(1).says("under a new name");
    assert_once(&sandbox, "P/C.mo");
}

#[test]
fn a_copy_remembers_what_its_original_has_been_through() {
    let sandbox = package();
    sandbox.run(BY_SCRIPT).exits(0);
    sandbox.run("convert P --script s.mos --out copy").exits(0);
    sandbox.run("convert copy --script s.mos").exits(0);
    assert_once(&sandbox, "copy/A.mo");
}

#[test]
fn a_script_applies_again_to_text_that_another_has_taken_back() {
    let sandbox = package();
    sandbox.write("s.mos", r#"convertClass("L.T", "L.U")"#).write("back.mos", r#"convertClass("L.U", "L.T")"#);
    for line in [BY_SCRIPT, "convert P --script back.mos", BY_SCRIPT] {
        sandbox.run(line).exits(0).says("Converted 2 of 3");
    }
}

#[test]
fn a_later_step_may_have_the_same_rules() {
    let sandbox = package();
    sandbox.run(BY_LIBRARY).exits(0);
    sandbox.write("lib/L/package.mo", library("3", r#"from(version="2", script="s.mos")"#)).run(BY_LIBRARY).exits(0);
    assert!(sandbox.read("P/A.mo").contains("2*1000*1000"));
}

#[test]
fn a_file_that_builds_on_a_broken_one_waits_for_it() {
    let sandbox = package();
    sandbox.write("P/B.mo", member("B", "L.T t(d=2)")).write("P/D.mo", member("D", "extends B(t(d=5));"));
    sandbox.write("P/E.mo", member("E", "B b; L.T own(d=1);"));
    sandbox.run("convert P -L lib --keep-going").exits(1).says("deferred").says("D.mo:3:15");
    assert_once(&sandbox, "P/E.mo");
    sandbox.write("P/B.mo", member("B", "L.T t(d=2);")).run(BY_LIBRARY).exits(0);
    ["P/A.mo", "P/B.mo", "P/D.mo", "P/E.mo"].iter().for_each(|path| assert_once(&sandbox, path));
}

#[test]
fn a_skipped_file_is_caught_up_once_from_whichever_folder() {
    for (one, other) in [(".", "P"), ("P", ".")] {
        let sandbox = package();
        sandbox.write("P/B.mo", "junk (").run(&format!("convert {one} -L lib --keep-going")).exits(1);
        sandbox.write("P/B.mo", member("B", "L.T t(d=2);")).run(&format!("convert {other} -L lib")).exits(0);
        sandbox.write("P/B.mo", sandbox.read("P/B.mo") + "// more work\n");
        sandbox.run(&format!("convert {one} -L lib")).exits(0).says("Nothing to convert");
        assert_once(&sandbox, "P/B.mo");
    }
}

#[test]
fn a_skipped_file_that_is_gone_is_mentioned() {
    let sandbox = package();
    sandbox.write("P/B.mo", "junk (").run("convert P -L lib --keep-going").exits(1);
    fs::remove_file(sandbox.work.join("P/B.mo")).unwrap();
    sandbox.run(BY_LIBRARY).exits(0).says("`P/B.mo` was left unconverted").says("--from L=1");
}

#[test]
fn the_file_with_the_uses_annotation_cannot_be_left_out() {
    let sandbox = package();
    let before = sandbox.write("P/package.mo", "package P oops annotation(uses(L(version=\"1\"))); end P;").tree();
    sandbox.run("convert P -L lib --keep-going").exits(2).says("package.mo:1:");
    assert_eq!(sandbox.tree(), before);
}
