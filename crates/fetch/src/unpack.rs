//! Takes one library out of an archive, and checks that it is the library that the index has promised.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::Diagnostic;
use moconv_driver::Database;
use moconv_files::{
    Archive, ArchiveEntry, ArchiveError, Disk, FileKind, is_editable_file, is_package_file, package_file,
};
use moconv_project::Catalog;
use moconv_rules::Version;
use moconv_source::Mutability;

use crate::fault::{Fault, FaultKind};
use crate::index::{Entry, Index};
use crate::wording;

const RESOURCES: &str = "Resources/";
/// The archiver of macOS adds this folder beside the top folder.
const MACOS_FOLDER: &str = "__MACOSX/";

impl From<ArchiveError> for Fault {
    fn from(error: ArchiveError) -> Self {
        let kind = match error {
            ArchiveError::Read(_) | ArchiveError::Write(_) => FaultKind::Local,
            ArchiveError::Damaged(_) => FaultKind::Damaged,
            _ => FaultKind::Unfit,
        };
        Self::new(kind, error)
    }
}

/// Fills `folder`, which must not exist yet. Returns the warnings about the library.
pub(crate) fn unpack(
    archive: &mut Archive,
    index: &Index,
    entry: &Entry,
    folder: &Path,
    progress: &dyn Fn(u64, Option<u64>),
) -> Result<Vec<Diagnostic>, Fault> {
    let missing = || Fault::unfit(format!("it does not have the library {} at `{}`", entry.name, entry.path));
    let files = files_of_library(archive.entries(), &entry.path).ok_or_else(missing)?;
    fs::create_dir(folder).map_err(Fault::local)?;
    // On Windows this is a path with `\\?\`, below which a name such as `aux.mo` is a file and not a device.
    let folder = fs::canonicalize(folder).map_err(Fault::local)?;

    let total = files.iter().map(|(file, _)| file.size).sum();
    let mut done = 0;
    let mut left_out = Vec::new();
    for (file, place) in &files {
        if file.is_link || !write_file(archive, file, &folder, place)? {
            if is_editable_file(Path::new(place)) {
                let what = if file.is_link { "is a symbolic link" } else { "has a name that cannot be stored here" };
                return Err(Fault::unfit(format!("`{}` in it {what}", file.path)));
            }
            left_out.push(place.as_str());
        }
        done += file.size;
        progress(done, Some(total));
    }
    let other_version = check_identity(index, entry, &folder)?;
    Ok(other_version.into_iter().chain(wording::files_left_out(entry, &left_out)).collect())
}

/// Each file of the library, with its path in the library's folder. `None` if there is no library at `path`.
fn files_of_library(entries: &[ArchiveEntry], path: &str) -> Option<Vec<(ArchiveEntry, String)>> {
    let parts: Vec<&str> = path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    let mut names = entries.iter().map(|entry| &*entry.path).filter(|path| !path.starts_with(MACOS_FOLDER));
    let top = names.next()?.split_inclusive('/').next().filter(|top| names.all(|other| other.starts_with(top)));
    // An archive of a release may have no top folder, or the library itself may be that folder.
    let mut starts = top.into_iter().chain([""]).map(|top| format!("{top}{}", parts.join("/")));
    starts.find_map(|start| match FileKind::of(Path::new(&start)) {
        Some(FileKind::Model) if !is_package_file(Path::new(&start)) => files_of_single_file(entries, &start),
        Some(FileKind::Model) => files_of_package(entries, folder_of(&start)),
        _ if start.is_empty() || start.ends_with('/') => files_of_package(entries, &start),
        _ => files_of_package(entries, &format!("{start}/")),
    })
}

/// The part of a path up to its last slash, with that slash.
fn folder_of(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

fn files_below(entries: &[ArchiveEntry], folder: &str) -> Vec<(ArchiveEntry, String)> {
    entries.iter().filter_map(|entry| Some((entry.clone(), entry.path.strip_prefix(folder)?.to_owned()))).collect()
}

fn files_of_package(entries: &[ArchiveEntry], folder: &str) -> Option<Vec<(ArchiveEntry, String)>> {
    let files = files_below(entries, folder);
    files.iter().any(|(_, place)| !place.contains('/') && is_package_file(Path::new(place))).then_some(files)
}

/// The file becomes the `package.mo` of its folder. It keeps the resources and the scripts beside it, but not the
/// other libraries there.
fn files_of_single_file(entries: &[ArchiveEntry], path: &str) -> Option<Vec<(ArchiveEntry, String)>> {
    let file = entries.iter().find(|entry| entry.path == path)?;
    let mut files = files_below(entries, folder_of(path));
    let package_files = files.iter().filter(|(_, place)| place.contains('/') && is_package_file(Path::new(place)));
    let packages: Vec<String> = package_files.map(|(_, place)| folder_of(place).to_owned()).collect();
    files.retain(|(_, place)| {
        let is_script = FileKind::of(Path::new(place)) == Some(FileKind::Script);
        place.starts_with(RESOURCES) || (is_script && !packages.iter().any(|package| place.starts_with(package)))
    });
    files.push((file.clone(), package_file(Path::new("")).to_string_lossy().into_owned()));
    Some(files)
}

/// Returns false if this system cannot have a file of that name, or not beside an earlier one. Only plain files and
/// folders are ever made, so no path leads through a link.
fn write_file(archive: &mut Archive, file: &ArchiveEntry, folder: &Path, place: &str) -> Result<bool, Fault> {
    // On Windows, a colon would name a drive or a hidden stream of another file.
    if cfg!(windows) && place.contains([':', '<', '>', '"', '|', '?', '*']) {
        return Ok(false);
    }
    let path: PathBuf = [folder].into_iter().chain(place.split('/').map(Path::new)).collect();
    let created = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| File::create_new(&path));
    match created {
        Ok(mut out) => Ok(archive.copy(file, &mut out).map(|()| true)?),
        Err(error) => match error.kind() {
            ErrorKind::AlreadyExists | ErrorKind::NotADirectory | ErrorKind::InvalidFilename => Ok(false),
            _ => Err(Fault::local(error)),
        },
    }
}

/// Returns a warning if the library states another version than the index does, and can be used all the same.
///
/// Some authors forget to raise the annotation, and the index then follows their git tag. But another major version of
/// a library with conversions would make a run end somewhere else than it was asked to.
fn check_identity(index: &Index, entry: &Entry, folder: &Path) -> Result<Option<Diagnostic>, Fault> {
    let db = Database::new(Arc::new(Disk), Mutability::Fixed);
    let catalog = Catalog::of_place(&db, folder).map_err(|_| Fault::local("the unpacked library cannot be read"))?;
    let Some(install) = catalog.installs(&db, entry.name).into_iter().next() else {
        return Err(Fault::unfit(format!("`{}` in it is not the library {}", entry.path, entry.name)));
    };
    let differs = |stated: &&Version| {
        stated.has_numbers() && entry.version.has_numbers() && !stated.has_same_numbers(&entry.version)
    };
    let Some(stated) = install.version().filter(differs) else { return Ok(None) };
    let has_conversions = index.entries(entry.name).iter().any(|other| !other.converts_from.is_empty());
    if has_conversions && !stated.is_same_series(&entry.version) {
        return Err(Fault::unfit(format!("it has version {stated} of {}, not {}", entry.name, entry.version)));
    }
    Ok(Some(wording::states_other_version(entry, stated)))
}
