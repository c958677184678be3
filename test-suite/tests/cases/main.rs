//! Makes a test of each case in `test-suite/cases`. `docs/testing.md` describes the format.
//!
//! A case that names a library of the corpus gives two tests. `FILE::NAME` runs against the small stand-in for that
//! library. `corpus::FILE::NAME` runs against the real library, and is ignored unless `--ignored` is given.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod arguments;
mod case;
mod encoding;
mod glob;
mod marked_text;
mod run;
mod runner_tests;

#[path = "../suite/folders.rs"]
mod folders;
#[allow(dead_code, reason = "the `suite` tests use the rest")]
#[path = "../suite/output.rs"]
mod output;
#[allow(dead_code, unused_imports, reason = "the `suite` tests use the rest")]
#[path = "../suite/sandbox.rs"]
mod sandbox;

use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use crate::arguments::Libraries;
use crate::case::Case;

fn main() -> ExitCode {
    let mut tests = runner_tests::all();
    for (file_name, bytes) in folders::tree(&folders::in_repository("test-suite/cases")) {
        let Some(group) = file_name.strip_suffix(".case") else {
            continue;
        };
        let cases = match case::parse(&String::from_utf8(bytes).unwrap()) {
            Ok(cases) => cases,
            Err(message) => {
                eprintln!("error in {file_name}: {message}");
                return ExitCode::FAILURE;
            }
        };
        for case in cases {
            tests.extend(tests_of(group, case));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), tests).exit_code()
}

fn tests_of(group: &str, case: Case) -> Vec<Trial> {
    let name = format!("{group}::{}", case.name);
    let mut tests = Vec::new();
    if case.runs_on_stand_ins {
        tests.push(test(name.clone(), case.clone(), Libraries::StandIns));
    }
    if case.names_a_library() {
        tests.push(test(format!("corpus::{name}"), case, Libraries::Corpus).with_ignored_flag(true));
    }
    tests
}

fn test(name: String, case: Case, libraries: Libraries) -> Trial {
    Trial::test(name, move || Ok(run::run_case(&case, libraries)?))
}
