use insta::assert_snapshot;

use crate::testing::convert;

const REMOVE: &str = r#"convertModifiers("Lib.C", {"x", "y"}, fill("", 0));"#;

const ADD: &str = r#"convertModifiers("Lib.C", fill("", 0), {"k=1"});"#;

#[test]
fn removed_modifier_takes_one_comma_along() {
    let model = "model M Lib.C a(x=1, k=2), b(k=2, x=1), c(k=2, x=1, y=3, n=4); end M;";
    assert_snapshot!(convert(REMOVE, model), @"model M Lib.C a(k=2), b(k=2), c(k=2, n=4); end M;");
}

#[test]
fn empty_parentheses_are_removed() {
    let model = r#"model M Lib.C a (x=1, y=2) "text", b(x=1)annotation(); end M;"#;
    assert_snapshot!(convert(REMOVE, model), @r#"model M Lib.C a "text", b annotation(); end M;"#);
}

#[test]
fn call_keeps_its_empty_parentheses() {
    assert_snapshot!(convert(REMOVE, "model M Real r = Lib.C(x=1); end M;"), @"model M Real r = Lib.C(); end M;");
}

#[test]
fn modifier_that_says_nothing_any_more_is_removed_too() {
    let model = "
        model M
          model Rig Lib.C c; end Rig;
          Rig a(c(x=1)), b(c(x=1)=other);
        end M;
    ";
    assert_snapshot!(convert(REMOVE, model), @"
    model M
      model Rig Lib.C c; end Rig;
      Rig a, b(c=other);
    end M;
    ");
}

#[test]
fn modifier_that_stands_alone_takes_its_line_along() {
    let model = "
        model M
          Lib.C a(
            x=1,
            k=2,
            y=3);
        end M;
    ";
    assert_snapshot!(convert(REMOVE, model), @"
    model M
      Lib.C a(
        k=2);
    end M;
    ");
}

#[test]
fn neighbouring_removals_share_the_blank_between_them() {
    let converted = convert(REMOVE, "model M Lib.C a(n=0, x=1, y=2,\n k=3); end M;");
    assert_eq!(converted, "model M Lib.C a(n=0, \n k=3); end M;");
}

#[test]
fn comments_of_removed_modifiers_stay() {
    let model = "
        model M
          Lib.C a(x=1 /* first */, k=2, // second
            y=3);
          Lib.C b(x=1 // third
            );
        end M;
    ";
    assert_snapshot!(convert(REMOVE, model), @"
    model M
      Lib.C a(/* first */ k=2 // second
        );
      Lib.C b // third
      ;
    end M;
    ");
}

#[test]
fn parentheses_are_added_after_the_subscripts() {
    assert_snapshot!(
        convert(ADD, "model M Lib.C a[2] = b, c(); extends Lib.C; end M;"),
        @"model M Lib.C a[2](each k=1) = b, c(k=1); extends Lib.C(k=1); end M;"
    );
}

#[test]
fn added_modifier_gets_its_own_line_if_the_others_have_one() {
    let model = "
        model M
          Lib.C a(m=1,
                  n=2);
        end M;
    ";
    assert_snapshot!(convert(ADD, model), @"
    model M
      Lib.C a(m=1,
              n=2,
              k=1);
    end M;
    ");
}

#[test]
fn added_line_has_the_line_break_of_the_file() {
    let converted = convert(ADD, "model M\r\n  Lib.C a(m=1,\r\n    n=2);\r\nend M;");
    assert_eq!(converted, "model M\r\n  Lib.C a(m=1,\r\n    n=2,\r\n    k=1);\r\nend M;");
}
