use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"
    convertClass("Lib.Blocks.Old", "Lib.Blocks.Sources.New");
    convertClass("Lib.Blocks.Gone", "Lib.Other.Gone");
"#;

#[test]
fn first_identifier_stays_if_it_still_leads_to_the_target() {
    assert_snapshot!(convert(RULES, "import B = Lib.Blocks; B.Old a;"), @"import B = Lib.Blocks; B.Sources.New a;");
}

#[test]
fn name_is_written_in_full_if_the_target_is_elsewhere() {
    assert_snapshot!(convert(RULES, "import B = Lib.Blocks; B.Gone a;"), @"import B = Lib.Blocks; Lib.Other.Gone a;");
}

#[test]
fn name_from_a_wildcard_import_stays_relative() {
    assert_snapshot!(
        convert(RULES, "import Lib.Blocks.*; Old a; Gone b;"),
        @"import Lib.Blocks.*; Sources.New a; Lib.Other.Gone b;"
    );
}

#[test]
fn relative_name_is_not_used_if_the_model_hides_it() {
    assert_snapshot!(
        convert(RULES, "import Lib.Blocks.*; package Sources end Sources; Old a;"),
        @"import Lib.Blocks.*; package Sources end Sources; Lib.Blocks.Sources.New a;"
    );
}

#[test]
fn hidden_library_gets_a_leading_dot() {
    assert_snapshot!(
        convert(RULES, "import B = Lib.Blocks; Real Lib; B.Gone a;"),
        @"import B = Lib.Blocks; Real Lib; .Lib.Other.Gone a;"
    );
}

#[test]
fn encapsulated_class_needs_a_leading_dot() {
    let model = "encapsulated model E import Lib.Blocks; Blocks.Gone a; end E;";
    assert_snapshot!(convert(RULES, model), @"encapsulated model E import Lib.Blocks; .Lib.Other.Gone a; end E;");
}

#[test]
fn encapsulated_class_that_imports_the_library_needs_no_dot() {
    let model = "encapsulated model E import Lib; import Lib.Blocks; Blocks.Gone a; end E;";
    assert_snapshot!(
        convert(RULES, model),
        @"encapsulated model E import Lib; import Lib.Blocks; Lib.Other.Gone a; end E;"
    );
}

#[test]
fn loop_variable_can_hide_the_library() {
    let model = "import B = Lib.Blocks; Real x = sum(B.Gone(Lib) for Lib in 1:2);";
    assert_snapshot!(
        convert(RULES, model),
        @"import B = Lib.Blocks; Real x = sum(.Lib.Other.Gone(Lib) for Lib in 1:2);"
    );
}

#[test]
fn leading_dot_is_not_doubled() {
    assert_snapshot!(convert(RULES, "Real Lib; .Lib.Blocks.Gone a;"), @"Real Lib; .Lib.Other.Gone a;");
}

#[test]
fn way_through_a_replaceable_package_is_kept() {
    let rules = r#"convertClass("Lib.Water.Old", "Lib.Water.New");"#;
    assert_snapshot!(
        convert(rules, "replaceable package Medium = Lib.Water; Medium.Old a;"),
        @"replaceable package Medium = Lib.Water; Medium.New a;"
    );
}
