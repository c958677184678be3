use insta::assert_snapshot;

use super::read_script;

/// The rules of a script, and then its errors.
fn check(script: &str) -> String {
    let set = read_script(script);
    let mut lines: Vec<String> = set.rules().map(|(rule, _)| rule.to_string()).collect();
    for error in &set.errors {
        let place: String = script[error.range].chars().take(40).collect();
        lines.push(format!("error at `{place}`: {}", error.message));
    }
    lines.join("\n")
}

#[test]
fn arrays_vectorise_and_single_strings_repeat() {
    assert_snapshot!(check(r#"convertElement({"L.A", "L." + "B"}, "x", {"y", "z"})"#), @r#"
    convertElement("L.A", "x", "y")
    convertElement("L.B", "x", "z")
    "#);
}

#[test]
fn arrays_must_be_equally_long() {
    assert_snapshot!(check(r#"convertClass({"A", "B"}, {"C"})"#), @r#"error at `convertClass({"A", "B"}, {"C"})`: the arrays must be equally long, but have 2 and 1 entries"#);
}

#[test]
fn named_arguments_have_any_order_and_letter_case() {
    assert_snapshot!(check(r#"convertElement("L.A", NewElement="y", oldName="x")"#), @r#"convertElement("L.A", "x", "y")"#);
}

#[test]
fn clearing_commands_and_empty_arrays_give_no_rules() {
    assert_eq!(check(r#"clear; convertClear() convertClass(fill("", 0), "L.B")"#), "");
}

#[test]
fn nothing_but_strings_is_evaluated() {
    let script = r#"
        system("rm");
        convertClass(name(), "L.B");
        convertClass({"A" for i in 1:2}, "L.B");
        convertClass(fill("x"), "L.B");
        convertClass(fill("x", 1e9), "L.B");"#;
    assert_snapshot!(check(script), @r#"
    error at `system("rm")`: `system` is not a conversion function
    error at `name()`: expected a string, or an array of strings
    error at `i in 1:2`: expected a string
    error at `fill("x")`: `fill` takes a string and a count, as in `fill("", 0)`
    error at `fill("x", 1e9)`: `fill` takes a whole number, and is limited to 1000000 characters
    "#);
}

#[test]
fn arguments_must_fit_the_parameters() {
    let script = r#"
        convertClass("A");
        convertClass("A", true);
        convertClass("A", "B", "C");
        convertClass("A", oldClass="B");
        convertModifiers("A", "x", "y=1", "yes");"#;
    assert_snapshot!(check(script), @r#"
    error at `convertClass("A")`: `convertClass` needs 2 strings, or arrays of strings
    error at `convertClass("A", true)`: `convertClass` needs 2 strings, or arrays of strings
    error at `"C"`: `convertClass` takes the arguments oldClass, newClass, each at most once
    error at `oldClass="B"`: `convertClass` takes the arguments oldClass, newClass, each at most once
    error at `convertModifiers("A", "x", "y=1", "yes")`: `simplify` must be `true` or `false`
    "#);
}

#[test]
fn one_bad_class_name_drops_the_whole_call() {
    assert_snapshot!(check(r#"convertClass({"A", "1"}, "B"); convertClass("C", "D")"#), @r#"
    convertClass("C", "D")
    error at `convertClass({"A", "1"}, "B")`: the old class is not a dotted name
    "#);
}

#[test]
fn errors_are_in_the_order_of_the_text() {
    assert_snapshot!(check(r#"convertClass("A" "B"); other()"#), @r#"
    error at `"B"`: expected `,` or `)`, found a string
    error at `other()`: `other` is not a conversion function
    "#);
}

#[test]
fn reading_stops_when_a_script_expands_too_far() {
    let script = format!(r#"convertMessage(fill("A", 400000), "{}"); convertClass("A", "B")"#, "x".repeat(1000));
    assert_snapshot!(check(&script), @r#"error at `convertMessage(fill("A", 400000), "xxxxx`: the script expands past the limit of 1000000 rules or 128 MiB"#);
}
