//! Runs the checks that compare a file with the folders around it: its place, its resources and its `package.order`.
//!
//! The result of a file holds only what its text says, so the cache can keep it. The folders are read in every run.

use std::cell::LazyCell;
use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::Diagnostic;
use moconv_parser::{Symbol, TextRange};
use moconv_project::{Db, InputFile, ProjectId, is_ignored_folder, parallel_map};
use moconv_resolve::{Lookup, Resolver};
use moconv_source::{FileId, Text};
use moconv_verify::{
    Completeness, FilePlace, Resources, check_package_folder, check_storage, declared_members, outputs_by_type,
    resource_links,
};
use rustc_hash::FxHashMap;

use super::file_conversion::{FileConversion, PendingPlace};
use crate::outcome::FileResult;
use crate::run::Run;

/// `text` is the file after all steps. A conversion checks only the links into the libraries that it upgrades.
pub(super) fn note_file(
    db: &dyn Db,
    run: Run<'_>,
    project: ProjectId,
    text: Text,
    conversion: &mut FileConversion<'_>,
) {
    let file = conversion.file;
    let result = &mut conversion.result;
    if run.options.mode.converts() {
        let upgraded = run.selection.upgrades_of(project).filter_map(|upgrade| run.selection.library_of(upgrade));
        let names: Vec<&str> = upgraded.map(|library| library.name.as_str()).collect();
        let is_linked = |name: &&str| memchr::memmem::find(text.source(db).as_bytes(), format!("/{name}").as_bytes());
        if names.iter().any(|name| is_linked(name).is_some()) {
            result.resource_links = resource_links(db, text);
            result.resource_links.retain(|link| names.contains(&link.library()));
        }
        return;
    }
    result.resource_links = resource_links(db, text);
    result.declared_members = text.package_folder(db).map(|_| declared_members(db, text));
    if let Some(package) = run.inputs.package_of(file) {
        result.diagnostics.extend(check_storage(db, text, &FilePlace::Member(package, file.stem())));
    } else if !run.inputs.is_resource(project) {
        let project = &run.inputs.projects[project];
        let resolver = project.package(db, run.schedule.final_packages).map(|package| Resolver::new(db, package));
        let is_lost = !project.within.is_empty()
            && resolver.is_some_and(|it| it.global(&project.within).result == Lookup::Absent);
        let place = if is_lost { FilePlace::WithoutPackage } else { FilePlace::TopLevel };
        result.diagnostics.extend(check_storage(db, text, &place));
    }
}

/// Adds the findings to `results`, which has one entry for each of `files`.
pub(super) fn check_folders(db: &dyn Db, run: Run<'_>, files: &[&InputFile], results: &mut [Arc<FileResult>]) {
    let rows = files.iter().zip(&*results).enumerate();
    let packages: Vec<_> =
        rows.filter_map(|(at, (file, it))| Some((at, file, it.declared_members.as_ref()?))).collect();
    let of_packages = parallel_map(db, &packages, |db, &(position, file, declared)| {
        let folder = file.path.parent().map(|folder| db.files().folder(db, folder));
        (position, folder.map(|folder| check_package_folder(db, folder, declared)).unwrap_or_default())
    });
    for (position, warnings) in of_packages.into_iter().filter(|(_, warnings)| !warnings.is_empty()) {
        Arc::make_mut(&mut results[position]).diagnostics.extend(warnings);
    }

    let mut libraries = Libraries { db, run, top_files: FxHashMap::default(), resources: FxHashMap::default() };
    for (file, result) in files.iter().zip(results) {
        let warnings = libraries.check_links(file, result);
        if warnings.is_empty() {
            continue;
        }
        let mut conversion = FileConversion::new(file, FileResult::clone(result));
        for warning in warnings {
            conversion.report(run.schedule.final_version(), warning.map_locations(|it| Some(PendingPlace::Range(it))));
        }
        *result = Arc::new(conversion.finish(db, &run.options.mode));
    }
}

/// The values in a file whose type says that they name an output.
fn typed_outputs(db: &dyn Db, run: Run<'_>, file: &InputFile, project: ProjectId) -> Option<Vec<TextRange>> {
    let project = &run.inputs.projects[project];
    let resolver = Resolver::new(db, project.package(db, run.schedule.final_packages)?);
    let (_, classes) = file.classes(db, run.schedule.final_packages, project)?;
    Some(classes.into_iter().flat_map(|class| outputs_by_type(resolver, class)).collect())
}

/// The libraries that links lead into.
struct Libraries<'db> {
    db: &'db dyn Db,
    run: Run<'db>,
    /// What a top-level name denotes in each project. It is `None` for a library that is not installed.
    top_files: FxHashMap<(ProjectId, Symbol), Option<FileId>>,
    resources: FxHashMap<FileId, Resources<'db>>,
}

impl<'db> Libraries<'db> {
    fn check_links(&mut self, file: &InputFile, result: &FileResult) -> Vec<Diagnostic<TextRange>> {
        let Some(project) = file.project else { return Vec::new() };
        let Self { db, run, .. } = *self;
        let is_generated = |folder: &Path| run.inputs.paths.iter().any(|start| is_ignored_folder(db, start, folder));
        let links = result.resource_links.iter();
        let outputs = LazyCell::new(|| typed_outputs(db, run, file, project).unwrap_or_default());
        links
            .filter_map(|link| {
                let warning = self.resources_of(project, Symbol::new(link.library()))?.check(link, is_generated)?;
                // The types are looked up last, because that needs the syntax of the file.
                (!outputs.iter().any(|output| output.contains_range(link.range))).then_some(warning)
            })
            .collect()
    }

    fn resources_of(&mut self, project: ProjectId, name: Symbol) -> Option<&Resources<'db>> {
        let Self { db, run, .. } = *self;
        // A link may have the name of its own library in another letter case.
        let own = run.inputs.projects[project].name();
        let name = own.filter(|own| own.as_str().eq_ignore_ascii_case(name.as_str())).unwrap_or(name);
        let top_file = (*self.top_files.entry((project, name)).or_insert_with(|| {
            let package = run.inputs.projects[project].package(db, run.schedule.final_packages)?;
            Resolver::new(db, package).global(&[name]).class().found()?.file(db)
        }))?;
        let folder = db.files().path(top_file).parent()?;
        Some(self.resources.entry(top_file).or_insert_with(|| {
            let is_own = run.inputs.is_project_file(top_file);
            Resources::new(db, name, folder, if is_own { Completeness::Complete } else { Completeness::Unknown })
        }))
    }
}
