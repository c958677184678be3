//! Converts and checks the public libraries of the corpus.

use std::collections::BTreeSet;
use std::path::Path;

use insta::assert_snapshot;
use xxhash_rust::xxh3::Xxh3;

use crate::folders::{Tree, corpus, tree};
use crate::output::Output;
use crate::report_summary::{Report, summarize};
use crate::sandbox::Sandbox;

/// Runs the program with libraries of the corpus and with JSON output. It may have findings, but must not fail.
fn run(sandbox: &Sandbox, arguments: &[&str], libraries: &[&str]) -> Output {
    let folders: Vec<String> = libraries.iter().map(|name| corpus(name)).collect();
    let mut arguments = [arguments, &["--format", "json"]].concat();
    for folder in &folders {
        arguments.extend(["-L", folder]);
    }
    let output = sandbox.run_with(&arguments);
    assert!(output.code <= 1, "{}{}", output.stderr, output.text());
    output
}

/// Summarizes the report of a run on `input`, with paths that start in the input's folder or else in the corpus.
fn summary(output: &Output, input: &str) -> String {
    let corpus_folder = Path::new(&corpus("")).canonicalize().unwrap();
    let short_path = |path: &str| {
        let path = Path::new(path).canonicalize().unwrap();
        let in_corpus = path.strip_prefix(&corpus_folder).unwrap().to_str().unwrap().replace('\\', "/");
        in_corpus.strip_prefix(&format!("{input}/")).unwrap_or(&in_corpus).to_owned()
    };
    summarize(&serde_json::from_slice(&output.stdout).unwrap(), &short_path)
}

/// A hash of every path and every byte.
fn fingerprint(files: &Tree) -> String {
    let mut hash = Xxh3::new();
    for (path, bytes) in files {
        hash.update(format!("{path}\0{}\0", bytes.len()).as_bytes());
        hash.update(bytes);
    }
    format!("{:016x}", hash.digest())
}

/// Names the files that differ, and does not print their content.
#[track_caller]
fn assert_same_files(one: &Tree, other: &Tree) {
    let paths: BTreeSet<&String> = one.keys().chain(other.keys()).collect();
    let different: Vec<&String> = paths.into_iter().filter(|path| one.get(*path) != other.get(*path)).collect();
    assert!(different.is_empty(), "these files differ: {different:?}");
}

struct ConvertedCopy {
    output: Output,
    files: Tree,
}

/// Each call has its own sandbox, so no result comes from the cache.
fn convert_to_copy(input: &str, libraries: &[&str], threads: &str) -> ConvertedCopy {
    let sandbox = Sandbox::new();
    let output = run(&sandbox, &["convert", &corpus(input), "--out", "copy", "--jobs", threads], libraries);
    ConvertedCopy { output, files: tree(&sandbox.work.join("copy")) }
}

/// Summarizes an upgrade. Its result must depend neither on the threads nor on having the old libraries.
fn upgrade(input: &str, new_libraries: &[&str], old_libraries: &[&str]) -> String {
    let result = convert_to_copy(input, new_libraries, "2");

    let on_one_thread = convert_to_copy(input, new_libraries, "1");
    assert!(result.output.stdout == on_one_thread.output.stdout, "the report depends on the number of threads");
    assert_same_files(&result.files, &on_one_thread.files);

    let with_old_libraries = convert_to_copy(input, &[new_libraries, old_libraries].concat(), "2");
    assert_same_files(&result.files, &with_old_libraries.files);

    let heading = format!("exit code {}\nconverted tree {}", result.output.code, fingerprint(&result.files));
    format!("{heading}\n{}", summary(&result.output, input))
}

fn upgrade_from_msl_3(input: &str) -> String {
    upgrade(input, &["msl-4.1.0"], &["msl-3.2.3"])
}

/// The corpus has no images and no data, so the links to them are left out.
fn check(input: &str) -> String {
    summary(&run(&Sandbox::new(), &["check", &corpus(input), "--allow", "missing-resource"], &["msl-4.1.0"]), input)
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_buildings() {
    assert_snapshot!(upgrade_from_msl_3("pair-buildings"));
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_transform() {
    assert_snapshot!(upgrade_from_msl_3("pair-transform"));
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_thermopower() {
    assert_snapshot!(upgrade_from_msl_3("pair-thermopower"));
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_hanser() {
    assert_snapshot!(upgrade_from_msl_3("pair-hanser"));
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_the_msl_tests() {
    assert_snapshot!(upgrade_from_msl_3("msl-3.2.3/ModelicaTest"));
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_the_msl_conversion_tests() {
    assert_snapshot!(upgrade_from_msl_3("msl-4.1.0/ModelicaTestConversion4.mo"));
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_fluid_from_msl_2() {
    assert_snapshot!(upgrade("fluid-2008", &["msl-4.1.0", "msl-3.2.3"], &["msl-2.2.2"]));
}

#[test]
#[ignore = "needs the corpus"]
fn upgrade_of_biceps_with_two_libraries() {
    assert_snapshot!(upgrade("biceps", &["msl-4.1.0", "buildings-13"], &["msl-3.2.3", "buildings-8", "buildings-9"]));
}

#[test]
#[ignore = "needs the corpus"]
fn check_of_msl_4() {
    assert_snapshot!(check("msl-4.1.0/Modelica"));
}

#[test]
#[ignore = "needs the corpus"]
fn check_of_buildings_13() {
    assert_snapshot!(check("buildings-13"));
}

#[test]
#[ignore = "needs the corpus"]
fn check_of_buildings_as_its_maintainers_converted_it() {
    assert_snapshot!(check("pair-buildings.converted"));
}

#[test]
#[ignore = "needs the corpus"]
fn renames_in_buildings_leave_no_new_finding_and_undo_restores_every_byte() {
    let sandbox = Sandbox::new();
    sandbox.copy(corpus("buildings-13"), ".");
    let names = "BoundaryConditions.WeatherData.Bus.TDryBul TOut\nFluid.FMI.Interfaces.Inlet.m_flow massFlow\n\
        Fluid.Sensors Utilities.Gauges\n";
    sandbox.write("names.txt", names);
    let before = sandbox.tree();
    let codes = || {
        let report = run(&sandbox, &["check", "Buildings"], &["msl-4.1.0"]).json();
        let mut codes: Vec<String> =
            report["diagnostics"].as_array().unwrap().iter().map(|it| it["code"].to_string()).collect();
        // The images are not in the corpus, so they cannot move.
        codes.retain(|code| !code.contains("missing-resource"));
        codes.sort();
        codes
    };
    let codes_before = codes();
    run(&sandbox, &["rename", "Buildings", "--from-file", "names.txt"], &["msl-4.1.0"]).exits(0);
    assert!(sandbox.read("Buildings/Fluid/FMI/Interfaces/Outlet.mo").contains(" massFlow"));
    assert_eq!(codes(), codes_before);
    sandbox.run("undo Buildings").exits(0);
    assert_same_files(&sandbox.tree(), &before);
}

#[test]
#[ignore = "needs the corpus"]
fn a_second_run_changes_nothing_and_undo_restores_every_byte() {
    for name in ["pair-buildings", "pair-transform", "pair-thermopower", "pair-hanser"] {
        let sandbox = Sandbox::new();
        sandbox.copy(corpus(name), ".");
        let before = sandbox.tree();
        assert!(!run(&sandbox, &["convert", "."], &["msl-4.1.0"]).changed_files().is_empty());
        assert!(run(&sandbox, &["convert", ".", "--check"], &["msl-4.1.0"]).changed_files().is_empty());
        sandbox.run("undo").exits(0);
        assert_same_files(&sandbox.tree(), &before);
    }
}

/// Converts one copy of the input in a single run, and another with a stop at each given version of `library`.
fn assert_stops_do_not_matter(input: &str, libraries: &[&str], library: &str, stops: &[&str]) {
    let at_once = Sandbox::new();
    at_once.copy(corpus(input), ".");
    run(&at_once, &["convert", "."], libraries);

    let in_steps = Sandbox::new();
    in_steps.copy(corpus(input), ".");
    for version in stops {
        run(&in_steps, &["convert", ".", "--to", &format!("{library}={version}")], libraries);
    }
    run(&in_steps, &["convert", "."], libraries);

    assert_same_files(&at_once.tree(), &in_steps.tree());
}

#[test]
#[ignore = "needs the corpus"]
fn one_run_gives_the_same_text_as_one_run_for_each_step() {
    assert_stops_do_not_matter("fluid-2008", &["msl-3.2.3", "msl-4.1.0"], "Modelica", &["3.2.3"]);
    let stops = ["8.0.0", "9.0.0", "10.0.0", "11.0.0", "12.0.0"];
    assert_stops_do_not_matter("biceps", &["msl-4.1.0", "buildings-13"], "Buildings", &stops);
}

#[test]
#[ignore = "needs the corpus"]
fn only_compliance_tests_that_should_fail_are_rejected() {
    let output = Sandbox::new().run_with(&["check", &corpus("compliance"), "--format", "json"]);
    let report: Report = serde_json::from_slice(&output.stdout).unwrap();
    let mut rejected = BTreeSet::new();
    for diagnostic in &report.diagnostics {
        if diagnostic.severity == "error" {
            rejected.insert(&diagnostic.place.as_ref().unwrap().path);
        }
    }
    let mut lookup_tests = Vec::new();
    for path in rejected {
        let text = std::fs::read_to_string(path).unwrap();
        assert!(moconv_lexer::compact(&text).contains("shouldPass=false"), "{path}");
        if let Some((_, name)) = path.split_once("NameLookup/") {
            lookup_tests.push(name);
        }
    }
    assert_snapshot!("name_lookup", lookup_tests.join("\n"));
}
