//! Any text can be read as a script, and every range in the result lies inside that text.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let set = moconv_rules::read_script(text);
    for range in set.rules().map(|(_, call)| call).chain(set.errors.iter().map(|error| error.range)) {
        assert!(text.get(std::ops::Range::<usize>::from(range)).is_some());
    }
    for (rule, _) in set.rules().take(20) {
        std::hint::black_box((rule.to_string(), set.backward(&set.forward(&rule.class))));
    }
});
