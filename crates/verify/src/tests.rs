use std::fmt::Write;

use insta::assert_snapshot;
use moconv_diagnostics::Diagnostic;
use moconv_fixture::{Fixture, LIBRARY};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Anchor, Script, Version};
use moconv_shims::OldLibrary;
use moconv_source::{Db, FileId, NodeSpan, Text, class_tree};

use crate::{OlderVersion, Problem, RunFacts, check_class, misplacement, read_errors};

const NEW_LIBRARY: &str = r#"package Lib
  model Pump parameter Real speed; end Pump;
  model BigPump extends Pump; end BigPump;
  model Retired annotation(obsolete="use Pump"); end Retired;
  partial package PartialMedium end PartialMedium;
end Lib;"#;

/// The rules that led to [`NEW_LIBRARY`].
const RULES: &str = r#"convertClass("Lib.OldPump", "Lib.Pump") convertElement("Lib.OldPump", "n", "speed")"#;

/// A plain `check` run that knows version 1 of the library by its rules.
struct PlainCheck(OlderVersion);

impl RunFacts for PlainCheck {
    fn is_reported(&self, _: NodeSpan) -> bool {
        false
    }

    fn was_there_before(&self, _: &Problem<'_>) -> bool {
        false
    }

    fn older_versions(&self) -> &[OlderVersion] {
        std::slice::from_ref(&self.0)
    }

    fn is_input(&self, _: FileId) -> bool {
        false
    }

    fn has_libraries(&self) -> bool {
        true
    }
}

/// The diagnostics for `model`, which uses [`NEW_LIBRARY`].
fn check(model: &str) -> String {
    let fixture = Fixture::of(model).library(NEW_LIBRARY).build();
    let db = &fixture.db;
    let rules = Text::generated(db, db.files().id("/rules.mos".as_ref()), RULES.to_owned());
    let library = OldLibrary::new(db, Symbol::new(LIBRARY), vec![Script::new(db, rules, None)], None);
    let facts =
        PlainCheck(OlderVersion { version: Some(Version::new("1")), library, is_converted: false, is_input: false });
    let mut shown = String::new();
    for class in fixture.classes() {
        let tree = class_tree(db, class.own_syntax(db).unwrap().0).unwrap();
        for diagnostic in check_class(db, class, &facts).diagnostics {
            shown += &show(diagnostic.map_locations(|anchor| match anchor {
                Anchor::Code(span) => Some(model[span.range(tree)].to_owned()),
                Anchor::Rule(_, rule) => Some(rule.to_string()),
            }));
        }
    }
    shown
}

/// The diagnostics for the file `P/M.mo`.
fn check_file(text: &str) -> String {
    let fixture = Fixture::of(text).build();
    let mut diagnostics = read_errors(&fixture.db, fixture.model);
    diagnostics.extend(misplacement(&fixture.db, fixture.model, &NamePath::parse("P").unwrap(), Symbol::new("M")));
    diagnostics.into_iter().map(|found| show(found.map_locations(|place| Some(text[place.range].to_owned())))).collect()
}

/// Each place is given by its text.
fn show(diagnostic: Diagnostic<String>) -> String {
    let mut shown =
        format!("{} at `{}`: {}\n", diagnostic.code.name(), diagnostic.location.unwrap(), diagnostic.message);
    for help in diagnostic.help {
        writeln!(shown, "  help: {help}").unwrap();
    }
    for related in diagnostic.related {
        writeln!(shown, "  {}: {}", related.relation.label(), related.location).unwrap();
    }
    for edit in diagnostic.fix.into_iter().flat_map(|fix| fix.edits) {
        writeln!(shown, "  fix: {} -> {}", edit.location, edit.text).unwrap();
    }
    shown
}

#[test]
fn a_correct_model_has_no_findings() {
    assert_snapshot!(check("model M Lib.BigPump pump(speed=1); Real x = sin(pump.speed); end M;"), @"");
}

#[test]
fn a_misspelled_name_gets_a_fix() {
    assert_snapshot!(check("model M Lib.Pump pump(sped=1); Real x = pump.Speed; end M;"), @"
    unresolved-name at `sped`: `Lib.Pump` has no element `sped` to modify
      help: did you mean `speed`?
      fix: sped -> speed
    unresolved-name at `pump.Speed`: `Lib.Pump` has no `Speed`
      help: did you mean `speed`?
      fix: Speed -> speed
    ");
}

#[test]
fn an_old_class_name_is_explained() {
    assert_snapshot!(check("model M Lib.OldPump pump; end M;"), @"
    unresolved-name at `Lib.OldPump`: `Lib` has no `OldPump`
      help: `Lib.OldPump` is now `Lib.Pump`
      help: the code is written for an older version: run `moconv convert --from Lib=1`
    ");
}

#[test]
fn an_old_element_name_is_explained_with_its_rule() {
    assert_snapshot!(check("model M Lib.Pump pump(n=1); end M;"), @r#"
    unresolved-name at `n`: `Lib.Pump` has no element `n` to modify
      help: `n` is now called `speed`
      help: the code is written for an older version: run `moconv convert --from Lib=1`
      the rule: convertElement("Lib.OldPump", "n", "speed")
    "#);
}

#[test]
fn a_rule_for_a_base_class_only_is_pointed_out() {
    assert_snapshot!(check("model M Lib.BigPump pump(n=1); end M;"), @r#"
    unresolved-name at `n`: `Lib.BigPump` has no element `n` to modify
      help: `n` is now called `speed`
      help: the script has a rule only for the base class `Lib.OldPump`, so convert this place by hand
      the rule: convertElement("Lib.OldPump", "n", "speed")
    "#);
}

#[test]
fn a_missing_package_is_reported_once_for_each_class() {
    assert_snapshot!(check("model M SI.Length a; SI.Mass b; end M;"), @"unresolved-name at `SI`: cannot find `SI`");
}

#[test]
fn a_partial_replaceable_package_may_have_any_member() {
    assert_snapshot!(check("model M replaceable package Medium = Lib.PartialMedium; Real x = Medium.rho; end M;"), @"");
}

#[test]
fn names_of_tools_in_annotations_are_accepted() {
    assert_snapshot!(check("model M Real x annotation(__Tool(style=Fancy.Bold)); end M;"), @"");
}

#[test]
fn a_link_is_checked_only_inside_a_known_library() {
    let model = r#"model M annotation(Documentation(info="modelica://Lib.Nothing modelica://Other.Thing")); end M;"#;
    assert_snapshot!(check(model), @"dead-link at `Lib.Nothing`: the link is broken: `Lib` has no `Nothing`");
}

#[test]
fn an_obsolete_class_is_reported() {
    assert_snapshot!(check("model M Lib.Retired old; end M;"), @"obsolete at `Lib.Retired`: `Lib.Retired` is obsolete: use Pump");
}

#[test]
fn a_cycle_of_base_classes_is_reported() {
    assert_snapshot!(check("model A extends B; end A; model B extends A; end B;"), @"
    cycle at `A`: the base classes of `A` form a cycle
      help: its inherited elements are neither converted nor checked
    cycle at `B`: the base classes of `B` form a cycle
      help: its inherited elements are neither converted nor checked
    ");
}

#[test]
fn a_cycle_of_imports_is_reported() {
    assert_snapshot!(check("model M import A = B.C; import B = A.D; end M;"), @"
    cycle at `B`: this import needs the name that it defines, which is a cycle
      help: an import is looked up from the top level, so write the full name
    cycle at `A`: this import needs the name that it defines, which is a cycle
      help: an import is looked up from the top level, so write the full name
    ");
}

#[test]
fn a_redeclaration_needs_a_class_to_replace() {
    assert_snapshot!(check("package P redeclare model Inner end Inner; end P;"), @"unresolved-name at `Inner`: `P` has no `Inner`");
}

#[test]
fn a_merge_conflict_replaces_the_syntax_errors_that_it_causes() {
    assert_snapshot!(check_file("model M\n<<<<<<< ours\nReal x;\n=======\n>>>>>>> theirs\nend M;"), @"
    merge-conflict at `<<<<<<<`: the file contains the markers of a merge conflict
      help: resolve the conflict first
    ");
}

#[test]
fn a_wrong_within_gets_a_fix() {
    assert_snapshot!(check_file("within Q; model M end M;"), @"
    wrong-within at `Q`: `within` says `Q`, but the file is in the folder of `P`
      help: names are looked up by the place of the file
      fix: Q -> P
    ");
}

#[test]
fn a_class_must_have_the_name_of_its_file() {
    assert_snapshot!(check_file("within P; model N end N;"), @"
    wrong-within at `N`: the class is called `N`, but it is stored as `M`
      help: names are looked up by the place of the file
    ");
}
