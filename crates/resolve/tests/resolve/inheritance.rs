//! Inherited members, and the list of base classes.

use insta::assert_snapshot;
use moconv_fixture::Fixture;
use moconv_resolve::{MAX_BASES, Resolver, base_classes};

use crate::check;

/// The list of base classes, and what is wrong with it.
fn check_bases(class: &str, model: &str) -> String {
    let fixture = Fixture::of(model).build();
    let bases = base_classes(&fixture.db, fixture.class(class));
    let mut words: Vec<String> = bases.classes.iter().map(|base| base.class.path(&fixture.db).to_string()).collect();
    if !bases.is_complete {
        words.push("(incomplete)".to_owned());
    }
    if bases.is_cyclic {
        words.push("(cyclic)".to_owned());
    }
    words.join(" ")
}

#[test]
fn members_are_inherited_through_every_base() {
    let model = "
        model A Real a; end A;
        model B extends A; end B;
        model C Real c; end C;
        model Short = C;
        model M extends B; extends Short; Real y = a + c; end M;";
    assert_snapshot!(check("M", model), @"
    B: class B
    Short: class Short
    a: component A.a
    c: component C.c
    ");
}

#[test]
fn type_of_an_inherited_component_is_looked_up_where_it_is_declared() {
    let model = "
        package P record R Real in_p; end R; model Base R r; end Base; end P;
        package Q record R Real in_q; end R; model M extends P.Base; Real y = r.in_p + r.in_q; end M; end Q;";
    assert_snapshot!(check("Q.M", model), @"
    P.Base: class P.Base
    r.in_p: component P.R.in_p
    r.in_q: absent at in_q
    ");
}

#[test]
fn class_that_is_inherited_twice_comes_after_all_that_extend_it() {
    let model = "
        model A end A; model B extends A; end B; model C = A; model D extends B; extends C; end D;";
    assert_snapshot!(check_bases("D", model), @"D B C A");
}

#[test]
fn types_and_enumerations_end_in_a_predefined_class() {
    let model = "type Length = Real; type Height = Length; type Size = enumeration(small);";
    assert_snapshot!(check_bases("Height", model), @"Height Length Real");
    assert_snapshot!(check_bases("Size", model), @"Size enumeration");
}

#[test]
fn package_can_extend_a_class_of_its_own() {
    let model = "
        package Other end Other;
        package P
          extends P.Icon;
          package Icon extends Other; end Icon;
        end P;";
    assert_snapshot!(check_bases("P", model), @"P P.Icon Other");
    assert_snapshot!(check_bases("P.Icon", model), @"P.Icon Other");
}

#[test]
fn base_can_be_an_inherited_member_of_the_enclosing_package() {
    let model = "
        package Base model Inherited end Inherited; end Base;
        package P extends Base; model M extends Inherited; end M; end P;";
    assert_snapshot!(check_bases("P.M", model), @"P.M Base.Inherited");
}

#[test]
fn name_of_a_base_is_not_looked_up_among_inherited_classes() {
    let model = "
        model A model B end B; end A;
        model B end B;
        model M extends A; extends B; end M;";
    assert_snapshot!(check_bases("M", model), @"M A B");
}

#[test]
fn cyclic_inheritance_ends_and_makes_members_unknown() {
    let model = "model A extends B; Real y = z; end A; model B extends A; end B;";
    assert_snapshot!(check_bases("A", model), @"A (incomplete) (cyclic)");
    assert_snapshot!(check("A", model), @"
    B: class B
    z: unknown
    ");
}

#[test]
fn absent_base_makes_the_list_incomplete() {
    let model = "model A extends Missing; end A; model M extends A; end M;";
    assert_snapshot!(check_bases("M", model), @"M A (incomplete)");
}

#[test]
fn list_of_bases_has_a_limit() {
    let mut model = "model M0 end M0;".to_owned();
    for number in 1..=MAX_BASES {
        model += &format!("model M{number} extends M{}; end M{number};", number - 1);
    }
    let fixture = Fixture::of(&model).build();
    let is_too_long = |number: usize| base_classes(&fixture.db, fixture.class(&format!("M{number}"))).is_too_long;
    assert!(is_too_long(MAX_BASES));
    assert!(!is_too_long(MAX_BASES - 1));
}

#[test]
fn member_names_include_inherited_and_stored_ones() {
    let fixture = Fixture::of("package P extends Lib; constant Real own = 1; end P;")
        .library_file("package.mo", "package Lib model Inside end Inside; end Lib;")
        .library_file("File.mo", "within Lib; model File end File;")
        .library_file("Resources/readme.txt", "This folder is not a package.")
        .build();
    let class = fixture.class("P");
    let names = Resolver::new(&fixture.db, class.package(&fixture.db)).member_names(class);
    assert_snapshot!(format!("{names:?}"), @"[File, Inside, own]");
}
