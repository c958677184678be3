//! Tests that need an internal crate as well as the program or the corpus.

use std::path::Path;

use insta::assert_snapshot;
use moconv_rules::{Action, read_script};

use crate::accuracy::{declared_classes, open};
use crate::sandbox::{Sandbox, corpus, tree};

#[test]
#[ignore = "needs the corpus"]
fn every_model_parses_and_every_conversion_script_loads() {
    let (mut models, mut scripts) = (0, 0);
    for (path, bytes) in tree(Path::new(&corpus(""))) {
        let is_script = path.ends_with(".mos")
            && path.rsplit('/').next().unwrap().starts_with("Convert")
            && bytes.windows(12).any(|it| it == b"convertClass" || it == b"convertClear");
        if is_script {
            let (text, _) = moconv_files::decode(bytes, |_| true).unwrap();
            assert_eq!(moconv_rules::read_script(&text).errors, [], "{path}");
            scripts += 1;
        } else if path.ends_with(".mo") {
            let (text, _) = moconv_files::decode(bytes, |_| true).unwrap();
            assert_eq!(moconv_parser::parse_file(&text).errors, [], "{path}");
            models += 1;
        }
    }
    assert_snapshot!(format!("{models} models, {scripts} scripts"), @"33116 models, 82 scripts");
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_verify_misses_no_rule_that_is_taken_out() {
    let sandbox = Sandbox::new();
    let script = std::fs::read_to_string(corpus(
        "msl-4.1.0/Modelica/Resources/Scripts/Conversion/ConvertModelica_from_3.2.3_to_4.0.0.mos",
    ))
    .unwrap();
    let set = read_script(&script);
    let declared = declared_classes(&open(&corpus("msl-3.2.3/Modelica")));
    let rules: Vec<_> =
        set.rules().map(|(rule, _)| rule).filter(|rule| rule.class.head().as_str() == "Modelica").collect();
    let verify = |rules: &mut dyn Iterator<Item = String>| {
        sandbox.write("s.mos", rules.collect::<Vec<_>>().join("\n"));
        let (old, new) = (corpus("msl-3.2.3/Modelica"), corpus("msl-4.1.0/Modelica"));
        let ran = sandbox
            .run_with(&["script", "verify", "--old", &old, "--new", &new, "--script", "s.mos", "--format", "json"]);
        let mut text = String::new();
        for diagnostic in ran.json()["diagnostics"].as_array().unwrap() {
            text += &format!("{} {}\n", diagnostic["message"], diagnostic["help"]);
        }
        text
    };
    let whole = verify(&mut rules.iter().map(ToString::to_string));
    // All at once, as one run for each would take long: rules for elements, and for classes that hold no other rule.
    let is_leaf = |rule: &&&std::sync::Arc<moconv_rules::Rule>| match &rule.action {
        Action::Class(_) => set.mentioned_members(&rule.class).is_empty() && set.of_class(&rule.class).len() == 1,
        // One for a dotted name, on a constant record, or on a class that is only inherited, repeats another.
        Action::Element { old, .. } => {
            old.names.len() == 1
                && declared.contains(&rule.class)
                && set.of_class(&rule.class).iter().all(|other| !matches!(other.action, Action::Modifiers(_)))
        }
        _ => false,
    };
    let taken: Vec<_> =
        rules.iter().filter(is_leaf).filter(|rule| !whole.contains(&format!("`{}`", rule.class))).step_by(4).collect();
    let found = verify(&mut rules.iter().filter(|rule| !taken.contains(rule)).map(ToString::to_string));
    let missed: Vec<_> = taken.iter().filter(|rule| !found.contains(&rule.class.leaf().to_string())).collect();
    assert!(taken.len() >= 50 && missed.is_empty(), "{missed:?}");
}
