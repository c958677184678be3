use insta::assert_snapshot;
use moconv_diagnostics::{Code, Diagnostic};
use moconv_parser::byte_range;
use moconv_project::{Mode, Options, find_inputs};
use moconv_source::{Edit, Mutability, TextVersion};

use super::file_conversion::{FileConversion, StepChanges};
use crate::outcome::FileResult;
use crate::test_files::{files_with, options, show_path};
use crate::{Database, Session};

/// Each changed file with its new text, and then the diagnostics.
fn check(files: &[(&str, &str)], options: Options) -> String {
    let mut session = Session::new(files_with(files), options, Mutability::Fixed);
    let outcome = match session.run() {
        Ok(outcome) => outcome,
        Err(failure) => return format!("failed\n{}", show(&failure)),
    };
    let mut shown = String::new();
    for file in session.replacements(&outcome, |_| true).unwrap() {
        shown += &format!("{}: {}\n", show_path(&file.path), String::from_utf8(file.after.unwrap()).unwrap());
    }
    shown + &show(&outcome.diagnostics)
}

fn show(diagnostics: &[Diagnostic]) -> String {
    let mut shown = String::new();
    for diagnostic in diagnostics {
        shown += &format!("{:?} {}", diagnostic.severity, diagnostic.code.name());
        if let Some(place) = &diagnostic.location {
            shown +=
                &format!(" in {}:{} at `{}`", show_path(&place.path), place.column, &place.excerpt[place.highlight]);
        }
        if let Some(fix) = &diagnostic.fix {
            shown += &format!(" ({})", fix.title);
        }
        shown.push('\n');
    }
    shown
}

#[test]
fn each_step_sees_all_files_as_the_step_before_has_left_them() {
    let files = [
        ("P/package.mo", r#"package P annotation(uses(Lib(version="1"))); end P;"#),
        ("P/Base.mo", "within P; model Base = Lib.Wave;"),
        ("P/User.mo", "within P; model User Base b(freqHz=1); end User;"),
    ];
    assert_snapshot!(check(&files, options()), @r#"
    P/Base.mo: within P; model Base = Lib.Sine;
    P/User.mo: within P; model User Base b(f=1); end User;
    P/package.mo: package P annotation(uses(Lib(version="3"))); end P;
    "#);
}

#[test]
fn a_simulation_script_follows_its_model() {
    let files = [
        ("P/M.mo", "within P; model M Lib.Sine s; end M;"),
        ("P/Resources/run.mos", r#"simulateModel("P.M"); plot({"s.freqHz"});"#),
    ];
    assert_snapshot!(check(&files, options()), @r#"
    P/Resources/run.mos: simulateModel("P.M"); plot({"s.f"});
    P/package.mo: package P annotation(uses(Lib(version="3"))); end P;
    "#);
}

const MISSPELLED: &[(&str, &str)] = &[("P/M.mo", "within P; model M Lib.Sine s(freqHz=1, amplitud=2); end M;")];

#[test]
fn a_preview_points_into_the_stored_text_and_offers_no_fix_for_the_converted_one() {
    assert_snapshot!(check(MISSPELLED, options()), @r#"
    P/M.mo: within P; model M Lib.Sine s(f=1, amplitud=2); end M;
    P/package.mo: package P annotation(uses(Lib(version="3"))); end P;
    Error unresolved-name in P/M.mo:40 at `amplitud`
    "#);
}

#[test]
fn a_run_in_place_points_into_the_converted_text() {
    assert_snapshot!(check(MISSPELLED, Options { mode: Mode::InPlace, ..options() }), @r#"
    P/M.mo: within P; model M Lib.Sine s(f=1, amplitud=2); end M;
    P/package.mo: package P annotation(uses(Lib(version="3"))); end P;
    Error unresolved-name in P/M.mo:35 at `amplitud` (replace it with `amplitude`)
    "#);
}

#[test]
fn a_fix_moves_with_the_edit_of_uses() {
    let package = r#"package P annotation(uses(Lib(version="2.0.0"))); Lib.Sine s(amplitud=2); end P;"#;
    assert_snapshot!(check(&[("P/package.mo", package)], Options { mode: Mode::InPlace, ..options() }), @r#"
    P/package.mo: package P annotation(uses(Lib(version="3"))); Lib.Sine s(amplitud=2); end P;
    Error unresolved-name in P/package.mo:58 at `amplitud` (replace it with `amplitude`)
    "#);
}

#[test]
fn a_check_converts_nothing() {
    assert_snapshot!(check(MISSPELLED, Options { mode: Mode::Check, ..options() }), @"
    Error unresolved-name in P/M.mo:30 at `freqHz`
    Error unresolved-name in P/M.mo:40 at `amplitud` (replace it with `amplitude`)
    ");
}

#[test]
fn a_name_that_was_missing_before_is_only_a_warning() {
    assert_snapshot!(check(&[("P/M.mo", "within P; model M Real x = nothing; end M;")], options()), @r#"
    P/package.mo: package P annotation(uses(Lib(version="3"))); end P;
    Warning already-broken in P/M.mo:28 at `nothing`
    "#);
}

const WITH_BROKEN_BASE: &[(&str, &str)] = &[
    ("P/Base.mo", "within P; model Base Real = other; end Base;"),
    ("P/Blocked.mo", "within P; model Blocked Base b(freqHz=1); end Blocked;"),
    ("P/Free.mo", "within P; model Free Base b(other=1); Lib.World w(mue=1); end Free;"),
];

#[test]
fn a_syntax_error_stops_a_conversion() {
    assert_snapshot!(check(WITH_BROKEN_BASE, options()), @"
    failed
    Error syntax in P/Base.mo:27 at `=`
    ");
}

#[test]
fn keep_going_skips_the_files_whose_conversion_depends_on_a_broken_one() {
    assert_snapshot!(check(WITH_BROKEN_BASE, Options { keep_going: true, ..options() }), @r#"
    P/Free.mo: within P; model Free Base b(other=1); Lib.World w(mu=1); end Free;
    P/package.mo: package P annotation(uses(Lib(version="3"))); end P;
    Error syntax in P/Base.mo:27 at `=`
    Error deferred in P/Blocked.mo:32 at `freqHz`
    "#);
}

#[test]
fn a_broken_file_among_the_resources_is_only_a_warning() {
    assert_snapshot!(check(&[("P/Resources/Template.mo", "model {{name}} end {{name}};")], options()), @r#"
    P/package.mo: package P annotation(uses(Lib(version="3"))); end P;
    Warning syntax in P/Resources/Template.mo:7 at `{`
    "#);
}

#[test]
fn a_package_without_uses_gets_its_version_from_the_text_or_from_the_user() {
    let files = [("P/package.mo", "package P Lib.Sine s(freqHz=1); end P;")];
    assert_snapshot!(check(&files, options()), @r#"
    P/package.mo: package P Lib.Sine s(f=1); annotation(uses(Lib(version="3"))); end P;
    Note inferred-version
    "#);
    let from = vec![("Lib".to_owned(), "2".to_owned())];
    assert_snapshot!(check(&files, Options { from, ..options() }), @r#"P/package.mo: package P Lib.Sine s(f=1); annotation(uses(Lib(version="3"))); end P;"#);
}

#[test]
fn scaling_a_value_that_uses_calls_converted_gives_a_warning() {
    let files = [("P/package.mo", r#"package P Lib.Box b(density=2); annotation(uses(Lib(version="3"))); end P;"#)];
    let from = vec![("Lib".to_owned(), "2".to_owned())];
    assert_snapshot!(check(&files, Options { from, ..options() }), @r#"
    P/package.mo: package P Lib.Box b(density=1000*2); annotation(uses(Lib(version="3"))); end P;
    Warning changed-meaning in P/package.mo:21 at `density=2`
    "#);
}

#[test]
fn edits_that_overlap_are_an_internal_error_and_none_is_kept() {
    let db = Database::new(files_with(&[]), Mutability::Fixed);
    let inputs = find_inputs(&db, &options()).unwrap();
    let mut changes = StepChanges::default();
    changes.edits = vec![Edit::new(byte_range(0..5), "a"), Edit::new(byte_range(3..8), "b")];

    let mut conversion = FileConversion::new(&inputs.files[0], FileResult::default());
    conversion.apply(&db, TextVersion::STORED, None, changes);

    let codes: Vec<Code> = conversion.result.diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
    assert_eq!((codes, conversion.result.edits), (vec![Code::InternalError], Vec::new()));
}
