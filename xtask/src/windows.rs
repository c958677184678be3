//! Builds moconv for Windows on Linux, and tests it under Wine.

mod same_bytes;
mod toolchain;
mod wine;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail};

use crate::commands::{cargo, run_visibly};
use crate::folders;
pub(crate) use toolchain::{TARGET, Toolchain, c_compiler};
pub(crate) use wine::Wine;

pub(crate) fn run(arguments: &[String]) -> Result<()> {
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        [] => build_and_test_all(),
        ["--check"] => check(),
        ["--build"] => build(&prepare(Toolchain::prepare)?, &prepare(Wine::prepare)?).map(drop),
        ["--test", ref selection @ ..] => test(&prepare(Toolchain::prepare)?, &prepare(Wine::prepare)?, selection),
        _ => bail!("expected `--check`, `--build`, `--test ARGUMENTS` or nothing"),
    }
}

/// Prepares a tool in the folder that all clones share. A run in another clone waits until that is done.
pub(crate) fn prepare<Tool>(prepare_in: fn(&Path) -> Result<Tool>) -> Result<Tool> {
    let folder = folders::windows_tools()?;
    let _lock = folders::lock(&folder)?;
    prepare_in(&folder)
}

fn build_and_test_all() -> Result<()> {
    let wine = prepare(Wine::prepare)?;
    let toolchain = prepare(Toolchain::prepare)?;
    let windows_program = build(&toolchain, &wine)?;
    compare_with_linux(&wine, &windows_program)?;
    test(&toolchain, &wine, &["--workspace", "--exclude", "xtask", "--tests", "--no-fail-fast"])
}

fn compare_with_linux(wine: &Wine, windows_program: &Path) -> Result<()> {
    let corpus = folders::corpus()?;
    if !corpus.join(same_bytes::LIBRARY).is_dir() {
        println!("Skipped the conversion of {}: `cargo xtask corpus` downloads it.", same_bytes::LIBRARY);
        return Ok(());
    }
    run_visibly(cargo("build")?.args(["--package", "moconv"]))?;
    let linux_program = folders::target()?.join("debug").join("moconv");
    same_bytes::compare(&corpus, &|| Command::new(&linux_program), &|| wine.command(windows_program))
}

fn check() -> Result<()> {
    let mut clippy = prepare(Toolchain::prepare)?.cargo("clippy")?;
    run_visibly(clippy.args(["--workspace", "--all-targets", "--", "-D", "warnings"]))
}

/// Builds the program, and says how to run it.
fn build(toolchain: &Toolchain, wine: &Wine) -> Result<PathBuf> {
    run_visibly(toolchain.cargo("build")?.args(["--package", "moconv"]))?;
    let program = folders::target()?.join(TARGET).join("debug").join("moconv.exe");
    println!("Built {}. To run it:\n  {}", program.display(), wine.shell_command(&program));
    Ok(program)
}

/// Runs `cargo test` with these arguments. Both the tests and the moconv that they start are Windows programs.
fn test(toolchain: &Toolchain, wine: &Wine, selection: &[&str]) -> Result<()> {
    let mut tests = toolchain.cargo("test")?;
    tests.args(selection);
    tests.env(toolchain::cargo_setting("RUNNER"), wine::PROGRAM);
    tests.envs(wine.environment());
    // Under Wine, the tests have another home folder, and insta cannot ask Cargo for the workspace.
    tests.env("MOCONV_CORPUS", folders::corpus()?);
    tests.env("INSTA_WORKSPACE_ROOT", folders::repository());
    run_visibly(&mut tests)
}
