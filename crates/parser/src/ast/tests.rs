use insta::assert_snapshot;

use super::*;
use crate::{Node, parse_file, parse_value};

/// What `show` says about the first class of `text`. It gets a function that returns the text of a node.
fn class(text: &str, show: impl Fn(Class<'_>, &dyn Fn(Node<'_>) -> String) -> Vec<String>) -> String {
    let file = parse_file(text);
    assert_eq!(file.errors, []);
    let tree = &file.classes[0].tree;
    show(tree.class().unwrap(), &|node| text[tree.range(node.id())].to_owned()).join(" | ")
}

#[test]
fn every_form_of_import_is_told_apart() {
    let shown = class("model M import A.B; import C = A.B; import A.*; import A.{D, E}; end M;", |class, _| {
        let show = |import: Import<'_>| match import.form() {
            ImportForm::Single { alias } => format!("{} as {:?}", import.path(), alias.map(Ident::name)),
            ImportForm::Wildcard => format!("all of {}", import.path()),
            ImportForm::List(list) => {
                format!("{:?} of {}", Vec::from_iter(list.items().map(Ident::name)), import.path())
            }
        };
        class.imports().map(show).collect()
    });
    assert_snapshot!(shown, @"A.B as None | A.B as Some(C) | all of A | [D, E] of A");
}

#[test]
fn every_child_of_a_class_is_a_class_part() {
    let long = "model extends M(k=1) \"d\" import A; extends B; Real x; model N end N; equation external; \
                annotation(); end M;";
    for text in [long, "type T = A[2](k=1) \"d\" annotation();", "type E = enumeration(a);"] {
        let file = parse_file(text);
        let class = file.classes[0].tree.class().unwrap();
        assert_eq!(class.parts().count(), class.node().children().count(), "{text}");
    }
}

#[test]
fn arguments_name_their_element_and_value() {
    let text = "model M extends A(a.b=1, redeclare P p=2, redeclare model N = O, break x); end M;";
    let shown = class(text, |class, text| {
        let show = |argument: Argument<'_>| {
            format!("{:?} {:?}", argument.element_path(), argument.value().map(|value| text(value.node())))
        };
        class.extends_clauses().flat_map(Extends::arguments).map(show).collect()
    });
    assert_snapshot!(shown, @r#"Some(a.b) Some("1") | Some(p) Some("2") | Some(N) None | None None"#);
}

#[test]
fn annotations_among_the_equations_belong_to_the_class() {
    let text = "model M annotation(a); Real x annotation(b); equation x = 1 annotation(c); annotation(d); end M;";
    let shown = class(text, |class, text| class.annotation_entries().map(|entry| text(entry.node())).collect());
    assert_snapshot!(shown, @"a | d");
}

#[test]
fn connections_are_found_inside_loops() {
    let text = "model M equation connect(a, b); for i in 1:2 loop connect(c[i], d); end for; end M;";
    let shown =
        class(text, |class, text| class.connections().flat_map(Connect::ends).map(|end| text(end.node())).collect());
    assert_snapshot!(shown, @"a | b | c[i] | d");
}

#[test]
fn a_signed_number_is_a_literal_and_a_difference_is_not() {
    let literal = |text: &str| parse_value(text).expression().unwrap().literal();
    assert_eq!(literal("-1.5"), Some(Literal::Number));
    assert_eq!(literal("false"), Some(Literal::Boolean(false)));
    assert_eq!([literal("1-2"), literal("-x"), literal("-1+2"), literal("not true")], [None; 4]);
}
