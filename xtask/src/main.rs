//! Tasks for working on moconv. Run them as `cargo xtask TASK`.
//!
//! The tasks run moconv as a program, and use none of its crates.

mod bench;
mod commands;
mod convert;
mod corpus;
mod dist;
mod editor;
mod extension;
mod folders;
mod python;
mod simulate;
mod timing;
mod watch;
mod windows;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::{Result, bail};

const USAGE: &str = "\
usage: cargo xtask convert [ARGUMENTS]    build moconv and run `moconv convert`; without arguments, show the example
       cargo xtask corpus [CLONES]        download the public libraries, or read them from 'clones/{owner}+{name}'
       cargo xtask bench [FIGURE...]      measure speed and memory on the corpus
       cargo xtask simulate               check with OpenModelica that no converted test model changes in silence
       cargo xtask dist                   build the wheels, the archives and the extension for VS Code
       cargo xtask dist --debug           the same with quick debug builds, which are not for users
       cargo xtask lint-python            run ruff and mypy on the Python code of the wheel
       cargo xtask lint-extension         run ESLint and the type checker on the extension for VS Code
       cargo xtask windows                build moconv for Windows, and run the tests under Wine
       cargo xtask windows --check        only run clippy on the code for Windows
       cargo xtask windows --build        only build moconv.exe, and show how to run it
       cargo xtask windows --test ARGS    only run `cargo test ARGS` under Wine";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    match run_task(&arguments) {
        Ok(exit_code) => exit_code,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn run_task(arguments: &[OsString]) -> Result<ExitCode> {
    let Some((task, arguments)) = arguments.split_first() else {
        bail!("expected a task\n{USAGE}");
    };
    let words: Vec<String> = arguments.iter().map(|word| word.to_string_lossy().into_owned()).collect();
    match task.to_str() {
        Some("convert") => return convert::run(arguments),
        Some("corpus") => corpus::create(words.first().map(String::as_str))?,
        Some("bench") => bench::run(&words)?,
        Some("simulate") => return simulate::run(&words),
        Some("dist") => dist::run(&words)?,
        Some("lint-python") => python::lint()?,
        Some("lint-extension") => extension::lint()?,
        Some("windows") => windows::run(&words)?,
        _ => bail!("there is no task `{}`\n{USAGE}", task.display()),
    }
    Ok(ExitCode::SUCCESS)
}
