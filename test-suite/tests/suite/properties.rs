//! Properties that hold for any input. The seed is fixed, so a failure repeats.

use moconv::{Report, Request};
use moconv_lexer::{compact, significant_tokens, tokenize};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::sandbox::{fixtures, model};

fn config() -> ProptestConfig {
    ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..ProptestConfig::default() }
}

/// Classes of the old stand-in library, each with some of its elements.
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

/// Modifiers for some of `elements`, in any order. `prefix` is put before each name.
fn modifiers(elements: &'static [&'static str], prefix: &'static str) -> impl Strategy<Value = String> {
    let names = proptest::sample::subsequence(elements, 0..=elements.len()).prop_shuffle();
    let keyword = select(&["", "final "][..]);
    let description = select(&["", " \"text\""][..]);
    let parts = proptest::collection::vec((keyword, value(), description), elements.len());
    (names, parts).prop_map(move |(names, parts)| {
        let mut modifiers = Vec::new();
        for (name, (keyword, value, description)) in names.iter().zip(parts) {
            modifiers.push(format!("{keyword}{prefix}{name}={value}{description}"));
        }
        modifiers.join(", ")
    })
}

/// A class with two components, a use of that class, and a derived class. All three modify the components.
fn declarations(number: usize) -> impl Strategy<Value = String> {
    select(CLASSES).prop_flat_map(move |(class, elements)| {
        ["", "", "a.", ""].map(|prefix| modifiers(elements, prefix)).prop_map(move |[a, b, dotted, nested]| {
            format!(
                "model A{number} {class} a({a}), b({b}); end A{number};\n\
                 A{number} x{number}({dotted});\n\
                 model B{number} extends A{number}(b({nested})); end B{number};\n"
            )
        })
    })
}

fn models() -> impl Strategy<Value = String> {
    const START: &str = "import Modelica.Blocks; import Modelica.Mechanics.*; \
                         import Modelica.SIunits.{Length, Temp_C};\nBlocks.Sine s; World world;\n";
    [0, 1, 2].map(declarations).prop_map(|parts| model(&(START.to_owned() + &parts.concat())))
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
    #![proptest_config(config())]

    #[test]
    fn the_tokens_cover_the_whole_input(text in r#"(\PC|["'\\/*\n\r.e0-9]){0,200}"#) {
        prop_assert_eq!(tokenize(&text).map(|token| &text.as_str()[token.range]).collect::<String>(), text.clone());
    }

    #[test]
    fn an_empty_script_changes_nothing(text in models()) {
        prop_assert_eq!(apply("", &text), text);
    }

    #[test]
    fn renaming_and_renaming_back_gives_the_original(text in models()) {
        let script = |[a, b]: [&str; 2], [x, y]: [&str; 2]| {
            format!(
                r#"convertClass("Modelica.Blocks.{a}", "Modelica.Blocks.{b}");
                   convertElement("Modelica.Blocks.{a}", "{x}", "{y}");"#
            )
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
        let plain = convert(&text);
        let other = convert(&spaced);
        let converted = plain.files[0].converted_text().unwrap();
        let converted_spaced = other.files[0].converted_text().unwrap();
        prop_assert_eq!(moconv_parser::parse_file(converted_spaced).errors, []);
        prop_assert_eq!(compact(converted_spaced), compact(converted));
        prop_assert_eq!(&other.counts, &plain.counts);
        for comment in ["/* a", "// c"] {
            let kept = converted_spaced.matches(comment).count();
            prop_assert!(kept >= spaced.matches(comment).count(), "{}", converted_spaced);
        }
    }
}
