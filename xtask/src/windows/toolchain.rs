//! Makes Cargo able to build for Windows.
//!
//! That needs MinGW's C compiler, and Rust's standard library for Windows. If rustup has not installed that library,
//! this module compiles it from its source, once for each version of Rust.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::commands::{cargo, cargo_program, is_installed, output_of, run_visibly};
use crate::folders;

pub(crate) const TARGET: &str = "x86_64-pc-windows-gnu";
const C_COMPILER: &str = "x86_64-w64-mingw32-gcc";
/// Where a Rust installation keeps the source of the standard library.
const SOURCE_IN_SYSROOT: &str = "lib/rustlib/src/rust/library";

pub(crate) struct Toolchain {
    /// The folder with the standard library that was compiled here. There is none if rustup has installed the target.
    own_sysroot: Option<PathBuf>,
}

impl Toolchain {
    pub(crate) fn prepare(tools: &Path) -> Result<Self> {
        c_compiler()?;
        let installed = PathBuf::from(ask_rustc(&["--print", "sysroot"])?);
        if compiled_libraries(&installed).is_dir() {
            return Ok(Self { own_sysroot: None });
        }
        let sysroot = tools.join(format!("rust-{}", rustc_fact("commit-hash")?));
        if !sysroot.is_dir() {
            compile_standard_library(&installed, &sysroot, tools)?;
        }
        Ok(Self { own_sysroot: Some(sysroot) })
    }

    /// A Cargo command that builds for Windows.
    pub(super) fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut cargo = cargo(subcommand)?;
        self.aim(&mut cargo);
        Ok(cargo)
    }

    /// Makes a command of Cargo or maturin build for Windows.
    pub(crate) fn aim(&self, command: &mut Command) {
        command.args(["--target", TARGET]);
        if let Some(sysroot) = &self.own_sysroot {
            // Unlike `RUSTFLAGS`, this variable allows spaces in the path.
            command.env("CARGO_ENCODED_RUSTFLAGS", format!("--sysroot={}", sysroot.display()));
        }
    }
}

/// The name of the environment variable that holds one of Cargo's settings for the Windows target.
pub(super) fn cargo_setting(key: &str) -> String {
    format!("CARGO_TARGET_{}_{key}", TARGET.to_uppercase().replace('-', "_"))
}

pub(crate) fn c_compiler() -> Result<Command> {
    ensure!(
        is_installed(C_COMPILER),
        "`{C_COMPILER}` is missing. Install MinGW-w64, on Debian with `apt install gcc-mingw-w64-x86-64-win32`"
    );
    Ok(Command::new(C_COMPILER))
}

fn compiled_libraries(sysroot: &Path) -> PathBuf {
    sysroot.join("lib/rustlib").join(TARGET).join("lib")
}

fn ask_rustc(arguments: &[&str]) -> Result<String> {
    let answer = output_of(Command::new("rustc").args(arguments).current_dir(folders::repository()))?;
    Ok(String::from_utf8(answer)?.trim().to_owned())
}

/// The value in one line of `rustc -vV`.
fn rustc_fact(key: &str) -> Result<String> {
    let facts = ask_rustc(&["-vV"])?;
    let value = facts.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(": "));
    Ok(value.with_context(|| format!("`rustc -vV` shows no {key}"))?.to_owned())
}

/// Cargo's `-Zbuild-std` would do this again in each clone, and it would need unstable features for moconv's own build.
fn compile_standard_library(installed: &Path, sysroot: &Path, tools: &Path) -> Result<()> {
    let scratch = tempfile::tempdir_in(tools)?;
    let source = standard_library_source(installed, &scratch.path().join("source"))?;
    eprintln!("Compiling Rust's standard library for Windows. This is done only once.");
    let target_folder = scratch.path().join("target");
    let mut cargo = Command::new(cargo_program());
    cargo.args(["build", "--quiet", "--locked", "--release", "--features", "backtrace", "--target", TARGET]);
    cargo.arg("--manifest-path").arg(source.join("sysroot/Cargo.toml"));
    cargo.arg("--target-dir").arg(&target_folder);
    cargo.env("RUSTC_BOOTSTRAP", "1");
    cargo.env("RUSTFLAGS", "-Zforce-unstable-if-unmarked -Cembed-bitcode=yes --cap-lints=allow");
    run_visibly(&mut cargo)?;

    // The folder gets its name only when it is complete.
    let unfinished = scratch.path().join("sysroot");
    let built = target_folder.join(TARGET).join("release/deps");
    for file in folders::files_below(&built)? {
        if file.extension().is_some_and(|extension| extension == "rlib") {
            folders::write_file(&compiled_libraries(&unfinished).join(&file), &fs::read(built.join(&file))?)?;
        }
    }
    Ok(fs::rename(unfinished, sysroot)?)
}

/// The source that is installed with Rust, or else conda-forge's package of the same version.
fn standard_library_source(installed: &Path, download_folder: &Path) -> Result<PathBuf> {
    if installed.join(SOURCE_IN_SYSROOT).is_dir() {
        return Ok(installed.join(SOURCE_IN_SYSROOT));
    }
    ensure!(
        is_installed("micromamba"),
        "Rust's standard library for Windows is missing. Install it with `rustup target add {TARGET}`"
    );
    let mut micromamba = Command::new("micromamba");
    micromamba.args(["create", "--quiet", "--yes", "--channel", "conda-forge", "--prefix"]).arg(download_folder);
    micromamba.arg(format!("rust-src={}", rustc_fact("release")?));
    output_of(&mut micromamba)
        .with_context(|| format!("cannot download the standard library. Try `rustup target add {TARGET}`"))?;
    Ok(download_folder.join(SOURCE_IN_SYSROOT))
}
