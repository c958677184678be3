//! The search for a modifier that already gives an element a value.

use insta::assert_snapshot;
use moconv_fixture::Fixture;
use moconv_parser::NamePath;
use moconv_resolve::{Resolver, find_inner_modifier};
use moconv_source::source_of;

const MODEL: &str = "
    model Pump Real speed = 0, head, flow_rate; end Pump;
    model Rig
      Pump pump(speed = 1, head = 2, flow_rate(start = 3));
      replaceable Pump spare constrainedby Pump(speed = 4);
    end Rig;
    model Fast extends Rig(pump.speed = 5); end Fast;
    model Plant Fast rig; Rig other(pump(redeclare Real head = 6)); end Plant;";

/// The class that gives `path` its value inside `class`, and the value.
fn check(class: &str, path: &str) -> String {
    let fixture = Fixture::of(MODEL).build();
    let db = &fixture.db;
    let class = fixture.class(class);
    let path = NamePath::parse(path).expect("a dotted name");
    match find_inner_modifier(Resolver::new(db, class.package(db)), class.view(), &path) {
        Some(found) => {
            format!("{} in {}", source_of(db, found.definition, found.value.id()), found.definition.name(db))
        }
        None => "none".to_owned(),
    }
}

#[test]
fn outermost_modifier_wins() {
    assert_snapshot!(check("Rig", "pump.speed"), @"1 in Rig");
    assert_snapshot!(check("Fast", "pump.speed"), @"5 in Fast");
}

#[test]
fn search_goes_into_the_types_of_components() {
    assert_snapshot!(check("Plant", "rig.pump.head"), @"2 in Rig");
}

#[test]
fn constraining_clause_and_redeclaration_can_give_the_value() {
    assert_snapshot!(check("Rig", "spare.speed"), @"4 in Rig");
    assert_snapshot!(check("Plant", "other.pump.head"), @"6 in Plant");
}

#[test]
fn default_in_the_declaration_and_modifier_without_a_value_do_not_count() {
    assert_snapshot!(check("Pump", "speed"), @"none");
    assert_snapshot!(check("Rig", "pump.flow_rate"), @"none");
}
