use insta::assert_snapshot;
use moconv_fixture::Fixture;
use moconv_parser::NamePath;
use moconv_source::{Edit, apply_edits};

use super::script_edits;

const MODEL: &str = "model M Lib.Sine s; Lib.Sine many[2]; Real freqHz; end M;";
const RULES: &str = r#"
    convertClass("Lib.Examples.Old", "Lib.Demos.New");
    convertElement("Lib.Sine", "freqHz", "f");
    convertElement("Lib.Sine", "port.signal", "y");
"#;

/// Converts a script whose file is named after `named_model`.
fn convert(named_model: Option<&str>, script: &str) -> String {
    let fixture = Fixture::of(MODEL).rules(RULES).build();
    let package = fixture.class("M").package(&fixture.db);
    let found = script_edits(&fixture.db, package, named_model.and_then(NamePath::parse), script);
    let edits: Vec<Edit> = found.into_iter().map(|it| it.edit).collect();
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
