use crate::read_script;

/// Whether the two rules of a script conflict.
fn conflict(script: &str) -> bool {
    let set = read_script(script);
    let rules: Vec<_> = set.rules().map(|(rule, _)| rule).collect();
    assert_eq!(rules.len(), 2);
    assert_eq!(rules[0].conflicts_with(rules[1]), rules[1].conflicts_with(rules[0]));
    rules[0].conflicts_with(rules[1])
}

#[test]
fn a_class_has_one_target() {
    assert!(conflict(r#"convertClass("A", {"B", "C"})"#));
    assert!(!conflict(r#"convertClass("A", {"B", "B"})"#));
    assert!(!conflict(r#"convertClass({"A", "D"}, {"B", "C"})"#));
}

#[test]
fn conditional_rules_conflict_only_under_the_same_condition() {
    assert!(conflict(r#"convertClassIf("A", "n", "1", {"B", "C"})"#));
    assert!(!conflict(r#"convertClassIf("A", "n", {"1", "2"}, {"B", "C"})"#));
    assert!(!conflict(r#"convertClassIf("A", "n", "1", "B") convertClass("A", "C")"#));
}

#[test]
fn an_element_has_one_new_name() {
    assert!(conflict(r#"convertElement("A", "x", {"y", "z"})"#));
    assert!(!conflict(r#"convertElement("A", {"x[1]", "x[2]"}, {"y", "z"})"#));
}

#[test]
fn modifier_rules_conflict_if_they_set_one_element_differently() {
    assert!(conflict(r#"convertModifiers("A", "x", "y=1") convertModifiers("A", "x", "y=2")"#));
    assert!(!conflict(r#"convertModifiers("A", "x", "y=1") convertModifiers("A", "x", "y = 1")"#));
    assert!(!conflict(r#"convertModifiers("A", "x", "y=1") convertModifiers("A", "x", "z=2")"#));
}

#[test]
fn removing_a_modifier_conflicts_with_replacing_it() {
    assert!(conflict(r#"convertModifiers("A", "x", "y=1") convertModifiers("A", "x", fill("", 0))"#));
}

#[test]
fn messages_never_conflict() {
    assert!(!conflict(r#"convertMessage("A", {"one", "two"})"#));
}
