use insta::assert_snapshot;

use super::{parse_file, parse_modifier, parse_script, parse_value};
use crate::kind::Kind;
use crate::node::Node;
use crate::tree::{Fragment, SyntaxError, Tree};

/// A node as `(Kind FLAGS children…)`. A node without children, and a name without subscripts, are shown as their text.
fn show(tree: &Tree, node: Node<'_>, text: &str) -> String {
    let is_path = node.kind() == Kind::Name && node.children().all(Node::is_leaf);
    if is_path || node.is_leaf() {
        return text[tree.range(node.id())].to_owned();
    }
    let mut words = vec![format!("{:?}", node.kind())];
    words.extend(node.flags().iter_names().map(|(flag, _)| flag.to_owned()));
    words.extend(node.children().map(|child| show(tree, child, text)));
    format!("({})", words.join(" "))
}

fn with_errors(mut lines: Vec<String>, errors: &[SyntaxError], text: &str) -> String {
    for error in errors {
        lines.push(format!("error at `{}`: {}", &text[error.range], error.message));
    }
    lines.join("\n")
}

/// The tree of each class of a file, and then the errors.
fn file(text: &str) -> String {
    let file = parse_file(text);
    let classes = file.classes.iter().map(|class| show(&class.tree, class.tree.root(), text));
    with_errors(classes.collect(), &file.errors, text)
}

/// The tree of each part of a fragment, and then the errors.
fn fragment(parse: fn(&str) -> Fragment, text: &str) -> String {
    let Fragment { tree, errors } = parse(text);
    with_errors(tree.root().children().map(|node| show(&tree, node, text)).collect(), &errors, text)
}

fn value(text: &str) -> String {
    fragment(parse_value, text)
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
    (Class(Model) HAS_ERROR M (Components Real (Declaration y)) (EquationSection (Simple y 2)) N)
    error at `;`: expected `)`, found `;`
    error at `;`: expected `=`, found `;`
    error at `N`: expected `end M`: a class must end with its own name
    ");
}

#[test]
fn a_half_typed_line_costs_only_that_line() {
    let without_losses = |text: &str| {
        let file = parse_file(text);
        let parts = file.classes[0].tree.root().children().filter(|node| node.kind() != Kind::Skipped);
        (parts.map(|node| show(&file.classes[0].tree, node, text)).collect::<Vec<_>>(), file.errors.len())
    };
    let model = |element: &str, equation: &str| {
        format!(
            "model M\n  Real a;\n  {element}\n  Real b \"b\";\nequation\n  {equation}\n  if a > 0 then\n    b = 1;\n  \
             else\n    b = 2;\n  end if;\n  a = 1 \"a\";\nend M;"
        )
    };
    let (whole, _) = without_losses(&model("", ""));
    let elements = [
        "Lib.Pump",
        "Lib.Pump p(",
        "Lib.Pump p(k=",
        "Real x[",
        "Real x \"some",
        "import A.{",
        "/* to",
        "Real t = [1, ; 2, 3; 4, 5];",
    ];
    let equations = ["a", "a = (", "connect(a,", "if a >", "for i in 1:3 loop", "when a > 1 then", "assert(a, \"x"];
    let classes =
        ["model N", "replaceable package P", "package Q =", "type E = enumeration", "function f\n    input Real x;"];
    let texts = elements.into_iter().chain(classes).map(|line| model(line, ""));
    let texts = texts.chain(equations.into_iter().chain(["end", "end fo"]).map(|line| model("", line)));
    let texts = texts.chain(["wi\n", "within A.\n"].map(|line| line.to_owned() + &model("", "")));
    for text in texts {
        assert_eq!(without_losses(&text), (whole.clone(), 1), "{text}");
    }
}

#[test]
fn an_error_in_the_head_of_a_block_does_not_cost_its_body() {
    let text = "model M\nequation\n  for i in 1: loop x = i; end for;\n  if x >\n    (y) = 1;\n  end if;\nend M;";
    assert_snapshot!(file(text), @"
    (Class(Model) HAS_ERROR M (EquationSection (For (Simple x i)) (Branches (Simple (Parentheses y) 1))) M (Skipped i x))
    error at `loop`: expected an expression, found `loop`
    error at `=`: expected `then`, found `=`
    ");
}

#[test]
fn a_class_lists_what_it_has_lost_unless_that_can_be_anything() {
    let lost = |line: &str| {
        let file = parse_file(&format!("model M\n  {line}\n  Real x;\nend M;"));
        Some(file.classes[0].tree.class()?.lost_names()?.map(|name| name.as_str()).collect::<Vec<_>>())
    };
    assert_eq!(lost("Lib.Pump p("), Some(vec!["Lib", "Pump", "p"]));
    assert_eq!(["extends Base(", "import Lib.*"].map(lost), [None, None]);
}

#[test]
fn layout_does_not_show_in_the_nodes() {
    let nodes = |text| parse_file(text).classes[0].tree.nodes.clone();
    assert_eq!(nodes("model M Real x=y; end M;"), nodes("model M // c\n  Real x = y;\nend M;"));
    assert_ne!(nodes("model M Real x=y; end M;"), nodes("model M Real x=z; end M;"));
}

#[test]
fn else_if_continues_the_same_expression() {
    assert_snapshot!(value("if a then 1 elseif b then 2 else if c then 3 else 4"), @"(If a 1 b 2 c 3 4)");
}

#[test]
fn an_array_of_numbers_is_one_node() {
    assert_snapshot!(value("f({{1, -2}, {3}}, [1, 2; 3, 4], {1, x}, [1; x])"), @"(Call f (Arguments {{1, -2}, {3}} [1, 2; 3, 4] (Array 1 x) (Matrix 1 x)))");
}

#[test]
fn short_classes_have_three_forms() {
    assert_snapshot!(file("type A = input B[2](k=1); type E = enumeration(a, b); function g = der(f, x);"), @"
    (Class(Type) INPUT SHORT A B (Subscripts 2) (Arguments (Modifier k (Binding 1))))
    (Class(Type) SHORT ENUMERATION E (EnumerationLiteral a) (EnumerationLiteral b))
    (Class(Function) SHORT DER g f x)
    ");
}

#[test]
fn statements_have_the_nodes_of_equations() {
    let text = "function f algorithm while a loop for i loop (x, , y) := g(i); end for; end while; return; end f;";
    assert_snapshot!(file(text), @"(Class(Function) f (AlgorithmSection (Branches a (For (ForIndex i) (Simple (Parentheses x y) (Call g (Arguments i))))) return) f)");
}

#[test]
fn the_name_of_an_external_function_gets_no_node() {
    assert_snapshot!(file("function f external \"C\" y = g(x); end f;"), @r#"(Class(Function) f (External "C" y (Arguments x)) f)"#);
}

#[test]
fn links_and_parameters_in_strings_are_flagged() {
    let has_flag = |string: &str| {
        let fragment = parse_value(string);
        fragment.expression().unwrap().node().is(crate::Flags::MAY_HOLD_NAME)
    };
    assert_eq!([r#""Modelica://A""#, r#""k=%k""#].map(has_flag), [true; 2]);
    assert_eq!([r#""https://a""#, r#""%name""#].map(has_flag), [false; 2]);
}

#[test]
fn a_change_holds_calls() {
    assert_snapshot!(fragment(parse_modifier, r#"change(convertClass("A", "B"))"#), @r#"(Modifier change (Arguments (Call convertClass (Arguments "A" "B"))))"#);
}

#[test]
fn a_script_needs_no_semicolons_and_goes_on_after_an_error() {
    assert_snapshot!(fragment(parse_script, "clear f(1) 2; g()"), @"
    clear
    (Call f (Arguments 1))
    (Call g ())
    error at `2`: expected a call such as `convertClass(…)`, found `2`
    ");
}

#[test]
fn a_fragment_with_text_left_over_has_no_nodes() {
    assert_snapshot!(value("a b"), @"error at `b`: expected the end of the text, found `b`");
}

#[test]
fn an_unclosed_string_or_comment_is_reported_as_such() {
    assert_snapshot!(value("\"a"), @r#"error at `"a`: this string has no closing `"`"#);
    assert_snapshot!(value("a /* b"), @"error at `/* b`: this comment has no closing `*/`");
}

#[test]
fn a_missing_end_if_does_not_consume_the_end_of_the_class() {
    assert_snapshot!(file("model M Real x; equation if a then x = 1; end M;"), @"
    (Class(Model) HAS_ERROR M (Components Real (Declaration x)) equation if a then x = 1; M (Skipped a x))
    error at `end`: expected `end if`, found `end`
    ");
}

#[test]
fn classes_with_the_same_name_are_numbered() {
    let file = parse_file("within P.Q; model M model M end M; end M; model M end M;");
    let classes =
        Vec::from_iter(file.classes.iter().map(|class| (class.parent.map(|it| it.position()), class.ordinal)));
    assert_eq!(classes, [(None, 0), (Some(0), 0), (None, 1)]);
    assert_eq!(file.find(None, file.classes[0].name, 1).map(|it| it.position()), Some(2));
}

#[test]
fn errors_are_limited() {
    assert_eq!(parse_file(&"1; ".repeat(100)).errors.len(), 20);
}

#[test]
fn deep_nesting_is_refused() {
    let first_error = |body: String| parse_file(&format!("model M {body}; end M;")).errors.remove(0).message;
    let deep = |part: &str| part.repeat(10_000);
    let too_deep = [
        deep("model A "),
        format!("Real x = {}", deep("(")),
        format!("Real x = {}", deep("-f(k=")),
        format!("Real x{}", deep("(redeclare A a")),
        format!("equation {}", deep("if a then ")),
    ];
    assert_eq!(too_deep.map(first_error), ["the code is nested more than 200 levels deep"; 5]);
    assert_snapshot!(first_error(format!("Real x = y{}", deep(".y"))), @"the name is nested more than 200 levels deep");
    assert_snapshot!(first_error(format!("Real x(y{})", ".y".repeat(198))), @"the modifier is nested more than 200 levels deep");
}
