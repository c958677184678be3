//! Runs one case with the real program, and says what is wrong with the result.

use std::fs;
use std::io::{Read, Seek};
use std::process::Stdio;
use std::time::{Duration, Instant};

use regex::Regex;

use crate::arguments::{self, Libraries};
use crate::case::{Case, Expectation, TextInFiles};
use crate::glob::matching_files;
use crate::marked_text::pattern_with_any_spacing;
use crate::sandbox::Sandbox;

/// A run that takes longer than this is taken to hang. It leaves room for a debug build on a busy machine.
const TIME_LIMIT: Duration = Duration::from_secs(120);

struct FinishedRun {
    exit_code: i32,
    /// Standard output and standard error together.
    output: String,
}

pub(crate) fn run_case(case: &Case, libraries: Libraries) -> Result<(), String> {
    let sandbox = Sandbox::new();
    for (path, file) in &case.files {
        sandbox.write(path, file.format.encode(&file.text.before()));
    }

    let run = run_program(&sandbox, &case.run, libraries)?;
    if let Err(message) = check_main_run(case, &sandbox, &run) {
        return Err(format!("{message}\nThe output was:\n{}", run.output));
    }

    if case.runs_twice {
        run_program(&sandbox, &case.run, libraries)?;
        if let Err(message) = check_files(case, &sandbox) {
            return Err(format!("after a second run, {message}"));
        }
    }

    for line in &case.later_runs {
        let run = run_program(&sandbox, line, libraries)?;
        if run.exit_code != 0 {
            return Err(format!("`{line}` exits with {}:\n{}", run.exit_code, run.output));
        }
    }
    Ok(())
}

fn run_program(sandbox: &Sandbox, line: &str, libraries: Libraries) -> Result<FinishedRun, String> {
    let arguments = arguments::expand(line, libraries)?;
    // The output goes to a file, because a full pipe would block the program while this thread waits for it.
    let mut output_file = tempfile::tempfile().unwrap();
    let mut command = sandbox.command(&[]);
    command.args(arguments);
    command.stdin(Stdio::null());
    command.stdout(output_file.try_clone().unwrap());
    command.stderr(output_file.try_clone().unwrap());

    let start = Instant::now();
    let mut child = command.spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > TIME_LIMIT {
            child.kill().unwrap();
            break;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let status = child.wait().unwrap();

    let mut bytes = Vec::new();
    output_file.rewind().unwrap();
    output_file.read_to_end(&mut bytes).unwrap();
    let output = String::from_utf8_lossy(&bytes).into_owned();
    if start.elapsed() > TIME_LIMIT {
        return Err(format!("`{line}` did not end within {TIME_LIMIT:?}:\n{output}"));
    }
    let Some(exit_code) = status.code() else {
        return Err(format!("a signal ended `{line}`:\n{output}"));
    };
    Ok(FinishedRun { exit_code, output })
}

fn check_main_run(case: &Case, sandbox: &Sandbox, run: &FinishedRun) -> Result<(), String> {
    check_files(case, sandbox)?;
    if !case.allowed_exit_codes.contains(&run.exit_code) {
        return Err(format!("the exit code is {}, and not one of {:?}", run.exit_code, case.allowed_exit_codes));
    }
    for expectation in &case.expectations {
        check_expectation(expectation, sandbox, &run.output)?;
    }
    Ok(())
}

fn check_files(case: &Case, sandbox: &Sandbox) -> Result<(), String> {
    for (path, file) in &case.files {
        // A file that is gone counts as empty, so a case can show a removal as `«text→»`.
        let bytes = fs::read(sandbox.work.join(path)).unwrap_or_default();
        let Some(text) = file.format.decode(&bytes) else {
            return Err(format!("{path} has the wrong encoding or the wrong line ends"));
        };
        if !file.text.accepts(&text) {
            return Err(format!("{path} differs.\nExpected:\n{}Found:\n{text}", file.text.as_str()));
        }
    }
    Ok(())
}

fn check_expectation(expectation: &Expectation, sandbox: &Sandbox, output: &str) -> Result<(), String> {
    match expectation {
        Expectation::OutputContains(text) if !contains_in_any_case(output, text) => {
            Err(format!("the output does not contain {text:?}"))
        }
        Expectation::OutputLacks(text) if contains_in_any_case(output, text) => {
            Err(format!("the output contains {text:?}"))
        }
        Expectation::SomeFileContains(search) if !is_in_some_file(search, sandbox) => {
            Err(format!("no file that matches {} contains {:?}", search.glob, search.text))
        }
        Expectation::NoFileContains(search) if is_in_some_file(search, sandbox) => {
            Err(format!("a file that matches {} contains {:?}", search.glob, search.text))
        }
        _ => Ok(()),
    }
}

fn contains_in_any_case(output: &str, text: &str) -> bool {
    output.to_lowercase().contains(&text.to_lowercase())
}

fn is_in_some_file(search: &TextInFiles, sandbox: &Sandbox) -> bool {
    let pattern = Regex::new(&pattern_with_any_spacing(&search.text)).unwrap();
    for path in matching_files(&sandbox.work, &search.glob) {
        let bytes = fs::read(path).unwrap();
        if pattern.is_match(&String::from_utf8_lossy(&bytes)) {
            return true;
        }
    }
    false
}
