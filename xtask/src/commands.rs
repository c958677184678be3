//! Runs other programs, such as Cargo and git.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::folders;

/// Runs a command that must succeed, and returns its standard output.
pub(crate) fn output_of(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

/// Builds moconv in release mode, and returns the path of the program.
pub(crate) fn build_moconv() -> Result<PathBuf> {
    let target = folders::target()?;
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["build", "--release", "--package", "moconv"]);
    cargo.arg("--target-dir").arg(&target);
    cargo.current_dir(folders::repository());
    ensure!(cargo.status()?.success(), "the build failed");
    Ok(target.join("release").join("moconv").with_extension(std::env::consts::EXE_EXTENSION))
}
