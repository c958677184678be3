//! Lookup of old names. The tests in `moconv-shims` show which aliases the rules give.

use insta::assert_snapshot;
use moconv_fixture::{Fixture, FixtureTexts, describe_references};
use moconv_parser::Symbol;
use moconv_resolve::{Resolver, UnaliasedFiles};
use salsa::Setter;

use crate::check_with;

const OLD_LIBRARY: &str = "
    package Lib
      model Sine parameter Real freqHz; Real y; end Sine;
      model Stays end Stays;
    end Lib;";

const NEW_LIBRARY: &str = "
    package Lib
      package Sources model Sine parameter Real f; Real y; end Sine; end Sources;
      model Stays end Stays;
    end Lib;";

const RULES: &str = r#"
    convertClass("Lib.Sine", "Lib.Sources.Sine");
    convertElement("Lib.Sine", "freqHz", "f");"#;

const MODEL: &str = "model M Lib.Sine s; Lib.Stays t; Lib.Never n; Real y = s.freqHz + s.y + s.never; end M;";

fn with_new_library(model: &str) -> FixtureTexts {
    Fixture::of(model).library(NEW_LIBRARY).rules(RULES)
}

#[test]
fn with_the_old_library_old_names_denote_the_old_classes() {
    assert_snapshot!(check_with("M", with_new_library(MODEL).old_library(OLD_LIBRARY)), @"
    Lib.Sine: class Lib.Sine, aliased by Lib
    Lib.Stays: class Lib.Stays
    Lib.Never: absent at Never
    s.freqHz: component Lib.Sine.freqHz, aliased by Lib.Sine
    s.y: component Lib.Sine.y
    s.never: absent at never
    ");
}

#[test]
fn with_the_new_library_old_names_denote_what_they_have_become() {
    assert_snapshot!(check_with("M", with_new_library(MODEL)), @"
    Lib.Sine: class Lib.Sources.Sine, aliased by Lib
    Lib.Stays: class Lib.Stays
    Lib.Never: absent at Never
    s.freqHz: component Lib.Sources.Sine.f, aliased by Lib.Sources.Sine
    s.y: component Lib.Sources.Sine.y
    s.never: absent at never
    ");
}

#[test]
fn without_a_library_only_the_names_in_the_rules_are_known() {
    assert_snapshot!(check_with("M", Fixture::of(MODEL).rules(RULES)), @"
    Lib.Sine: opaque class Lib.Sine, aliased by Lib
    Lib.Stays: unknown at Stays
    Lib.Never: unknown at Never
    s.freqHz: opaque class Lib.Sine.freqHz, aliased by Lib.Sine
    s.y: unknown at y
    s.never: unknown at never
    ");
}

#[test]
fn without_rules_old_names_are_absent() {
    assert_snapshot!(check_with("M", Fixture::of(MODEL).library(NEW_LIBRARY)), @"
    Lib.Sine: absent at Sine
    Lib.Stays: class Lib.Stays
    Lib.Never: absent at Never
    s.freqHz: unknown at freqHz
    s.y: unknown at y
    s.never: unknown at never
    ");
}

#[test]
fn aliases_apply_through_imports_and_inheritance() {
    let model = "model M import Lib.*; extends Sine; Real z = freqHz; end M;";
    assert_snapshot!(check_with("M", with_new_library(model)), @"
    Lib: class Lib
    Sine: class Lib.Sources.Sine, aliased by Lib (wildcard import)
    freqHz: component Lib.Sources.Sine.f, aliased by Lib.Sources.Sine
    ");
}

#[test]
fn new_name_is_found_only_as_a_fallback() {
    let model = "model M extends Lib.Sine; Real z = f; end M;";
    assert_snapshot!(check_with("M", with_new_library(model)), @"
    Lib.Sine: class Lib.Sources.Sine, aliased by Lib
    f: component Lib.Sources.Sine.f, fallback of Lib.Sources.Sine
    ");
}

#[test]
fn new_name_does_not_hide_what_the_old_model_means() {
    let model = "package P constant Real f = 1; model M extends Lib.Sine; Real z = f; end M; end P;";
    assert_snapshot!(check_with("P.M", with_new_library(model)), @"
    Lib.Sine: class Lib.Sources.Sine, aliased by Lib
    f: component P.f
    ");

    let fixture = with_new_library(model).build();
    let class = fixture.class("P.M");
    let resolver = Resolver::new(&fixture.db, class.package(&fixture.db));
    assert!(resolver.resolve(class.scope(), &[Symbol::new("f")], false).is_shadowed);
    assert!(!resolver.resolve(class.scope(), &[Symbol::new("z")], false).is_shadowed);
}

#[test]
fn element_that_the_user_declares_again_is_aliased_too() {
    let model = "model M extends Lib.Sine; parameter Real freqHz; Real z = freqHz; end M;";
    assert_snapshot!(check_with("M", with_new_library(model)), @"
    Lib.Sine: class Lib.Sources.Sine, aliased by Lib
    freqHz: component M.freqHz, aliased by Lib.Sources.Sine
    ");
}

#[test]
fn alias_wins_over_a_declaration_with_the_same_name() {
    let library = "package Lib model A Real x, y; end A; end Lib;";
    let rules = r#"convertElement("Lib.A", "x", "y"); convertElement("Lib.A", "y", "x");"#;
    let model = "model M Lib.A a; Real z = a.x + a.y; end M;";
    assert_snapshot!(check_with("M", Fixture::of(model).library(library).rules(rules)), @"
    Lib.A: class Lib.A, aliased by Lib
    a.x: component Lib.A.y, aliased by Lib.A
    a.y: component Lib.A.x, aliased by Lib.A
    ");
}

#[test]
fn element_can_move_into_a_component() {
    let library = "package Lib record Data Real r; end Data; model A Data data; end A; end Lib;";
    let rules = r#"convertElement("Lib.A", "R", "data.r");"#;
    let model = "model M Lib.A a; Real z = a.R; end M;";
    assert_snapshot!(check_with("M", Fixture::of(model).library(library).rules(rules)), @"
    Lib.A: class Lib.A, aliased by Lib
    a.R: component Lib.Data.r, aliased by Lib.A
    ");
}

#[test]
fn element_aliases_of_a_base_inside_the_library_do_not_apply() {
    let library = "package Lib model Base Real new; end Base; model A extends Base; end A; end Lib;";
    let rules = r#"convertElement("Lib.Base", "old", "new");"#;
    let model = "model M Lib.Base base; Lib.A a; Real z = base.old + a.old; end M;";
    assert_snapshot!(check_with("M", Fixture::of(model).library(library).rules(rules)), @"
    Lib.Base: class Lib.Base, aliased by Lib
    Lib.A: class Lib.A
    base.old: component Lib.Base.new, aliased by Lib.Base
    a.old: absent at old
    ");
}

#[test]
fn class_aliases_of_a_base_inside_the_library_apply() {
    let library = "
        package Lib package Base type New = Real; end Base; package A extends Base; end A; end Lib;";
    let rules = r#"convertClass("Lib.Base.Old", "Lib.Base.New");"#;
    let model = "model M Lib.A.Old x; end M;";
    let texts = Fixture::of(model).library(library).rules(rules);
    assert_snapshot!(check_with("M", texts), @"Lib.A.Old: class Lib.Base.New, aliased by Lib.Base");
}

#[test]
fn class_that_replaces_a_library_class_has_its_aliases() {
    let library = "package Lib package Base replaceable record State Real new; end State; end Base; end Lib;";
    let rules = r#"convertElement("Lib.Base.State", "old", "new");"#;
    let model = "
        package Mine extends Lib.Base; redeclare record State Real old; end State; end Mine;
        model M Mine.State state; Real z = state.old; end M;";
    assert_snapshot!(check_with("M", Fixture::of(model).library(library).rules(rules)), @"
    Mine.State: class Mine.State, aliased by Lib.Base
    state.old: component Mine.State.old, aliased by Lib.Base.State
    ");
}

#[test]
fn top_level_class_can_move_into_the_library() {
    let rules = r#"convertClass("Extras", "Lib.Sources");"#;
    let model = "model M Extras.Sine s; end M;";
    let texts = Fixture::of(model).library(NEW_LIBRARY).rules(rules);
    assert_snapshot!(check_with("M", texts), @"Extras.Sine: class Lib.Sources.Sine");
}

#[test]
fn old_name_is_found_in_a_second_library_that_is_converted_already() {
    let libraries = "
        package Lib package Base replaceable record State Real new; end State; end Base; end Lib;
        package Second extends Lib.Base; redeclare record State Real new; end State; end Second;";
    let rules = r#"convertElement("Lib.Base.State", "old", "new");"#;
    let model = "model M Second.State state; Real z = state.old; end M;";
    assert_snapshot!(check_with("M", Fixture::of(model).library(libraries).rules(rules)), @"
    Second.State: class Second.State, aliased by Lib.Base
    state.old: component Second.State.new, aliased by Lib.Base.State
    ");
}

#[test]
fn types_that_are_written_in_an_unaliased_file_are_looked_up_without_aliases() {
    let model = "model M Lib.Sine old; Lib.Sources.Sine new; Real z = old.y + new.y; end M;";
    let mut fixture = with_new_library(model).build();
    let mut packages = fixture.package_set.packages(&fixture.db).clone();
    packages[0].unaliased = UnaliasedFiles::AllExcept(Default::default());
    fixture.package_set.set_packages(&mut fixture.db).to(packages);

    let names = describe_references(&fixture.db, fixture.class("M"));
    assert!(names.ends_with("old.y: unknown at y\nnew.y: component Lib.Sources.Sine.y\n"), "{names}");
}
