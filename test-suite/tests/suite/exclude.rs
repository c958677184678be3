//! What `--exclude` leaves out.

use crate::pipes::{CONVERT, pipe_model, pipes};
use crate::sandbox::Sandbox;

/// The package `P` of `pipes`, and loose models around it.
fn repository() -> Sandbox {
    let sandbox = pipes();
    for path in ["Old/X.mo", "Old/Deep/X.mo", "New/X.mo", "New/Old/X.mo"] {
        let text = "model X Fluid.Pipe p(density=7); annotation(uses(Fluid(version=\"1.0\"))); end X;";
        sandbox.write(&format!("Loose/{path}"), text);
    }
    sandbox
}

#[track_caller]
fn assert_converts(arguments: &str, expected: &[&str]) {
    let output = repository().run(&format!("convert {arguments} -L lib --check --format json")).exits(1);
    assert_eq!(output.changed_files(), expected.iter().map(|path| format!("Loose/{path}")).collect::<Vec<_>>());
}

#[test]
fn a_pattern_without_a_slash_matches_at_any_depth() {
    assert_converts("Loose --exclude Old", &["New/X.mo"]);
    assert_converts("Loose --exclude O*/ --exclude Deep", &["New/X.mo"]);
}

#[test]
fn a_pattern_with_a_slash_starts_at_the_current_folder_or_at_the_input() {
    for pattern in ["Loose/Old", "/Old", "Old/**", "./Loose/Old/", "../work/Loose/Old", "Loose/Old/**/*.mo"] {
        assert_converts(&format!("Loose --exclude {pattern}"), &["New/Old/X.mo", "New/X.mo"]);
    }
}

#[test]
fn a_pattern_can_be_a_full_path() {
    let sandbox = repository();
    let folder = sandbox.work.join("Loose").join("New");
    let arguments = ["convert", "Loose", "-L", "lib", "--check", "--exclude", folder.to_str().unwrap()];
    assert_eq!(sandbox.run_with(&arguments).exits(1).text(), "Loose/Old/Deep/X.mo\nLoose/Old/X.mo\n");
}

#[test]
fn a_later_pattern_can_take_something_back_in() {
    assert_converts("Loose --exclude Old --exclude !New/Old", &["New/Old/X.mo", "New/X.mo"]);
    // What is inside the folder is still matched on its own.
    assert_converts("Loose --exclude Deep --exclude Old --exclude New --exclude !Old", &["Old/X.mo"]);
    assert_converts("Loose --exclude /* --exclude !/New", &["New/Old/X.mo", "New/X.mo"]);
}

#[test]
fn a_path_that_is_given_is_not_excluded() {
    assert_converts("Loose Loose/Old/Deep --exclude Old", &["New/X.mo", "Old/Deep/X.mo"]);
    assert_converts("Loose/Old/X.mo --exclude X.mo", &["Old/X.mo"]);
}

#[test]
fn a_package_with_an_excluded_member_keeps_its_uses_and_is_finished_later() {
    for pattern in ["Sub", "P/Sub/*", "D.mo"] {
        let sandbox = pipes();
        sandbox.run(&format!("{CONVERT} --exclude {pattern}")).exits(0).reports("uses-kept", &["P"]);
        assert_eq!(sandbox.read("P/Sub/D.mo"), pipe_model("D", "P.Sub"));
        assert!(sandbox.read("P/package.mo").contains("1.0"));

        sandbox.run(CONVERT).exits(0);
        for file in ["P/A.mo", "P/Sub/D.mo"] {
            assert!(sandbox.read(file).contains("density=7000)"), "{pattern}: {}", sandbox.read(file));
        }
    }
}

#[test]
fn a_check_still_finds_names_in_what_is_excluded() {
    let sandbox = pipes();
    sandbox.write("P/C.mo", "within P;\nmodel C Sub.D d; end C;\n").replace("P/Sub/D.mo", "Pipe", "Wrong");
    sandbox.run("check P -L lib").exits(1);
    sandbox.run("check P -L lib --exclude Sub").exits(0).has_no_diagnostics();
    sandbox.run("check P -L lib").exits(1);
}

#[test]
fn a_copy_has_an_excluded_member_as_it_is() {
    let sandbox = pipes();
    sandbox.run(&format!("{CONVERT} --exclude Sub --out copy")).exits(0);
    assert_eq!(sandbox.read("copy/Sub/D.mo"), pipe_model("D", "P.Sub"));
}

#[test]
fn a_mistake_in_a_pattern_is_reported() {
    let sandbox = pipes();
    sandbox.run(&format!("{CONVERT} --exclude [a")).exits(2).reports("usage", &["[a"]);
    sandbox.run("check . -L lib --exclude *.mo").exits(2).reports("usage", &["excluded", "*.mo"]);
    sandbox.run(&format!("{CONVERT} --check --exclude Sbu")).reports("idle-exclude", &["Sbu"]);
}
