use moconv_fixture::Fixture;
use moconv_parser::ast;
use moconv_plan::{Operation, plan};
use moconv_source::{InvalidEdit, NodeSpan, apply_edits};

use super::class_edits;

const RULES: &str = r#"convertClass("Lib.Old", "Lib.New");"#;
const MODEL: &str = "model M Lib.Old a; end M;";
const EDITS_QUERY: &str = "edits_of_changed_class";

/// The text of the file after the edits of the class `M`.
fn converted(fixture: &Fixture, extra: Vec<Operation>) -> Result<String, InvalidEdit> {
    apply_edits(fixture.model.source(&fixture.db), class_edits(&fixture.db, fixture.class("M"), extra))
}

/// Converts `M`, and returns which of the two queries `plan` and [`EDITS_QUERY`] had to run for that.
fn queries_run(fixture: &Fixture) -> Vec<String> {
    converted(fixture, Vec::new()).unwrap();
    let mut queries = fixture.db.take_executed_queries();
    queries.retain(|query| query == "plan" || query == EDITS_QUERY);
    queries
}

#[test]
fn nothing_runs_again_when_nothing_has_changed() {
    let fixture = Fixture::of(MODEL).rules(RULES).build();
    assert_eq!(queries_run(&fixture), [EDITS_QUERY, "plan"]);
    assert_eq!(queries_run(&fixture), [""; 0]);
}

#[test]
fn nothing_runs_again_after_an_edit_of_an_unrelated_rule() {
    let mut fixture = Fixture::of(MODEL).rules(&format!(r#"{RULES} convertClass("Lib.P.A", "Lib.P.B");"#)).build();
    queries_run(&fixture);
    fixture.edit_rules(&format!(r#"{RULES} convertClass("Lib.P.A", "Lib.P.C");"#));
    assert_eq!(queries_run(&fixture), [""; 0]);
}

#[test]
fn moved_class_gets_new_edits_from_its_old_plan() {
    let mut fixture = Fixture::of(MODEL).rules(RULES).build();
    queries_run(&fixture);
    fixture.edit_model(&format!("/* header */ {MODEL}"));
    assert_eq!(queries_run(&fixture), [EDITS_QUERY]);
    assert_eq!(converted(&fixture, Vec::new()).unwrap(), "/* header */ model M Lib.New a; end M;");
}

#[test]
fn class_without_changes_needs_no_query_for_its_edits() {
    let fixture = Fixture::of("model M Real x; end M;").rules(RULES).build();
    assert_eq!(queries_run(&fixture), ["plan"]);
}

#[test]
fn extra_operation_is_carried_out_unless_the_plan_has_it() {
    let fixture = Fixture::of("model M import Lib.Old; end M;").rules(RULES).build();
    let mut extra = plan(&fixture.db, fixture.class("M")).unwrap().changes[0].operations.clone();
    extra.push(Operation::Annotate("Icon()".to_owned()));
    assert_eq!(converted(&fixture, extra).unwrap(), "model M import Old = Lib.New; annotation(Icon()); end M;");
}

#[test]
fn renames_that_partly_overlap_give_edits_that_are_rejected() {
    let fixture = Fixture::of("model M Lib.C c(a.b.d=1); end M;").rules(RULES).build();
    let (_, syntax) = fixture.class("M").own_syntax(&fixture.db).unwrap();
    let name = syntax.node().descendants().find_map(ast::Modifier::name).unwrap();
    let idents: Vec<_> = name.idents().map(ast::Ident::id).collect();
    let renames = idents.windows(2).map(|pair| Operation::Rename(NodeSpan::Nodes(pair[0], pair[1]), "x".to_owned()));
    assert!(matches!(converted(&fixture, renames.collect()), Err(InvalidEdit::Overlaps(_))));
}
