//! Modelica that is exported and imported again keeps its tokens, and takes over the edits made in SysML.

use std::path::Path;

use insta::assert_snapshot;

use crate::folders::{corpus, fixtures, in_repository, tree};
use crate::output::Output;
use crate::sandbox::Sandbox;
use crate::tokens::tokens;
use crate::xmi::{DIALECTS, exported_example, ids_of, imported_text, remove_element, rename_elements};

struct RoundTrip {
    tokens: Vec<String>,
    import_output: Output,
}

/// Exports a package `P`, changes the XMI with `edit`, and imports it.
fn round_trip(text: &str, edit: impl Fn(&str) -> String) -> RoundTrip {
    let sandbox = Sandbox::new();
    sandbox.write("P.mo", text);
    sandbox.run("sysml export P.mo -o P.uml").exits(0);
    sandbox.write("P.uml", edit(&sandbox.read("P.uml")));
    let import_output = sandbox.run("sysml import P.uml -o back").exits(0);
    RoundTrip { tokens: tokens(sandbox.read("back/P/package.mo")), import_output }
}

#[test]
fn every_form_of_the_language_comes_back_in_both_dialects() {
    for dialect in DIALECTS {
        let sandbox = Sandbox::new();
        sandbox.copy(fixtures().join("sysml"), ".");
        // XML changes a carriage return and does not allow a form feed, so a string gets one of each.
        sandbox.replace("Forms.mo", "over two", "over\r\n\x0c two");
        sandbox.run(&format!("sysml export Forms.mo -o out/model.xml --dialect {dialect}")).exits(0);
        sandbox.run("sysml import out/model.xml -o back").exits(0);
        assert_eq!(tokens(sandbox.read("back/Forms/package.mo")), tokens(sandbox.read("Forms.mo")));
    }
}

#[test]
fn edits_made_in_sysml_reach_the_modelica_text() {
    let sandbox = exported_example();
    let xmi = sandbox.read("Swing.uml");
    let mass = &ids_of(&xmi, "Mass")[0];
    let spring = &ids_of(&xmi, "spring")[0];
    let port = &ids_of(&xmi, "b")[0];
    let flange = &ids_of(&xmi, "flange")[1];
    let with_new_part = format!(
        r#"name="Oscillator">
        <ownedAttribute xmi:type="uml:Property" xmi:id="new" name="second mass" type="{mass}" aggregation="composite"/>
        <ownedConnector xmi:type="uml:Connector" xmi:id="c">
          <end xmi:id="e1" role="{port}" partWithPort="{spring}"/>
          <end xmi:id="e2" role="{flange}" partWithPort="new"/>
        </ownedConnector>"#
    );
    sandbox.write("Swing.uml", remove_element(&xmi, "v"));
    sandbox.replace("Swing.uml", r#"name="Oscillator">"#, &with_new_part);
    sandbox.replace("Swing.uml", &format!(r#"{flange}" name="flange""#), &format!(r#"{flange}" name="hook""#));
    sandbox.replace("Swing.uml", r#"declarationEquation="100""#, r#"declarationEquation="250""#);
    sandbox.replace("Swing.uml", r#"stopTime="5""#, r#"stopTime="7.5""#);

    let output = sandbox.run("sysml import Swing.uml -o back").exits(0);
    assert_snapshot!("edited", imported_text(&sandbox));
    // Two equations still use the removed variable.
    assert_eq!(output.codes(), ["unresolved-name"; 2]);
    output.reports("unresolved-name", &["package.mo:23:5"]).reports("unresolved-name", &["package.mo:24:11"]);
}

#[test]
fn a_new_name_reaches_every_kind_of_use() {
    let text = "package P
      constant Real gravity = 9.81;
      type Mode = enumeration(idle, busy);
      record Data Real slope; end Data;
      function scaled input Real gain; output Real y = gain; end scaled;
      model Load parameter Real ohms = scaled(gain=P.gravity); parameter Data d = Data(slope=gravity); end Load;
      model Net replaceable Load first; Mode mode = Mode.busy; end Net;
      model Top extends Net(redeclare Load first(ohms=7)); end Top;
    end P;";
    for name in ["gravity", "busy", "Mode", "slope", "gain", "scaled", "ohms", "Load", "first"] {
        let result = round_trip(text, |xmi| rename_elements(xmi, name, "renamed"));
        assert_eq!(result.tokens, tokens(text.replace(name, "renamed")), "{name}: {}", result.import_output.stderr);
    }
}

#[test]
fn an_equation_that_was_written_after_a_rename_is_not_renamed_again() {
    let text = "package P model M Real a; Real b; equation a = 1; b = 2*a; end M; end P;";
    let result = round_trip(text, |xmi| {
        let xmi = rename_elements(xmi, "a", "c");
        let xmi = rename_elements(&xmi, "b", "a");
        xmi.replace("b = 2*a;", "a = 3*c;")
    });
    assert_eq!(result.tokens, tokens("package P model M Real c; Real a; equation c = 1; a = 3*c; end M; end P;"));
}

#[test]
fn a_use_of_a_removed_element_is_reported_but_not_a_use_of_a_missing_library() {
    let text = "package P model M Real a; Real b = a + Other.c; Other.T t; end M; end P;";
    let output = round_trip(text, |xmi| remove_element(xmi, "a")).import_output;
    assert!(!output.has_diagnostic("unresolved-name", &["`Other`"]), "{}", output.stderr);
    output.reports("unresolved-name", &["`a`"]);
}

#[test]
fn unusual_names_and_characters_come_back_under_another_xml_prefix() {
    let text = "package P model '\\\"/..' \"\u{fffe} €\" Real 'a\\?' = 'a\\?'; end '\\\"/..'; end P;";
    let result = round_trip(text, |xmi| xmi.replace("xmi:", "x:").replace("xmlns:xmi", "xmlns:x"));
    assert_eq!(result.tokens, tokens(text));
}

#[test]
fn a_class_keeps_its_within_clause_when_its_package_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.write("W.mo", "within A.B; model W end W;");
    sandbox.run("sysml export W.mo -o W.uml").exits(0);
    sandbox.run("sysml import W.uml -o back").exits(0);
    assert!(sandbox.read("back/W.mo").starts_with("within A.B;"));
}

#[test]
fn library_classes_are_exported_as_interfaces_and_are_not_imported() {
    let sandbox = Sandbox::new();
    sandbox.copy(in_repository("docs/example"), ".");
    sandbox.run("sysml export Waterworks -o w.xmi -L libraries").exits(0);
    let xmi = sandbox.read("w.xmi");
    assert!(xmi.contains(r#"name="inlet""#));
    assert!(xmi.contains("fromLibrary"));
    assert!(xmi.contains("<sysml:NestedConnectorEnd"));
    // This number is in an equation of the library, which is not part of the interface.
    assert!(!xmi.contains("1e-5"));

    sandbox.run("sysml import w.xmi -o back").exits(0);
    let paths: Vec<String> = tree(&sandbox.work.join("back")).into_keys().collect();
    assert_eq!(paths, ["Waterworks/Station.mo", "Waterworks/package.mo", "Waterworks/package.order"]);
}

#[test]
fn the_constraints_of_the_profile_are_checked_in_both_directions() {
    let text = "package P record R Real x; equation x = 1; end R; model M end M; connector C M m; end C; end P;";
    let sandbox = Sandbox::new();
    sandbox.write("P.mo", text);
    for command in ["sysml export P.mo -o P.uml", "sysml import P.uml -o back"] {
        let output = sandbox.run(command).exits(1);
        output.reports("profile-constraint", &["`P.R`", "`x = 1"]).reports("profile-constraint", &["`P.C`", "`m`"]);
    }
}

fn assert_library_comes_back(corpus_folder: &str, library: &str) {
    let source = corpus(&format!("{corpus_folder}/{library}"));
    let standard_library = corpus("msl-4.1.0");
    for dialect in DIALECTS {
        let sandbox = Sandbox::new();
        let export = ["sysml", "export", &source, "-L", &standard_library, "-o", "model", "--dialect", dialect];
        sandbox.run_with(&export).exits(0);
        sandbox.run("sysml import model -o back").exits(0);
        let imported = tree(&sandbox.work.join("back").join(library));
        for (path, original) in tree(Path::new(&source)) {
            if path.ends_with(".mo") && !path.starts_with("Resources/") {
                assert!(tokens(&imported[&path]) == tokens(original), "{path} differs in the dialect {dialect}");
            }
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_msl_comes_back_with_the_same_tokens() {
    assert_library_comes_back("msl-4.1.0", "Modelica");
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_buildings_comes_back_with_the_same_tokens() {
    assert_library_comes_back("buildings-13", "Buildings");
}
