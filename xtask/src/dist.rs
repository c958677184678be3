//! Makes the archive that users download.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::commands::{build_moconv, output_of};
use crate::folders;

/// Each shell, with the file name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "moconv.bash"), ("zsh", "_moconv"), ("fish", "moconv.fish"), ("powershell", "_moconv.ps1")];

/// Writes the archive to `target/dist`, and prints its path.
pub(crate) fn make_archive() -> Result<()> {
    let program = build_moconv()?;
    let name = format!("moconv-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let staging = tempfile::tempdir()?;
    write_contents(&program, &staging.path().join(&name))?;

    let dist = folders::target()?.join("dist");
    fs::create_dir_all(&dist)?;
    // Since 2018, Windows includes a `tar` that can write ZIP files.
    let extension = if cfg!(windows) { "zip" } else { "tar.gz" };
    let archive = dist.join(format!("{name}.{extension}"));
    output_of(Command::new("tar").arg("-acf").arg(&archive).arg("-C").arg(staging.path()).arg(&name))?;
    println!("{}", archive.display());
    Ok(())
}

fn write_contents(program: &Path, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    let program_name = program.file_name().context("the program has no name")?;
    fs::copy(program, folder.join(program_name))?;
    fs::copy(folders::repository().join("README.md"), folder.join("README.md"))?;
    folders::copy(&folders::repository().join("docs"), &folder.join("docs"))?;

    let man_page = output_of(Command::new(program).arg("manual"))?;
    folders::write_file(&folder.join("moconv.1"), &man_page)?;
    for (shell, file_name) in COMPLETIONS {
        let completions = output_of(Command::new(program).args(["completions", shell]))?;
        folders::write_file(&folder.join("completions").join(file_name), &completions)?;
    }
    Ok(())
}
