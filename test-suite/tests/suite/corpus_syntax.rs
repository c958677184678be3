//! Every model and every conversion script of the corpus can be read without a syntax error.

use std::path::Path;

use insta::assert_snapshot;

use crate::sandbox::{corpus, tree};

fn text_of(bytes: Vec<u8>) -> String {
    moconv_files::decode(bytes, |_| true).unwrap().0
}

/// Simulation scripts and tables of data have the same extension.
fn is_conversion_script(path: &str, bytes: &[u8]) -> bool {
    path.ends_with(".mos")
        && path.rsplit('/').next().unwrap().starts_with("Convert")
        && bytes.windows(12).any(|word| word == b"convertClass" || word == b"convertClear")
}

/// The folders that the manifest lists. The corpus folder may hold others too.
fn libraries() -> Vec<String> {
    let mut names = Vec::new();
    for row in include_str!("../../../xtask/corpus.tsv").lines().skip(1) {
        let fields: Vec<&str> = row.split('\t').collect();
        names.push(fields[0].to_owned());
        if fields[4] != "-" {
            names.push(format!("{}.converted", fields[0]));
        }
    }
    names
}

#[test]
#[ignore = "needs the corpus"]
fn every_model_parses_and_every_conversion_script_loads() {
    let mut models = 0;
    let mut scripts = 0;
    for (path, bytes) in libraries().iter().flat_map(|name| tree(Path::new(&corpus(name)))) {
        if is_conversion_script(&path, &bytes) {
            assert_eq!(moconv_rules::read_script(&text_of(bytes)).errors, [], "{path}");
            scripts += 1;
        } else if path.ends_with(".mo") {
            assert_eq!(moconv_parser::parse_file(&text_of(bytes)).errors, [], "{path}");
            models += 1;
        }
    }
    assert_snapshot!(format!("{models} models, {scripts} scripts"), @"33116 models, 82 scripts");
}
