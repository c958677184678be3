//! Checks and packs the extension for VS Code. It needs Node.js 20.19 or newer, with npm.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::commands::{is_installed, run_visibly};
use crate::folders;

const SOURCES: &str = "crates/lsp/vscode";
const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

pub(crate) fn lint() -> Result<()> {
    ensure!(is_installed(NPM), "this needs Node.js 20.19 or newer, with npm");
    run_visibly(Command::new(NPM).args(["run", "lint"]).current_dir(prepare()?))
}

/// Returns the path of the `.vsix` file in `out`, or `None` if npm is missing.
pub(crate) fn pack(out: &Path) -> Result<Option<PathBuf>> {
    if !is_installed(NPM) {
        eprintln!("Skipped the extension for VS Code: npm is missing");
        return Ok(None);
    }
    let version = env!("CARGO_PKG_VERSION");
    let packed = out.join(format!("moconv-{version}.vsix"));
    let mut npm = Command::new(NPM);
    npm.args(["run", "package", "--", version, "--no-update-package-json", "--out"]).arg(&packed);
    run_visibly(npm.current_dir(prepare()?))?;
    let has_code = zip::ZipArchive::new(File::open(&packed)?)?.by_name("extension/out/extension.js").is_ok();
    ensure!(has_code, "{} holds no code", packed.display());
    Ok(Some(packed))
}

/// Copies the sources below `target`, so that npm leaves nothing in the repository, and installs the packages there.
fn prepare() -> Result<PathBuf> {
    let folder = folders::target()?.join("vscode");
    folders::remove_if_present(&folder.join("src"))?;
    folders::copy(&folders::repository().join(SOURCES), &folder)?;
    let (wanted, installed) = (fs::read(folder.join("package-lock.json"))?, folder.join("node_modules/installed-lock"));
    if fs::read(&installed).ok().as_ref() != Some(&wanted) {
        run_visibly(
            Command::new(NPM).args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"]).current_dir(&folder),
        )?;
        fs::write(installed, wanted)?;
    }
    Ok(folder)
}
