use insta::assert_snapshot;

use super::NewModifier;

fn check(text: &str) -> String {
    let new = NewModifier::parse(text).unwrap();
    format!("{} | sets {} | uses {:?} | renames {:?}", new.template, new.name, new.placeholders, new.renames)
}

#[test]
fn a_placeholder_alone_is_a_rename() {
    assert_snapshot!(check("f=% a.b %"), @"f='%a.b%' | sets f | uses [a.b] | renames Some(a.b)");
}

#[test]
fn anything_besides_the_placeholder_is_no_rename() {
    for text in ["f=2*%x%", "f=%x%[1]", "final f=%x%", "each f=%x%", "f(min=0)=%x%", "f=%x% \"text\""] {
        assert_eq!(NewModifier::parse(text).unwrap().renames, None, "{text}");
    }
}

#[test]
fn strings_hold_no_placeholders() {
    assert_snapshot!(check(r#"s="\"%a%" + %b%"#), @r#"s="\"%a%" + '%b%' | sets s | uses [b] | renames None"#);
}

#[test]
fn a_redeclaration_sets_its_component() {
    assert_snapshot!(check("redeclare Pump pump(k=%k%)"), @"redeclare Pump pump(k='%k%') | sets pump | uses [k] | renames None");
}

#[test]
fn text_that_is_no_modifier_is_refused() {
    assert_eq!(NewModifier::parse("x=50%"), None);
}
