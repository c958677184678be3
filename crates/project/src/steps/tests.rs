use insta::assert_snapshot;
use moconv_journal::Histories;

use super::{Schedule, plan_upgrades, select_libraries};
use crate::inputs::{find_inputs, survey_inputs};
use crate::options::{Mode, Options};
use crate::test_db::{TestDb, path, show_diagnostics, show_path};

const LIBRARIES: &[(&str, &str)] = &[
    (
        "libs/Base 3/package.mo",
        r#"package Base annotation(version="3", conversion(
             from(version="1", to="2", script="modelica://Base/Scripts/first.mos"),
             from(version="2", script="scripts/SECOND.mos"))); end Base;"#,
    ),
    ("libs/Base 3/Scripts/first.mos", "// No rules."),
    ("libs/Base 3/Scripts/second.mos", "// No rules."),
    (
        "libs/Upper.mo",
        r#"package Upper annotation(version="2", uses(Base(version="3")),
             conversion(from(version="1", script="upper.mos"))); end Upper;"#,
    ),
    ("libs/upper.mos", "// No rules."),
];

/// The steps and the notes for one model for each entry of `uses`. The models are called `A`, `B` and so on.
fn check(uses: &[&str], options: Options) -> String {
    let models: Vec<(String, String)> = ('A'..)
        .zip(uses)
        .map(|(name, uses)| (format!("work/{name}.mo"), format!("model {name} annotation(uses({uses})); end {name};")))
        .collect();
    let mut files = LIBRARIES.to_vec();
    files.extend(models.iter().map(|(path, text)| (path.as_str(), text.as_str())));
    let mut db = TestDb::new(&files);
    let options =
        Options { mode: Mode::Preview, paths: vec![path("work")], library_paths: vec![path("libs")], ..options };

    let mut inputs = find_inputs(&db, &options).unwrap();
    survey_inputs(&db, &mut inputs, |_| None);
    let planned = select_libraries(&db, &options, &mut inputs).and_then(|mut selection| {
        plan_upgrades(&mut db, &options, &inputs, &mut selection, &Histories::default())?;
        Ok(selection)
    });
    let selection = match planned {
        Ok(selection) => selection,
        Err(failure) => return show_diagnostics(&failure),
    };
    let mut shown = String::new();
    for step in Schedule::new(&mut db, &inputs, &selection, None).steps {
        let names: Vec<&str> =
            step.upgrades.iter().map(|(id, _)| inputs.projects[id].name().unwrap().as_str()).collect();
        shown += &format!("{} for {}\n", show_path(step.script.text(&db).path(&db)), names.join(" and "));
    }
    let errors: Vec<_> = selection.obstacles.iter().flat_map(|obstacle| obstacle.errors.clone()).collect();
    shown + &show_diagnostics(&errors) + &show_diagnostics(&selection.notes)
}

fn base(version: &str) -> Vec<(String, String)> {
    vec![("Base".to_owned(), version.to_owned())]
}

#[test]
fn the_project_that_is_furthest_behind_goes_first() {
    assert_snapshot!(check(&[r#"Base(version="2")"#, r#"Base(version="1")"#], Options::default()), @"
    libs/Base 3/Scripts/first.mos for B
    libs/Base 3/Scripts/second.mos for A and B
    ");
}

#[test]
fn a_library_is_converted_after_those_that_it_uses() {
    assert_snapshot!(check(&[r#"Upper(version="1"), Base(version="2")"#], Options::default()), @"
    libs/Base 3/Scripts/second.mos for A
    libs/upper.mos for A
    ");
}

#[test]
fn a_target_need_not_be_installed() {
    assert_snapshot!(check(&[r#"Base(version="1")"#], Options { to: base("2"), ..Options::default() }), @"libs/Base 3/Scripts/first.mos for A");
}

#[test]
fn from_overrides_uses() {
    assert_snapshot!(check(&[r#"Base(version="3")"#], Options { from: base("2"), ..Options::default() }), @"libs/Base 3/Scripts/second.mos for A");
}

#[test]
fn given_scripts_replace_those_of_the_libraries() {
    let options = Options { scripts: vec![path("libs/upper.mos")], ..Options::default() };
    assert_snapshot!(check(&[r#"Base(version="1")"#], options), @"libs/upper.mos for A");
}

#[test]
fn an_old_version_without_a_route_stops_only_its_own_class() {
    assert_snapshot!(check(&[r#"Base(version="0.5")"#, r#"Base(version="2")"#], Options::default()), @"
    libs/Base 3/Scripts/second.mos for B
    Error no-path: no conversion leads from Base 0.5 to 3
    ");
}

#[test]
fn a_library_is_not_converted_if_one_that_it_uses_has_no_route() {
    let uses = [r#"Base(version="0.5"), Upper(version="1")"#, r#"Base(version="2"), Upper(version="0.5")"#];
    assert_snapshot!(check(&uses, Options::default()), @"
    libs/Base 3/Scripts/second.mos for B
    Error no-path: no conversion leads from Base 0.5 to 3
    Error no-path: no conversion leads from Upper 0.5 to 2
    ");
}

#[test]
fn a_version_that_is_too_new_is_reported_once_and_the_run_goes_on() {
    let uses = [r#"Base(version="9")"#, r#"Base(version="9")"#, r#"Base(version="2")"#];
    assert_snapshot!(check(&uses, Options::default()), @"
    libs/Base 3/Scripts/second.mos for C
    Warning no-path: no conversion leads from Base 9 to 3
    ");
}

#[test]
fn a_missing_library_stops_the_run_only_if_no_other_is_found() {
    assert_snapshot!(check(&[r#"Other(version="1")"#], Options::default()), @"Error no-library: cannot find the library Other");
    assert_snapshot!(check(&[r#"Other(version="1"), Base(version="2")"#], Options::default()), @"
    libs/Base 3/Scripts/second.mos for A
    Note not-at-hand: the library Other was not found, so names in it are neither converted nor checked
    ");
}
