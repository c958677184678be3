//! Completes the projects that the search has found, from the content of their top files.

use std::path::Path;
use std::sync::Arc;

use moconv_files::is_package_file;
use moconv_rules::Manifest;
use moconv_source::{parse, stored_text};

use super::model::{Inputs, ProjectId, TopLevelClass};
use crate::db::{Db, parallel_map};

/// Fills in the classes and the `within` clause of each project.
pub(super) fn read_top_files(db: &dyn Db, inputs: &mut Inputs) {
    let paths: Vec<Arc<Path>> = inputs.projects.values().map(|project| project.path.clone()).collect();
    let contents = parallel_map(db, &paths, |db, path| {
        let text = stored_text(db, path);
        let file = parse(db, text);
        let classes = file
            .top_level()
            .map(|class| TopLevelClass { name: class.name, manifest: Manifest::read(&class.tree, text.source(db)) });
        (classes.collect(), file.within.as_ref().map(|(within, _)| within.clone()).unwrap_or_default())
    });
    for (project, (classes, within)) in inputs.projects.values_mut().zip(contents) {
        project.classes = classes;
        project.within = within;
    }
}

/// A file whose `within` clause names another project uses the libraries of that project.
pub(super) fn find_hosts_by_name(inputs: &mut Inputs) {
    let mut by_name = inputs.projects_by_name();
    for candidates in by_name.values_mut() {
        candidates.retain(|&id| inputs.projects[id].host.is_none());
    }
    let ids: Vec<ProjectId> = inputs.projects.iter().map(|(id, _)| id).collect();
    for id in ids {
        let project = &inputs.projects[id];
        if project.host.is_none()
            && let Some(candidates) = by_name.get(&project.within.head())
        {
            inputs.projects[id].host = inputs.nearest(id, candidates).first().copied();
        }
    }
}

/// A file that is a member of a package through a link uses the libraries of that package at its real path too.
pub(super) fn find_hosts_by_link(inputs: &mut Inputs) {
    let members = inputs.files.iter().filter(|file| file.linked.is_some() && file.is_member());
    let pairs: Vec<(ProjectId, ProjectId)> = members
        .filter_map(|member| Some((inputs.files[inputs.position_of(member.real_path())?].project?, member.project?)))
        .collect();
    for (real, host) in pairs {
        if inputs.projects[real].host.is_none() && inputs.projects[host].host.is_none() && real != host {
            let is_single_file = !is_package_file(&inputs.projects[real].path);
            inputs.projects[real].host = is_single_file.then_some(host);
        }
    }
}
