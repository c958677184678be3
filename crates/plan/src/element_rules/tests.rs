use insta::assert_snapshot;

use crate::testing::{convert, convert_with_library};

const RULES: &str = r#"convertElement("Lib.Base", "k", "gain");"#;

#[test]
fn user_class_inherits_the_rules_of_its_library_base() {
    assert_snapshot!(
        convert(RULES, "model Mine extends Lib.Base; end Mine; Mine m(k=1);"),
        @"model Mine extends Lib.Base; end Mine; Mine m(gain=1);"
    );
}

#[test]
fn library_class_does_not_inherit_rules() {
    let library = "model Base Real gain; end Base; model Derived extends Base; end Derived;";
    assert_snapshot!(
        convert_with_library(library, RULES, "Lib.Base b(k=1); Lib.Derived d(k=1);"),
        @"Lib.Base b(gain=1); Lib.Derived d(k=1);"
    );
}

#[test]
fn rules_name_the_old_class() {
    let rules = r#"convertClass("Lib.Old", "Lib.New"); convertElement({"Lib.Old", "Lib.New"}, "k", {"a", "b"});"#;
    assert_snapshot!(convert(rules, "Lib.Old x(k=1);"), @"Lib.New x(a=1);");
}

#[test]
fn unrelated_class_is_not_changed() {
    assert_snapshot!(
        convert(RULES, "model Mine Real k; end Mine; Mine m(k=1); Real x = m.k;"),
        @"model Mine Real k; end Mine; Mine m(k=1); Real x = m.k;"
    );
}
