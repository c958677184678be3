//! Finds what a check of all inputs would report in a few of them, and reads little else.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::Diagnostic;
use moconv_files::{FileKind, is_package_file};
use moconv_parser::{Symbol, has_identifier};
use moconv_project::{Db, InputFile, ProjectId, parallel_map};
use moconv_source::{FileId, TextVersion, parse};
use moconv_verify::declared_members;
use rustc_hash::FxHashMap;

use super::file_conversion::FileConversion;
use super::project_result::project_results;
use super::{admit, check, lints, missing_uses, namesakes, summary};
use crate::outcome::FileResult;
use crate::run::Run;

/// For each file that has been searched, the libraries that its text spells and that `uses` does not list.
pub(crate) type LibraryMentions = FxHashMap<FileId, Vec<Symbol>>;

/// The findings about the run as a whole, and those in `files`. There may be findings in other files among them.
pub(crate) fn check_files(
    db: &dyn Db,
    run: Run<'_>,
    files: &[&InputFile],
    mentions: &mut LibraryMentions,
) -> Vec<Diagnostic> {
    let mut results = parallel_map(db, files, |db, file| Arc::new(check_file(db, run, file)));
    let projects = project_results(run.inputs, files.iter().copied().zip(results.iter().map(|it| &**it)));
    let mut notes = namesakes::find_ties(run.inputs, &projects);
    for file in files {
        if let Some(project) = file.project.filter(|&it| run.inputs.projects[it].file == file.file) {
            notes.extend(check_uses(db, run, project, mentions));
        }
    }

    // A class that `package.order` lacks is reported in its own file, by the check of the package around it.
    let mut with_packages = files.to_vec();
    for package in files.iter().filter_map(|file| file.enclosing.last()) {
        let text = db.files().text(db, package.file, TextVersion::STORED);
        if let Some(file) = input_at(run, text.path(db))
            && with_packages.iter().all(|known| known.file != file.file)
            && parse(db, text).errors.is_empty()
            && !parse(db, text).classes.is_empty()
        {
            with_packages.push(file);
            let declared_members = is_package_file(&file.path).then(|| declared_members(db, text));
            results.push(Arc::new(FileResult { declared_members, ..FileResult::default() }));
        }
    }
    lints::check_folders(db, run, &with_packages, &mut results);

    let mut diagnostics = summary::run_diagnostics(run, notes, &results);
    // A check reports a damaged library class at its first use. Here each file counts as the first.
    diagnostics.extend(results.chunks(1).flat_map(summary::file_diagnostics));
    diagnostics
}

fn input_at<'r>(run: Run<'r>, path: &Path) -> Option<&'r InputFile> {
    Some(&run.inputs.files[run.inputs.position_of(path)?])
}

fn check_file(db: &dyn Db, run: Run<'_>, file: &InputFile) -> FileResult {
    let mut conversion = FileConversion::new(file, FileResult::default());
    conversion.record_preflight(admit(db, run, file));
    check::check_file(db, run, &mut conversion);
    conversion.finish(db, &run.options.mode)
}

/// Looks names up only in files that spell an unlisted library, and only until one of them is found to use it.
fn check_uses(db: &dyn Db, run: Run<'_>, id: ProjectId, mentions: &mut LibraryMentions) -> Vec<Diagnostic> {
    let project = &run.inputs.projects[id];
    let files: Vec<&InputFile> = run.inputs.files_of(id).filter(|file| file.kind == FileKind::Model).collect();
    let packages = run.schedule.final_packages.packages(db).iter().map(|package| package.name);
    let unlisted: Vec<Symbol> = packages.filter(|&name| missing_uses::is_unlisted(project, name)).collect();
    if unlisted.is_empty() {
        return Vec::new();
    }
    let unsearched: Vec<FileId> = files.iter().map(|file| file.file).filter(|it| !mentions.contains_key(it)).collect();
    mentions.extend(parallel_map(db, &unsearched, |db, &file| {
        let text = db.files().text(db, file, TextVersion::STORED).source(db);
        (file, unlisted.iter().copied().filter(|&name| has_identifier(text, name)).collect())
    }));

    let mut spelled: Vec<Symbol> = files.iter().flat_map(|file| &mentions[&file.file]).copied().collect();
    spelled.sort_unstable_by_key(|name| name.as_str());
    spelled.dedup();
    let is_used = |name: &String| {
        let mut spelling = files.iter().filter(|file| mentions[&file.file].iter().any(|it| it.as_str() == name));
        spelling.any(|file| check_file(db, run, file).libraries.contains(name))
    };
    let mut warnings = missing_uses::check_uses_of(db, run, project, spelled.into_iter());
    warnings.retain(|warning| warning.subject.as_ref().is_some_and(is_used));
    warnings
}
