//! Tries a wheel as a new user would: in a fresh virtual environment outside the repository, and without Rust.

use std::env::consts::EXE_EXTENSION;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::commands::{is_installed, output_of};
use crate::folders;
use crate::python::Environment;
use crate::windows::{self, Wine};

const CONVERT: [&str; 4] = ["convert", "Waterworks", "-L", "libraries"];
const STATION: &str = "Waterworks/Station.mo";
const HOOKS: &str = ".pre-commit-hooks.yaml";

pub(super) struct Installed {
    pub(super) environment: Environment,
    folder: TempDir,
}

impl Installed {
    /// Runs a command in `folder`, with an empty home, and with the new moconv and no Rust on `PATH`.
    fn prepare(&self, mut command: Command, folder: &Path) -> Result<Command> {
        let has_rust =
            |place: &PathBuf| ["cargo", "rustc"].iter().any(|it| place.join(it).with_extension(EXE_EXTENSION).exists());
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let others = std::env::split_paths(&inherited).filter(|place| !has_rust(place));
        command.env("PATH", std::env::join_paths([self.environment.programs.clone()].into_iter().chain(others))?);
        for variable in ["HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "PRE_COMMIT_HOME"] {
            command.env(variable, self.folder.path().join("home"));
        }
        for variable in ["GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE", "MODELICAPATH", "PYTHONPATH"] {
            command.env_remove(variable);
        }
        command.current_dir(folder);
        Ok(command)
    }

    fn git(&self, folder: &Path, arguments: &[&str]) -> Result<Command> {
        let mut git = self.prepare(Command::new("git"), folder)?;
        git.args(["-c", "user.name=test", "-c", "user.email=test@test.invalid"]).args(arguments);
        Ok(git)
    }

    fn create_repository(&self, folder: &Path) -> Result<()> {
        for arguments in [&["init"][..], &["add", "--all"], &["commit", "--message", "first"], &["tag", "first"]] {
            output_of(&mut self.git(folder, arguments)?)?;
        }
        Ok(())
    }
}

pub(super) fn install_and_try(wheel: &Path, tools: &Environment) -> Result<Installed> {
    let folder = tempfile::tempdir()?;
    let installed = Installed { environment: Environment::create(&folder.path().join("venv"))?, folder };
    let (environment, home) = (&installed.environment, installed.folder.path());
    output_of(installed.prepare(environment.pip("install"), home)?.arg("--no-index").arg(wheel))?;

    let mut as_module = environment.command("python");
    as_module.args(["-m", "moconv"]);
    convert_example(installed.prepare(as_module, home)?, &home.join("by-module"))?;
    let example = home.join("example");
    convert_example(installed.prepare(environment.command("moconv"), home)?, &example)?;
    try_hook(&installed, tools, &example)?;
    eprintln!("The wheel installs and converts the example, and the hook works.");
    Ok(installed)
}

/// pip installs the wheel as it would on Windows, and Wine runs the program.
pub(super) fn try_under_wine(wheel: &Path, tools: &Environment) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut pip = tools.pip("install");
    pip.args(["--no-index", "--platform", "win_amd64", "--only-binary", ":all:", "--target"]);
    output_of(pip.arg(folder.path().join("site")).arg(wheel))?;
    if !is_installed("wine") {
        eprintln!("The program for Windows was not run, because Wine is missing.");
        return Ok(());
    }
    let wine = windows::prepare(Wine::prepare)?;
    convert_example(wine.command(&folder.path().join("site/bin/moconv.exe")), &folder.path().join("example"))?;
    eprintln!("The program in the wheel for Windows converts the example under Wine.");
    Ok(())
}

fn convert_example(mut moconv: Command, folder: &Path) -> Result<()> {
    for part in ["Waterworks", "libraries"] {
        folders::copy(&folders::repository().join("docs/example").join(part), &folder.join(part))?;
    }
    output_of(moconv.args(CONVERT).current_dir(folder))?;
    let station = fs::read_to_string(folder.join(STATION))?;
    ensure!(station.contains("Hydro.Machines.Pump pump("), "the example is not converted:\n{station}");
    Ok(())
}

/// pre-commit must stop a commit with an old name, and let the same commit pass with the new one.
fn try_hook(installed: &Installed, tools: &Environment, example: &Path) -> Result<()> {
    let hooks = installed.folder.path().join("hooks");
    folders::write_file(&hooks.join(HOOKS), &fs::read(folders::repository().join(HOOKS))?)?;
    installed.create_repository(&hooks)?;

    let config = serde_json::json!({"repos": [{"repo": hooks, "rev": "first", "hooks": [{"id": "moconv-check"}]}]});
    fs::write(example.join(".pre-commit-config.yaml"), config.to_string())?;
    fs::write(example.join("moconv.toml"), "library-path = [\"libraries\"]\nexclude = [\"libraries\"]\n")?;
    installed.create_repository(example)?;
    output_of(installed.prepare(tools.command("pre-commit"), example)?.arg("install"))?;

    let station = fs::read_to_string(example.join(STATION))?;
    let (start, end) = station.split_once("equation").context("the example has no equations")?;
    for (class, is_right) in [("Hydro.Pump", false), ("Hydro.Machines.Pump", true)] {
        fs::write(example.join(STATION), format!("{start}  {class} spare;\nequation{end}"))?;
        let commit = installed.git(example, &["commit", "--all", "--message", "second"])?.output()?;
        let said = String::from_utf8_lossy(&commit.stderr);
        let verdict = if is_right { "Passed" } else { "unresolved-name" };
        ensure!(commit.status.success() == is_right && said.contains(verdict), "the hook is wrong on {class}:\n{said}");
    }
    Ok(())
}
