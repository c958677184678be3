//! Writes a converted copy of the inputs, resources included, into a folder of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::{Disk, EntryKind, PACKAGE_FILE, Storage};
use rayon::prelude::*;

use crate::ledger::LEDGER_FILE;
use crate::outcome::Failure;
use crate::record::{COPY_MARKER, RECORD_FOLDER, below, relative};
use crate::transaction::Replacement;

/// How many files of a copy were touched.
#[derive(Clone, Copy, Debug, Default)]
pub struct Copied {
    pub written: usize,
    pub removed: usize,
}

pub(crate) struct Destination<'a> {
    /// Canonical.
    pub(crate) inputs: &'a [PathBuf],
    /// Whether they are one folder, whose content goes straight into `out`.
    pub(crate) is_whole: bool,
    pub(crate) libraries: &'a [PathBuf],
    pub(crate) out: &'a Path,
    /// If given, nothing but these files and folders has changed since the last copy.
    pub(crate) only: Option<&'a [PathBuf]>,
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    vec![Diagnostic::new(Code::WriteFailed, format!("cannot write `{}`: {error}", path.display()))]
}

fn unreadable(path: &Path, error: &io::Error) -> Failure {
    vec![Diagnostic::new(Code::Unreadable, format!("cannot read `{}`: {error}", path.display()))]
}

impl Destination<'_> {
    /// The folder that stands to an input as `out` does to its copy.
    fn base<'p>(&self, input: &'p Path) -> &'p Path {
        if self.is_whole { input } else { input.parent().unwrap_or(input) }
    }

    /// The stored path of a file's copy.
    pub(crate) fn name(&self, path: &Path) -> Option<String> {
        relative(self.base(self.inputs.iter().find(|input| path.starts_with(input))?), path)
    }

    fn refused(&self, reason: &str) -> Failure {
        vec![Diagnostic::new(Code::Usage, format!("`{}` {reason}", self.out.display())).help("give --out a new folder")]
    }

    /// The canonical folder, which need not exist yet, if it may be written.
    fn folder(&self, is_own: bool) -> Result<PathBuf, Failure> {
        if !is_own && self.out.exists() && fs::read_dir(self.out).map_or(true, |mut entries| entries.next().is_some()) {
            return Err(self.refused("was not made by moconv, and is not overwritten"));
        }
        let absolute = std::path::absolute(self.out).map_err(|error| unwritable(self.out, &error))?;
        let resolved = |above: &Path| Some(Disk.canonical(above).ok()?.join(absolute.strip_prefix(above).ok()?));
        let out: PathBuf =
            absolute.ancestors().find_map(resolved).unwrap_or_else(|| absolute.clone()).components().collect();
        if self.inputs.iter().any(|input| input.starts_with(&out)) {
            return Err(self.refused("holds the input"));
        }
        let libraries: Vec<PathBuf> = self.libraries.iter().filter_map(|it| Disk.canonical(it).ok()).collect();
        let is_library = |folder: &Path| {
            libraries.iter().any(|it| it == folder || Some(it.as_path()) == folder.parent())
                && folder.join(PACKAGE_FILE).exists()
                && !self.inputs.iter().any(|input| folder.starts_with(input))
        };
        if out.ancestors().skip(1).any(is_library) {
            return Err(self.refused("lies in a library given with -L, which is never written"));
        }
        Ok(out)
    }

    /// Touches only the files that differ. `convert` gives the new content of those among some that change.
    pub(crate) fn write(
        &self,
        ledger: Option<Vec<u8>>,
        convert: impl FnOnce(&BTreeSet<&Path>) -> Result<Vec<Replacement>, Failure>,
    ) -> Result<Copied, Failure> {
        let earlier = fs::read_to_string(self.out.join(RECORD_FOLDER).join(COPY_MARKER)).ok();
        let out = self.folder(earlier.is_some())?;
        let mut tree = Tree { out: &out, files: BTreeMap::new(), folders: Vec::new(), open: Vec::new() };
        for input in self.inputs {
            let target = out.join(input.strip_prefix(self.base(input)).unwrap_or(input));
            if tree.files.contains_key(&target) || tree.folders.contains(&target) {
                return Err(self.refused("cannot hold two inputs with the same name"));
            }
            tree.add(input, target)?;
        }
        let is_due = |(target, source): &(&PathBuf, &PathBuf)| {
            self.only.is_none_or(|only| only.iter().any(|it| source.starts_with(it)) || !target.exists())
        };
        let due: Vec<(&PathBuf, &PathBuf)> = tree.files.iter().filter(is_due).collect();
        // All that can fail without the copy's fault comes before the first write.
        due.par_iter().try_for_each(|(_, it)| fs::File::open(it).map(drop).map_err(|error| unreadable(it, &error)))?;
        let converted = convert(&due.iter().map(|(_, source)| source.as_path()).collect())?;
        let converted: BTreeMap<&Path, &[u8]> =
            converted.iter().filter_map(|it| Some((it.path.as_path(), it.after.as_deref()?))).collect();

        let listed: BTreeSet<String> = tree.files.keys().filter_map(|target| relative(&out, target)).collect();
        let stale = earlier.iter().flat_map(|list| list.lines()).filter(|file| !listed.contains(*file));
        let mut removed = 0;
        for file in stale.filter_map(|file| below(&out, file)).filter(|file| fs::remove_file(file).is_ok()) {
            file.ancestors().skip(1).take_while(|folder| fs::remove_dir(folder).is_ok()).for_each(drop);
            removed += 1;
        }
        // The list comes first, so that a run that is cut off leaves a folder that the next one may use.
        let (record, list) =
            (out.join(RECORD_FOLDER), listed.iter().map(|file| format!("{file}\n")).collect::<String>());
        fs::create_dir_all(&record).map_err(|error| unwritable(self.out, &error))?;
        for (name, content) in [(COPY_MARKER, Some(list.into_bytes())), (LEDGER_FILE, ledger)] {
            let path = record.join(name);
            let content = content.filter(|content| fs::read(&path).ok().as_ref() != Some(content));
            content.map_or(Ok(()), |content| fs::write(&path, content)).map_err(|error| unwritable(&path, &error))?;
        }
        tree.folders.iter().try_for_each(|it| fs::create_dir_all(it).map_err(|error| unwritable(it, &error)))?;
        let updates = due.par_iter().map(|(target, source)| {
            let updated = update(source, converted.get(source.as_path()).copied(), target);
            updated.map(usize::from).map_err(|error| unwritable(target, &error))
        });
        Ok(Copied { written: updates.sum::<Result<usize, Failure>>()?, removed })
    }
}

/// Returns whether the target had to be written.
fn update(source: &Path, converted: Option<&[u8]>, target: &Path) -> io::Result<bool> {
    let (read, permissions) =
        (converted.is_none().then(|| fs::read(source)).transpose()?, source.metadata()?.permissions());
    let content = converted.or(read.as_deref()).unwrap_or_default();
    if target.metadata().is_ok_and(|it| it.len() == content.len() as u64 && it.permissions() == permissions)
        && fs::read(target).is_ok_and(|old| old == content)
    {
        return Ok(false);
    }
    // Removed first, as it may be read-only, or a link to somewhere else.
    let _ = fs::remove_file(target);
    fs::write(target, content)?;
    fs::set_permissions(target, permissions).map(|()| true)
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
    fn add(&mut self, source: &Path, target: PathBuf) -> Result<(), Failure> {
        if !source.is_dir() {
            self.files.insert(target, source.to_owned());
            return Ok(());
        }
        let real = Disk.canonical(source).map_err(|error| unreadable(source, &error))?;
        if real.starts_with(self.out) || self.open.iter().any(|open| open.starts_with(&real)) {
            return Ok(());
        }
        self.open.push(real);
        for entry in Disk.list(source).map_err(|error| unreadable(source, &error))? {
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
