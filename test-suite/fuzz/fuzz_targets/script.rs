//! Any text loads as rules and errors whose ranges lie in it.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let set = moconv_rules::read_script(text);
    for range in set.rules().map(|(_, call)| call).chain(set.errors.iter().map(|error| error.range)) {
        assert!(text.get(range.start as usize..range.end as usize).is_some());
    }
    for (rule, _) in set.rules().take(20) {
        std::hint::black_box((rule.to_string(), set.backward(&set.forward(&rule.class))));
    }
});
