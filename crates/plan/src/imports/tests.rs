use insta::assert_snapshot;

use crate::testing::{convert, convert_with_library};

const RULES: &str = r#"
    convertClass("Lib.P.Old", "Lib.P.New");
    convertClass("Lib.P.Moved", "Lib.Q.Moved");
    convertClass("Lib.P.Signal", "Real");
"#;

#[test]
fn import_gets_an_alias_to_keep_its_local_name() {
    assert_snapshot!(convert(RULES, "import Lib.P.Old; Old a;"), @"import Old = Lib.P.New; Old a;");
}

#[test]
fn import_needs_no_alias_if_only_the_package_changes() {
    assert_snapshot!(convert(RULES, "import Lib.P.Moved; Moved a;"), @"import Lib.Q.Moved; Moved a;");
}

#[test]
fn alias_that_equals_the_new_name_is_dropped() {
    assert_snapshot!(
        convert(RULES, "import New = Lib.P.Old; import O = Lib.P.Old;"),
        @"import Lib.P.New; import O = Lib.P.New;"
    );
}

#[test]
fn import_of_a_predefined_type_is_removed() {
    assert_snapshot!(convert(RULES, "import Lib.P.Signal; Signal s;"), @"Real s;");
}

#[test]
fn renamed_constant_keeps_its_local_name() {
    let rules = r#"convertElement("Lib.P", "mue", "mu");"#;
    assert_snapshot!(convert(rules, "import Lib.P.mue; Real x = mue;"), @"import mue = Lib.P.mu; Real x = mue;");
}

#[test]
fn merged_packages_are_imported_once() {
    let rules = r#"convertClass({"Lib.A", "Lib.B"}, "Lib.C");"#;
    assert_snapshot!(convert(rules, "import Lib.A.*; import Lib.B.*;"), @"import Lib.C.*;");
}

#[test]
fn items_leave_a_list_that_still_has_others() {
    assert_snapshot!(convert(RULES, "import Lib.P.{Old, Same, Moved, Signal};"), @"
    import Lib.P.{Same};
    import Old = Lib.P.New;
    import Lib.Q.Moved;
    ");
}

#[test]
fn list_that_keeps_no_item_is_replaced() {
    assert_snapshot!(convert(RULES, "import Lib.P.{Old, Moved};"), @"
    import Old = Lib.P.New;
    import Lib.Q.Moved;
    ");
}

#[test]
fn list_with_nothing_left_to_import_is_removed() {
    assert_snapshot!(convert(RULES, "import Lib.P.{Signal}; Signal s;"), @"Real s;");
}

#[test]
fn list_follows_its_package() {
    let rules = r#"convertClass("Lib.P", "Lib.Q");"#;
    assert_snapshot!(convert(rules, "import Lib.P.{A, B};"), @"import Lib.Q.{A, B};");
}

#[test]
fn import_of_a_dissolved_package_is_removed() {
    let library = "package Q model Moved end Moved; end Q;";
    assert_snapshot!(convert_with_library(library, RULES, "import Lib.P; P.Moved a;"), @"Lib.Q.Moved a;");
}
