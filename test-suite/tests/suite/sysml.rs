//! Modelica to SysML and back.

use std::io::Write;
use std::path::Path;

use insta::assert_snapshot;
use moconv_lexer::significant_tokens;
use regex::Regex;

use crate::sandbox::{Sandbox, corpus, fixtures, tree};

/// The tokens after `within`.
fn tokens(bytes: &[u8]) -> Vec<String> {
    let text = match std::str::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{feff}').to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode(bytes).0.into_owned(),
    };
    let all: Vec<String> = significant_tokens(&text).map(|token| text.as_str()[token.range].to_owned()).collect();
    let start = if all[0] == "within" { all.iter().position(|token| token == ";").unwrap() + 1 } else { 0 };
    all[start..].to_vec()
}

fn swing() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(fixtures().join("../../docs/example/sysml"), ".").run("sysml export Swing.mo -o Swing.uml").exits(0);
    sandbox
}

/// Everything that an import writes, as one text.
fn imported(sandbox: &Sandbox, file: &str) -> String {
    let ran = sandbox.run(&format!("sysml import {file} -o back")).exits(0);
    let files = tree(&sandbox.work.join("back"))
        .into_iter()
        .map(|(path, bytes)| format!("--- {path}\n{}", String::from_utf8(bytes).unwrap()));
    files.collect::<String>() + &ran.stderr
}

/// The id of the `nth` element with a name.
fn id(xmi: &str, name: &str, nth: usize) -> String {
    Regex::new(&format!(r#"xmi:id="(\w+)" name="{name}""#)).unwrap().captures_iter(xmi).nth(nth).unwrap()[1].to_owned()
}

#[test]
fn the_oscillator_is_exported() {
    assert_snapshot!("swing", swing().read("Swing.uml"));
}

#[test]
fn an_export_of_format_1_is_read() {
    let sandbox = Sandbox::new();
    sandbox.copy(fixtures().join("sysml"), ".").run("sysml import format-1.uml -o back").exits(0);
    assert_eq!(tokens(sandbox.read("back/Forms/package.mo").as_bytes()), tokens(sandbox.read("Forms.mo").as_bytes()));
}

#[test]
fn every_form_comes_back_with_the_same_tokens_in_both_dialects() {
    for dialect in ["papyrus", "omg"] {
        let sandbox = Sandbox::new();
        let text = sandbox.copy(fixtures().join("sysml"), ".").read("Forms.mo").replace("over two", "over\r\n\x0c two");
        sandbox
            .write("Forms.mo", &text)
            .run(&format!("sysml export Forms.mo -o out/model.xml --dialect {dialect}"))
            .exits(0);
        sandbox.run("sysml import out/model.xml -o back").exits(0);
        assert_eq!(tokens(sandbox.read("back/Forms/package.mo").as_bytes()), tokens(text.as_bytes()));
    }
}

#[test]
fn a_small_edit_gives_a_small_diff() {
    let sandbox = swing();
    let before = sandbox.read("Swing.uml");
    sandbox.write(
        "Swing.mo",
        sandbox.read("Swing.mo").replace("    Anchor anchor;", "    Anchor anchor;\n    Real energy;"),
    );
    sandbox.run("sysml export Swing.mo -o Swing.uml").exits(0);
    // The property, its stereotype, and the order of its class.
    assert_eq!(sandbox.read("Swing.uml").lines().filter(|line| !before.contains(line)).count(), 3);
}

#[test]
fn edits_on_the_sysml_side_arrive() {
    let sandbox = swing();
    let xmi = sandbox.read("Swing.uml");
    let (mass, spring, port, flange) =
        (id(&xmi, "Mass", 0), id(&xmi, "spring", 0), id(&xmi, "b", 0), id(&xmi, "flange", 1));
    let additions = format!(
        r#"name="Oscillator"><ownedAttribute xmi:type="uml:Property" xmi:id="new" name="second mass" type="{mass}" aggregation="composite"/>
        <ownedConnector xmi:type="uml:Connector" xmi:id="c"><end xmi:id="e1" role="{port}" partWithPort="{spring}"/><end xmi:id="e2" role="{flange}" partWithPort="new"/></ownedConnector>"#
    );
    let xmi = xmi
        .replace(r#"name="Oscillator">"#, &additions)
        .replace(&format!(r#"{flange}" name="flange""#), &format!(r#"{flange}" name="hook""#));
    let xmi = xmi
        .replace(r#"declarationEquation="100""#, r#"declarationEquation="250""#)
        .replace(r#"stopTime="5""#, r#"stopTime="7.5""#);
    let removed = id(&xmi, "v", 0);
    let xmi: Vec<&str> = xmi.lines().filter(|line| !line.contains(&format!("\"{removed}\""))).collect();
    assert_snapshot!("edited", imported(sandbox.write("Swing.uml", xmi.join("\n")), "Swing.uml"));
}

/// The Modelica that comes back when `edit` changes the export of a package `P`, with what the import says.
fn after_edit(text: &str, edit: impl Fn(&str) -> String) -> (Vec<String>, String) {
    let sandbox = Sandbox::new();
    sandbox.write("P.mo", text).run("sysml export P.mo -o P.uml").exits(0);
    let ran = sandbox.write("P.uml", edit(&sandbox.read("P.uml"))).run("sysml import P.uml -o back").exits(0);
    (tokens(sandbox.read("back/P/package.mo").as_bytes()), ran.stderr)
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
        let (back, said) = after_edit(text, |xmi| xmi.replace(&format!(" name=\"{name}\""), " name=\"renamed\""));
        assert_eq!(back, tokens(text.replace(name, "renamed").as_bytes()), "{name}: {said}");
    }
}

#[test]
fn code_that_was_written_after_a_rename_is_left_alone() {
    let text = "package P model M Real a; Real b; equation a = 1; b = 2*a; end M; end P;";
    let edit = |xmi: &str| {
        xmi.replace(" name=\"a\"", " name=\"c\"").replace(" name=\"b\"", " name=\"a\"").replace("b = 2*a;", "a = 3*c;")
    };
    assert_eq!(
        after_edit(text, edit).0,
        tokens(b"package P model M Real c; Real a; equation c = 1; a = 3*c; end M; end P;")
    );
}

#[test]
fn a_use_of_what_was_removed_is_reported() {
    let remove = |xmi: &str| {
        Vec::from_iter(xmi.lines().filter(|line| !line.contains(&format!("\"{}\"", id(xmi, "a", 0))))).join("\n")
    };
    let said = after_edit("package P model M Real a; Real b = a + Other.c; Other.T t; end M; end P;", remove).1;
    assert!(said.contains("cannot find `a`") && !said.contains("cannot find `Other`"), "{said}");
}

#[test]
fn odd_names_characters_and_prefixes_survive() {
    let text = "package P model '\\\"/..' \"\u{fffe} €\" end '\\\"/..'; end P;";
    let other_prefix = |xmi: &str| xmi.replace("xmi:", "x:").replace("xmlns:xmi", "xmlns:x");
    assert_eq!(after_edit(text, other_prefix).0, tokens(text.as_bytes()));
}

#[test]
fn a_class_keeps_its_place_in_a_package_that_is_not_at_hand() {
    let sandbox = Sandbox::new();
    sandbox.write("W.mo", "within A.B; model W end W;").run("sysml export W.mo -o W.uml").exits(0);
    sandbox.run("sysml import W.uml -o back").exits(0);
    assert!(sandbox.read("back/W.mo").starts_with("within A.B;"));
}

#[test]
fn plain_blocks_become_models_and_the_rest_is_listed() {
    let sandbox = Sandbox::new();
    assert_snapshot!("plain", imported(sandbox.copy(fixtures().join("sysml"), "."), "plain.uml"));
    sandbox.run("check back").exits(0);
    sandbox.run("sysml import plain.uml -o back").exits(2).says("is not overwritten");
}

#[test]
fn a_port_of_a_number_gets_a_connector_and_a_default_in_words_is_listed() {
    let sandbox = Sandbox::new();
    let real = r#"><type href="pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml#Real"/></ownedAttribute>"#;
    let xmi =
        sandbox.copy(fixtures().join("sysml"), ".").read("plain.uml").replace(r#"value="2""#, r#"value="2 stages""#);
    sandbox.write("plain.uml", xmi.replace(r#" type="pipe" aggregation="composite"/>"#, real));
    let back = imported(&sandbox, "plain.uml");
    assert!(back.contains("connector RealSignal = Real;") && back.contains("RealSignal supply;"), "{back}");
    assert!(
        back.contains("the value `2 stages` of `Plant.Pump.stages` is left out") && back.contains("Integer stages;")
    );
}

#[test]
fn library_classes_have_their_interface_and_are_not_written_back() {
    let sandbox = Sandbox::new();
    sandbox
        .copy(fixtures().join("../../docs/example"), ".")
        .run("sysml export Waterworks -o w.xmi -L libraries")
        .exits(0);
    let xmi = sandbox.read("w.xmi");
    assert!(
        xmi.contains(r#"name="inlet""#)
            && xmi.contains("fromLibrary")
            && xmi.contains("<sysml:NestedConnectorEnd")
            && !xmi.contains("1e-5")
    );
    sandbox.run("sysml import w.xmi -o back").exits(0);
    assert_eq!(
        Vec::from_iter(tree(&sandbox.work.join("back")).into_keys()),
        ["Waterworks/Station.mo", "Waterworks/package.mo", "Waterworks/package.order"]
    );
}

#[test]
fn the_constraints_of_the_profile_are_checked_both_ways() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "P.mo",
        "package P record R Real x; equation x = 1; end R; model M end M; connector C M m; end C; end P;",
    );
    for line in ["sysml export P.mo -o P.uml", "sysml import P.uml -o back"] {
        sandbox
            .run(line)
            .exits(1)
            .says("the record `P.R` has the equation `x = 1")
            .says("the connector `P.C` has the part `m`");
    }
}

#[test]
fn bad_input_writes_nothing() {
    let sandbox = swing();
    let xmi = sandbox.read("Swing.uml");
    let archive = |name: &str, blocks: usize, content: &[u8]| {
        let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        (0..blocks).for_each(|_| writer.write_all(content).unwrap());
        writer.finish().unwrap().into_inner()
    };
    // The central directory of this one states a size of 2 GiB.
    let mut oversized = archive("a.mdxml", 1, b"x");
    let directory = oversized.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
    oversized[directory + 24..directory + 28].copy_from_slice(&(2_u32 << 30).to_le_bytes());
    let inputs: [(Vec<u8>, &str); 11] = [
        (xmi.replace(" name=\"anchor\"", " name=\"mass\"").into(), "two elements are called `Swing.Oscillator.mass`"),
        (xmi[..xmi.find("</uml:Model>").unwrap()].into(), "truncated"),
        (xmi[..xmi.len() / 2].into(), "not sound XML"),
        (
            xmi.replace(&format!(r#"type="{}""#, id(&xmi, "Mass", 0)), r#"type="gone""#).into(),
            "`Swing.Oscillator.mass` refers to the id `gone`",
        ),
        (xmi.replace("name=\"Swing\"", "name=\"../Swing\"").into(), "out of the output folder"),
        (xmi.replacen("?>", "?><!DOCTYPE x [<!ENTITY e SYSTEM \"Swing.mo\">]>", 1).into(), "entities are not expanded"),
        (xmi.replace("flange.s = 0;", "end Anchor; (").into(), "`Swing` holds text that is not Modelica"),
        (xmi.replace("format=\"1\"", "format=\"2\"").into(), "newer moconv"),
        ("<a>".repeat(100_000).into(), "nested more than"),
        (archive("../a.mdxml", 1, xmi.as_bytes()), "would lie outside"),
        (oversized, "larger than the limit"),
    ];
    for (bytes, message) in inputs {
        sandbox.write("bad", bytes).run("sysml import bad -o back").exits(2).says(message);
        assert!(!sandbox.work.join("back").exists());
    }
    sandbox.write("good.mdzip", archive("a.mdxml", 1, xmi.as_bytes())).run("sysml import good.mdzip -o back").exits(0);
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_libraries_come_back_with_the_same_tokens() {
    for (library, dialect) in
        ["msl-4.1.0/Modelica", "buildings-13/Buildings"].into_iter().flat_map(|it| [(it, "papyrus"), (it, "omg")])
    {
        let sandbox = Sandbox::new();
        sandbox
            .run_with(&[
                "sysml",
                "export",
                &corpus(library),
                "-L",
                &corpus("msl-4.1.0"),
                "-o",
                "model",
                "--dialect",
                dialect,
            ])
            .exits(0);
        sandbox.run("sysml import model -o back").exits(0);
        let back = tree(&sandbox.work.join("back").join(library.split_once('/').unwrap().1));
        for (path, bytes) in tree(Path::new(&corpus(library)))
            .iter()
            .filter(|(path, _)| path.ends_with(".mo") && !path.starts_with("Resources/"))
        {
            assert!(tokens(&back[path]) == tokens(bytes), "{path}");
        }
    }
}
