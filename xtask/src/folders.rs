//! Finds the folders that the tasks use, and copies folders.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub(crate) fn repository() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

/// The folder in which Cargo puts what it builds. This program is `debug/xtask` in that folder.
pub(crate) fn target() -> Result<PathBuf> {
    let program = std::env::current_exe()?;
    let folder = program.ancestors().nth(2).context("cannot find the target folder")?;
    Ok(folder.to_owned())
}

pub(crate) fn corpus() -> Result<PathBuf> {
    in_cache("corpus", "MOCONV_CORPUS")
}

/// The folder with what is needed to build and run the Windows program.
pub(crate) fn windows_tools() -> Result<PathBuf> {
    in_cache("windows", "MOCONV_WINDOWS_TOOLS")
}

/// The folder into which OpenModelica is installed if the system does not have it.
pub(crate) fn openmodelica() -> Result<PathBuf> {
    Ok(cache().context("there is no home folder: set MOCONV_OMC")?.join("openmodelica"))
}

/// The virtual environment with maturin and the other tools from PyPI.
pub(crate) fn python_tools() -> Result<PathBuf> {
    in_cache("python", "MOCONV_PYTHON_TOOLS")
}

/// A folder that all clones share, unless the environment variable names another one.
fn in_cache(name: &str, variable: &str) -> Result<PathBuf> {
    if let Some(folder) = std::env::var_os(variable) {
        return Ok(std::path::absolute(folder)?);
    }
    Ok(cache().with_context(|| format!("there is no home folder: set {variable}"))?.join(name))
}

fn cache() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".cache").join("moconv"))
}

/// The path of each file below `folder`, relative to `folder`.
pub(crate) fn files_below(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
        let entry = entry?;
        let name = PathBuf::from(entry.file_name());
        if !entry.path().is_dir() {
            files.push(name);
            continue;
        }
        for file in files_below(&entry.path())? {
            files.push(name.join(file));
        }
    }
    Ok(files)
}

pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    for file in files_below(from)? {
        write_file(&to.join(&file), &fs::read(from.join(&file))?)?;
    }
    Ok(())
}

/// Writes a file, and creates its folder if that is missing.
pub(crate) fn write_file(path: &Path, content: &[u8]) -> Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

pub(crate) fn remove_if_present(folder: &Path) -> Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    Ok(())
}

/// Creates a folder that all clones share, and waits until no run in another clone is preparing it.
pub(crate) fn lock(folder: &Path) -> Result<fs::File> {
    fs::create_dir_all(folder)?;
    let lock = fs::File::create(folder.join("lock"))?;
    lock.lock()?;
    Ok(lock)
}
