//! The result for each project, which sums up the results of its files.

use la_arena::ArenaMap;
use moconv_parser::Symbol;
use moconv_project::{Inputs, ProjectId};

use crate::outcome::FileResult;

/// It has an entry for every project.
pub(super) type ProjectResults = ArenaMap<ProjectId, ProjectResult>;

/// The lists are as in [`FileResult`]. They hold each name once, in the order of the files.
#[derive(Default)]
pub(super) struct ProjectResult {
    pub(super) libraries: Vec<Symbol>,
    pub(super) gained_libraries: Vec<Symbol>,
    pub(super) unknown_names: Vec<Symbol>,
    pub(super) has_skipped_files: bool,
}

/// `results` has one entry for each input file.
pub(super) fn project_results(inputs: &Inputs, results: &[&FileResult]) -> ProjectResults {
    let mut projects: ProjectResults = inputs.projects.iter().map(|(id, _)| (id, ProjectResult::default())).collect();
    for (file, result) in inputs.files.iter().zip(results) {
        let Some(id) = file.project else { continue };
        let project = &mut projects[id];
        add_new_names(&mut project.libraries, &result.libraries);
        add_new_names(&mut project.gained_libraries, &result.gained_libraries);
        add_new_names(&mut project.unknown_names, &result.unknown_names);
        project.has_skipped_files |= result.is_skipped;
    }
    projects
}

fn add_new_names(known: &mut Vec<Symbol>, names: &[String]) {
    for name in names.iter().map(|name| Symbol::new(name)) {
        if !known.contains(&name) {
            known.push(name);
        }
    }
}
