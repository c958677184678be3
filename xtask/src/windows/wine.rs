//! Runs Windows programs under Wine, in a Windows installation (a "prefix") that is used for nothing else.

use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Result, ensure};

use super::toolchain::c_compiler;
use crate::commands::{is_installed, output_of};

pub(super) const PROGRAM: &str = "wine";

/// The program that Debian's `wine` starts for each Windows process.
const DEBIAN_LOADER: &str = "/usr/lib/wine/wine64";
const HOW_TO_INSTALL: &str = "Install it, on Debian with `apt install wine wine64 wine64-preloader`";

/// Rust's standard library takes random numbers from `bcryptprimitives.dll`, which Wine 8 does not have.
const RANDOM_NUMBERS_SOURCE: &str = "\
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) { return RtlGenRandom(bytes, length); }
";

pub(crate) struct Wine {
    prefix: PathBuf,
    /// A shell that waits for input, and so ends when this is dropped or the task ends. Without it, Debian's Wine stops
    /// its server after each program, and a program that starts at that moment loses its connection.
    idle_shell: Option<Child>,
}

impl Wine {
    pub(crate) fn prepare(tools: &Path) -> Result<Self> {
        ensure!(is_installed(PROGRAM), "`{PROGRAM}` is missing. {HOW_TO_INSTALL}");
        require_preloader(Path::new(DEBIAN_LOADER))?;
        let mut wine = Self { prefix: tools.join("wine"), idle_shell: None };
        wine.idle_shell = Some(wine.start_idle_shell()?);
        wine.add_random_numbers()?;
        Ok(wine)
    }

    /// As the first program, the shell creates the prefix. It also starts Wine's services, which keep its pipes open.
    fn start_idle_shell(&self) -> Result<Child> {
        let mut command = self.command(Path::new("cmd"));
        let mut shell = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let has_prompt = shell.stdout.as_mut().is_some_and(|output| output.read_exact(&mut [0]).is_ok());
        ensure!(has_prompt, "Wine does not start: {command:?}");
        Ok(shell)
    }

    fn add_random_numbers(&self) -> Result<()> {
        let library = self.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if library.exists() {
            return Ok(());
        }
        let scratch = tempfile::tempdir()?;
        let source = scratch.path().join("random_numbers.c");
        fs::write(&source, RANDOM_NUMBERS_SOURCE)?;
        output_of(c_compiler()?.arg(source).args(["-shared", "-ladvapi32", "-o"]).arg(library))?;
        Ok(())
    }

    pub(super) fn environment(&self) -> [(&'static str, &OsStr); 4] {
        [
            ("WINEPREFIX", self.prefix.as_os_str()),
            ("WINEDEBUG", "-all".as_ref()),
            // Otherwise Wine would download Mono and Gecko, add to the desktop's menu, and look for printers.
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe,winspool.drv=".as_ref()),
            // The locale tells Wine how file names are encoded.
            ("LC_ALL", "C.UTF-8".as_ref()),
        ]
    }

    pub(crate) fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(PROGRAM);
        command.arg(program).envs(self.environment());
        command
    }

    /// The same as [`Self::command`], for a person to paste into a shell.
    pub(super) fn shell_command(&self, program: &Path) -> String {
        let settings = self.environment().map(|(name, value)| format!("{name}='{}'", value.display()));
        format!("{} {PROGRAM} '{}'", settings.join(" "), program.display())
    }
}

/// Wine needs the memory at `0x7ffe0000` in every process, and its preloader reserves it. Without the preloader, Linux
/// sometimes puts the heap there. The process then exits with 1, or `CreateProcess` fails with error 1359.
///
/// Debian has the preloader in a package of its own. A Wine that is installed elsewhere is not checked.
fn require_preloader(loader: &Path) -> Result<()> {
    ensure!(
        !loader.exists() || loader.with_file_name("wine64-preloader").exists(),
        "Wine's preloader is missing, so some programs would fail to start at random. {HOW_TO_INSTALL}"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loader_without_its_preloader_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let loader = folder.path().join("wine64");
        assert!(require_preloader(&loader).is_ok());

        fs::write(&loader, "").unwrap();
        let message = require_preloader(&loader).unwrap_err().to_string();
        assert!(message.contains("apt install wine wine64 wine64-preloader"), "{message}");

        fs::write(folder.path().join("wine64-preloader"), "").unwrap();
        assert!(require_preloader(&loader).is_ok());
    }
}
