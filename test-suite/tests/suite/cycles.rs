//! Classes that are tangled at random: their imports, base classes, types and redeclarations lead in circles. Every
//! command must end on them with an exit code of its own. The seed is fixed, so a failure repeats.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::sandbox::Sandbox;

const CLASSES: &[&str] = &["A", "B", "C"];
const COMMANDS: [&str; 5] = [
    "check . -L ../new",
    "convert . -L ../new -L ../old --diff",
    "convert . -L ../new --diff",
    "rename P.mo P.A Z -L ../new --script up.mos --diff",
    "sysml export P.mo -L ../new -o ../out.xmi",
];

fn name() -> impl Strategy<Value = String> {
    let parts = proptest::collection::vec(select(&["A", "B", "C", "A", "B", "a", "b"][..]), 1..4);
    let start = select(&["", "", "P.", "P.", "Modelica.Blocks.Sine."][..]);
    (start, parts).prop_map(|(start, parts)| format!("{start}{}", parts.join(".")))
}

/// In a form, `$` stands for a class that is declared, and `1` and `2` for any names.
fn filled(forms: &'static [&'static str]) -> impl Strategy<Value = String> {
    (select(forms), select(CLASSES), name(), name())
        .prop_map(|(form, class, first, second)| form.replace('$', class).replace('1', &first).replace('2', &second))
}

fn element() -> impl Strategy<Value = String> {
    filled(&[
        "import 1;",
        "import 1.*;",
        "import $ = 1;",
        "extends 1;",
        "extends 1(redeclare model $ = 2);",
        "extends Modelica.Blocks.Sine(freqHz = 1);",
        "1 a(b = 2, freqHz = 3);",
        "constant 1 b = 2;",
        "replaceable 1 a constrainedby 2;",
        "redeclare 1 b;",
        "outer 1 a;",
        "type $ = 1;",
        "replaceable package $ = 1(redeclare package $ = 2) constrainedby 2;",
        "redeclare model extends $ 1 a; end $;",
        "package $ extends 1; import 2.*; end $;",
    ])
}

fn package() -> impl Strategy<Value = String> {
    let body = || proptest::collection::vec(element(), 0..5).prop_map(|elements| elements.join("\n"));
    let uses = select(&["", "annotation(uses(Modelica(version=\"3.2.3\")));"][..]);
    let short = filled(&["package C = 1;", "type C = 1;", "import C = 1;"]);
    (body(), body(), short, element(), uses).prop_map(|(a, b, short, other, uses)| {
        format!("package P\npackage A\n{a}\nend A;\nmodel B\n{b}\nend B;\n{short}\n{other}\n{uses}\nend P;\n")
    })
}

fn config() -> ProptestConfig {
    ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(13), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn no_command_crashes_on_tangled_classes(text in package()) {
        let sandbox = Sandbox::with_library();
        sandbox.write("P.mo", &text);
        for command in COMMANDS {
            let output = sandbox.run(command);
            let has_ended_well = (0..=2).contains(&output.code) && !output.stderr.contains("panicked");
            prop_assert!(has_ended_well, "{command}\n{text}\n{}", output.stderr);
            let has_reached_lookup = !output.has_diagnostic("syntax", &[]) && !output.stderr.contains("Usage:");
            prop_assert!(has_reached_lookup, "{command}\n{text}\n{}", output.stderr);
        }
    }
}
