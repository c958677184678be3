//! Makes virtual environments, and installs the tools from PyPI that `xtask/requirements.txt` lists.

use std::env::consts::EXE_EXTENSION;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::commands::{output_of, run_visibly};
use crate::folders;

const SOURCES: &str = "crates/moconv/python";

pub(crate) struct Environment {
    /// The folder with its programs.
    pub(crate) programs: PathBuf,
}

impl Environment {
    pub(crate) fn create(folder: &Path) -> Result<Self> {
        let python = if cfg!(windows) { "python" } else { "python3" };
        output_of(Command::new(python).args(["-m", "venv", "--clear"]).arg(folder))
            .context("cannot make a virtual environment. This needs Python 3.10 or newer")?;
        Ok(Self::at(folder))
    }

    fn at(folder: &Path) -> Self {
        Self { programs: folder.join(if cfg!(windows) { "Scripts" } else { "bin" }) }
    }

    /// The environment with the tools. All clones share it, and it is made again when the list changes.
    pub(crate) fn with_tools() -> Result<Self> {
        let list = folders::repository().join("xtask").join("requirements.txt");
        let wanted = fs::read(&list)?;
        let tools = folders::python_tools()?;
        let _lock = folders::lock(&tools)?;
        let (folder, installed) = (tools.join("venv"), tools.join("venv").join("requirements.txt"));
        if fs::read(&installed).is_ok_and(|installed| installed == wanted) {
            return Ok(Self::at(&folder));
        }
        let environment = Self::create(&folder)?;
        run_visibly(environment.pip("install").arg("--requirement").arg(list))?;
        fs::write(installed, wanted)?;
        Ok(environment)
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        Command::new(self.programs.join(program).with_extension(EXE_EXTENSION))
    }

    pub(crate) fn pip(&self, subcommand: &str) -> Command {
        let mut pip = self.command("python");
        pip.args(["-m", "pip", subcommand, "--quiet", "--disable-pip-version-check"]);
        pip
    }
}

pub(crate) fn lint() -> Result<()> {
    let tools = Environment::with_tools()?;
    let checks: [(&str, &[&str]); 4] = [
        ("ruff", &["format", "--check"]),
        ("ruff", &["check"]),
        ("mypy", &["--platform", "linux"]),
        ("mypy", &["--platform", "win32"]),
    ];
    for (program, arguments) in checks {
        run_visibly(tools.command(program).args(arguments).arg(SOURCES).current_dir(folders::repository()))?;
    }
    Ok(())
}
