//! Says for each top-level class whether it is converted, and if not, why.

use std::collections::BTreeMap;
use std::sync::Arc;

use moconv_diagnostics::Diagnostic;
use moconv_project::{ProjectId, StayReason};

use crate::outcome::{ClassResult, ClassStatus, FileResult};
use crate::run::Run;

/// `results` has one entry for each input file. A file that follows the annotation of a package counts as a part of it.
pub(super) fn class_results(run: Run<'_>, results: &[Arc<FileResult>]) -> Vec<ClassResult> {
    if !run.options.mode.converts() {
        return Vec::new();
    }
    let mut classes: BTreeMap<ProjectId, ClassResult> = BTreeMap::new();
    for (file, result) in run.inputs.files.iter().zip(results) {
        let Some(id) = file.project else { continue };
        let owner = run.inputs.version_givers(id).last().unwrap_or(id);
        let class = classes.entry(owner).or_insert_with(|| before_its_files(run, owner));
        if !result.edits.is_empty() {
            class.status = ClassStatus::Converted;
        }
        // With `--keep-going`, a class in a single file is skipped like a member of a package.
        let error = result.diagnostics.iter().find(|it| it.is_error() && result.is_skipped);
        if let (Some(error), true) = (error, run.inputs.projects[owner].place() == &*file.path) {
            class.status = ClassStatus::Stays;
            class.reasons.push(skipped(error));
        }
    }
    let mut classes: Vec<ClassResult> = classes.into_values().collect();
    classes.sort_by(|a, b| moconv_files::path_order(&a.path, &b.path));
    classes
}

fn before_its_files(run: Run<'_>, id: ProjectId) -> ClassResult {
    let project = &run.inputs.projects[id];
    let obstacles = run.selection.obstacles.iter().filter(|obstacle| obstacle.project == id);
    let mut reasons: Vec<StayReason> = obstacles.map(|obstacle| obstacle.reason.clone()).collect();
    let mut status = ClassStatus::Unchanged;
    if let Some(staying) = run.selection.staying.get(&id) {
        status = ClassStatus::Stays;
        if !reasons.contains(&staying.reason) {
            reasons.push(staying.reason.clone());
        }
    }
    ClassResult { name: project.shown_name().to_string(), path: project.place().to_owned(), status, reasons }
}

fn skipped(error: &Diagnostic) -> StayReason {
    StayReason { cause: error.message.clone(), cure: error.code.cure().into() }
}
