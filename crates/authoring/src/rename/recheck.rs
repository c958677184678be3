//! Checks the inputs as they will be after a rename. This catches what the other checks of a rename do not foresee.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_files::FileKind;
use moconv_project::{InputFile, parallel_map};
use moconv_rules::Anchor;
use moconv_source::{FileId, NodeSpan, parse, stored_text};
use moconv_verify::{OlderVersion, Problem, RunFacts, check_class, read_errors};
use rustc_hash::FxHashSet;

use super::change::NameChange;
use super::refusal::Refusal;

const ERRORS_SHOWN: usize = 10;

/// Fails if `moconv check` would find more wrong names in `after` than in `before`.
///
/// It looks only at the `changed` files, and at those that have the old or the new identifier.
pub(super) fn check_result(
    before: &LoadedPackage,
    after: &LoadedPackage,
    change: &NameChange,
    changed: &FxHashSet<PathBuf>,
) -> Result<(), Failure> {
    let concerned = before.map_inputs(|_, text| change.may_concern(text), |db, text, _| text.path(db).to_path_buf());
    let files: FxHashSet<&Path> = changed.iter().chain(&concerned).map(PathBuf::as_path).collect();
    let mut new = findings(after, &|file| files.contains(&*file.path));
    if new.is_empty() {
        return Ok(());
    }
    // Classes can leave a changed file, but they stay in any other one.
    let with_findings: FxHashSet<_> = new.iter().filter_map(|it| Some(it.location.as_ref()?.path.clone())).collect();
    let is_compared = |file: &InputFile| {
        with_findings.contains(&file.path) || (changed.contains(&*file.path) && is_moved_or_cut(after, change, file))
    };
    let old = findings(before, &is_compared);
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

fn is_moved_or_cut(after: &LoadedPackage, change: &NameChange, file: &InputFile) -> bool {
    change.is_move() || after.inputs.position_of(&file.path).is_none()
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
