use insta::assert_snapshot;
use moconv_parser::{NamePath, Symbol};

use crate::read_script;

fn path(text: &str) -> NamePath {
    NamePath::parse(text).unwrap()
}

/// For each name: its new name, and the old names that become it.
fn check(script: &str, names: &[&str]) -> String {
    let set = read_script(script);
    let mut lines = Vec::new();
    for name in names {
        lines.push(format!("{name} becomes {}, and was {:?}", set.forward(&path(name)), set.backward(&path(name))));
    }
    lines.join("\n")
}

#[test]
fn the_longest_prefix_decides() {
    let script = r#"convertClass("L.P", "L.Q") convertClass("L.P.B", "L.R")"#;
    assert_snapshot!(check(script, &["L.P.A", "L.P.B.X", "L.Q.A", "L.Q.B", "L.Other"]), @"
    L.P.A becomes L.Q.A, and was []
    L.P.B.X becomes L.R.X, and was []
    L.Q.A becomes L.Q.A, and was [L.P.A]
    L.Q.B becomes L.Q.B, and was [L.Q.B]
    L.Other becomes L.Other, and was [L.Other]
    ");
}

#[test]
fn one_rule_does_not_feed_another() {
    assert_snapshot!(check(r#"convertClass("A", "B") convertClass("B", "C")"#, &["A", "B", "C"]), @"
    A becomes B, and was []
    B becomes C, and was [A]
    C becomes C, and was [B]
    ");
}

#[test]
fn a_target_with_rules_of_its_own_is_also_an_old_class() {
    let script = r#"convertClass({"A", "B"}, "C") convertElement("C", "x", "y")"#;
    assert_snapshot!(check(script, &["C"]), @"C becomes C, and was [C, A, B]");
}

#[test]
fn a_repeated_rule_is_listed_twice_and_indexed_once() {
    let set = read_script(r#"convertClass("A", "B") convertClass("A", "B")"#);
    let written: Vec<_> = set.rules().collect();
    let [(_, first_call), (repeated, _)] = written[..] else { panic!("expected two rules") };
    assert_eq!(set.of_class(&path("A")).len(), 1);
    assert_eq!(set.origin(repeated), Some(first_call));
}

#[test]
fn members_are_indexed_by_their_old_and_new_parents() {
    let set = read_script(r#"convertClass("L.P.A", "L.Q.B") convertMessage("L.R", "gone")"#);
    assert_eq!(set.mentioned_members(&[]), [Symbol::new("L")]);
    assert_eq!(set.mentioned_members(&path("L")), ["P", "R"].map(Symbol::new));
    assert_eq!(set.members_moved_into(&path("L.Q")), [Symbol::new("B")]);
}

#[test]
fn only_a_renamed_identifier_has_an_element_target() {
    let set = read_script(r#"convertElement("A", {"x", "removed", "port.v"}, {"y.z", "", "v"})"#);
    let target = |name| set.element_target(&path("A"), Symbol::new(name));
    assert_eq!([target("x"), target("removed"), target("port")], [Some(&path("y.z")), None, None]);
    assert!(set.renames(Symbol::new("port")));
}
