use insta::assert_snapshot;
use moconv_parser::{NodeId, Symbol};

use super::{ClassDef, classes_in, source_of};
use crate::test_db::TestDb;
use crate::{Db, Text};

const FILE: &str = "/P.mo";

fn class_m(db: &dyn Db, text: Text) -> ClassDef<'_> {
    ClassDef::top_level(db, text, Symbol::new("P")).nested(db, Symbol::new("M"))
}

/// Stands for a pass that reads the syntax of `P.M`.
#[salsa::tracked(returns(copy))]
fn count_components(db: &dyn Db, text: Text) -> Option<usize> {
    Some(class_m(db, text).syntax(db)?.declarations().count())
}

/// The queries that run again when the file is edited to hold `edited`.
fn queries_after_edit(edited: &str) -> String {
    let mut db = TestDb::new(&[(FILE, "package P model M Real x = 1; end M; end P;")]);
    count_components(&db, db.text(FILE));
    db.take_executed_queries();
    db.write(FILE, edited);
    count_components(&db, db.text(FILE));
    db.take_executed_queries().join(", ")
}

#[test]
fn layout_numbers_and_other_classes_do_not_affect_a_pass() {
    let edited = "package P model N end N; model M /* c */ Real x = 2; end M; end P;";
    assert_snapshot!(queries_after_edit(edited), @"parse, class_nodes");
}

#[test]
fn a_changed_name_affects_a_pass() {
    let edited = "package P model M Real y = 1; end M; end P;";
    assert_snapshot!(queries_after_edit(edited), @"parse, class_nodes, count_components");
}

#[test]
fn a_class_that_was_removed_has_no_syntax() {
    let mut db = TestDb::new(&[(FILE, "package P model M end M; end P;")]);
    assert_eq!(count_components(&db, db.text(FILE)), Some(0));
    db.write(FILE, "package P end P;");
    assert_eq!(count_components(&db, db.text(FILE)), None);
}

#[test]
fn classes_with_the_same_name_are_told_apart() {
    let db = TestDb::new(&[(FILE, "package P type T = A; type T = B; end P;")]);
    let mut lines = Vec::new();
    for class in classes_in(&db, db.text(FILE)) {
        let source = source_of(&db, class, NodeId::ROOT);
        lines.push(format!("{} #{}: {source}", class.path_in_file(&db), class.ordinal(&db)));
    }
    assert_snapshot!(lines.join("\n"), @"
    P #0: package P type T = A; type T = B; end P
    P.T #0: type T = A
    P.T #1: type T = B
    ");
}
