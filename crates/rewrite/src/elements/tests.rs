use insta::assert_snapshot;

use crate::testing::convert;

const IMPORTS: &str = r#"
    convertClass("Lib.Signal", "Real");
    convertClass("Lib.Old", "Lib.New");
"#;

const SPLIT: &str = r#"convertClassIf("Lib.C", "k", "1", "Lib.One");"#;

#[test]
fn removed_import_takes_its_line_along_and_leaves_its_comments() {
    let model = "
        model M
          import Lib.Signal;
          import S = /* why */ Lib.Signal; Real x;
          import T = Lib.Signal; Real y;
        end M;
    ";
    assert_snapshot!(convert(IMPORTS, model), @"
    model M
      /* why */  Real x;
      Real y;
    end M;
    ");
}

#[test]
fn removed_alias_leaves_its_comment() {
    assert_snapshot!(
        convert(IMPORTS, "model M import New /* why */ = Lib.Old; end M;"),
        @"model M import /* why */ Lib.New; end M;"
    );
}

#[test]
fn added_import_gets_its_own_line_after_the_comment() {
    let model = "
        model M
          import Lib.{Old, Same}; // parts
        end M;
    ";
    assert_snapshot!(convert(IMPORTS, model), @"
    model M
      import Lib.{Same}; // parts
      import Old = Lib.New;
    end M;
    ");
}

#[test]
fn added_import_shares_a_line_that_is_shared_already() {
    assert_snapshot!(
        convert(IMPORTS, "model M import Lib.{Old, Same}; end M;"),
        @"model M import Lib.{Same}; import Old = Lib.New; end M;"
    );
}

#[test]
fn split_clause_repeats_prefixes_and_dimensions() {
    let model = "
        model M
          final parameter Lib.C[2] a, b(k=1), // last
            c;
        end M;
    ";
    assert_snapshot!(convert(SPLIT, model), @"
    model M
      final parameter Lib.C[2] a;
      final parameter Lib.One[2] b; // last
      final parameter Lib.C[2] c;
    end M;
    ");
}

#[test]
fn split_clause_repeats_the_constraint() {
    let model = "model M replaceable Lib.C a, b(k=1) constrainedby Lib.Base; end M;";
    assert_snapshot!(
        convert(SPLIT, model),
        @"model M replaceable Lib.C a constrainedby Lib.Base; replaceable Lib.One b constrainedby Lib.Base; end M;"
    );
}
