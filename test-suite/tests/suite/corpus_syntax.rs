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

#[test]
#[ignore = "needs the corpus"]
fn every_model_parses_and_every_conversion_script_loads() {
    let mut models = 0;
    let mut scripts = 0;
    for (path, bytes) in tree(Path::new(&corpus(""))) {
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
