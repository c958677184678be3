//! Converts a temporary copy of a set of models with the real program, and reads its diagnostics.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tempfile::TempDir;

use super::models::ModelSet;
use crate::commands::{cargo, run_visibly};
use crate::folders;

/// The program that `MOCONV_PROGRAM` names, or else a debug build of this repository.
pub(super) fn program() -> Result<PathBuf> {
    if let Some(program) = std::env::var_os("MOCONV_PROGRAM") {
        return Ok(std::path::absolute(program)?);
    }
    run_visibly(cargo("build")?.args(["--package", "moconv"]))?;
    Ok(folders::target()?.join("debug").join("moconv").with_extension(std::env::consts::EXE_EXTENSION))
}

/// A converted copy, which is deleted when this value is dropped.
pub(super) struct Converted {
    pub(super) package: PathBuf,
    diagnostics: Vec<Diagnostic>,
    scratch: TempDir,
}

#[derive(Deserialize)]
struct Report {
    diagnostics: Vec<Diagnostic>,
}

#[derive(Deserialize)]
pub(super) struct Diagnostic {
    pub(super) code: String,
    pub(super) severity: String,
    pub(super) place: Option<Place>,
}

#[derive(Deserialize)]
pub(super) struct Place {
    path: PathBuf,
}

impl Converted {
    pub(super) fn create(moconv: &Path, set: &ModelSet, options: &[&str]) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        let package = scratch.path().join(set.name());
        folders::copy(&set.package, &package)?;

        let mut command = Command::new(moconv);
        command.current_dir(scratch.path()).arg("convert").arg(set.name());
        command.arg("-L").arg(&set.new.folder).arg("-L").arg(&set.old.folder);
        command.args(["--no-cache", "--format", "json"]).args(options);
        let output = command.output().with_context(|| format!("cannot run {}", moconv.display()))?;
        // The exit code 1 means that moconv has converted the models and has reported errors in them.
        ensure!(
            matches!(output.status.code(), Some(0 | 1)),
            "{command:?} failed: {}{}",
            String::from_utf8_lossy(&output.stderr),
            String::from_utf8_lossy(&output.stdout)
        );
        let report: Report = serde_json::from_slice(&output.stdout).context("cannot read the JSON output of moconv")?;
        Ok(Self { package, diagnostics: report.diagnostics, scratch })
    }

    /// The diagnostics that point into this file of the package.
    pub(super) fn diagnostics_in(&self, file: &Path) -> Vec<&Diagnostic> {
        let is_in_file = |place: &Place| self.scratch.path().join(&place.path) == self.package.join(file);
        self.diagnostics.iter().filter(|diagnostic| diagnostic.place.as_ref().is_some_and(is_in_file)).collect()
    }
}
