use insta::assert_snapshot;

use super::*;

fn file(text: &str) -> String {
    let file = parse_file(text);
    let classes = file.classes.iter().map(|class| class.tree.dump(class.tree.root(), text));
    let errors = file.errors.iter().map(|error| format!("error at `{}`: {}", &text[error.range], error.message));
    classes.chain(errors).collect::<Vec<_>>().join("\n")
}

fn value(text: &str) -> String {
    let fragment = parse_value(text);
    assert_eq!(fragment.errors, []);
    fragment.tree.dump(fragment.tree.root().first_child().unwrap(), text)
}

#[test]
fn operators_nest_by_precedence() {
    assert_snapshot!(value("-a*b^2 + c < d and not e"), @"(Operation(And) (Operation(Relation) (Operation(Sum) - (Operation(Product) a * (Operation(Power) b ^ 2)) + c) < d) and (Operation(Not) not e))");
    assert_snapshot!(value("a*-b*c"), @"(Operation(Product) a * (Operation(Sum) - b) * c)");
}

#[test]
fn calls_take_names_iterators_and_functions() {
    assert_snapshot!(value("f(sum(x[i] for i in 1:n), g=function h(k={1, -2}))"), @"(Call f (Arguments (Call sum (Arguments (Name x (Subscripts i)) (ForIndex i (Operation(Range) 1 : n)))) (Modifier g (Binding (Call FUNCTION h (Arguments (Modifier k (Binding {1, -2}))))))))");
}

#[test]
fn a_nested_class_has_a_tree_of_its_own() {
    assert_snapshot!(file("package P replaceable model M = A(redeclare B b) constrainedby C; end P;"), @"
    (Class(Package) P (NestedClass REPLACEABLE (Constraint C)) P)
    (Class(Model) REPLACEABLE SHORT M A (Arguments (Components REDECLARE B (Declaration b))))
    ");
}

#[test]
fn modelica_2_forms_are_read() {
    assert_snapshot!(file("model M annotation(a); replaceable A a extends B; equation annotation(b); end M;"), @"(Class(Model) M (Annotation (Arguments (Modifier a))) (Components REPLACEABLE A (Declaration a) (Constraint B)) (EquationSection (Annotation (Arguments (Modifier b)))) M)");
}

#[test]
fn modelica_3_6_forms_are_read() {
    assert_snapshot!(file("model M extends A(break x, break connect(a, b), y=break); import P.{a, b}; end M;"), @"(Class(Model) M (Extends A (Arguments (Break x) (Break (Connect a b)) (Modifier y (Binding break)))) (Import P (ImportList a b)) M)");
}

#[test]
fn graphics_are_kept_only_when_they_name_something() {
    assert_snapshot!(file("model M annotation(Icon(g={Line(a=Arrow.None)}), Diagram(g={Line(visible=b)})); end M;"), @"(Class(Model) M (Annotation (Arguments Icon(g={Line(a=Arrow.None)}) (Modifier Diagram (Arguments (Modifier g (Binding (Array (Call Line (Arguments (Modifier visible (Binding b))))))))))) M)");
}

#[test]
fn parsing_goes_on_after_an_error() {
    assert_snapshot!(file("model M Real x = (1; Real y; equation y + 1; y = 2; end N;"), @"
    (Class(Model) DAMAGED M (Components Real (Declaration y)) (EquationSection (Simple y 2)) N)
    error at `;`: expected `)`, found `;`
    error at `;`: expected `=`, found `;`
    error at `N`: expected `end M`, as that is the name of the class
    ");
}

#[test]
fn layout_does_not_show_in_the_nodes() {
    let nodes = |text| parse_file(text).classes[0].tree.nodes.clone();
    assert_eq!(nodes("model M Real x=y; end M;"), nodes("model M // c\n  Real x = y;\nend M;"));
    assert_ne!(nodes("model M Real x=y; end M;"), nodes("model M Real x=z; end M;"));
}

#[test]
fn deep_nesting_is_refused() {
    let text = format!("model M Real x = {}1; end M;", "(".repeat(100_000));
    assert!(parse_file(&text).errors[0].message.contains("nested more than"));
}
