//! `moconv rename`: renames or moves something in a library, and records the rule in the library's scripts.
//!
//! A rename is a conversion of the library by its own new rule, so the names are changed by the same passes as in any
//! conversion. The result is checked in memory before it can be written. If a step refuses, nothing is changed.
//!
//! Of several renames, each one works on the files as the earlier ones have left them in memory.

mod change;
mod changed_files;
mod classify;
mod companion_moves;
mod compose;
mod family;
#[cfg(test)]
mod file_tests;
mod folder_content;
mod free_place;
mod group;
mod leftovers;
mod library_name;
mod line_break;
mod links;
mod meaning;
mod move_text;
mod name_edits;
mod name_pairs;
mod outside_names;
mod package_order;
mod pending_files;
mod recheck;
mod refusal;
mod relocate;
mod retarget;
mod scripts;
#[cfg(test)]
mod tests;
mod ties;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_journal::Replacement;
use moconv_project::{Options, find_models_of_companions};
use moconv_rewrite::override_files;

use self::change::NameChange;
use self::changed_files::ChangedFiles;
use self::name_edits::FileEdits;
pub use self::name_pairs::{NamePair, read_name_pairs};
use self::pending_files::PendingFiles;
use self::refusal::Refusal;
use self::scripts::Scripts;
use crate::loader::Loader;

#[derive(Clone, Copy)]
pub struct RenameRequest<'a> {
    /// The folder or the file of the library.
    pub package: &'a Path,
    /// Other code that uses the library, and is updated with it.
    pub also: &'a [PathBuf],
    /// They are carried out in this order.
    pub renames: &'a [NamePair],
    /// The script that gets the rules, instead of those that the `conversion` annotation names.
    pub script: Option<&'a Path>,
}

/// Renames that have been computed and checked, and are not written yet. [`moconv_journal::commit_moves`] writes them.
pub struct PreparedRename {
    /// The files that change, sorted by path.
    pub files: Vec<Replacement>,
    /// The old path of each file that moves, by its new path.
    pub origins: BTreeMap<PathBuf, PathBuf>,
    /// The scripts that hold the rules.
    pub scripts: Vec<PathBuf>,
    pub notes: Vec<Diagnostic>,
    /// The folder that holds the library and all files that change. The record for `undo` is stored there.
    pub folder: PathBuf,
}

pub fn prepare_rename(loader: &Loader, request: RenameRequest<'_>) -> Result<PreparedRename, Failure> {
    let mut progress = Progress {
        loader,
        request,
        package: request.package.to_owned(),
        files: PendingFiles::default(),
        scripts: Vec::new(),
        changes: Vec::new(),
        notes: Vec::new(),
        first_top_file: None,
    };
    for pair in request.renames {
        progress.rename(pair).map_err(|failure| pair.locate(failure))?;
    }
    let Progress { files, scripts, notes, first_top_file, .. } = progress;
    let (files, origins) = files.finish();
    let paths = files.iter().map(|file| &file.path).chain(&scripts);
    let folder = common_folder(&first_top_file.unwrap_or_default(), paths);
    Ok(PreparedRename { files, origins, scripts, notes, folder })
}

/// What the renames so far have done.
struct Progress<'a> {
    loader: &'a Loader,
    request: RenameRequest<'a>,
    /// Where the library is now.
    package: PathBuf,
    files: PendingFiles,
    scripts: Vec<PathBuf>,
    changes: Vec<NameChange>,
    notes: Vec<Diagnostic>,
    first_top_file: Option<PathBuf>,
}

impl Progress<'_> {
    fn options(&self) -> Options {
        let paths = std::iter::once(&self.package).chain(self.request.also).cloned().collect();
        Options { paths, ..self.loader.options.clone() }
    }

    fn rename(&mut self, pair: &NamePair) -> Result<(), Failure> {
        let mut library = LoadedPackage::load(self.files.storage(&self.loader.storage), self.options())?;
        if library.top().is_partial {
            return Err(Refusal::PartOfLibrary(library.name()).into());
        }
        find_models_of_companions(&library.db, &mut library.inputs, override_files);
        self.first_top_file.get_or_insert_with(|| library.install.path.to_path_buf());
        let Some(mut accepted) = classify::classify(&library, pair, &self.changes)? else { return Ok(()) };
        self.notes.append(&mut accepted.notes);
        let name_edits = name_edits::edit_names(&mut library, &accepted)?;

        let mut files = ChangedFiles::new(&library.db);
        for FileEdits { path, edits } in name_edits {
            files.edit(&path, &edits)?;
        }
        // The rules are added before anything moves, because a script may be in a folder that moves.
        if self.scripts.is_empty() {
            let Scripts { paths, notes } = scripts::choose_scripts(&library, self.request.script, &accepted.asked)?;
            self.scripts = paths;
            self.notes.extend(notes);
        }
        for rename in accepted.renames.iter().filter_map(|rename| rename.inside(library.name())) {
            scripts::add_rename(&library, &mut files, &self.scripts, &rename)?;
        }
        let changes = accepted.name_changes();
        for change in &changes {
            self.notes.extend(relocate::relocate(&library, &mut files, change)?);
        }
        links::update_links(&library, &mut files, &changes)?;
        self.notes.extend(leftovers::list_leftovers(&library, &files, &changes));

        self.scripts = self.scripts.iter().map(|script| files.new_path_of(script).to_owned()).collect();
        if accepted.asked.is_of_library() {
            let top_file = files.new_path_of(&library.install.path);
            self.package = moconv_files::package_folder(top_file).unwrap_or(top_file).to_owned();
        }
        let origins = files.origins().clone();
        let replacements = files.into_replacements()?;
        for file in &replacements {
            library.check_writable(&file.path)?;
        }
        let changed = replacements.iter().map(|file| file.path.clone()).collect();
        self.files.add(&library, replacements, &origins);
        let after = LoadedPackage::load_on_demand(self.files.storage(&self.loader.storage), self.options())?;
        recheck::check_result(&library, &after, &accepted.asked, &changed, &origins)?;
        self.changes.extend(changes);
        // Freeing a database takes long, so another thread does it.
        rayon::spawn(move || drop((library, after)));
        Ok(())
    }
}

/// The innermost folder that holds the top file of the library and all of `paths`.
fn common_folder<'p>(top_file: &Path, paths: impl Iterator<Item = &'p PathBuf> + Clone) -> PathBuf {
    let own_folder = top_file.parent().unwrap_or(Path::new(""));
    let holds_all = |folder: &&Path| paths.clone().all(|path| path.starts_with(folder));
    own_folder.ancestors().find(holds_all).unwrap_or(own_folder).to_owned()
}
