//! Which libraries `--fetch` and `moconv fetch` download, and that later runs find them.

use serde_json::json;

use crate::package_index::{INDEX, MSL_2, MSL_3, MSL_4, STORE, Site};
use crate::sandbox::{fixtures, model};

const MSL_4_LIBRARIES: [&str; 4] =
    ["Complex 4.1.0", "Modelica 4.1.0", "ModelicaServices 4.1.0", "ObsoleteModelica4 4.1.0"];

fn versions_of_msl(site: &Site) -> Vec<String> {
    site.fetched().iter().filter_map(|title| Some(title.strip_prefix("Modelica ")?.to_owned())).collect()
}

fn model_from_2008() -> String {
    model("  Modelica.SIunits.CelsiusTemperature T = 20;").replace("3.2.3", "2.2.2")
}

#[test]
fn a_model_on_3_2_3_needs_only_the_flag() {
    let site = Site::new();
    site.assert_converts().says("the old version was compared for Modelica 3.2.3").says("Fetched Modelica 4.1.0");
    assert_eq!(versions_of_msl(&site), ["3.2.3", "4.1.0"]);
    // Four libraries come from one download.
    assert_eq!(site.server.requests(), [INDEX, MSL_4, MSL_3]);
    assert_eq!(site.fetched().len(), 5);
}

#[test]
fn a_model_on_2_2_2_also_gets_the_version_in_between() {
    for is_index_complete in [true, false] {
        let mut site = Site::new();
        if !is_index_complete {
            site.list("Modelica 3.2.3+maint.om", MSL_3, "Modelica", json!({}));
        }
        site.sandbox.write("M.mo", model_from_2008());
        site.run("convert M.mo --fetch").exits(0).says("compared for Modelica 2.2.2");
        let expected = model("  Modelica.Units.NonSI.Temperature_degC T = 20;").replace("3.2.3", "4.1.0");
        assert_eq!(site.sandbox.read("M.mo"), expected);
        assert_eq!(site.server.requests(), [INDEX, MSL_4, MSL_2, MSL_3]);
    }
}

#[test]
fn a_model_without_uses_gets_the_versions_that_its_code_fits() {
    let site = Site::new();
    site.sandbox.write("M.mo", "model M\n  Modelica.SIunits.CelsiusTemperature T = 20;\nend M;\n");
    site.run("convert M.mo --fetch").exits(0);
    assert!(site.sandbox.read("M.mo").contains("Modelica.Units.NonSI.Temperature_degC T"));
    assert_eq!(versions_of_msl(&site), ["2.2.2", "3.2.3", "4.1.0"]);
}

#[test]
fn a_class_of_the_user_is_not_taken_for_a_library_of_its_name() {
    let site = Site::new();
    site.sandbox.write("M.mo", "model M\n  package Modelica type T = Real; end Modelica;\n  Modelica.T x;\nend M;\n");
    site.sandbox.write("N.mo", "model N\n  import M.Modelica;\n  Modelica.T x;\nend N;\n");
    site.run("convert . --fetch").exits(0);
    assert_eq!(site.fetched(), [""; 0]);
}

#[test]
fn a_library_without_a_release_is_fetched_only_if_uses_names_it() {
    let mut site = Site::new();
    site.add(
        "Icons master",
        "Icons.mo",
        &[("Icons.mo", "package Icons model Example end Example; end Icons;")],
        json!({}),
    );
    site.sandbox.write("M.mo", "model M extends Icons.Example; end M;");
    site.run("check M.mo --fetch").exits(1);
    site.sandbox.replace("M.mo", "end M;", "annotation(uses(Icons(version=\"default\"))); end M;");
    site.run("check M.mo --fetch").exits(0).has_no_diagnostics();
}

#[test]
fn a_copy_of_the_library_among_the_inputs_is_named() {
    let site = Site::new();
    site.sandbox.copy(fixtures().join("libraries/msl-3.2.3/Modelica"), "vendor/Modelica");
    site.run("convert . --fetch --check").reports("left-out", &["vendor/Modelica", "--exclude"]);
    assert_eq!(site.run("convert . --fetch --check --exclude vendor").exits(1).text(), "M.mo\n");
}

#[test]
fn a_library_that_only_a_rule_names_is_fetched_too() {
    let site = Site::new();
    site.sandbox.write("M.mo", model("  Real y = Modelica.Math.tempInterpol1(1, [0, 0; 1, 1], 2);"));
    site.run("convert M.mo --fetch").exits(0);
    assert!(site.sandbox.read("M.mo").contains("ObsoleteModelica4(version=\"4.1.0\")"));
    assert_eq!(site.run("check M.mo").exits(0).codes(), ["obsolete"]);
}

#[test]
fn later_runs_need_no_server() {
    let mut site = Site::new();
    let original = site.sandbox.read("M.mo");
    site.assert_converts();
    let converted = site.sandbox.read("M.mo");
    site.server.stop();

    site.sandbox.write("Later/M.mo", &original);
    site.run("convert Later").exits(0).has_no_diagnostics().says("compared for Modelica 3.2.3");
    assert_eq!(site.sandbox.read("Later/M.mo"), converted);
    site.run("check Later --fetch").exits(0).has_no_diagnostics();

    site.sandbox.write("Again/M.mo", &original);
    site.run("convert Again --fetch").exits(0).reports("download-failed", &["earlier run"]);
    assert_eq!(site.sandbox.read("Again/M.mo"), converted);

    site.sandbox.write("Older/M.mo", model_from_2008());
    site.run("convert Older --fetch").exits(2).reports("download-failed", &["package index"]);
}

#[test]
fn nothing_is_requested_without_the_flag_and_the_error_gives_the_command() {
    let site = Site::new();
    let command = "`moconv convert M.mo --to Modelica=4.1.0 --check --fetch`";
    site.run("convert M.mo --check --to Modelica=4.1.0").exits(2).reports("no-library", &[command]);
    site.run("check M.mo").exits(0).reports("not-at-hand", &["`moconv check M.mo --fetch`"]);
    site.run("fetch").exits(0).says("No library has been fetched");
    assert_eq!(site.server.requests(), [""; 0]);
    assert!(!site.sandbox.work.join("../data").exists());
}

#[test]
fn only_what_is_missing_is_downloaded() {
    let site = Site::new();
    site.sandbox.copy(fixtures().join("libraries/msl-4.1.0"), "../new");
    site.run("convert M.mo -L ../new --fetch --check").exits(1).says("compared for Modelica 3.2.3");
    assert_eq!(site.fetched(), ["Modelica 3.2.3"]);
    site.run("convert M.mo -L ../new --fetch --check").exits(1);
    assert_eq!(site.server.requests(), [INDEX, MSL_3, INDEX]);
}

#[test]
fn fetched_libraries_are_searched_last() {
    let site = Site::new();
    site.assert_converts();
    site.sandbox.copy(fixtures().join("libraries/msl-4.1.0"), "../.openmodelica/libraries");
    site.run("convert M.mo").exits(0).says("newest version found, in ../.openmodelica/libraries/Modelica/");
}

#[test]
fn a_check_gets_the_version_that_the_model_uses() {
    let site = Site::new();
    site.run("check M.mo --fetch").exits(0).has_no_diagnostics();
    assert_eq!(site.fetched(), ["Modelica 3.2.3"]);
}

#[test]
fn the_target_can_be_chosen() {
    let site = Site::new();
    site.sandbox.write("M.mo", model_from_2008());
    site.run("convert M.mo --fetch --to Modelica=3.2.3").exits(0);
    assert_eq!(versions_of_msl(&site), ["2.2.2", "3.2.3"]);
}

#[test]
fn a_version_that_the_index_lacks_is_compared_through_one_that_provides_it() {
    let site = Site::new();
    site.sandbox.replace("M.mo", "3.2.3", "3.2.2");
    site.assert_converts().says("Modelica 3.2.3 (in place of 3.2.2)");
}

#[test]
fn a_private_library_does_not_stop_the_run() {
    let site = Site::new();
    site.sandbox.replace("M.mo", "uses(", "uses(InHouse(version=\"1\"), ");
    site.assert_converts().reports("not-in-index", &["InHouse"]);
}

#[test]
fn a_name_or_a_version_on_the_command_line_must_exist() {
    let site = Site::new();
    site.run("fetch Modelcia").exits(2).reports("not-in-index", &["did you mean Modelica?"]);
    site.run("fetch Complex Modelica=9.9").exits(2).reports("not-in-index", &["9.9", "4.1.0+maint.om"]);
    site.run("convert M.mo --fetch --to Modelica=9.9").exits(2).reports("not-in-index", &["9.9"]);
    site.run("fetch Modelica=").exits(2).says("LIB=VERSION");
    assert_eq!(site.fetched(), [""; 0]);
}

#[test]
fn the_command_fetches_the_newest_release_with_what_it_uses_and_lists_it() {
    let site = Site::new();
    site.run("fetch Modelica").exits(0).says("Fetched 4 libraries");
    assert_eq!(site.fetched(), MSL_4_LIBRARIES);
    let listing = site.run("fetch").exits(0).text();
    let line = listing.lines().find(|line| line.starts_with("Modelica 4.1.0+maint.om ")).unwrap();
    assert!(line.ends_with("data/moconv/libraries-1/Modelica 4.1.0+maint.om"), "{listing}");
    assert_eq!(site.run("fetch --format json").json()["libraries"][1]["archive"], site.server.url(MSL_4));

    site.run("fetch Modelica=4.1.0").exits(0).says("Nothing was missing");
    assert_eq!(site.server.requests(), [INDEX, MSL_4]);
}

#[test]
fn a_library_brings_the_version_that_it_uses() {
    let mut site = Site::new();
    let package = "package Lib annotation(version=\"1\", uses(Modelica(version=\"3.2.3\"))); end Lib;";
    // The index may not know what a library uses.
    site.add("Lib 1.0.0", "Lib", &[("Lib/package.mo", package)], json!({}));
    site.run("fetch Lib").exits(0);
    assert_eq!(site.fetched(), ["Lib 1.0.0", "Modelica 3.2.3"]);
}

#[test]
fn a_fetched_branch_does_not_become_the_target() {
    let mut site = Site::new();
    let package = |version: &str| format!("package Lib annotation(version=\"{version}\"); end Lib;");
    site.add("Lib 1.0.0", "Lib", &[("Lib/package.mo", &package("1.0.0"))], json!({}));
    site.add("Lib master", "Lib", &[("Lib/package.mo", &package("2.0.0"))], json!({"version": "2.0.0"}));
    site.run("fetch Lib").exits(0);
    site.run("fetch Lib=master").exits(0);
    assert_eq!(site.fetched(), ["Lib 1.0.0", "Lib 2.0.0-dev"]);
    site.sandbox.write("M.mo", "model M annotation(uses(Lib(version=\"1.0.0\"))); end M;");
    site.run("convert M.mo --fetch").exits(0).says("Lib 1.0.0 is the newest version");
}

/// The store as the first release with downloads has written it.
#[test]
fn a_store_of_version_1_is_read() {
    let site = Site::new();
    let folder = format!("{STORE}/Modelica 4.1.0+maint.om");
    site.sandbox.copy(fixtures().join("libraries/msl-4.1.0/Modelica"), &folder);
    let origin = r#"{"archive": "https://h.test/a.zip", "commit": "0123abc"}"#;
    site.sandbox.write(&format!("{folder}/.moconv-origin.json"), origin);
    assert_eq!(site.run("fetch --format json").json()["libraries"][0]["commit"], "0123abc");
    site.run("convert M.mo").exits(0).says("3.2.3 → 4.1.0");
}
