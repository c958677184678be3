//! Any text can be parsed, and every range in the result lies inside that text.

#![no_main]

use std::ops::Range;

use moconv_parser::{Node, TextRange, Tree};

fn assert_inside(text: &str, range: TextRange) {
    assert!(text.get(Range::<usize>::from(range)).is_some());
}

fn assert_nodes_inside(text: &str, tree: &Tree, node: Node<'_>) {
    assert_inside(text, tree.range(node.id()));
    for child in node.children() {
        assert_nodes_inside(text, tree, child);
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert_eq!(moconv_lexer::tokenize(text).map(|token| &text[token.range]).collect::<String>(), text);
    let file = moconv_parser::parse_file(text);
    for class in &file.classes {
        assert_nodes_inside(text, &class.tree, class.tree.root());
    }
    for error in &file.errors {
        assert_inside(text, error.range);
    }
    for class in file.top_level() {
        std::hint::black_box(moconv_rules::Manifest::read(&class.tree, text));
    }
});
