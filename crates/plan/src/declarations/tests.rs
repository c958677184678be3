use insta::assert_snapshot;

use crate::testing::{convert, convert_with_library};

const LIBRARY: &str = "
    model Wall Real gain; end Wall;
    model Tank replaceable Wall wall; end Tank;
    package Medium replaceable model New Real gain; end New; end Medium;
";

const WALL: &str = r#"convertElement("Lib.Wall", "k", "gain");"#;

#[test]
fn repeated_declaration_is_renamed_with_its_uses() {
    assert_snapshot!(
        convert(WALL, "extends Lib.Wall; Real k; Real x = k;"),
        @"extends Lib.Wall; Real gain; Real x = gain;"
    );
}

#[test]
fn redeclared_component_is_renamed() {
    let rules = r#"convertElement("Lib.Tank", "side", "wall");"#;
    assert_snapshot!(
        convert_with_library(LIBRARY, rules, "extends Lib.Tank; redeclare Lib.Wall side;"),
        @"extends Lib.Tank; redeclare Lib.Wall wall;"
    );
}

#[test]
fn redeclared_class_is_renamed_at_both_ends() {
    let rules = r#"convertClass("Lib.Medium.Old", "Lib.Medium.New");"#;
    let model = "
        package Water
          extends Lib.Medium;
          redeclare model extends Old end Old;
        end Water;
    ";
    assert_snapshot!(convert_with_library(LIBRARY, rules, model), @"
    package Water
      extends Lib.Medium;
      redeclare model extends New end New;
    end Water;
    ");
}

#[test]
fn declaration_cannot_get_a_dotted_name() {
    let rules = r#"convertElement("Lib.Wall", "k", "data.k");"#;
    assert_snapshot!(convert(rules, "extends Lib.Wall; Real k; Real x = k;"), @"
    extends Lib.Wall; Real k; Real x = k;
    [not-converted] at `k`: the library's `k` is now `data.k`, and this declaration of it cannot be renamed automatically
    ");
}

#[test]
fn redeclaration_with_only_a_modifier_rule_is_reported() {
    let rules = r#"convertModifiers("Lib.Tank", {"side"}, fill("", 0));"#;
    assert_snapshot!(convert(rules, "extends Lib.Tank; redeclare Real side;"), @"
    extends Lib.Tank; redeclare Real side;
    [not-converted] at `side`: `side` is redeclared here as an element, and its rule can only convert a modifier
    ");
}

#[test]
fn replacement_class_with_an_old_name_is_reported() {
    let model = "
        model Mine Real k; end Mine;
        Lib.Tank t(redeclare Mine wall);
    ";
    assert_snapshot!(convert_with_library(LIBRARY, WALL, model), @"
    model Mine Real k; end Mine;
    Lib.Tank t(redeclare Mine wall);
    [not-converted] at `redeclare Mine wall`: this class replaces `Lib.Wall`, whose element `k` is now called `gain`
    ");
}

#[test]
fn replacement_class_that_extends_the_original_needs_no_report() {
    let model = "
        model Mine extends Lib.Wall(k=1); end Mine;
        Lib.Tank t(redeclare Mine wall);
    ";
    assert_snapshot!(convert_with_library(LIBRARY, WALL, model), @"
    model Mine extends Lib.Wall(gain=1); end Mine;
    Lib.Tank t(redeclare Mine wall);
    ");
}
