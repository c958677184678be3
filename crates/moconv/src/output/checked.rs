//! The sentences that say what a conversion has checked, and what the user must simulate again.

use std::collections::BTreeSet;

use moconv_diagnostics::{Code, Diagnostic};
use moconv_driver::Upgraded;
use moconv_project::Mode;

use crate::output::words::counted;
use crate::results::Results;

/// Says for which libraries the old version was compared, and how to get that for the others.
pub(super) fn what_was_checked(results: &Results<'_>) -> Vec<String> {
    let (compared, others): (Vec<&Upgraded>, Vec<&Upgraded>) =
        results.upgrades.iter().partition(|it| it.compared_with.is_some());
    let mut lines = Vec::new();
    if !compared.is_empty() {
        let versions = listed(compared.iter().map(|it| match it.compared_with.as_deref().unwrap_or_default() {
            version if version == it.from => format!("{} {version}", it.library),
            version => format!("{} {version} (in place of {})", it.library, it.from),
        }));
        lines.push(format!("Checked names and meaning: the old version was compared for {versions}."));
    }
    let is_left_out = |diagnostic: &Diagnostic| diagnostic.code == Code::OldDependency;
    if !compared.is_empty() && results.diagnostics.iter().any(is_left_out) {
        lines.push("That leaves out what the models use through a library that is not converted yet.".to_owned());
    }
    if !others.is_empty() {
        let versions = listed(others.iter().map(|it| format!("{} {}", it.library, it.from)));
        let scope = if compared.is_empty() { "" } else { " for the others" };
        lines.push(format!(
            "Checked names only{scope}. To compare defaults, units and equations too, get {versions} with --fetch \
             or -L."
        ));
    } else if compared.is_empty() {
        lines
            .push("Checked names only. Meaning is compared in the run that takes a model to a new version.".to_owned());
    }
    lines
}

fn listed(items: impl Iterator<Item = String>) -> String {
    let mut distinct: Vec<String> = Vec::new();
    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct.join(", ")
}

/// A later run has nothing to convert, so `--keep-defaults` comes too late after a run in place.
pub(super) fn how_to_keep_defaults(results: &Results<'_>, mode: &Mode) -> Option<String> {
    let can_be_kept =
        |it: &Diagnostic| matches!(it.code, Code::OtherDefault | Code::DisabledConnector) && it.fix.is_some();
    (*mode == Mode::InPlace && !results.keeps_defaults && results.diagnostics.iter().any(can_be_kept))
        .then(|| "To have the old defaults written for you, undo this run and convert with --keep-defaults.".to_owned())
}

/// Counts the library classes with other equations. It is `None` if none is reported.
pub(super) fn changed_classes(results: &Results<'_>) -> Option<String> {
    let count = Some(results.changed_classes.len()).filter(|&count| count > 0)?;
    let notes = results.diagnostics.iter().filter(|diagnostic| diagnostic.code == Code::OtherEquations);
    let files: BTreeSet<_> = notes.filter_map(|note| Some(note.location.as_ref()?.path.as_os_str())).collect();
    if files.is_empty() {
        return None;
    }
    let (classes, verb) = (counted(count, "library class"), if count == 1 { "computes" } else { "compute" });
    let files = counted(files.len(), "file");
    Some(format!(
        "{classes} in use {verb} something else now: simulate the models in {files} again, and those built on them."
    ))
}
