use insta::assert_snapshot;

use super::{FUNCTIONS, OLD_CLASS};
use crate::{Action, read_script};

/// Each rule of a script in standard syntax, with the elements that it names.
fn check(script: &str) -> String {
    let set = read_script(script);
    assert_eq!(set.errors, []);
    let mut lines = Vec::new();
    for (rule, _) in set.rules() {
        let prefix = if matches!(rule.action, Action::Unsupported { .. }) { "unsupported: " } else { "" };
        lines.push(format!("{prefix}{rule} names {:?}", rule.elements()));
    }
    lines.join("\n")
}

#[test]
fn the_parser_knows_the_same_functions() {
    for function in FUNCTIONS {
        let name = function.signature.name;
        let library = format!("package L annotation(conversion(from(change({name}(\"A\"))))); end L;");
        assert_eq!(moconv_parser::parse_file(&library).errors, [], "{name}");
    }
}

#[test]
fn every_function_takes_the_old_class_first() {
    for function in FUNCTIONS {
        assert!(function.signature.required.first() == Some(&OLD_CLASS), "{}", function.signature.name);
    }
}

#[test]
fn class_names_may_have_a_leading_dot() {
    assert_snapshot!(check(r#"convertClass(".L.A", ".L.B")"#), @r#"convertClass("L.A", "L.B") names []"#);
}

#[test]
fn the_value_of_a_condition_loses_its_spaces() {
    assert_snapshot!(check(r#"convertClassIf("L.A", "n", " - 1", "L.B")"#), @r#"convertClassIf("L.A", "n", "-1", "L.B") names [n]"#);
}

#[test]
fn element_names_may_have_subscripts_and_the_new_name_may_be_empty() {
    assert_snapshot!(check(r#"convertElement("L.A", {"port.signal[ 1 ]", "x"}, {"u", " "})"#), @r#"
    convertElement("L.A", "port.signal[1]", "u") names [port.signal]
    convertElement("L.A", "x", "") names [x]
    "#);
}

#[test]
fn a_message_is_for_the_class_or_for_one_element() {
    assert_snapshot!(check(r#"convertMessage("L.A", "gone") convertMessage("L.B", "gone", {"", "x"})"#), @r#"
    convertMessage("L.A", "gone") names []
    convertMessage("L.B", "gone") names []
    convertMessage("L.B", "gone", "x") names [x]
    "#);
}

#[test]
fn modifiers_have_defaults_conditions_and_simplification() {
    let script = r#"convertModifiers("L.A", {"k = 1", "cardinality(p) = 0", " "}, {"g=2*%k%"}, true)"#;
    assert_snapshot!(check(script), @r#"convertModifiers("L.A", {"cardinality(p)=0", "k=1"}, {"g=2*%k%"}, true) names [k, p]"#);
}

#[test]
fn a_default_that_is_no_expression_is_dropped() {
    assert_snapshot!(check(r#"convertModifiers("L.A", {"k=1 +"}, fill("", 0))"#), @r#"convertModifiers("L.A", {"k"}, fill("", 0)) names [k]"#);
}

#[test]
fn new_modifiers_without_values_rename_by_position() {
    assert_snapshot!(check(r#"convertModifiers("L.A", {"p", "q = 2"}, {"x", "y"})"#), @r#"convertModifiers("L.A", {"p", "q=2"}, {"x=%p%", "y=%q%"}) names [p, q]"#);
}

#[test]
fn the_word_equation_is_no_modifier() {
    assert_snapshot!(check(r#"convertModifiers("L.A", "x", "equation")"#), @r#"convertModifiers("L.A", {"x"}, {"equation"}) names [x]"#);
}

#[test]
fn strings_without_a_meaning_give_unsupported_rules() {
    let script = r#"
        convertClass({"L.A", "L.B"}, "1")
        convertElement("L.A", "x[1]", "2*y")
        convertModifiers("L.A", {"k=1", "cardinality(p)=2"}, {"g=1"})
        convertModifiers("L.A", {"p", "q"}, {"x"})"#;
    assert_snapshot!(check(script), @r#"
    unsupported: convertClass("L.A", "1") names []
    unsupported: convertClass("L.B", "1") names []
    unsupported: convertElement("L.A", "x[1]", "2*y") names [x]
    unsupported: convertModifiers(…, {"k=1", "cardinality(p)=2"}, {"g=1"}) names [k]
    unsupported: convertModifiers(…, {"p", "q"}, {"x"}) names [p, q]
    "#);
}
