//! Public libraries. The snapshots hold counts only, never other people's text.

use std::collections::BTreeMap;

use insta::assert_snapshot;
use moconv::{Report, Request, Severity};

use crate::sandbox::{Sandbox, corpus};

fn request(input: &str, libraries: &[&str]) -> Request {
    libraries.iter().fold(Request::new([corpus(input)]), |request, library| request.library_path(corpus(library)))
}

fn counts(report: &Report) -> String {
    let mut codes = BTreeMap::<&str, usize>::new();
    report.diagnostics.iter().for_each(|diagnostic| *codes.entry(diagnostic.code).or_default() += 1);
    format!("{} of {} files\n  {:?}\n  {codes:?}\n", report.files.len(), report.files_read, report.counts)
}

/// The files that two reports convert differently.
fn differences(one: &Report, other: &Report) -> Vec<String> {
    let only_in = |a: &Report, b: &Report| -> Vec<String> {
        let converted: BTreeMap<&String, &Vec<u8>> = b.files.iter().map(|file| (&file.path, &file.converted)).collect();
        a.files
            .iter()
            .filter(|file| converted.get(&file.path) != Some(&&file.converted))
            .map(|file| file.path.clone())
            .collect()
    };
    [only_in(one, other), only_in(other, one)].concat()
}

#[test]
#[ignore = "needs the corpus"]
fn the_result_does_not_depend_on_threads_or_on_the_old_library() {
    let standard: (&[&str], &[&str]) = (&["msl-4.1.0"], &["msl-3.2.3"]);
    let runs = [
        ("pair-buildings", standard),
        ("pair-transform", standard),
        ("pair-thermopower", standard),
        ("pair-hanser", standard),
        ("msl-3.2.3/ModelicaTest", standard),
        ("msl-4.1.0/ModelicaTestConversion4.mo", standard),
        ("fluid-2008", (&["msl-4.1.0", "msl-3.2.3"], &["msl-2.2.2"])),
        ("biceps", (&["msl-4.1.0", "buildings-13"], &["msl-3.2.3", "buildings-8", "buildings-9"])),
    ];
    let mut all = String::new();
    for (input, (new, old)) in runs {
        let report = request(input, new).jobs(2).preview().unwrap();
        assert!(report == request(input, new).jobs(1).preview().unwrap(), "{input} depends on the threads");
        assert_eq!(differences(&report, &request(input, &[new, old].concat()).preview().unwrap()), [""; 0]);
        all += &format!("{input}: {}", counts(&report));
    }
    assert_snapshot!("conversions", all);
}

#[test]
#[ignore = "needs the corpus"]
fn a_second_run_changes_nothing_and_undo_restores_every_byte() {
    for name in ["pair-buildings", "pair-transform", "pair-thermopower", "pair-hanser"] {
        let sandbox = Sandbox::new();
        let before = sandbox.copy(corpus(name), ".").tree();
        let request = Request::new([&sandbox.work]).library_path(corpus("msl-4.1.0"));
        assert!(!request.convert().unwrap().files.is_empty());
        assert!(request.preview().unwrap().files.is_empty());
        moconv::undo(&sandbox.work, false).unwrap();
        assert!(sandbox.tree() == before);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn one_run_gives_the_same_text_as_one_for_each_step() {
    let biceps = ["Buildings=8.0.0", "Buildings=9.0.0", "Buildings=10.0.0", "Buildings=11.0.0", "Buildings=12.0.0"];
    let runs: [(&str, [&str; 2], &[&str]); 2] = [
        ("fluid-2008", ["msl-3.2.3", "msl-4.1.0"], &["Modelica=3.2.3"]),
        ("biceps", ["msl-4.1.0", "buildings-13"], &biceps),
    ];
    for (name, libraries, stops) in runs {
        let [at_once, stepwise] = [Sandbox::new(), Sandbox::new()];
        let request = |sandbox: &Sandbox| {
            Request::new([&sandbox.work]).library_path(corpus(libraries[0])).library_path(corpus(libraries[1]))
        };
        request(at_once.copy(corpus(name), ".")).convert().unwrap();
        stepwise.copy(corpus(name), ".");
        for (library, version) in stops.iter().filter_map(|stop| stop.split_once('=')) {
            request(&stepwise).to(library, version).convert().unwrap();
        }
        request(&stepwise).convert().unwrap();
        let (one, other) = (at_once.tree(), stepwise.tree());
        assert_eq!(one.keys().filter(|path| one[*path] != other[*path]).collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn released_libraries_raise_no_false_alarm() {
    let checks =
        [("msl-4.1.0/Modelica", "msl-4.1.0"), ("buildings-13", "msl-4.1.0"), ("pair-buildings.converted", "msl-4.1.0")];
    let lines =
        checks.map(|(input, library)| format!("{input}: {}", counts(&request(input, &[library]).check().unwrap())));
    assert_snapshot!("checks", lines.concat());
}

#[test]
#[ignore = "needs the corpus"]
fn only_compliance_tests_that_should_fail_are_rejected() {
    let report = request("compliance", &[]).check().unwrap();
    let errors = report.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    let mut rejected: Vec<&str> = errors.map(|error| error.place.as_ref().unwrap().path.as_str()).collect();
    rejected.dedup();
    for path in &rejected {
        assert!(moconv_lexer::compact(&std::fs::read_to_string(path).unwrap()).contains("shouldPass=false"), "{path}");
    }
    let names: Vec<&str> = rejected.iter().filter_map(|path| Some(path.split_once("NameLookup/")?.1)).collect();
    assert_snapshot!("name_lookup", names.join("\n"));
}
