//! Properties that hold for any input. The seed is fixed, so a failure repeats.

use moconv::{Report, Request};
use moconv_lexer::{compact, significant_tokens, tokenize};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::sandbox::{fixtures, model};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..ProptestConfig::default() }
}

const CLASSES: &[(&str, &[&str])] = &[
    ("Modelica.Blocks.Sine", &["freqHz", "amplitude"]),
    ("Blocks.Limiter", &["limitsAtInit", "uMax"]),
    ("Blocks.Plane", &["y0", "k1", "k2"]),
    ("Modelica.Blocks.Shown", &["Value", "hideConnector"]),
    ("Inertia", &["phi_start", "J"]),
    (".Modelica.Mechanics.Box", &["density"]),
    ("Modelica.Mechanics.Joint", &["planar", "n"]),
    ("Modelica.Thermal.HeatedPipe", &["m"]),
    ("Temp_C", &["start"]),
];

fn value() -> impl Strategy<Value = String> {
    let leaves = select(
        &[
            "1",
            "2.5",
            "true",
            "s.freqHz",
            "(-s.y)",
            "world.gravity(mue=s.freqHz)",
            "Modelica.SIunits.Conversions.from_degC(0)",
        ][..],
    );
    leaves.prop_map(str::to_owned).prop_recursive(2, 4, 2, |inner| {
        (inner.clone(), select(&["+", "*", "-", " or "][..]), inner).prop_map(|(a, op, b)| a + op + &b)
    })
}

/// A class with two components, and a derived class that modifies one of them further.
fn declaration(number: usize) -> impl Strategy<Value = String> {
    select(CLASSES).prop_flat_map(move |(class, elements)| {
        let modifiers = |prefix: &'static str| {
            let chosen = proptest::sample::subsequence(elements, 0..=elements.len()).prop_shuffle();
            (chosen, proptest::collection::vec((select(&["", "final "][..]), value(), select(&["", " \"text\""][..])), 3)).prop_map(move |(names, parts)| {
                let each = names.iter().zip(parts).map(|(name, (word, value, text))| format!("{word}{prefix}{name}={value}{text}"));
                each.collect::<Vec<_>>().join(", ")
            })
        };
        (modifiers(""), modifiers(""), modifiers("a."), modifiers("")).prop_map(move |(a, b, dotted, nested)| {
            format!("model A{number} {class} a({a}), b({b}); end A{number};\nA{number} x{number}({dotted});\nmodel B{number} extends A{number}(b({nested})); end B{number};\n")
        })
    })
}

fn models() -> impl Strategy<Value = String> {
    const START: &str = "import Modelica.Blocks; import Modelica.Mechanics.*; import Modelica.SIunits.{Length, Temp_C};\nBlocks.Sine s; World world;\n";
    [declaration(0), declaration(1), declaration(2)].prop_map(|parts| model(&(START.to_owned() + &parts.concat())))
}

fn convert(text: &str) -> Report {
    Request::new(["M.mo"]).text("M.mo", text).library_path(fixtures().join("standin/4.0.0")).jobs(1).preview().unwrap()
}

fn apply(script: &str, text: &str) -> String {
    let report =
        Request::new(["M.mo"]).text("M.mo", text).text("s.mos", script).script("s.mos").jobs(1).preview().unwrap();
    report.files.first().map_or(text, |file| file.converted_text().unwrap()).to_owned()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn tokens_join_up_to_the_input(text in r#"(\PC|["'\\/*\n\r.e0-9]){0,200}"#) {
        prop_assert_eq!(tokenize(&text).map(|token| &text.as_str()[token.range]).collect::<String>(), text.clone());
    }

    #[test]
    fn no_rules_change_nothing(text in models()) {
        prop_assert_eq!(apply("", &text), text);
    }

    #[test]
    fn renaming_and_renaming_back_gives_the_original(text in models()) {
        let script = |[a, b]: [&str; 2], [x, y]: [&str; 2]| {
            format!("convertClass(\"Modelica.Blocks.{a}\", \"Modelica.Blocks.{b}\"); convertElement(\"Modelica.Blocks.{a}\", \"{x}\", \"{y}\");")
        };
        let there = apply(&script(["Sine", "Wave"], ["freqHz", "rate"]), &text);
        prop_assert!(there.contains("Blocks.Wave s") && !there.contains("freqHz"));
        prop_assert_eq!(apply(&script(["Wave", "Sine"], ["rate", "freqHz"]), &there), text);
    }

    #[test]
    fn the_result_parses_and_does_not_depend_on_layout(
        text in models(),
        gaps in proptest::collection::vec(select(&[" ", "\n", "\r\n  ", "\t", " /* a, (b) */ ", " // c; \"d\n"][..]), 7..40),
    ) {
        let tokens = significant_tokens(&text).map(|token| &text.as_str()[token.range]);
        let spaced: String = tokens.zip(gaps.iter().cycle()).flat_map(|(token, gap)| [token, gap]).collect();
        let (plain, other) = (convert(&text), convert(&spaced));
        let (converted, converted_spaced) = (plain.files[0].converted_text().unwrap(), other.files[0].converted_text().unwrap());
        prop_assert_eq!(moconv_parser::parse_file(converted_spaced).errors, []);
        prop_assert_eq!(compact(converted_spaced), compact(converted));
        prop_assert_eq!(&other.counts, &plain.counts);
        for comment in ["/* a", "// c"] {
            prop_assert!(converted_spaced.matches(comment).count() >= spaced.matches(comment).count(), "{}", converted_spaced);
        }
    }
}
