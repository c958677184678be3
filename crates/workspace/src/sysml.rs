//! Reads and writes the files of a translation to or from SysML.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_files::{Disk, PACKAGE_FILE};
use moconv_resolve::Resolver;
pub use moconv_sysml::Dialect;
use moconv_sysml::{ExportedModel, MAX_MODEL_SIZE, export_class, import_bytes, write_profile};
use rayon::prelude::*;

use crate::opened::LoadedPackage;
use crate::options::{Options, Task};
use crate::outcome::Failure;
use crate::session::Session;

/// What was translated.
pub struct Translated {
    pub classes: usize,
    pub library_classes: usize,
    /// The files and folders that were written.
    pub written: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

fn unwritable(path: &Path, error: &std::io::Error) -> Failure {
    vec![Diagnostic::new(Code::WriteFailed, format!("cannot write `{}`: {error}", path.display()))]
}

/// Writes the one path of `options` as XMI to `output`, and the profile beside it.
pub fn export(options: Options, output: &Path, dialect: Dialect) -> Result<Translated, Failure> {
    if let Some(end) =
        output.extension().filter(|it| ["mo", "mos", "mdzip"].iter().any(|end| it.eq_ignore_ascii_case(end)))
    {
        return Err(vec![
            Diagnostic::new(Code::Usage, format!("the export is plain XMI, which a .{} file is not", end.display()))
                .help("give -o a .uml or .xmi file"),
        ]);
    }
    let opened = LoadedPackage::new(Arc::new(Disk), options)?;
    let classes = opened.map_models(|db, _, classes| {
        classes.into_iter().filter_map(|class| export_class(db, class)).collect::<Vec<_>>()
    });
    let model =
        ExportedModel::new(Resolver::new(&opened.db, opened.root(&opened.db)), classes.into_iter().flatten().collect());
    let (name, definition) = (dialect.profile_file_name(), write_profile(dialect));
    let files = [(output.with_file_name(name), definition), (output.to_owned(), model.to_xmi(dialect))];
    for (path, text) in &files {
        // Whole or not at all, so that an earlier export outlives a full disk.
        let partial = path.with_added_extension("partial");
        let written = path
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&partial, text))
            .and_then(|()| fs::rename(&partial, path));
        written.inspect_err(|_| drop(fs::remove_file(&partial))).map_err(|error| unwritable(path, &error))?;
    }
    let (classes, library_classes) = (model.user_class_count, model.library_class_count);
    let mut diagnostics = [opened.notes(), &strays(&opened), &model.violations].concat();
    for note in diagnostics.iter_mut().filter(|it| it.code == Code::LibraryNotFound) {
        note.message = note
            .message
            .to_string()
            .replace("names in it are neither converted nor checked", "its classes appear by name only")
            .into();
    }
    Ok(Translated {
        classes,
        library_classes,
        written: files.into_iter().rev().map(|(path, _)| path).collect(),
        diagnostics,
    })
}

/// A warning for each folder whose classes say that they belong to the package, though it has no `package.mo`.
fn strays(opened: &LoadedPackage) -> Vec<Diagnostic> {
    let strays = opened.inputs.projects.iter().filter(|it| it.host.is_some() && it.within.head() == opened.name());
    let folders: BTreeSet<&Path> =
        strays.filter_map(|it| it.path.ancestors().nth(1 + usize::from(it.path.ends_with(PACKAGE_FILE)))).collect();
    let warning =
        |folder: &Path| format!("the classes in `{}` are left out: the folder is no package", folder.display());
    folders.into_iter().map(|folder| Diagnostic::new(Code::NoCounterpart, warning(folder))).collect()
}

/// The names in imported code that lead nowhere, but for those of libraries.
fn stale_names(tops: &[PathBuf], outside: &[String]) -> Vec<Diagnostic> {
    let options = Options { paths: tops.to_vec(), ..Options::default() };
    let outcome = Session::new(Arc::new(Disk), options, Task::Check, false).run().unwrap_or_default();
    let is_stale = |it: &Diagnostic| {
        it.code == Code::UnresolvedName
            && !outside.iter().any(|name| it.message.to_string() == format!("cannot find `{name}`"))
    };
    let help = vec!["what it named may have been removed or renamed on the SysML side".into()];
    outcome
        .diagnostics
        .into_iter()
        .filter(is_stale)
        .map(|it| Diagnostic { severity: Severity::Warning, help: help.clone(), ..it })
        .collect()
}

/// Writes the Modelica of a SysML file into `folder`. Nothing is overwritten.
pub fn import(input: &Path, folder: &Path) -> Result<Translated, Failure> {
    let refused = |code, reason: &dyn std::fmt::Display| {
        vec![Diagnostic::new(code, format!("cannot import `{}`: {reason}", input.display()))]
    };
    let metadata = input.metadata().map_err(|error| refused(Code::Unreadable, &error))?;
    if !metadata.is_file() || metadata.len() > MAX_MODEL_SIZE {
        return Err(refused(
            Code::Unreadable,
            &format!("it is no file, or larger than the limit of {} MiB", MAX_MODEL_SIZE >> 20),
        ));
    }
    let bytes = fs::read(input).map_err(|error| refused(Code::Unreadable, &error))?;
    let imported = import_bytes(bytes).map_err(|reason| refused(Code::BadModel, &reason))?;
    let mut tops: Vec<PathBuf> =
        imported.files.iter().filter_map(|(path, _)| Some(folder.join(path.iter().next()?))).collect();
    tops.dedup();
    if let Some(taken) = tops.iter().find(|top| top.symlink_metadata().is_ok()) {
        let error = Diagnostic::new(Code::Usage, format!("`{}` exists, and is not overwritten", taken.display()));
        return Err(vec![error.help("give -o another folder")]);
    }
    let write = |(path, text): &(PathBuf, String)| {
        let path = folder.join(path);
        let file = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::File::create_new(&path));
        file.and_then(|mut file| std::io::Write::write_all(&mut file, text.as_bytes()))
            .map_err(|error| unwritable(&path, &error))
    };
    let take_back =
        |_: &Failure| tops.iter().for_each(|top| drop(fs::remove_dir_all(top).or_else(|_| fs::remove_file(top))));
    imported.files.par_iter().try_for_each(write).inspect_err(take_back)?;
    let stale = if imported.needs_name_check { stale_names(&tops, &imported.outside_names) } else { Vec::new() };
    Ok(Translated {
        classes: imported.class_count,
        library_classes: 0,
        written: tops,
        diagnostics: [imported.diagnostics, stale].concat(),
    })
}
