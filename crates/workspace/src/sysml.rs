//! Reads and writes the files of a translation to or from SysML.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_resolve::Asker;
use moconv_source::{Code, Diagnostic, Disk};
pub use moconv_sysml::Dialect;
use moconv_sysml::{MAX_MODEL_SIZE, Model, export_class, profile};
use rayon::prelude::*;

use crate::opened::Opened;
use crate::options::Options;
use crate::outcome::Failure;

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
    if output.extension().is_some_and(|it| it.eq_ignore_ascii_case("mo")) {
        return Err(vec![
            Diagnostic::new(Code::Usage, format!("`{}` would not be a Modelica file", output.display()))
                .help("give -o a .uml or .xmi file"),
        ]);
    }
    let opened = Opened::new(Arc::new(Disk), options)?;
    let classes = opened.map_models(|db, _, classes| {
        classes.into_iter().filter_map(|class| export_class(db, class)).collect::<Vec<_>>()
    });
    let model = Model::new(Asker::new(&opened.db, opened.root(&opened.db)), classes.into_iter().flatten().collect());
    let (name, definition) = profile(dialect);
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
    let (classes, library_classes) = model.counts;
    let diagnostics = [opened.notes(), &model.violations].concat();
    Ok(Translated {
        classes,
        library_classes,
        written: files.into_iter().rev().map(|(path, _)| path).collect(),
        diagnostics,
    })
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
    let imported = moconv_sysml::import(bytes).map_err(|reason| refused(Code::BadModel, &reason))?;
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
    Ok(Translated { classes: imported.classes, library_classes: 0, written: tops, diagnostics: imported.diagnostics })
}
