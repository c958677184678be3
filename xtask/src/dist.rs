//! Makes the wheels and the archives that users install, and tries them. It also packs the extension for VS Code. It
//! publishes nothing.

mod archive;
mod trial;

use std::env::consts::{ARCH, OS};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::commands::run_visibly;
use crate::python::Environment;
use crate::windows::{self, Toolchain};
use crate::{extension, folders};

/// With this tag, a wheel runs on every Linux with glibc 2.17 or newer.
const LINUX_COMPATIBILITY: &str = "manylinux2014";

/// What is built for one system.
struct Build {
    /// Such as `x86_64-linux`.
    system: String,
    wheel: PathBuf,
    /// The program in the wheel. The archive has the same one.
    program_name: String,
    program: Vec<u8>,
}

/// Prints the path of each file that it has made.
pub(crate) fn run(arguments: &[String]) -> Result<()> {
    let is_debug = match arguments {
        [] => false,
        [only] if only == "--debug" => true,
        _ => bail!("expected `--debug` or nothing"),
    };
    let out = folders::target()?.join(if is_debug { "dist-debug" } else { "dist" });
    folders::remove_if_present(&out)?;
    fs::create_dir_all(&out)?;
    let tools = Environment::with_tools()?;

    let mut for_host = maturin(&tools, is_debug)?;
    if cfg!(target_os = "linux") && !is_debug {
        for_host.args(["--zig", "--compatibility", LINUX_COMPATIBILITY]);
    }
    let host = build(for_host, format!("{ARCH}-{OS}"), &out)?;
    let installed = trial::install_and_try(&host.wheel, &tools)?;
    let extras = archive::extras(&installed.environment)?;
    let mut made = vec![archive::write(&host, &extras, &out)?, host.wheel];

    if cfg!(target_os = "linux") {
        match windows::c_compiler() {
            Ok(_) => {
                let mut for_windows = maturin(&tools, is_debug)?;
                windows::prepare(Toolchain::prepare)?.aim(&mut for_windows);
                let build = build(for_windows, "x86_64-windows".to_owned(), &out)?;
                trial::try_under_wine(&build.wheel, &tools)?;
                made.extend([archive::write(&build, &extras, &out)?, build.wheel]);
            }
            Err(reason) => eprintln!("Skipped the files for Windows: {reason}"),
        }
    }
    made.extend(extension::pack(&out)?);
    made.iter().for_each(|path| println!("{}", path.display()));
    Ok(())
}

fn maturin(tools: &Environment, is_debug: bool) -> Result<Command> {
    let mut maturin = tools.command("maturin");
    maturin.arg("build").arg("--target-dir").arg(folders::target()?).current_dir(folders::repository());
    maturin.args(if is_debug {
        &["--profile", "dev", "--compression-method", "stored"][..]
    } else {
        &["--release", "--strip"]
    });
    // maturin finds zig through the Python of its environment.
    let path = std::env::var_os("PATH").unwrap_or_default();
    maturin
        .env("PATH", std::env::join_paths([tools.programs.clone()].into_iter().chain(std::env::split_paths(&path)))?);
    Ok(maturin)
}

fn build(mut maturin: Command, system: String, out: &Path) -> Result<Build> {
    let staging = tempfile::tempdir_in(out)?;
    run_visibly(maturin.arg("--out").arg(staging.path()))?;
    let name = folders::files_below(staging.path())?.pop().context("maturin has written no wheel")?;
    let wheel = out.join(&name);
    fs::rename(staging.path().join(name), &wheel)?;

    let mut zip = zip::ZipArchive::new(File::open(&wheel)?)?;
    let entry = zip.file_names().flatten().find(|name| name.contains(".data/scripts/")).map(|name| name.into_owned());
    let entry = entry.context("the wheel holds no program")?;
    let mut program = Vec::new();
    zip.by_name(&entry)?.read_to_end(&mut program)?;
    let program_name = entry.rsplit('/').next().unwrap_or_default().to_owned();
    Ok(Build { system, wheel, program_name, program })
}
