//! Finds the version of a library that the user has stated for a project, on the command line or in `uses` annotations.

use moconv_rules::{Use, Version};

use super::selection::StartSource;
use crate::inputs::{Inputs, Project, ProjectId};
use crate::libraries::Library;
use crate::options::{Options, version_for};

/// The version from `--from`, from the nearest `uses` annotation, or else from the classes further in.
pub(super) fn start_of(
    options: &Options,
    inputs: &Inputs,
    project: ProjectId,
    library: &Library,
) -> Option<(Version, StartSource)> {
    if let Some(given) = version_for(&options.from, library.name) {
        return Some((given, StartSource::Given));
    }
    let with_hosts = || inputs.with_hosts(project).map(|id| &inputs.projects[id]);
    let own_uses =
        |project: &Project| stated_versions(project.classes.iter().take(1).flat_map(|it| &it.manifest.uses), library);
    let inner_uses = |project: &Project| stated_versions(project.all_uses(), library);
    let versions = with_hosts().map(own_uses).chain(with_hosts().map(inner_uses)).find(|it| !it.is_empty())?;
    Some((agreed_version(versions, library)?, StartSource::Stated))
}

/// The versions that these entries give for a library. OpenModelica writes `default`, which says nothing.
pub(super) fn stated_versions<'u>(uses: impl IntoIterator<Item = &'u Use>, library: &Library) -> Vec<Version> {
    let versions = uses.into_iter().filter(|used| used.library == library.name).filter_map(|used| used.version.clone());
    versions.filter(|version| version.as_str() != "default" && !version.as_str().is_empty()).collect()
}

/// The newest of several versions, if the same scripts lead on from all of them.
pub(super) fn agreed_version(versions: Vec<Version>, library: &Library) -> Option<Version> {
    let scripts = |version: &Version| {
        let route = library.route_from(version)?;
        Some(route.into_iter().filter_map(|step| step.source.as_ref()).collect::<Vec<_>>())
    };
    let newest = versions.iter().max()?;
    versions.iter().all(|other| other == newest || scripts(other) == scripts(newest)).then(|| newest.clone())
}
