use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"convertModifiers("Lib.C", {"cardinality(port)=1"}, {"usePort=true"});"#;

#[test]
fn modifier_is_added_where_the_port_is_connected() {
    assert_snapshot!(
        convert(RULES, "Lib.C a, b; equation connect(a.port, b.other);"),
        @"Lib.C a(usePort=true), b; equation connect(a.port, b.other);"
    );
}

#[test]
fn condition_can_be_that_the_port_is_not_connected() {
    let rules = r#"convertModifiers("Lib.C", {"cardinality(port)=0"}, {"usePort=false"});"#;
    assert_snapshot!(
        convert(rules, "Lib.C a, b; equation connect(a.port, b.other);"),
        @"Lib.C a, b(usePort=false); equation connect(a.port, b.other);"
    );
}

#[test]
fn class_that_connects_an_inherited_component_modifies_it_once() {
    let model = "
        model Base Lib.C c; end Base;
        model First extends Base; equation connect(c.port, c.other); end First;
        model Second extends First; equation connect(c.port, c.third); end Second;
    ";
    assert_snapshot!(convert(RULES, model), @"
    model Base Lib.C c; end Base;
    model First extends Base(c(usePort=true)); equation connect(c.port, c.other); end First;
    model Second extends First; equation connect(c.port, c.third); end Second;
    ");
}

#[test]
fn different_existing_value_gives_a_warning() {
    let model = "Lib.C a(usePort=false); equation connect(a.port, a.other);";
    assert_snapshot!(convert(RULES, model), @"
    Lib.C a(usePort=false); equation connect(a.port, a.other);
    [existing-modifier] at `usePort=false`: `usePort` keeps the value that is set here, although the rule gives it a different one
    ");
}
