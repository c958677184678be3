//! Modelica in, and an outline of the UML elements out.

use std::fmt::Write;

use insta::assert_snapshot;
use moconv_fixture::{Fixture, FixtureTexts};

use crate::profile::PREDEFINED_PACKAGE;
use crate::test_support::export_fixture;
use crate::uml::{Graph, Node};

fn check(model: &str) -> String {
    outline(Fixture::of(model))
}

/// One line for each element, and then the diagnostics. The predefined types and empty packages are left out.
fn outline(texts: FixtureTexts) -> String {
    let model = export_fixture(texts);
    let graph = Graph::new(std::slice::from_ref(&model.root)).unwrap();
    let mut text = String::new();
    for top in graph.nodes().next().unwrap().children() {
        let is_empty_package = top.metaclass() == "Package" && top.children().next().is_none();
        if !is_empty_package && top.get("name") != Some(PREDEFINED_PACKAGE) {
            write_element(&mut text, top, "");
        }
    }
    for violation in &model.violations {
        writeln!(text, "error: {}", violation.message).unwrap();
    }
    text
}

fn write_element(text: &mut String, element: Node<'_>, margin: &str) {
    write!(text, "{margin}{}{}", element.metaclass(), properties(element)).unwrap();
    for application in element.stereotypes() {
        write!(text, " «{}»{}", application.feature(), properties(application)).unwrap();
    }
    text.push('\n');
    for child in element.children().filter(|child| child.id().is_some()) {
        write_element(text, child, &format!("{margin}  "));
    }
}

/// Leaves out the properties that are the same in nearly every test.
fn properties(node: Node<'_>) -> String {
    const ROUTINE: &[&str] = &["aggregation", "annotatedElement", "exportedName", "language", "storage"];
    let attributes = node.element().attributes.iter().map(|attribute| (attribute.name, &*attribute.value));
    let values = node.children().filter(|child| child.id().is_none());
    let mut text = String::new();
    for (name, value) in attributes.chain(values.map(|child| (child.feature(), child.element().value.as_str()))) {
        if !ROUTINE.contains(&name) && !value.is_empty() {
            write!(text, " {name}=[{}]", with_names_for_ids(node, value)).unwrap();
        }
    }
    text
}

fn with_names_for_ids(node: Node<'_>, value: &str) -> String {
    let words = value.split(' ').map(|word| match node.graph().find(word) {
        Some(target) => format!("#{}", target.get("name").unwrap_or(target.metaclass())),
        None => word.to_owned(),
    });
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_type_of_a_component_makes_it_a_part_a_port_or_a_value() {
    let model = "model M model A end A; connector C end C; A a; C c; parameter Real[2] k[3](min=0) = 1 if b; end M;";
    assert_snapshot!(check(model), @"
    Class name=[M] «Block» «ModelicaModel» order=[#A #C #a #c #k]
      Property name=[a] type=[#A] «ModelicaPart» typeName=[A] typePath=[M.A]
      Port name=[c] type=[#C] «ModelicaPort» typeName=[C] typePath=[M.C]
      Property name=[k] type=[#ModelicaReal] «ModelicaValueProperty» typeName=[Real] typePath=[Modelica predefined types.ModelicaReal] variability=[parameter] typeDimensions=[1] declarationEquation=[1] conditionalExpression=[b] arraySize=[3] arraySize=[2] modification=[min=0]
      Class name=[A] «Block» «ModelicaModel»
      Class name=[C] «Block» «ModelicaConnector»
    ");
}

#[test]
fn the_kind_of_a_component_with_an_unknown_type_is_guessed_from_its_use() {
    assert_snapshot!(check("model M X.P p, q; X.A a; X.V v = 1; equation connect(p, q); end M;"), @"
    Package name=[Classes not at hand]
      Class name=[X.A] «Block» «ModelicaClass» fromLibrary=[true]
      Class name=[X.P] «Block» «ModelicaClass» fromLibrary=[true]
      Class name=[X.V] «Block» «ModelicaClass» fromLibrary=[true]
    Class name=[M] «Block» «ModelicaModel» order=[#p , #q #a #v equation #Connector]
      Port name=[p] type=[#X.P] «ModelicaPort» typeName=[X.P] typePath=[Classes not at hand.X.P]
      Port name=[q] type=[#X.P] «ModelicaPort» typeName=[X.P] typePath=[Classes not at hand.X.P]
      Property name=[a] type=[#X.A] «ModelicaPart» typeName=[X.A] typePath=[Classes not at hand.X.A]
      Property name=[v] type=[#X.V] «ModelicaValueProperty» typeName=[X.V] typePath=[Classes not at hand.X.V] declarationEquation=[1]
      Connector «ModelicaConnection»
        ConnectorEnd role=[#p]
        ConnectorEnd role=[#q]
    ");
}

#[test]
fn a_connection_has_paths_and_keeps_its_subscripts_in_a_tag() {
    let model = "model M connector C end C; model A C c; end A; A a[2]; C c;
        equation connect(a[1].c, c); connect(unknown, c); end M;";
    assert_snapshot!(check(model), @"
    Class name=[M] «Block» «ModelicaModel» order=[#C #A #a #c equation #Connector #Constraint]
      Property name=[a] type=[#A] «ModelicaPart» typeName=[A] typePath=[M.A] arraySize=[2]
      Port name=[c] type=[#C] «ModelicaPort» typeName=[C] typePath=[M.C]
      Connector «ModelicaConnection» firstEnd=[a[1].c]
        ConnectorEnd role=[#c] partWithPort=[#a] «NestedConnectorEnd» propertyPath=[#a]
        ConnectorEnd role=[#c]
      Constraint «ModelicaEquation»
        OpaqueExpression body=[connect(unknown, c);]
      Class name=[A] «Block» «ModelicaModel» order=[#c]
        Port name=[c] type=[#C] «ModelicaPort» typeName=[C] typePath=[M.C]
      Class name=[C] «Block» «ModelicaConnector»
    ");
}

#[test]
fn a_function_has_parameters_and_repeats_its_library_in_a_tag() {
    let function =
        r#"impure function f input Real u; output Real y; external "C" y = g(u) annotation(Library="m"); end f;"#;
    assert_snapshot!(check(function), @r#"
    FunctionBehavior name=[f] «ModelicaFunction» purity=[impure] externalLibrary=[m] order=[#u #y #OpaqueBehavior]
      Parameter name=[u] direction=[in] type=[#ModelicaReal] «ModelicaFunctionParameter» typeName=[Real] typePath=[Modelica predefined types.ModelicaReal] causality=[input]
      Parameter name=[y] direction=[out] type=[#ModelicaReal] «ModelicaFunctionParameter» typeName=[Real] typePath=[Modelica predefined types.ModelicaReal] causality=[output]
      OpaqueBehavior body=[external "C" y = g(u)] «ModelicaExternal»
        Comment body=[Library="m"] «ModelicaAnnotation»
    "#);
}

#[test]
fn an_experiment_and_a_constraining_clause_become_elements_of_a_package() {
    let model = "model M model A end A; replaceable A a constrainedby A(k=1);
        annotation(experiment(StartTime=t0, StopTime=5)); end M;";
    assert_snapshot!(check(model), @"
    Class name=[M] «Block» «ModelicaModel» order=[#A #a #Comment]
      Property name=[a] type=[#A] «ModelicaPart» typeName=[A] typePath=[M.A] isReplaceable=[true]
      Comment body=[experiment(StartTime=t0, StopTime=5)] «ModelicaAnnotation»
      Class name=[A] «Block» «ModelicaModel»
    Package name=[Modelica relations and simulations]
      Dependency client=[#a] supplier=[#A] «ModelicaConstrainedBy» typeName=[A] typePath=[M.A] modification=[k=1]
      Class name=[Simulation of M] «Block» «ModelicaSimulation» stopTime=[5] model=[#M]
    ");
}

#[test]
fn a_description_keeps_its_spelling_only_if_it_is_unusual() {
    assert_snapshot!(check(r#"type E = enumeration(a "plain", b "two " + "parts");"#), @r#"
    Enumeration name=[E] «ValueType» «ModelicaType» isShort=[true]
      EnumerationLiteral name=[a]
        Comment body=[plain]
      EnumerationLiteral name=[b]
        Comment body=[two parts] «ModelicaDescription» spelling=["two " + "parts"]
    "#);
}

#[test]
fn a_library_class_has_only_its_interface() {
    let library =
        "package Lib model A Real x = 1; protected Real hidden; equation x = 2; end A; model B end B; end Lib;";
    assert_snapshot!(outline(Fixture::of("model M extends Lib.A(x=3); end M;").library(library)), @"
    Class name=[Lib] «Block» «ModelicaPackage» fromLibrary=[true]
      Class name=[A] «Block» «ModelicaModel» fromLibrary=[true]
        Property name=[x] type=[#ModelicaReal] «ModelicaValueProperty»
    Class name=[M] «Block» «ModelicaModel» order=[#Generalization]
      Generalization general=[#A] «ModelicaExtends» typeName=[Lib.A] modification=[x=3]
    ");
}

#[test]
fn forbidden_members_and_a_second_class_of_one_name_are_reported() {
    let model = "package P model M end M; model M end M; record R extends M; algorithm x := 1; end R; Real v; end P;";
    let outline = check(model);
    let errors: Vec<&str> = outline.lines().filter(|line| line.starts_with("error")).collect();
    assert_snapshot!(errors.join("\n"), @"
    error: the package `P` has the value `v`, which a package may not have
    error: the record `P.R` has as its base the model or block `P.M`, which a record may not have
    error: the record `P.R` has the algorithm `x := 1;`, which a record may not have
    error: there are two classes `P.M`; the second is left out
    ");
}
