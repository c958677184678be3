//! Builds moconv and runs `moconv convert`, so that it can be tried without installing it.

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

use crate::commands::build_moconv;
use crate::folders;

/// Returns the exit code of moconv. Without arguments, it shows the conversion of the manual's example.
pub(crate) fn run(arguments: &[OsString]) -> Result<ExitCode> {
    let mut moconv = Command::new(build_moconv()?);
    moconv.arg("convert").args(arguments);
    if arguments.is_empty() {
        eprintln!("In docs/example: moconv convert Waterworks -L libraries --diff\n");
        moconv.args(["Waterworks", "-L", "libraries", "--diff", "--no-cache"]);
        moconv.current_dir(folders::repository().join("docs").join("example"));
    }
    let exit_code = moconv.status()?.code().context("a signal ended moconv")?;
    Ok(ExitCode::from(u8::try_from(exit_code).unwrap_or(2)))
}
