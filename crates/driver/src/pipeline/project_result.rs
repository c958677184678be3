//! The result for each project, which sums up the results of its files.

use la_arena::ArenaMap;
use moconv_parser::Symbol;
use moconv_project::{InputFile, Inputs, ProjectId};
use rustc_hash::FxHashSet;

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
    pub(super) has_missing_names: bool,
}

pub(super) fn project_results<'r>(
    inputs: &Inputs,
    results: impl Iterator<Item = (&'r InputFile, &'r FileResult)>,
) -> ProjectResults {
    let mut projects: ProjectResults = inputs.projects.iter().map(|(id, _)| (id, ProjectResult::default())).collect();
    for (file, result) in results {
        let Some(id) = file.project else { continue };
        let project = &mut projects[id];
        project.libraries.extend(symbols(&result.libraries));
        project.gained_libraries.extend(symbols(&result.gained_libraries));
        project.unknown_names.extend(symbols(&result.unknown_names));
        project.has_skipped_files |= result.is_skipped;
        project.has_missing_names |= result.has_missing_names;
    }
    for project in projects.values_mut() {
        for names in [&mut project.libraries, &mut project.gained_libraries, &mut project.unknown_names] {
            let mut seen = FxHashSet::default();
            names.retain(|&name| seen.insert(name));
        }
    }
    projects
}

fn symbols(names: &[String]) -> impl Iterator<Item = Symbol> {
    names.iter().map(|name| Symbol::new(name))
}
