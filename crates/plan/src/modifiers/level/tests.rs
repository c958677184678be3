use insta::assert_snapshot;

use crate::testing::{convert, convert_with_library};

const SINE: &str = r#"convertElement("Lib.Sine", "freqHz", "f");"#;

#[test]
fn nested_and_dotted_modifiers_are_the_same() {
    let model = "
        model Rig Lib.Sine s; end Rig;
        model Plant Rig rig; end Plant;
        Plant a(rig(s(freqHz=1))), b(rig.s.freqHz=1), c(rig(s.freqHz(start=1)));
    ";
    assert_snapshot!(convert(SINE, model), @"
    model Rig Lib.Sine s; end Rig;
    model Plant Rig rig; end Plant;
    Plant a(rig(s(f=1))), b(rig.s.f=1), c(rig(s.f(start=1)));
    ");
}

#[test]
fn every_place_with_modifiers_is_converted() {
    let model = "
        extends Lib.Sine(freqHz=1);
        model Short = Lib.Sine(freqHz=2);
        replaceable Lib.Sine s constrainedby Lib.Sine(freqHz=3);
        Lib.Sine t annotation(choices(choice(freqHz=4)));
        Real x = Lib.Sine(freqHz=5);
        function d = der(Lib.Sine, freqHz);
    ";
    assert_snapshot!(convert(SINE, model), @"
    extends Lib.Sine(f=1);
    model Short = Lib.Sine(f=2);
    replaceable Lib.Sine s constrainedby Lib.Sine(f=3);
    Lib.Sine t annotation(choices(choice(f=4)));
    Real x = Lib.Sine(f=5);
    function d = der(Lib.Sine, f);
    ");
}

#[test]
fn type_of_a_library_component_is_read_from_the_library() {
    let library = "model Sine Real f; end Sine; model Rig Sine s; end Rig;";
    assert_snapshot!(convert_with_library(library, SINE, "Lib.Rig r(s(freqHz=1));"), @"Lib.Rig r(s(f=1));");
}

#[test]
fn level_inside_a_removed_modifier_is_not_converted() {
    let library = "model Sine Real f; end Sine; model Rig Sine s; Real k; end Rig;";
    let rules = r#"convertElement("Lib.Rig", "s", ""); convertElement("Lib.Sine", "freqHz", "f");"#;
    assert_snapshot!(convert_with_library(library, rules, "Lib.Rig r(s(freqHz=1), k=2);"), @"Lib.Rig r(k=2);");
}
