//! How the program finds models and libraries, and what it says when it cannot use them.

use crate::sandbox::{Sandbox, as_shown, model};

const PACKAGE: &str = r#"package P annotation(uses(Modelica(version="3.2.3"))); end P;"#;

fn empty_model() -> Sandbox {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(""));
    sandbox
}

#[test]
fn a_within_clause_that_names_another_package_is_reported() {
    let sandbox = Sandbox::with_library();
    sandbox.write("P/package.mo", PACKAGE);
    sandbox.write("P/A.mo", "within Q; model A end A;");
    sandbox.run("convert . -L ../new --check").reports("wrong-within", &["`Q`", "`P`"]);
}

#[test]
fn an_encrypted_file_stops_the_run() {
    let sandbox = Sandbox::with_library();
    sandbox.write("P/package.mo", PACKAGE);
    sandbox.write("P/Secret.moe", [0, 1, 2]);
    sandbox.run("convert . -L ../new").exits(2).reports("encrypted", &["P/Secret.moe"]);
}

#[test]
fn a_missing_library_is_reported_with_the_folders_that_were_searched() {
    let sandbox = empty_model();
    sandbox.run("convert --check").exits(2).reports("no-library", &[".openmodelica", "-L"]);
    sandbox.run("check M.mo").exits(0).reports("not-at-hand", &[".openmodelica"]);
}

#[test]
fn a_library_is_found_through_modelicapath() {
    let sandbox = empty_model();
    let output = sandbox.command(&["convert", "--check"]).env("MODELICAPATH", "../new").output().unwrap();
    assert_eq!(output.stdout, b"M.mo\n");
}

#[test]
fn a_library_is_found_where_openmodelica_installs_it() {
    let sandbox = empty_model();
    sandbox.copy(sandbox.work.join("../new"), "../.openmodelica/libraries");
    assert_eq!(sandbox.run("convert --check").text(), "M.mo\n");
}

#[test]
fn giving_only_the_old_library_gets_a_hint() {
    empty_model().run("convert M.mo -L ../old").exits(0).says("Modelica 3.2.3").says("../old/Modelica.mo").says("-L");
}

#[test]
fn giving_a_folder_above_the_library_gets_a_hint() {
    empty_model().run("convert M.mo -L ..").exits(2).reports("no-library", &["../new", "-L"]);
}

#[test]
fn giving_a_tar_archive_as_the_library_gets_a_hint() {
    let sandbox = empty_model();
    sandbox.write("../MSL.tar.gz", "not read");
    sandbox.run("convert M.mo -L ../MSL.tar.gz").exits(2).reports("no-library", &["MSL.tar.gz", "unpack"]);
}

#[test]
fn a_library_name_in_the_wrong_letter_case_gets_a_hint() {
    let output = empty_model().run("convert M.mo -L ../new --from modelica=3.2.3").exits(2);
    output.reports("no-library", &["modelica", "Modelica", "case"]);
}

#[test]
fn zero_bytes_from_a_failed_save_stop_the_run() {
    for content in [&b"\0\0\0\0"[..], b"within P;\nmodel A\0\0\0\0", b"within P;\n// Mod\0\0\0\0"] {
        let sandbox = Sandbox::with_library();
        sandbox.write("P/package.mo", PACKAGE);
        sandbox.write("P/A.mo", content);
        sandbox.run("convert P -L ../new").exits(2).says("P/A.mo");
        assert_eq!(sandbox.read("P/package.mo"), PACKAGE);
    }
}

#[test]
fn script_named_by_a_file_uri() {
    let sandbox = Sandbox::new();
    sandbox.write("../my scripts/1to2.mos", r#"convertClass("Lib.Old", "Lib.New");"#);
    sandbox.write("M.mo", r#"model M Lib.Old a; annotation(uses(Lib(version="1"))); end M;"#);
    let path = as_shown(&sandbox.work.join("../my scripts/1to2.mos"));
    let encoded = path.trim_start_matches('/').replace(' ', "%20");
    for name in [format!("file:///{encoded}"), format!("FILE://localhost/{encoded}"), format!("file:/{encoded}"), path]
    {
        let annotation = format!(r#"annotation(version="2", conversion(from(version="1", script="{name}")));"#);
        sandbox.write("../lib/Lib.mo", format!("package Lib model New end New; {annotation} end Lib;"));
        assert!(sandbox.run("convert M.mo -L ../lib --diff").exits(0).text().contains("Lib.New a"), "{name}");
    }
}

#[test]
fn a_place_of_modelicapath_inside_the_input_is_left_alone() {
    let sandbox = empty_model();
    sandbox.write("installed/P.mo", PACKAGE);
    let changed = |input: &str, places: &[&str]| {
        let places = std::env::join_paths(places.iter().map(|place| sandbox.work.join(place))).unwrap();
        sandbox.command(&["convert", input, "--check"]).env("MODELICAPATH", places).output().unwrap().stdout
    };
    assert_eq!(changed(".", &["../new", "installed"]), b"M.mo\n");
    assert_eq!(changed("installed", &["../new", "installed"]), b"installed/P.mo\n");

    // If nothing else is left, the user can only mean those.
    std::fs::remove_file(sandbox.work.join("M.mo")).unwrap();
    assert_eq!(changed(".", &["../new", "installed"]), b"installed/P.mo\n");
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_differ_only_in_letter_case_are_reported_and_both_converted() {
    let sandbox = Sandbox::with_library();
    sandbox.write("P/package.mo", PACKAGE);
    for name in ["Pump", "pump", "Package"] {
        sandbox
            .write(&format!("P/{name}.mo"), format!("within P; model {name} Modelica.SIunits.Length x; end {name};"));
    }
    sandbox.write("P/User.mo", "within P; model User Package a(x=1); end User;");
    let output = sandbox.run("convert P -L ../new --format json").exits(0);
    assert_eq!(output.changed_files().len(), 4);
    let output = sandbox.run("check P -L ../new").exits(0).reports("letter-case", &["P/Pump.mo", "P/pump.mo"]);
    assert_eq!(output.codes(), ["letter-case", "letter-case"]);
}
