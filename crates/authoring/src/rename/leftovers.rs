//! Lists the files that still spell an old name or an old path after a rename, because moconv does not understand them.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, LineIndex, message};
use moconv_driver::LoadedPackage;
use moconv_files::{FileKind, relative_path};
use moconv_parser::{NamePath, byte_range};
use moconv_project::parallel_map;
use moconv_source::Db;
use moconv_verify::{old_name_in_text, searchable_text};
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::NameChange;
use super::changed_files::ChangedFiles;

/// `files` has all changes of the rename.
pub(super) fn list_leftovers(
    library: &LoadedPackage,
    files: &ChangedFiles<'_>,
    changes: &[NameChange],
) -> Vec<Diagnostic> {
    let Some(change) = changes.first() else { return Vec::new() };
    let moved = &MovedPaths::new(library, files, change);
    let top_level_names = [library.name()];
    let words = [library.name(), change.old.leaf()];
    let new_name = |old: &NamePath| changes.iter().find_map(|change| change.applied_to(old));
    let others: Vec<(&Path, &Path)> =
        library.inputs.other_files.iter().map(|(path, _)| (&**path, files.new_path_of(path))).collect();
    let mut warnings = parallel_map(&library.db, &others, |db, &(path, new_path)| {
        let text = searchable_text(&**db.files().storage(), path, &words)?;
        old_name_in_text(new_path, &text, &top_level_names, new_name)
            .or_else(|| moved.old_path_in(new_path, &text, &|_| true))
    });

    // Links have been updated. What is left in a model or a script is joined from parts, as in `folder + "a.png"`.
    if !moved.by_name.is_empty() {
        let read = library.inputs.files.iter().filter(|file| library.db.files().has_read(&file.path));
        let paths = read
            .filter(|it| matches!(it.kind, FileKind::Model | FileKind::Script))
            .map(|it| files.new_path_of(&it.path));
        let texts: Vec<(&Path, &str)> = paths.filter_map(|path| Some((path, files.text(path)?))).collect();
        let is_added = |before: &str| before.strip_suffix('"').is_some_and(|it| it.trim_end().ends_with('+'));
        warnings.extend(parallel_map(&library.db, &texts, |_, &(path, text)| moved.old_path_in(path, text, &is_added)));
    }
    warnings.into_iter().flatten().collect()
}

struct MovedPaths {
    /// The old last identifier. Each moved path has it.
    identifier: &'static str,
    /// The old and the new path from the library's folder, by the last part of the old one.
    by_name: FxHashMap<String, Vec<(String, String)>>,
    /// The files and folders that stay, and that have the name of a moved one.
    namesakes: FxHashSet<String>,
}

impl MovedPaths {
    fn new(library: &LoadedPackage, files: &ChangedFiles<'_>, change: &NameChange) -> Self {
        let top_file = &*library.install.path;
        let [old_folder, new_folder] = [top_file, files.new_path_of(top_file)].map(|it| it.parent().unwrap_or(it));
        let paths = |(from, to): (&PathBuf, &PathBuf)| (relative_path(old_folder, from), relative_path(new_folder, to));
        let mut by_name: FxHashMap<String, Vec<(String, String)>> = FxHashMap::default();
        for (old, new) in files.destinations().iter().map(paths).filter(|(old, new)| old != new) {
            by_name.entry(old.rsplit('/').next().unwrap_or_default().to_owned()).or_default().push((old, new));
        }
        by_name.values_mut().for_each(|paths| paths.sort());
        let inputs = &library.inputs;
        let all = inputs.files.iter().map(|file| &*file.path).chain(inputs.other_files.iter().map(|(path, _)| &**path));
        let has_moved_name =
            |path: &&Path| path.file_name().and_then(OsStr::to_str).is_some_and(|it| by_name.contains_key(it));
        let staying = all.filter(|path| !by_name.is_empty() && files.new_path_of(path) == *path);
        let namesakes: FxHashSet<&Path> = staying.flat_map(Path::ancestors).filter(has_moved_name).collect();
        let namesakes = namesakes.into_iter().map(|path| relative_path(old_folder, path)).collect();
        Self { identifier: change.old.leaf().as_str(), by_name, namesakes }
    }

    /// A warning for the first old path in a text. `counts` gets the text before a path.
    fn old_path_in(&self, file: &Path, text: &str, counts: &dyn Fn(&str) -> bool) -> Option<Diagnostic> {
        let is_in_path = |c: char| c.is_alphanumeric() || "_-./".contains(c);
        let mut end = 0;
        for found in memchr::memmem::find_iter(text.as_bytes(), self.identifier) {
            if found < end {
                continue;
            }
            let start = text[..found].trim_end_matches(is_in_path).len();
            end = text.len() - text[found..].trim_start_matches(is_in_path).len();
            let written = text[start..end].trim_end_matches(['.', '/']);
            // A single word without an extension is no path.
            if written.contains(['.', '/'])
                && counts(&text[..start])
                && let Some(new) = self.new_path(written)
            {
                let message = message!["`", file, format!("` has the path `{written}`, which has moved to `{new}`")];
                let location = LineIndex::new(text).location(file.into(), byte_range(start..start + written.len()));
                return Some(Diagnostic::new(Code::OldNameInFile, message).at(location).help("change it by hand"));
            }
        }
        None
    }

    /// `written` may start anywhere, so it and a path from the library's folder need only end alike. If it has
    /// only the end of the old path, and that is also the end of another file or folder, it says too little.
    fn new_path(&self, written: &str) -> Option<&str> {
        let parts = || written.rsplit('/').take_while(|part| !matches!(*part, "" | "." | ".."));
        let ends_alike = |path: &str| path.rsplit('/').zip(parts()).all(|(own, other)| own == other);
        let candidates = self.by_name.get(parts().next()?)?;
        let (old, new) = candidates.iter().find(|(old, new)| ends_alike(old) && !ends_alike(new))?;
        let is_whole = parts().count() >= old.split('/').count();
        (is_whole || !self.namesakes.iter().any(|other| ends_alike(other))).then_some(new)
    }
}
