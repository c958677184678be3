use insta::assert_snapshot;
use moconv_parser::parse_file;

use super::route;
use crate::{Manifest, StepEnd, Version, known_steps};

/// The route between two versions, given the annotation of each installed version of a library.
fn check(annotations: &[&str], from: &str, to: &str) -> String {
    let mut manifests = Vec::new();
    for annotation in annotations {
        let text = format!("package L annotation({annotation}); end L;");
        manifests.push(Manifest::read(&parse_file(&text).classes[0].tree, &text));
    }
    let steps = known_steps(&Vec::from_iter(&manifests));
    let Some(route) = route(&steps, &Version::new(from), &Version::new(to)) else { return "no route".to_owned() };
    let mut lines = Vec::new();
    for step in route {
        let inferred = match step.end {
            StepEnd::Stated => "",
            StepEnd::Inferred => " (inferred)",
            StepEnd::NotInferred(_) => " (not inferred)",
            StepEnd::Gap => " (gap)",
        };
        lines.push(format!(
            "{} to {}{inferred} by {:?} of manifest {}",
            step.from, step.to, step.source, step.manifest.0
        ));
    }
    lines.join("\n")
}

#[test]
fn older_versions_add_their_steps() {
    let new = r#"version="3", conversion(from(version="2", script="b"))"#;
    let old = r#"version="2", conversion(noneFromVersion="1")"#;
    assert_snapshot!(check(&[new, old], "1.0", "3"), @r#"
    1 to 2 by None of manifest 1
    2 to 3 by Some(Script("b")) of manifest 0
    "#);
}

#[test]
fn the_shortest_route_that_is_listed_first_wins() {
    let library = r#"version="3", conversion(
        from(version="1", to="2", script="a"), from(version="2", script="b"),
        from(version="1", script="c"), from(version="1", script="d"))"#;
    assert_snapshot!(check(&[library], "1", "3"), @r#"1 to 3 by Some(Script("c")) of manifest 0"#);
}

#[test]
fn a_script_name_tells_the_end_only_if_another_step_starts_there() {
    let library = r#"version="4", conversion(
        from(version="1", script="x/from_1_to_2.mos"), from(version="2", script="x/from_2_to_3.mos"))"#;
    assert_snapshot!(check(&[library], "1", "4"), @r#"
    1 to 2 (inferred) by Some(Script("x/from_1_to_2.mos")) of manifest 0
    2 to 4 by Some(Script("x/from_2_to_3.mos")) of manifest 0
    "#);
}

#[test]
fn a_script_also_leads_to_versions_that_need_no_change() {
    let library = r#"version="4.1", conversion(noneFromVersion="4.0", from(version="3.2", script="a"))"#;
    assert_snapshot!(check(&[library], "3.2", "4.0"), @r#"3.2 to 4.1 by Some(Script("a")) of manifest 0"#);
    assert_snapshot!(check(&[library], "4.1", "4.0"), @"no route");
}

#[test]
fn a_cycle_of_steps_ends_the_search() {
    let library =
        r#"version="3", conversion(from(version="1", to="2", script="a"), from(version="2", to="1", script="b"))"#;
    assert_snapshot!(check(&[library], "1", "3"), @"no route");
}

#[test]
fn a_chain_goes_on_where_a_release_has_no_script() {
    let without_to = r#"version="3", conversion(
        from(version="0.9", script="from_0.9_to_0.10.mos"), from(version="2", script="from_2_to_3.mos"))"#;
    assert_snapshot!(check(&[without_to], "0.9", "3"), @r#"
    0.9 to 0.10 (inferred) by Some(Script("from_0.9_to_0.10.mos")) of manifest 0
    0.10 to 2 (gap) by None of manifest 0
    2 to 3 by Some(Script("from_2_to_3.mos")) of manifest 0
    "#);
}

#[test]
fn a_stated_end_is_continued_only_within_its_major_version() {
    let library = r#"version="3.1", conversion(from(version="1.0", to="1.1", script="a"),
        from(version="1.2", to="2.0", script="b"), from(version="3.0", script="c"))"#;
    assert_snapshot!(check(&[library], "1.0", "2.0"), @r#"
    1.0 to 1.1 by Some(Script("a")) of manifest 0
    1.1 to 1.2 (gap) by None of manifest 0
    1.2 to 2.0 by Some(Script("b")) of manifest 0
    "#);
    assert_snapshot!(check(&[library], "1.0", "3.1"), @"no route");
}

#[test]
fn a_script_name_that_leads_nowhere_is_not_followed() {
    let library = r#"version="4", conversion(from(version="1", script="from_1_to_2.mos"),
        from(version="2", script="from_2_to_3.mos"), from(version="3", to="Draft", script="c"))"#;
    assert_snapshot!(check(&[library], "1", "4"), @r#"
    1 to 2 (inferred) by Some(Script("from_1_to_2.mos")) of manifest 0
    2 to 4 (not inferred) by Some(Script("from_2_to_3.mos")) of manifest 0
    "#);
}
