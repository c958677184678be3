use insta::assert_snapshot;
use moconv_parser::{NodeId, Symbol, parse_file};

use super::{UsesUpdate, uses_changes};
use crate::{Operation, Piece};

/// The operations that list `Lib` in version 2 and remove `Old`, in a model with this body.
fn update(body: &str) -> String {
    let text = format!("model M {body} end M;");
    let file = parse_file(&text);
    let tree = &file.classes[0].tree;
    let source = |node: &NodeId| &text[tree.range(*node)];
    let new_text = |pieces: &[Piece]| match pieces {
        [Piece::Text(text)] => text.clone(),
        _ => panic!("unexpected {pieces:?}"),
    };
    let describe = |operation: &Operation| match operation {
        Operation::Annotate(entry) => format!("annotate with {entry}"),
        Operation::AddArgument { holder, text, .. } => format!("add {} to {}", new_text(text), source(holder)),
        Operation::Replace(old, new) => format!("replace {} by {}", source(old), new_text(new)),
        Operation::RemoveArgument(entry) => format!("remove {}", source(entry)),
        _ => panic!("unexpected {operation:?}"),
    };
    let update = UsesUpdate { set: vec![(Symbol::new("Lib"), "2".to_owned())], remove: vec![Symbol::new("Old")] };
    let changes = uses_changes(tree, &text, &update);
    changes.iter().flat_map(|change| &change.operations).map(describe).collect::<Vec<_>>().join("\n")
}

#[test]
fn version_is_raised_and_the_old_build_is_dropped() {
    assert_snapshot!(update(r#"annotation(uses(Lib(version="1", versionBuild=3), Other(version="1")));"#), @r#"
    replace "1" by "2"
    remove versionBuild=3
    "#);
}

#[test]
fn missing_parts_are_added() {
    assert_snapshot!(update("annotation(uses(Lib));"), @r#"add version="2" to Lib"#);
    assert_snapshot!(update("annotation(uses(Other));"), @r#"add Lib(version="2") to uses(Other)"#);
    assert_snapshot!(update("Real x;"), @r#"annotate with uses(Lib(version="2"))"#);
}

#[test]
fn library_is_found_in_a_second_uses() {
    assert_snapshot!(update(r#"annotation(uses(Old(version="1")), uses(Lib(version="1")));"#), @r#"
    replace "1" by "2"
    remove Old(version="1")
    "#);
}
