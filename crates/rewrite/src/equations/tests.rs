use insta::assert_snapshot;

use crate::testing::convert;

const RULES: &str = r#"convertModifiers("Lib.C", {"y"}, {"equation"});"#;

#[test]
fn equation_goes_to_the_start_of_the_last_section() {
    let model = "
        model M
          Lib.C a(y=1), b(y=2);
        equation // balance
            x = 0;
        initial equation
          z = 0;
        end M;
    ";
    assert_snapshot!(convert(RULES, model), @"
    model M
      Lib.C a, b;
    equation // balance
        a.y = 1;
        b.y = 2;
        x = 0;
    initial equation
      z = 0;
    end M;
    ");
}

#[test]
fn section_is_created_before_the_annotation() {
    let model = "
        model M
          Lib.C a(y=1); // source
          annotation();
        end M;
    ";
    assert_snapshot!(convert(RULES, model), @"
    model M
      Lib.C a; // source
    equation
      a.y = 1;
      annotation();
    end M;
    ");
}

#[test]
fn nested_class_gets_its_own_indentation() {
    let model = "
        package P
          model M
            Lib.C a(y=1);
          end M;
        end P;
    ";
    assert_snapshot!(convert(RULES, model), @"
    package P
      model M
        Lib.C a;
      equation
        a.y = 1;
      end M;
    end P;
    ");
}
