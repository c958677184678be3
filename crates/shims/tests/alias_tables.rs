//! The alias tables that conversion rules give. The tests of `moconv-resolve` show how lookup uses them.

use insta::assert_snapshot;
use moconv_fixture::{Fixture, FixtureTexts, describe_references};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Alias, Db, Resolver};
use rustc_hash::FxHashMap;

const OLD_LIBRARY: &str = "package Lib model Sine Real freqHz; end Sine; package Sources end Sources; end Lib;";
const NEW_LIBRARY: &str = "package Lib package Sources model Sine Real f; end Sine; end Sources; end Lib;";
const RULES: &str = r#"convertClass("Lib.Sine", "Lib.Sources.Sine"); convertElement("Lib.Sine", "freqHz", "f");"#;

fn rules(script: &str) -> FixtureTexts {
    Fixture::of("model M end M;").rules(script)
}

/// The table of each class that an old model reaches by one of these names. The empty name stands for the top level.
fn check(texts: FixtureTexts, old_names: &[&str]) -> String {
    let fixture = texts.build();
    let db = &fixture.db;
    let resolver = Resolver::new(db, fixture.class("M").package(db));
    let view = resolver.library_view.expect("the fixture has rules");
    let mut text = String::new();
    for old_name in old_names {
        let class = NamePath::parse(old_name).map(|path| resolver.global(&path).class().found().expect("a class"));
        let table = db.alias_table(view, class).expect("a class of the library");
        text += &format!("{:?}{}\n", table.names, if table.is_old_version { ", exact" } else { "" });
        text += &describe_aliases("class", &table.classes);
        text += &describe_aliases("element", &table.elements);
    }
    text
}

fn describe_aliases(kind: &str, aliases: &FxHashMap<Symbol, Alias>) -> String {
    let describe = |(name, alias): (&Symbol, &Alias)| match alias {
        Alias::Stored(_) => format!("  {kind} {name}: Stored\n"),
        _ => format!("  {kind} {name}: {alias:?}\n"),
    };
    let mut lines: Vec<String> = aliases.iter().map(describe).collect();
    lines.sort();
    lines.concat()
}

#[test]
fn with_the_new_library_aliases_lead_to_the_new_names() {
    assert_snapshot!(check(rules(RULES).library(NEW_LIBRARY), &["", "Lib", "Lib.Sources", "Lib.Sine"]), @"
    []
      class Lib: Elsewhere(Lib)
    [Lib]
      class Sine: Elsewhere(Lib.Sources.Sine)
    [Lib.Sources]
      class Sine: Fallback
    [Lib.Sine]
      element f: Fallback
      element freqHz: Inside(f)
    ");
}

#[test]
fn with_the_old_library_aliases_only_mark_the_names_that_have_rules() {
    assert_snapshot!(check(rules(RULES).old_library(OLD_LIBRARY), &["", "Lib", "Lib.Sources", "Lib.Sine"]), @"
    []
      class Lib: Stored
    [Lib], exact
      class Sine: Same
    [Lib.Sources], exact
      class Sine: Fallback
    [Lib.Sine], exact
      element f: Fallback
      element freqHz: Same
    ");
}

#[test]
fn without_a_library_the_rules_alone_give_the_tables() {
    assert_snapshot!(check(rules(RULES), &["Lib", "Lib.Sine"]), @"
    [Lib]
      class Sine: Elsewhere(Lib.Sources.Sine)
    [Lib.Sine]
      element f: Fallback
      element freqHz: Inside(f)
    ");
}

#[test]
fn every_kind_of_rule_marks_its_elements() {
    let script = r#"
        convertModifiers("Lib.A", {"modified"}, {"added=%modified%"});
        convertMessage("Lib.A", "Do not use it.", "reported");
        convertClassIf("Lib.A", "tested", "true", "Lib.B");
        convertElement("Lib.A", "moved", "data.moved");
        convertElement("Lib.A", "port.old", "port.new");"#;
    assert_snapshot!(check(rules(script), &["Lib.A"]), @"
    [Lib.A]
      element modified: Same
      element moved: Inside(data.moved)
      element port: Same
      element reported: Same
      element tested: Same
    ");
}

#[test]
fn added_modifier_is_a_new_name_only_if_the_old_library_can_tell() {
    let script = r#"convertModifiers("Lib.A", fill("", 0), {"added=1"});"#;
    let library = "package Lib model A end A; end Lib;";
    assert_snapshot!(check(rules(script).library(library), &["Lib.A"]), @"[Lib.A]");
    assert_snapshot!(check(rules(script).old_library(library), &["Lib.A"]), @"
    [Lib.A], exact
      element added: Fallback
    ");
}

#[test]
fn old_name_wins_over_the_same_name_as_a_new_one() {
    let script = r#"convertElement("Lib.A", "a", "b"); convertElement("Lib.A", "b", "c");"#;
    assert_snapshot!(check(rules(script), &["Lib.A"]), @"
    [Lib.A]
      element a: Inside(b)
      element b: Inside(c)
      element c: Fallback
    ");
}

#[test]
fn aliases_follow_a_chain_of_scripts() {
    let later = r#"
        convertClass("Lib.Sources.Sine", "Lib.Waves.Sine");
        convertElement("Lib.Sources.Sine", "f", "frequency");
        convertElement("Lib.Sources.Sine", "phase", "phi");"#;
    assert_snapshot!(check(rules(RULES).later_rules(later), &["Lib", "Lib.Sine"]), @"
    [Lib]
      class Sine: Elsewhere(Lib.Waves.Sine)
      class Sources: Same
    [Lib.Sine]
      element f: Inside(frequency)
      element freqHz: Inside(frequency)
      element frequency: Fallback
      element phase: Inside(phi)
      element phi: Fallback
    ");
    assert_snapshot!(check(rules(RULES).later_rules(later).old_library(OLD_LIBRARY), &["Lib.Sine"]), @"
    [Lib.Sine], exact
      element f: Fallback
      element freqHz: Same
    ");
}

#[test]
fn merged_class_has_only_the_rules_of_the_name_that_was_used() {
    let library = "package Lib model Merged end Merged; end Lib;";
    let script = r#"
        convertClass("Lib.A", "Lib.Merged"); convertElement("Lib.A", "a", "x");
        convertClass("Lib.B", "Lib.Merged"); convertElement("Lib.B", "b", "x");"#;
    assert_snapshot!(check(rules(script).library(library), &["Lib.A", "Lib.B"]), @"
    [Lib.A]
      element a: Inside(x)
      element x: Fallback
    [Lib.B]
      element b: Inside(x)
      element x: Fallback
    ");
}

#[test]
fn rules_for_another_top_level_name_give_it_an_alias() {
    let script = r#"convertClass("Extras.A", "Lib.A"); convertClass("Whole", "Lib.Part");"#;
    assert_snapshot!(check(rules(script), &["", "Extras"]), @"
    []
      class Extras: Elsewhere(Extras)
      class Lib: Elsewhere(Lib)
      class Whole: Elsewhere(Lib.Part)
    [Extras]
      class A: Elsewhere(Lib.A)
    ");
}

#[test]
fn edit_of_a_rule_for_another_class_resolves_no_name_again() {
    let script = |new_name: &str| format!(r#"{RULES} convertElement("Lib.Other", "a", "{new_name}");"#);
    let model = "model M Lib.Sine s; Real y = s.freqHz; end M;";
    let mut fixture = Fixture::of(model).library(NEW_LIBRARY).rules(&script("b")).build();
    describe_references(&fixture.db, fixture.class("M"));
    fixture.db.take_executed_queries();

    fixture.edit_rules(&script("c"));
    describe_references(&fixture.db, fixture.class("M"));
    assert_snapshot!(fixture.db.take_executed_queries().join(" "), @"class_aliases rule_set top_level_aliases");
}
