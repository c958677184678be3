//! Which names and modifiers the walk reports, and in which order.

use insta::assert_snapshot;
use moconv_fixture::{Fixture, TestDb, describe_member};
use moconv_resolve::{Modification, Reference, Resolver, Visitor, references, walk};
use moconv_source::class_tree;

use crate::check;

/// Writes a line for each modification that has entries, and a line for each entry.
struct ModificationPrinter<'db> {
    db: &'db TestDb,
    text: String,
}

impl<'db> Visitor<'db> for ModificationPrinter<'db> {
    fn reference(&mut self, _: &Reference<'_, 'db>) {}

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        if modification.entries.is_empty() {
            return;
        }
        let class = modification.view.map_or("?".to_owned(), |view| view.class.path(self.db).to_string());
        self.text += &format!("{:?} of {class}", modification.site);
        if let Some((view, path)) = &modification.replaces {
            self.text += &format!(", replaces {path} in {}", view.class.path(self.db));
        }
        self.text += "\n";
        for entry in &modification.entries {
            self.text += &format!("  {}: {}\n", entry.path, describe_member(self.db, entry.member));
        }
    }
}

fn check_modifications(class: &str, model: &str) -> String {
    let fixture = Fixture::of(model).build();
    let db = &fixture.db;
    let class = fixture.class(class);
    let mut printer = ModificationPrinter { db, text: String::new() };
    walk(Resolver::new(db, class.package(db)), class, &mut printer);
    printer.text
}

/// The role of each name in the class `M`, and the text at its span.
fn check_roles(model: &str) -> String {
    let fixture = Fixture::of(model).build();
    let db = &fixture.db;
    let class = fixture.class("M");
    let tree = class.syntax(db).and_then(|(definition, _)| class_tree(db, definition)).expect("`M` has a tree");
    let mut text = String::new();
    for name in references(db, class) {
        let global = if name.is_global { ", global" } else { "" };
        let annotation = if name.in_annotation { ", in annotation" } else { "" };
        text += &format!("{}: {:?}{global}{annotation}\n", &model[name.span.range(tree)], name.role);
    }
    text
}

#[test]
fn every_part_of_a_class_is_visited_but_no_nested_class() {
    let model = "
        model M
          import A.{B};
          extends C(k = d) annotation(Dialog(enable = e));
          replaceable F[g] x[h](k = i) = j if k constrainedby L(k = m);
          replaceable model Nested = NotVisited constrainedby N;
        equation
          connect(o[p].q, .r);
          if s then t = u(v, k = w); end if;
        end M;";
    assert_snapshot!(check_roles(model), @"
    A.{B: Import, global
    C: Type
    d: Value
    e: Value, in annotation
    F: Type
    g: Value
    i: Value
    h: Value
    j: Value
    k: Value
    L: Type
    m: Value
    N: Type
    p: Value
    o[p].q: Connector
    r: Connector, global
    s: Value
    t: Value
    u: Value
    v: Value
    w: Value
    ");
}

#[test]
fn external_call_has_names_but_the_foreign_function_is_none() {
    let model = r#"function M external "C" y = foreign(x, size(z, 1)); end M;"#;
    assert_snapshot!(check_roles(model), @"
    y: Value
    x: Value
    size: Value
    z: Value
    ");
}

#[test]
fn loop_variables_hide_elements_only_inside_their_loop() {
    let model = "
        model M
          Real i, a = sum(i for i in 1:i), b[:] = {i for i in 1:2};
        equation
          for i in 1:2 loop a = i; end for;
          a = i;
        end M;";
    assert_snapshot!(check("M", model), @"
    sum: value (predefined)
    i: component M.i
    i: value (loop variable)
    i: value (loop variable)
    a: component M.a
    i: value (loop variable)
    a: component M.a
    i: component M.i
    ");
}

#[test]
fn loop_variable_over_records_has_their_members() {
    let model = "
        record R Real x; end R;
        model M R records[2]; Real y = sum(r.x for r in records); end M;";
    assert_snapshot!(check("M", model), @"
    R: class R
    sum: value (predefined)
    records: component M.records
    r.x: component R.x (loop variable)
    ");
}

#[test]
fn annotations_have_names_but_graphics_and_versions_do_not() {
    let model = "
        model M
          annotation(
            uses(Lib(version = current)),
            Icon(graphics = {Rectangle(visible = shown, fillPattern = FillPattern.Solid)}),
            choices(choice(redeclare Pump pump)),
            inverse(x = f(y)));
        end M;";
    assert_snapshot!(check_roles(model), @"
    shown: Value, in annotation
    Pump: Type, in annotation
    x: Value, in annotation
    f: Value, in annotation
    y: Value, in annotation
    ");
}

#[test]
fn links_in_documentation_are_names() {
    let model = r#"
        model M "modelica://In.Description"
          annotation(Documentation(info = "
            <a href=\"modelica://A.B\"><code>A.B</code></a> <a href=\"Modelica://A.'c d'#top\">other.text</a>
            <img src=\"modelica://A/Resources/a.png\"> <img src=\"modelica://A.D/a.png\"> 100%sure"));
        end M;"#;
    assert_snapshot!(check_roles(model), @"
    In.Description: Mention, global, in annotation
    A.B: Mention, global, in annotation
    A.B: Mention, global, in annotation
    A.'c d': Mention, global, in annotation
    A.D: Mention, global, in annotation
    ");
}

#[test]
fn macros_in_graphical_text_are_names() {
    let model = r#"model M annotation(Icon(graphics = {Text(textString = "%name %a.b %{c} 5%%d")})); end M;"#;
    assert_snapshot!(check_roles(model), @"
    a.b: Mention, in annotation
    c: Mention, in annotation
    ");
}

#[test]
fn modifier_is_looked_up_in_the_modified_class() {
    let model = "
        model Motor Real speed; end Motor;
        model Pump Motor motor; end Pump;
        model M
          Real own;
          Pump nested(motor(speed(start = 1))), dotted(motor.speed = 1, own = 2);
          Lib.A a(k = 1);
        end M;";
    assert_snapshot!(check_modifications("M", model), @"
    Component of Pump
      motor: component Pump.motor
      motor.speed: component Motor.speed
      motor.speed.start: value
    Component of Pump
      motor: component Pump.motor
      motor.speed: component Motor.speed
      own: absent
    Component of ?
      k: unknown
    ");
}

#[test]
fn each_kind_of_site_has_a_modification() {
    let model = "
        model A Real k, gone; end A;
        function f input Real u; end f;
        model M
          extends A(k = f(u = 1), break gone);
          replaceable A a annotation(choices(choice(k = 1))) constrainedby A(k = 2);
        end M;";
    assert_snapshot!(check_modifications("M", model), @"
    Call of f
      u: component f.u
    Extends of A
      k: component A.k
      gone: component A.gone
    Choice of A
      k: component A.k
    Constraint of A
      k: component A.k
    ");
}

#[test]
fn short_class_derivative_and_class_extends_have_a_modification() {
    let model = "
        package Base replaceable model A Real k; end A; end Base;
        function f input Real u; end f;
        model Short = Base.A(k = 1);
        function g = der(f, u);
        package P extends Base; redeclare model extends A(k = 1) end A; end P;";
    assert_snapshot!(check_modifications("Short", model), @"
    ShortClass of Base.A
      k: component Base.A.k
    ");
    assert_snapshot!(check_modifications("g", model), @"
    Derivative of f
      u: component f.u
    ");
    assert_snapshot!(check_modifications("P.A", model), @"
    ClassExtends of Base.A
      k: component Base.A.k
    ");
}

#[test]
fn redeclaration_says_what_it_replaces() {
    let model = "
        model Lamp Real light; end Lamp;
        model Circuit replaceable Real load; end Circuit;
        model Box Circuit c; end Box;
        model M Box box(c(redeclare Lamp load(light = 1))); end M;";
    assert_snapshot!(check_modifications("M", model), @"
    Component of Lamp, replaces c.load in Box
      light: component Lamp.light
    Component of Box
      c: component Box.c
      c.load: component Circuit.load
    ");
}

#[test]
fn modifier_sees_a_redeclaration_beside_it() {
    let model = "
        model Lamp Real light; end Lamp;
        model Generic replaceable model Load end Load; Load load; end Generic;
        model M Generic g(redeclare model Load = Lamp, load.light = 1); end M;";
    assert_snapshot!(check_modifications("M", model), @"
    Component of Generic
      Load: inline class M.Load
      load: component Generic.load
      load.light: component Lamp.light
    ");
}

#[test]
fn named_arguments_belong_to_a_constructor_or_a_record() {
    let model = r#"
        class Table extends ExternalObject; function constructor input String file; end constructor; end Table;
        record Data Real x; end Data;
        operator record Complex Real re; end Complex;
        model M Real y[:] = {Table(file = ""), Data(x = 1), Complex(any = 1), String(1, minimumLength = 2)}; end M;"#;
    assert_snapshot!(check_modifications("M", model), @"
    Call of Table.constructor
      file: component Table.constructor.file
    Call of Data
      x: component Data.x
    ");
}
