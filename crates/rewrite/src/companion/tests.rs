use insta::assert_snapshot;
use moconv_fixture::Fixture;
use moconv_source::{Edit, apply_edits};

use super::*;

const MODEL: &str = "model M Lib.Sine s; Lib.Sine many[2]; Real freqHz; end M;";
const RULES: &str = r#"
    convertClass("Lib.Examples.Old", "Lib.Demos.New");
    convertElement("Lib.Sine", "freqHz", "f");
    convertElement("Lib.Sine", "port.signal", "y");
"#;

/// Converts a script that the model `named_model` names.
fn convert(named_model: Option<&str>, script: &str) -> String {
    let fixture = Fixture::of(MODEL).rules(RULES).build();
    let package = fixture.class("M").package(&fixture.db);
    let models = &Vec::from_iter(named_model.and_then(NamePath::parse));
    let file = CompanionFile {
        path: "run.mos".as_ref(),
        kind: FileKind::Script,
        models,
        result_files: ResultFiles::KeepNames,
    };
    let edits: Vec<Edit> =
        companion_edits(&fixture.db, package, file, script).edits.into_iter().map(|it| it.edit).collect();
    apply_edits(script, &edits).unwrap()
}

#[test]
fn model_name_is_converted_in_each_form() {
    let script = r#"simulateModel(problem="Lib.Examples.Old"); simulate(Lib.Examples.Old); print("Lib.Examples.Old");"#;
    assert_snapshot!(
        convert(None, script),
        @r#"simulateModel(problem="Lib.Demos.New"); simulate(Lib.Demos.New); print("Lib.Examples.Old");"#
    );
}

#[test]
fn results_belong_to_the_model_of_the_last_command() {
    let script = r#"plot({"s.freqHz"}); simulateModel("M"); plot({"s.freqHz", "freqHz"});"#;
    assert_snapshot!(convert(None, script), @r#"plot({"s.freqHz"}); simulateModel("M"); plot({"s.f", "freqHz"});"#);
}

#[test]
fn results_belong_to_the_model_that_names_the_file() {
    assert_snapshot!(
        convert(Some("M"), r#"createPlot(y={"many[1].freqHz", "der(s.freqHz)"});"#),
        @r#"createPlot(y={"many[1].f", "der(s.f)"});"#
    );
}

#[test]
fn result_can_be_written_without_quotes() {
    assert_snapshot!(
        convert(Some("M"), "plot({s.freqHz, s.port.signal}); val(s.freqHz, 1);"),
        @"plot({s.f, s.y}); val(s.f, 1);"
    );
}

#[test]
fn strings_outside_a_list_of_results_stay() {
    assert_snapshot!(
        convert(Some("M"), r#"createPlot(y={"s.freqHz"}, legends={"s.freqHz"});"#),
        @r#"createPlot(y={"s.f"}, legends={"s.freqHz"});"#
    );
}

#[test]
fn dotted_name_with_subscripts_inside_stays() {
    assert_snapshot!(convert(Some("M"), r#"plot({"s.port[1].signal"});"#), @r#"plot({"s.port[1].signal"});"#);
}

#[test]
fn a_conversion_script_keeps_its_old_names() {
    let script = r#"convertClass("Lib.Examples.Old", "X"); simulate(Lib.Examples.Old);"#;
    assert_eq!(convert(None, script), script);
}

#[test]
fn only_the_result_file_that_openmodelica_names_follows_its_model() {
    assert_snapshot!(
        convert(None, r#"simulateModel("Lib.Examples.Old", resultFile="Old"); read("Lib.Examples.Old_res.mat");"#),
        @r#"simulateModel("Lib.Demos.New", resultFile="Old"); read("Lib.Demos.New_res.mat");"#
    );
}

#[test]
fn a_damaged_script_is_read_as_far_as_it_goes() {
    assert_snapshot!(convert(Some("M"), r#")]}, plot({"s.freqHz", "é", ""}); simulate("M((("); plot(""#), @r#")]}, plot({"s.f", "é", ""}); simulate("M((("); plot(""#);
}
