//! Packs the program with its manual and its shell completions, for users without Python.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;

use super::Build;
use crate::commands::output_of;
use crate::folders;
use crate::python::Environment;

/// Each shell, with the file name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "moconv.bash"), ("zsh", "_moconv"), ("fish", "moconv.fish"), ("powershell", "_moconv.ps1")];

/// A path in the archive, its Unix permissions, and its content.
type Member = (String, u32, Vec<u8>);

/// All files but the program. They are the same for every system. `installed` has a moconv that runs here.
pub(super) fn extras(installed: &Environment) -> Result<Vec<Member>> {
    let printed = |arguments: &[&str]| output_of(installed.command("moconv").args(arguments));
    let mut files = vec![("moconv.1".to_owned(), printed(&["manual"])?)];
    for (shell, file_name) in COMPLETIONS {
        files.push((format!("completions/{file_name}"), printed(&["completions", shell])?));
    }
    let docs = folders::files_below(&folders::repository().join("docs"))?;
    for path in docs.iter().map(|file| Path::new("docs").join(file)).chain(["README.md".into()]) {
        files.push((path.to_string_lossy().replace('\\', "/"), fs::read(folders::repository().join(&path))?));
    }
    files.sort();
    Ok(files.into_iter().map(|(path, content)| (path, 0o644, content)).collect())
}

pub(super) fn write(build: &Build, extras: &[Member], out: &Path) -> Result<PathBuf> {
    let name = format!("moconv-{}-{}", env!("CARGO_PKG_VERSION"), build.system);
    let program = (build.program_name.clone(), 0o755, build.program.clone());
    let members = [program].into_iter().chain(extras.iter().cloned());
    let members = members.map(|(path, mode, content)| (format!("{name}/{path}"), mode, content));
    let is_for_windows = build.system.ends_with("windows");
    let path = out.join(format!("{name}.{}", if is_for_windows { "zip" } else { "tar.gz" }));
    let file = File::create(&path)?;
    if is_for_windows { write_zip(file, members) } else { write_tar(file, members) }?;
    Ok(path)
}

fn write_zip(file: File, members: impl Iterator<Item = Member>) -> Result<()> {
    let mut zip = zip::ZipWriter::new(file);
    for (path, mode, content) in members {
        zip.start_file(path, SimpleFileOptions::default().unix_permissions(mode))?;
        zip.write_all(&content)?;
    }
    zip.finish()?;
    Ok(())
}

fn write_tar(file: File, members: impl Iterator<Item = Member>) -> Result<()> {
    let mut tar = tar::Builder::new(GzEncoder::new(file, flate2::Compression::default()));
    for (path, mode, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        header.set_mode(mode);
        header.set_mtime(SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs());
        tar.append_data(&mut header, path, &content[..])?;
    }
    tar.into_inner()?.finish()?;
    Ok(())
}
