//! How the program finds models and libraries, and what it says when it cannot use them.

use crate::sandbox::{Sandbox, model};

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
fn giving_an_archive_as_the_library_gets_a_hint() {
    let sandbox = empty_model();
    sandbox.write("../MSL.zip", "PK");
    sandbox.run("convert M.mo -L ../MSL.zip").exits(2).reports("no-library", &["MSL.zip", "unpack"]);
}

#[test]
fn a_library_name_in_the_wrong_letter_case_gets_a_hint() {
    let output = empty_model().run("convert M.mo -L ../new --from modelica=3.2.3").exits(2);
    output.reports("no-library", &["modelica", "Modelica", "case"]);
}
