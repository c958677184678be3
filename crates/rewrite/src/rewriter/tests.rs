use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"
    convertClass("Lib.old", "Lib.Constants.new");
    convertClass("Lib.A.B", "Lib.C.D");
    convertModifiers("Lib.C", {"r"}, {"x=2*%r%", "y=3*%r%"});
    convertModifiers("Lib.f", {"T"}, {"w=1/%T%"});
    convertModifiers("Lib.f", {"a", "b"}, fill("", 0));
"#;

#[test]
fn comments_inside_a_renamed_name_move_behind_it() {
    assert_snapshot!(convert(RULES, "model M Lib.A /* why */ .B b; end M;"), @"model M Lib.C.D /* why */ b; end M;");
}

#[test]
fn each_copy_of_a_value_has_the_renames_inside_it() {
    assert_snapshot!(
        convert(RULES, "model M Lib.C c(r=Lib.old); end M;"),
        @"model M Lib.C c(x=2*Lib.Constants.new, y=3*Lib.Constants.new); end M;"
    );
}

#[test]
fn each_copy_of_a_value_has_the_new_values_inside_it() {
    assert_snapshot!(
        convert(RULES, "model M Lib.C c(r=Lib.f(T=Lib.old)); end M;"),
        @"model M Lib.C c(x=2*Lib.f(w=1/Lib.Constants.new), y=3*Lib.f(w=1/Lib.Constants.new)); end M;"
    );
}

#[test]
fn copy_of_a_value_has_both_of_two_neighbouring_removals() {
    let converted = convert(RULES, "model M Real x = Lib.f(T=Lib.f(a=1, b=2,\n k=3)); end M;");
    assert_eq!(converted, "model M Real x = Lib.f(w=1/Lib.f(\n k=3)); end M;");
}

#[test]
fn changes_inside_a_removed_argument_go_with_it() {
    assert_snapshot!(
        convert(RULES, "model M Real x = Lib.f(a=Lib.old, k=1); end M;"),
        @"model M Real x = Lib.f(k=1); end M;"
    );
}
