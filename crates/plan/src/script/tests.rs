use insta::assert_snapshot;
use moconv_fixture::Fixture;
use moconv_parser::NamePath;

use super::ScriptPlanner;

const RULES: &str = r#"
    convertClass("Lib.Examples", "Lib.Demos");
    convertElement("Lib.Rig", {"source", "port.signal", "gone"}, {"sine", "y", ""});
    convertElement("Lib.Sine", "freqHz", "f");
"#;

/// The renames in `name`, when it is read as the name of a class and as that of a result of the model `M`.
fn renames(name: &str) -> String {
    let library = "package Lib model Sine Real f; end Sine; model Rig Sine sine; end Rig; end Lib;";
    let fixture = Fixture::of("model M Lib.Rig rig; end M;").library(library).rules(RULES).build();
    let planner = ScriptPlanner::new(&fixture.db, fixture.class("M").package(&fixture.db)).unwrap();
    let path = NamePath::parse(name).unwrap();
    let results = planner.result_name(&NamePath::parse("M").unwrap(), &path, |_| true);
    let all = planner.class_name(&path).into_iter().chain(results);
    let lines: Vec<String> = all.map(|it| format!("{} -> {}", NamePath::from(&path[it.idents]), it.new)).collect();
    lines.join("\n")
}

#[test]
fn class_name_is_replaced_as_a_whole() {
    assert_snapshot!(renames("Lib.Examples.Pump"), @"Lib.Examples.Pump -> Lib.Demos.Pump");
}

#[test]
fn each_identifier_of_a_result_follows_the_rules_of_its_class() {
    assert_snapshot!(renames("rig.source.freqHz"), @"
    source -> sine
    freqHz -> f
    ");
    assert_snapshot!(renames("rig.port.signal"), @"port.signal -> y");
}

#[test]
fn removed_or_unknown_result_stays() {
    assert_eq!(renames("rig.gone"), "");
    assert_eq!(renames("other.freqHz"), "");
}
