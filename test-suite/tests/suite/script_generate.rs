//! `moconv script generate` infers a conversion script from two versions of a library.

use insta::assert_snapshot;
use moconv_lexer::compact;

use crate::folders::in_repository;
use crate::sandbox::Sandbox;

#[test]
fn the_script_of_the_example_is_inferred() {
    let sandbox = Sandbox::new();
    sandbox.copy(in_repository("docs/example/libraries"), ".");
    let output = sandbox.run_with(&["script", "generate", "--old", "Hydro 1.0", "--new", "Hydro 2.0"]).exits(0);
    assert_snapshot!("example", output.text());
}

#[test]
fn a_renamed_class_parameter_and_a_moved_constant_get_rules() {
    let old = r#"package L
      package M end M;
      package P constant Real g = 9.81 "Gravity"; end P;
      package Q end Q;
      model A replaceable package Medium = M "The fluid"; end A;
      model B extends A; end B;
    end L;"#;
    let new = r#"package L
      package M end M;
      package P end P;
      package Q constant Real g = 9.81 "Gravity"; end Q;
      model A replaceable package Fluid = M "The fluid"; end A;
      model B extends A; end B;
    end L;"#;
    let sandbox = Sandbox::new();
    sandbox.write("old/L.mo", old);
    sandbox.write("new/L.mo", new);
    let script = sandbox.run("script generate --old old/L.mo --new new/L.mo").exits(0).text();
    let expected = r#"convertClass("L.P.g", "L.Q.g"); convertElement({"L.A", "L.B"}, "Medium", "Fluid");"#;
    assert_eq!(compact(&script), compact(expected));
}

#[test]
fn a_version_that_does_not_exist_is_an_error() {
    let sandbox = Sandbox::with_library();
    sandbox
        .run("script generate --old nowhere --new ../new/Modelica.mo")
        .exits(2)
        .reports("unreadable", &["`nowhere`"]);
}
