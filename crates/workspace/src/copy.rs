//! Writes a converted copy of the inputs, resources included, into a folder of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use moconv_source::{Code, Diagnostic, Disk, EntryKind, Storage};
use rayon::prelude::*;

use crate::outcome::Failure;
use crate::record::{COPY_MARKER, RECORD_FOLDER, below, relative};
use crate::transaction::Replacement;

/// Makes `out` hold the `inputs`, which are canonical, with the `converted` files. Touches only the files that
/// differ, and returns how many those were. With `only`, no other file has changed since the last call.
pub fn write_copy(
    inputs: &[PathBuf],
    converted: &[Replacement],
    ledger: Option<Vec<u8>>,
    out: &Path,
    only: Option<&[PathBuf]>,
) -> Result<usize, Failure> {
    let failed = |path: &Path, error: io::Error| {
        vec![Diagnostic::new(Code::WriteFailed, format!("cannot write `{}`: {error}", path.display()))]
    };
    let refused = |reason: &str| {
        vec![Diagnostic::new(Code::Usage, format!("`{}` {reason}", out.display())).help("give --out a new folder")]
    };
    let marker = out.join(RECORD_FOLDER).join(COPY_MARKER);
    let earlier = fs::read_to_string(&marker).ok();
    if earlier.is_none() && out.exists() && fs::read_dir(out).map_or(true, |mut entries| entries.next().is_some()) {
        return Err(refused("was not made by moconv, and is not overwritten"));
    }
    if Disk.canonical(out).is_ok_and(|out| inputs.iter().any(|input| input.starts_with(&out))) {
        return Err(refused("holds the input"));
    }
    fs::create_dir_all(out.join(RECORD_FOLDER)).map_err(|error| failed(out, error))?;
    let out = Disk.canonical(out).map_err(|error| failed(out, error))?;

    let mut tree = Tree { out: &out, files: BTreeMap::new(), folders: Vec::new(), open: Vec::new() };
    for input in inputs {
        let is_whole = inputs.len() == 1 && input.is_dir();
        let target = if is_whole { out.clone() } else { out.join(input.file_name().unwrap_or_default()) };
        if tree.files.contains_key(&target) || tree.folders.contains(&target) {
            return Err(refused("cannot hold two inputs with the same name"));
        }
        tree.add(input, target).map_err(|error| failed(input, error))?;
    }
    let listed: BTreeSet<String> = tree.files.keys().filter_map(|target| relative(&out, target)).collect();
    let stale = earlier
        .iter()
        .flat_map(|list| list.lines())
        .filter(|file| !listed.contains(*file))
        .filter_map(|file| below(&out, file));
    let mut written = 0;
    for file in stale.filter(|file| fs::remove_file(file).is_ok()) {
        file.ancestors().skip(1).take_while(|folder| fs::remove_dir(folder).is_ok()).for_each(drop);
        written += 1;
    }
    // The list comes first, so that a run that is cut off leaves a folder that the next one may use.
    let list: String = listed.iter().map(|file| format!("{file}\n")).collect();
    if earlier.as_ref() != Some(&list) {
        fs::write(&marker, list).map_err(|error| failed(&marker, error))?;
    }
    let ledger_file = marker.with_file_name(crate::ledger::LEDGER_FILE);
    ledger.map_or(Ok(()), |ledger| fs::write(&ledger_file, ledger)).map_err(|error| failed(&ledger_file, error))?;
    tree.folders.iter().try_for_each(|folder| fs::create_dir_all(folder).map_err(|error| failed(folder, error)))?;
    let converted: BTreeMap<&Path, &[u8]> =
        converted.iter().filter_map(|it| Some((it.path.as_path(), it.after.as_deref()?))).collect();
    let is_due =
        |(target, source): &(&PathBuf, &PathBuf)| only.is_none_or(|only| only.contains(source) || !target.exists());
    let updates = tree.files.par_iter().filter(is_due).map(|(target, source)| {
        update(source, converted.get(source.as_path()).copied(), target)
            .map(usize::from)
            .map_err(|error| failed(target, error))
    });
    Ok(written + updates.sum::<Result<usize, Failure>>()?)
}

/// Returns whether the target had to be written.
fn update(source: &Path, converted: Option<&[u8]>, target: &Path) -> io::Result<bool> {
    let read = converted.is_none().then(|| fs::read(source)).transpose()?;
    let content = converted.or(read.as_deref()).unwrap_or_default();
    if target.metadata().is_ok_and(|it| it.len() == content.len() as u64)
        && fs::read(target).is_ok_and(|old| old == content)
    {
        return Ok(false);
    }
    // Removed first, as it may be read-only, or a link to somewhere else.
    let _ = fs::remove_file(target);
    fs::write(target, content)?;
    fs::set_permissions(target, source.metadata()?.permissions()).map(|()| true)
}

struct Tree<'a> {
    out: &'a Path,
    /// Each target with its source.
    files: BTreeMap<PathBuf, PathBuf>,
    folders: Vec<PathBuf>,
    /// The canonical folders that are being listed, to which a link must not lead back.
    open: Vec<PathBuf>,
}

impl Tree<'_> {
    fn add(&mut self, source: &Path, target: PathBuf) -> io::Result<()> {
        if !source.is_dir() {
            self.files.insert(target, source.to_owned());
            return Ok(());
        }
        let real = Disk.canonical(source)?;
        if real.starts_with(self.out) || self.open.iter().any(|open| open.starts_with(&real)) {
            return Ok(());
        }
        self.open.push(real);
        for entry in Disk.list(source)? {
            match entry.kind {
                EntryKind::File => drop(self.files.insert(target.join(&entry.name), source.join(&entry.name))),
                EntryKind::Folder if entry.name.as_encoded_bytes().starts_with(b".") => {}
                EntryKind::Folder => self.add(&source.join(&entry.name), target.join(&entry.name))?,
            }
        }
        self.open.pop();
        self.folders.push(target);
        Ok(())
    }
}
