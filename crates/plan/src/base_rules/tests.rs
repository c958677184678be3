use crate::testing::convert_with_library;

const LIBRARY: &str = "partial model Plant parameter Real rating; end Plant; model Turbine extends Plant; end Turbine;";
const RESCALE: &str = r#"convertModifiers("Lib.Plant", {"rating"}, {"rating=%rating%*1e6"});"#;

fn is_reported(rules: &str, body: &str) -> bool {
    convert_with_library(LIBRARY, rules, body).contains("[rule-on-base-class]")
}

#[test]
fn a_value_that_the_rule_misses_is_reported_and_left() {
    let result = convert_with_library(LIBRARY, RESCALE, "Lib.Turbine big(rating=12);");
    assert!(result.starts_with("Lib.Turbine big(rating=12);\n"), "{result}");
    assert!(result.contains("[rule-on-base-class] at `12`"), "{result}");
}

#[test]
fn zero_is_reported_only_if_the_rule_would_change_it() {
    assert!(!is_reported(RESCALE, "Lib.Turbine idle(rating=0);"));
    assert!(is_reported(&RESCALE.replace("*1e6", "+273.15"), "Lib.Turbine idle(rating=0);"));
}

#[test]
fn a_class_that_the_rule_reaches_is_not_reported() {
    assert!(!is_reported(RESCALE, "model Own extends Lib.Plant; end Own; Own own(rating=12);"));
    let both = format!("{RESCALE}\n{}", RESCALE.replace("Plant", "Turbine"));
    assert!(!is_reported(&both, "Lib.Turbine big(rating=12);"));
}
