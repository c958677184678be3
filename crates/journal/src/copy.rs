//! Writes a converted copy of the inputs, resources included, into a folder of its own (`--out`).
//!
//! Only a new folder, an empty folder or an earlier copy is written to. Only files that an earlier run put there are
//! removed, and a file that is up to date is not touched.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{Disk, Storage};
use rayon::prelude::*;

use crate::copy_tree::CopyTree;
use crate::history::{Histories, RunChanges};
use crate::record::{resolve_stored_path, stored_path};
use crate::state_folder::{COPY_LIST, HISTORY, state_file, state_folder};
use crate::transaction::Replacement;

/// How many files of a copy were touched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Copied {
    pub written: usize,
    pub removed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CopyLayout {
    /// The input is one folder, and its content goes straight into the copy.
    FolderContent,
    /// Each input keeps its own name inside the copy.
    NamedInputs,
}

pub struct ConvertedCopy<'a> {
    /// Canonical files and folders.
    pub inputs: &'a [PathBuf],
    pub layout: CopyLayout,
    pub out: &'a Path,
    /// Whether a canonical folder is a library given with `-L`. The copy must not lie inside one, unless that folder
    /// belongs to the inputs.
    pub is_library: &'a (dyn Fn(&Path) -> bool + Sync),
    /// If this is given, only these files and folders have changed since the last copy.
    pub changed: Option<&'a [PathBuf]>,
}

/// A file of the copy that may be out of date.
struct OutdatedFile<'a> {
    source: &'a Path,
    target: &'a Path,
}

impl ConvertedCopy<'_> {
    /// Brings the copy up to date. `convert` gets the source files whose copies are outdated, and returns the new
    /// content of those that the conversion changes.
    pub fn write(
        &self,
        histories: &Histories,
        run: &RunChanges,
        convert: impl FnOnce(&BTreeSet<&Path>) -> Result<Vec<Replacement>, Failure>,
    ) -> Result<Copied, Failure> {
        let earlier_list = fs::read_to_string(state_file(self.out, COPY_LIST)).ok();
        if earlier_list.is_none() && !is_absent_or_empty(self.out) {
            return Err(self.refusal("was not made by moconv, and is not overwritten"));
        }
        let out = self.checked_folder()?;
        let tree = self.list_inputs(&out)?;
        let outdated = self.outdated_files(&tree);
        // Every failure that the inputs can cause comes before the first write.
        outdated.par_iter().try_for_each(|file| check_readable(file.source))?;
        let converted = convert(&outdated.iter().map(|file| file.source).collect())?;

        let names: BTreeSet<String> = tree.source_by_target.keys().filter_map(|path| stored_path(&out, path)).collect();
        let removed = remove_stale_files(&out, &earlier_list.unwrap_or_default(), &names);
        // The list is written first, so that a run that is interrupted leaves a folder that the next run accepts.
        fs::create_dir_all(state_folder(&out)).map_err(|error| Diagnostic::unwritable(self.out, error))?;
        let list: String = names.iter().map(|name| format!("{name}\n")).collect();
        write_if_different(&state_file(&out, COPY_LIST), list.as_bytes())?;
        if let Some(history) = histories.of_copy(run, |path| self.name_in_copy(path)) {
            write_if_different(&state_file(&out, HISTORY), &history)?;
        }
        for folder in &tree.target_folders {
            fs::create_dir_all(folder).map_err(|error| Diagnostic::unwritable(folder, error))?;
        }
        Ok(Copied { written: update_files(&outdated, &converted)?, removed })
    }

    /// The folder whose content corresponds to the content of the copy.
    fn base_of<'p>(&self, input: &'p Path) -> &'p Path {
        match self.layout {
            CopyLayout::FolderContent => input,
            CopyLayout::NamedInputs => input.parent().unwrap_or(input),
        }
    }

    fn name_in_copy(&self, path: &Path) -> Option<String> {
        let input = self.inputs.iter().find(|input| path.starts_with(input))?;
        stored_path(self.base_of(input), path)
    }

    /// The canonical folder of the copy, if writing there can damage no input and no library.
    fn checked_folder(&self) -> Result<PathBuf, Failure> {
        let out = canonical_even_if_absent(self.out).map_err(|error| Diagnostic::unwritable(self.out, error))?;
        if self.inputs.iter().any(|input| input.starts_with(&out)) {
            return Err(self.refusal("holds the input"));
        }
        for folder in out.ancestors().skip(1) {
            let is_input = self.inputs.iter().any(|input| folder.starts_with(input));
            if !is_input && (self.is_library)(folder) {
                return Err(self.refusal("lies in a library given with -L, which is never written"));
            }
        }
        Ok(out)
    }

    fn list_inputs<'o>(&self, out: &'o Path) -> Result<CopyTree<'o>, Failure> {
        let mut tree = CopyTree::new(out);
        for input in self.inputs {
            let target = out.join(input.strip_prefix(self.base_of(input)).unwrap_or(input));
            if tree.has_target(&target) {
                return Err(self.refusal("cannot hold two inputs with the same name"));
            }
            tree.add(input, target)?;
        }
        Ok(tree)
    }

    fn outdated_files<'t>(&self, tree: &'t CopyTree<'_>) -> Vec<OutdatedFile<'t>> {
        let mut outdated = Vec::new();
        for (target, source) in &tree.source_by_target {
            let may_have_changed = self.changed.is_none_or(|paths| paths.iter().any(|path| source.starts_with(path)));
            if may_have_changed || !target.exists() {
                outdated.push(OutdatedFile { source, target });
            }
        }
        outdated
    }

    fn refusal(&self, reason: &str) -> Failure {
        Diagnostic::new(Code::Usage, message!["`", self.out, "` ", reason]).help("give --out a new folder").into()
    }
}

fn is_absent_or_empty(folder: &Path) -> bool {
    !folder.exists() || fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none())
}

/// Resolves the links in the part of `path` that exists.
fn canonical_even_if_absent(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    for existing in absolute.ancestors() {
        if let (Ok(canonical), Ok(rest)) = (Disk.canonical(existing), absolute.strip_prefix(existing)) {
            return Ok(canonical.join(rest).components().collect());
        }
    }
    Ok(absolute.components().collect())
}

fn check_readable(path: &Path) -> Result<(), Failure> {
    fs::File::open(path).map_err(|error| Diagnostic::unreadable(path, error))?;
    Ok(())
}

/// Removes the files of the earlier copy that are not in `names`, and the folders that become empty. Returns the
/// number of files.
fn remove_stale_files(out: &Path, earlier_list: &str, names: &BTreeSet<String>) -> usize {
    let mut removed = 0;
    for name in earlier_list.lines().filter(|&name| !names.contains(name)) {
        let Some(path) = resolve_stored_path(out, name) else { continue };
        if fs::remove_file(&path).is_err() {
            continue;
        }
        removed += 1;
        for folder in path.ancestors().skip(1) {
            if fs::remove_dir(folder).is_err() {
                break;
            }
        }
    }
    removed
}

fn write_if_different(path: &Path, content: &[u8]) -> Result<(), Failure> {
    if fs::read(path).is_ok_and(|old| old == content) {
        return Ok(());
    }
    fs::write(path, content).map_err(|error| Diagnostic::unwritable(path, error).into())
}

/// Returns the number of files that had to be written.
fn update_files(outdated: &[OutdatedFile<'_>], converted: &[Replacement]) -> Result<usize, Failure> {
    let new_content: BTreeMap<&Path, &[u8]> =
        converted.iter().filter_map(|file| Some((file.path.as_path(), file.after.as_deref()?))).collect();
    let counts = outdated.par_iter().map(|file| match update_file(file, new_content.get(file.source).copied()) {
        Ok(was_written) => Ok(usize::from(was_written)),
        Err(error) => Err(Diagnostic::unwritable(file.target, error).into()),
    });
    counts.sum()
}

/// Returns whether the file had to be written.
fn update_file(file: &OutdatedFile<'_>, converted: Option<&[u8]>) -> io::Result<bool> {
    let content = match converted {
        Some(content) => content,
        None => &fs::read(file.source)?,
    };
    let permissions = file.source.metadata()?.permissions();
    let looks_the_same =
        file.target.metadata().is_ok_and(|old| old.len() == content.len() as u64 && old.permissions() == permissions);
    if looks_the_same && fs::read(file.target).is_ok_and(|old| old == content) {
        return Ok(false);
    }
    // The old file is removed first, because it may be read-only, or a link to a file elsewhere.
    let _ = fs::remove_file(file.target);
    fs::write(file.target, content)?;
    fs::set_permissions(file.target, permissions)?;
    Ok(true)
}

#[cfg(test)]
mod tests;
