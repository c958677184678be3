//! Any text parses to trees whose ranges lie in it.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert_eq!(moconv_lexer::tokenize(text).map(|token| &text[token.range]).collect::<String>(), text);
    let file = moconv_parser::parse_file(text);
    let nodes = file.classes.iter().flat_map(|class| class.tree.root().subtree().map(|node| class.tree.range(node.id())));
    for range in nodes.chain(file.errors.iter().map(|error| error.range)) {
        assert!(text.get(range.start as usize..range.end as usize).is_some());
    }
    file.top_level().for_each(|class| drop(moconv_rules::Manifest::read(&class.tree, text)));
});
