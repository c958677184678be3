//! Tasks for working on moconv. Run them as `cargo xtask TASK`.

mod bench;
mod corpus;
mod dist;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};

const USAGE: &str = "\
usage: cargo xtask convert [ARGUMENTS]    build moconv and run `moconv convert`; alone, show the example
       cargo xtask corpus [CLONES]        lay out the public libraries; CLONES is like 'clones/{owner}+{name}'
       cargo xtask bench [FIGURE...]      measure speed and memory on the corpus
       cargo xtask dist                   make an archive with the program, completions and a man page";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let words: Vec<String> = arguments.iter().map(|it| it.to_string_lossy().into_owned()).collect();
    let done = |()| ExitCode::SUCCESS;
    let result = match words.first().map(String::as_str) {
        Some("convert") => convert(&arguments[1..]),
        Some("corpus") => corpus::lay_out(words.get(1).map(String::as_str)).map(done),
        Some("bench") => bench::run(&words[1..]).map(done),
        Some("dist") => dist::archive().map(done),
        _ => Err(anyhow::anyhow!("expected a task\n{USAGE}")),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn repository() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

/// Where Cargo puts what it builds; this program is in a subfolder of it.
fn target_folder() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.ancestors().nth(2).context("cannot find the target folder")?.to_owned())
}

/// What a command prints; it must succeed.
fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

/// Builds the program in release mode, and returns its path.
fn build() -> Result<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo
        .args(["build", "--release", "--package", "moconv", "--target-dir"])
        .arg(target_folder()?)
        .current_dir(repository());
    ensure!(cargo.status()?.success(), "the build failed");
    Ok(target_folder()?.join("release").join("moconv").with_extension(std::env::consts::EXE_EXTENSION))
}

fn convert(arguments: &[OsString]) -> Result<ExitCode> {
    let mut moconv = Command::new(build()?);
    moconv.arg("convert").args(arguments);
    if arguments.is_empty() {
        eprintln!("In docs/example: moconv convert Waterworks -L libraries --diff\n");
        moconv
            .args(["Waterworks", "-L", "libraries", "--diff", "--no-cache"])
            .current_dir(repository().join("docs").join("example"));
    }
    Ok(ExitCode::from(moconv.status()?.code().and_then(|code| code.try_into().ok()).unwrap_or(2)))
}
