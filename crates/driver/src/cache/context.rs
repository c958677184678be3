//! What the results of a run depend on besides the text of the input files. If any of it changes, nothing is reused.

use std::ffi::OsStr;
use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use moconv_files::{EntryKind, FileKind, is_order_file};
use moconv_project::{Db, is_package, parallel_map};
use moconv_rules::Version;
use moconv_source::stored_text;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3;

use super::observed::Observed;
use crate::reach::{FileNames, NameHash};
use crate::run::Run;

/// A hash of what concerns every file: the projects with their annotations and upgrades, the installed libraries and
/// the histories.
pub(super) fn setup_hash(db: &dyn Db, run: Run<'_>) -> u64 {
    let mut hasher = Xxh3::new();
    for project in run.inputs.projects.values() {
        (&project.path, project.within.to_string(), project.host, project.is_partial).hash(&mut hasher);
        for class in &project.classes {
            let manifest = &class.manifest;
            (class.name.as_str(), manifest.version.as_ref().map(Version::as_str), manifest.uses.len())
                .hash(&mut hasher);
            for used in &manifest.uses {
                (used.library.as_str(), used.version.as_ref().map(Version::as_str)).hash(&mut hasher);
            }
        }
    }
    // These depend on the text of any file: on its names, on its `uses` annotation, and on whether it is broken.
    for upgrade in run.selection.upgrades.values() {
        let start = upgrade.start.as_ref().map(|start| (start.library, start.version.as_str(), start.source));
        (upgrade.project, start, upgrade.inner_starts.len()).hash(&mut hasher);
        for inner in &upgrade.inner_starts {
            (db.files().path(inner.file), inner.class, inner.version.as_str()).hash(&mut hasher);
        }
    }
    for obstacle in &run.selection.obstacles {
        (obstacle.project, obstacle.library).hash(&mut hasher);
    }
    run.selection.staying.keys().collect::<Vec<_>>().hash(&mut hasher);
    run.selection.libraries.values().map(|library| library.name.as_str()).collect::<Vec<_>>().hash(&mut hasher);
    for step in run.selection.input_libraries.iter().flat_map(|library| &library.steps) {
        (step.from.as_str(), step.to.as_str(), &step.source).hash(&mut hasher);
    }
    for (name, path) in run.selection.catalog.candidates() {
        (name.as_str(), path).hash(&mut hasher);
    }
    for history in run.histories.contents() {
        history.hash(&mut hasher);
    }
    run.histories.missing_files(&**db.files().storage()).hash(&mut hasher);
    // Lookup sees these, but no model among the inputs stands for them.
    run.inputs.unfollowed_links.hash(&mut hasher);
    run.inputs.listing_errors.hash(&mut hasher);
    for file in run.inputs.files.iter().filter(|file| file.kind == FileKind::Encrypted || file.linked.is_some()) {
        (&file.path, file.real_path()).hash(&mut hasher);
    }
    hasher.finish()
}

/// The files and folders that the database has read, and that are neither inputs nor in `context` yet.
pub(super) fn new_context_paths(db: &dyn Db, run: Run<'_>, context: &[Observed]) -> Vec<(Arc<Path>, EntryKind)> {
    // A file that holds rules or steps concerns every file, even if it is an input itself.
    let mut rule_files = db.registry().script_files();
    rule_files.extend(run.selection.libraries.values().map(|library| library.chosen.file));
    let inputs = run.inputs.files.iter().filter(|file| !rule_files.contains(&file.file)).map(|file| &file.path);
    let known = inputs.chain(&run.inputs.folders).chain(context.iter().map(|observed| &observed.path));
    let known: FxHashSet<&OsStr> = known.map(|path| path.as_os_str()).collect();

    // A folder above the inputs is listed only to see whether it is a package. What else it holds does not matter.
    let is_plain_folder_above =
        |folder: &Path| run.inputs.paths.iter().any(|input| input.starts_with(folder)) && !is_package(db, folder);
    // No stored result depends on a `package.order`.
    let files =
        db.files().read_files().into_iter().filter(|path| !known.contains(path.as_os_str()) && !is_order_file(path));
    let mut folders = db.files().listed_folders();
    folders.retain(|path| !known.contains(path.as_os_str()) && !is_plain_folder_above(path));
    let folders = folders.into_iter().map(|path| (path, EntryKind::Folder));
    files.map(|path| (path, EntryKind::File)).chain(folders).collect()
}

/// Whether a model among `paths`, which are no inputs, may use a class of the inputs.
///
/// The rest of a package can reach a given part by any name. A library can reach a package only by its top-level name.
pub(super) fn may_use_inputs(db: &dyn Db, run: Run<'_>, paths: &[(Arc<Path>, EntryKind)]) -> bool {
    if run.inputs.projects.values().any(|project| project.is_partial) || !run.inputs.unfollowed_links.is_empty() {
        return true;
    }
    let unhosted = run.inputs.projects.values().filter(|project| project.host.is_none());
    let names: FxHashSet<NameHash> =
        unhosted.flat_map(|it| &it.classes).map(|class| NameHash::of(class.name)).collect();
    let uses_input = parallel_map(db, paths, |db, (path, kind)| {
        let is_model = *kind == EntryKind::File && FileKind::of(path) == Some(FileKind::Model);
        is_model && FileNames::of(db, stored_text(db, path), &[]).has_any_of(&names)
    });
    uses_input.contains(&true)
}
