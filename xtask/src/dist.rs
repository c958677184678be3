//! Makes the archive that users download.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{build, output, repository, target_folder};

const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "moconv.bash"), ("zsh", "_moconv"), ("fish", "moconv.fish"), ("powershell", "_moconv.ps1")];

pub(crate) fn archive() -> Result<()> {
    let (program, dist) = (build()?, target_folder()?.join("dist"));
    let name = format!("moconv-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    fs::create_dir_all(folder.join("completions")).and_then(|()| fs::create_dir_all(&dist))?;
    fs::copy(&program, folder.join(program.file_name().context("the program has no name")?))?;
    fs::copy(repository().join("README.md"), folder.join("README.md"))?;
    crate::bench::copy(&repository().join("docs"), &folder.join("docs"), &|_, bytes| Some(bytes))?;
    fs::write(folder.join("moconv.1"), output(Command::new(&program).arg("manual"))?)?;
    for (shell, file) in COMPLETIONS {
        fs::write(folder.join("completions").join(file), output(Command::new(&program).args(["completions", shell]))?)?;
    }
    // Windows has come with a `tar` that writes ZIP files since 2018.
    let archive = dist.join(format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" }));
    output(Command::new("tar").arg("-acf").arg(&archive).arg("-C").arg(staging.path()).arg(&name))?;
    println!("{}", archive.display());
    Ok(())
}
