//! Uses every public type, field, method and trait of the `moconv` crate, with its type written out.
//!
//! If a change makes this file fail to compile, it also breaks the programs that use the crate.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use moconv::{
    Applicability, Change, Diagnostic, Error, File, Fix, FixEdit, Place, Report, Request, Rule, Severity, Upgrade,
};
use serde::Serialize;

use crate::folders::fixtures;
use crate::sandbox::{Sandbox, model};

/// A report with one changed file, and one error that a rule caused.
fn sample_report() -> Report {
    let text: String = model("Modelica.Blocks.Sine s(freqHz=1);\nModelica.Blocks.Internal i;");
    let library: PathBuf = fixtures().join("standin/4.0.0");
    let result: Result<Report, Error> = Request::new(["M.mo"]).text("M.mo", text).library_path(library).preview();
    result.unwrap()
}

#[test]
fn a_report_describes_the_run() {
    let report = sample_report();
    let needs_attention: bool = report.needs_attention();
    assert!(needs_attention);
    let files_read: usize = report.files_read;
    assert_eq!(files_read, 1);
    let counts: BTreeMap<&'static str, usize> = report.counts;
    assert_eq!(counts, BTreeMap::from([("element-name", 1), ("version", 1)]));

    let upgrades: Vec<Upgrade> = report.upgrades;
    let Upgrade { library, from, to, .. } = upgrades[0].clone();
    let versions: [String; 3] = [library, from, to];
    assert_eq!(versions, ["Modelica", "3.2.3", "4.0.0"]);
    let compared_with: &Option<String> = &upgrades[0].compared_with;
    assert_eq!(*compared_with, None);
}

#[test]
fn a_file_holds_its_bytes_before_and_after() {
    let files: Vec<File> = sample_report().files;
    let file = &files[0];
    let path: &String = &file.path;
    assert_eq!(path, "M.mo");
    let original: &Vec<u8> = &file.original;
    let converted: &Vec<u8> = &file.converted;
    assert_ne!(original, converted);
    let text: Option<&str> = file.converted_text();
    assert_eq!(text.unwrap().as_bytes(), converted);
}

#[test]
fn a_change_has_a_place_and_a_rule() {
    let changes: Vec<Change> = sample_report().files.remove(0).changes;
    let change = changes[0].clone();
    let kind: &'static str = change.kind;
    assert_eq!(kind, "element-name");
    let texts: [String; 2] = [change.old, change.new];
    assert_eq!(texts, ["freqHz=1", "f=1"]);

    let place: Place = change.place;
    assert_eq!(place.to_string(), "M.mo:2:24");
    let range: [u32; 4] = [place.line, place.column, place.end_line, place.end_column];
    assert_eq!(range, [2, 24, 2, 32]);

    let rule: Option<Rule> = change.rule;
    let rule = rule.unwrap();
    let text: String = rule.text;
    assert_eq!(text, r#"convertElement("Modelica.Blocks.Sine", "freqHz", "f")"#);
    let rule_place: Place = rule.place;
    let script: String = rule_place.path;
    assert!(script.ends_with("convert.mos"));
}

#[test]
fn a_diagnostic_has_a_code_a_place_and_its_rules() {
    let diagnostics: Vec<Diagnostic> = sample_report().diagnostics;
    let diagnostic = diagnostics[0].clone();
    let printed = diagnostic.to_string();
    let message: String = diagnostic.message;
    let code: &'static str = diagnostic.code;
    assert_eq!(code, "library-message");
    assert_eq!(printed, format!("M.mo:3:1: {message} [{code}]"));
    let severity: Severity = diagnostic.severity;
    assert_eq!(severity, Severity::Error);
    let place: Option<Place> = diagnostic.place;
    assert_eq!(place.unwrap().line, 3);
    let rules: Vec<Place> = diagnostic.rules;
    assert_eq!(rules.len(), 1);
    let help: Vec<String> = diagnostic.help;
    assert!(!help.is_empty());
}

#[test]
fn a_diagnostic_may_offer_a_fix() {
    let mut report = Request::new(["M.mo"]).text("M.mo", "model M Real speed; Real x = sped; end M;").check().unwrap();
    let fix: Option<Fix> = report.diagnostics.remove(0).fix;
    let fix = fix.unwrap();
    let title: String = fix.title;
    assert!(title.contains("speed"));
    let applicability: Applicability = fix.applicability;
    assert_eq!(applicability, Applicability::NeedsReview);
    let mut edits: Vec<FixEdit> = fix.edits;
    let FixEdit { place, text, .. } = edits.remove(0);
    let edit: (Place, String) = (place, text);
    assert_eq!((edit.0.column, edit.0.end_column, edit.1.as_str()), (30, 34, "speed"));
}

#[test]
fn there_are_three_severities_in_rising_order() {
    // A user may match on them without a wildcard, so a fourth one would be a breaking change.
    let (Severity::Note | Severity::Warning | Severity::Error) = Severity::Note;
    assert!([Severity::Note, Severity::Warning, Severity::Error].is_sorted());
}

#[test]
fn a_request_converts_checks_and_is_undone() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", "model M Modelica.SIunits.Length x; end M;");
    let before = sandbox.tree();
    let request: Request = Request::new(vec![sandbox.work.clone()]).library_path(sandbox.work.join("../new"));
    let upgrade: Request = request.clone().from("Modelica", "3.2.3").to(String::from("Modelica"), "4.0.0");

    let converted: Result<Report, Error> = upgrade.keep_going().jobs(1_usize).convert();
    assert_eq!(converted.unwrap().files.len(), 1);
    let checked: Result<Report, Error> = request.check();
    assert!(!checked.unwrap().needs_attention());
    let restored: Result<Vec<PathBuf>, Error> = moconv::undo(&sandbox.work, false);
    assert_eq!(restored.unwrap().len(), 1);
    assert_eq!(sandbox.tree(), before);
}

#[test]
fn a_request_can_keep_the_old_defaults() {
    let upgrade = crate::upgrade::Upgrade::of("model A parameter Real k=1; end A;").change("k=1", "k=2");
    let sandbox = upgrade.sandbox("Lib.A a;");
    let request = Request::new([&sandbox.work]).library_path(sandbox.work.join("../old"));
    let request: Request = request.library_path(sandbox.work.join("../new")).keep_defaults();
    assert_eq!(request.preview().unwrap().counts["default-kept"], 1);
}

#[test]
fn a_request_that_cannot_run_returns_its_diagnostics() {
    let request = Request::new([Path::new("M.mo")]).text("M.mo", "model M end M;").script("missing.mos");
    let error: Error = request.preview().unwrap_err();
    let diagnostics: &Vec<Diagnostic> = &error.diagnostics;
    assert_eq!(error.to_string(), diagnostics[0].to_string());
}

#[test]
fn a_request_can_ask_for_the_installed_libraries() {
    // It is not run, because the result would depend on the machine.
    let _: Request = Request::new(["M.mo"]).installed_libraries();
}

#[test]
fn the_types_implement_their_traits() {
    fn is_data<T: Clone + Debug + Eq + Serialize + Send + Sync + 'static>() {}
    fn is_printable<T: Display>() {}
    fn is_ordered<T: Copy + Ord>() {}
    fn is_error<T: std::error::Error + Clone + Eq + Send + Sync + 'static>() {}
    fn is_shareable<T: Clone + Send + Sync + 'static>() {}

    is_data::<Applicability>();
    is_data::<Change>();
    is_data::<Diagnostic>();
    is_data::<File>();
    is_data::<Fix>();
    is_data::<FixEdit>();
    is_data::<Place>();
    is_data::<Report>();
    is_data::<Rule>();
    is_data::<Severity>();
    is_data::<Upgrade>();
    is_printable::<Diagnostic>();
    is_printable::<Place>();
    is_ordered::<Severity>();
    is_error::<Error>();
    is_shareable::<Request>();
    assert!(Report::default().files.is_empty());
}
