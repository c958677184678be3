//! Checks the inputs as they will be after a rename. This catches what the other checks of a rename do not foresee.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_files::FileKind;
use moconv_project::{InputFile, parallel_map};
use moconv_resolve::Resolver;
use moconv_rules::Anchor;
use moconv_source::{Db, FileId, NodeSpan, parse, stored_text};
use moconv_verify::{OlderVersion, Problem, RunFacts, check_class, read_errors};
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::NameChange;
use super::refusal::Refusal;

const ERRORS_SHOWN: usize = 10;

/// Fails if `moconv check` would find more wrong names in `after` than in `before`.
///
/// It looks only at the `changed` files, and at those that have the old or the new identifier. `origins` has the old
/// path of each file that has moved, by its new path.
pub(super) fn check_result(
    before: &LoadedPackage,
    after: &LoadedPackage,
    change: &NameChange,
    changed: &FxHashSet<PathBuf>,
    origins: &FxHashMap<PathBuf, PathBuf>,
) -> Result<(), Failure> {
    let concerned = before.map_inputs(|_, text| change.may_concern(text), |db, text, _| text.path(db).to_path_buf());
    let files: FxHashSet<&Path> = changed.iter().chain(&concerned).map(PathBuf::as_path).collect();
    let mut new = findings(after, &|file| files.contains(&*file.path));
    if new.is_empty() {
        return Ok(());
    }
    // The code of these files was in the same files, in those that they have moved from, or in that of a moved class.
    let places = new.iter().filter_map(|it| Some(&*it.location.as_ref()?.path));
    let mut sources: FxHashSet<&Path> = places.map(|path| origins.get(path).map_or(path, PathBuf::as_path)).collect();
    let db = &before.db;
    let moved = Resolver::new(db, before.package(db)).global(&change.old).class().found().filter(|_| change.is_move());
    let own_file = moved.and_then(|class| class.file(db)).map(|file| &**db.files().path(file));
    let destination = Resolver::new(&after.db, after.package(&after.db)).global(&change.new).class().found();
    let new_file = destination.and_then(|class| class.file(&after.db));
    if new.iter().filter_map(|it| it.location.as_ref()).any(|it| Some(after.db.files().id(&it.path)) == new_file) {
        sources.extend(own_file);
    }
    let old = findings(before, &|file| sources.contains(&*file.path));
    if new.len() <= old.len() {
        return Ok(());
    }
    // Findings are not compared by their places, because files and lines have moved.
    let is_old = |finding: &Diagnostic| old.iter().any(|it| it.code == finding.code && it.subject == finding.subject);
    if !new.iter().all(is_old) {
        new.retain(|finding| !is_old(finding));
    }
    new.truncate(ERRORS_SHOWN);
    Err([new, Refusal::NamesWouldBreak.into()].concat())
}

fn findings(library: &LoadedPackage, is_wanted: &dyn Fn(&InputFile) -> bool) -> Vec<Diagnostic> {
    let LoadedPackage { inputs, package_set, .. } = library;
    let files: Vec<&InputFile> = inputs.files.iter().filter(|it| it.kind == FileKind::Model && is_wanted(it)).collect();
    let by_file = parallel_map(&library.db, &files, |db, file| {
        let mut found = read_errors(db, stored_text(db, &file.path));
        let project = inputs.project_of(file).filter(|_| found.is_empty());
        let Some((text, classes)) = project.and_then(|project| file.classes(db, *package_set, project)) else {
            return found;
        };
        for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
            let locate = |anchor| match anchor {
                Anchor::Code(span) => Some(text.location(db, span.range(&syntax.tree))),
                Anchor::Rule(..) => None,
            };
            let diagnostics = check_class(db, class, &NoConversion).diagnostics.into_iter();
            found.extend(diagnostics.filter(|it| it.code != Code::Obsolete).map(|it| it.map_locations(locate)));
        }
        found
    });
    by_file.into_iter().flatten().collect()
}

/// The facts of a run that has converted nothing.
struct NoConversion;

impl RunFacts for NoConversion {
    fn is_reported(&self, _: NodeSpan) -> bool {
        false
    }

    fn was_there_before(&self, _: &Problem<'_>) -> bool {
        false
    }

    fn older_versions(&self) -> &[OlderVersion] {
        &[]
    }

    fn is_input(&self, _: FileId) -> bool {
        true
    }

    fn has_libraries(&self) -> bool {
        true
    }
}
