//! The lines that end a run of `convert` or `check`.

use std::path::Path;

use moconv_diagnostics::Severity;
use moconv_driver::{ChangeRecord, NewestVersion};
use moconv_files::FileKind;
use moconv_journal::Copied;
use moconv_plan::ChangeKind;
use moconv_project::Mode;

use crate::output::words::{change_noun, counted, shortened};
use crate::output::{checked, classes};
use crate::paths::Paths;
use crate::results::Results;

const MAX_LISTED_REMOVALS: usize = 10;

/// Which changes are listed one by one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    /// The first removed modifiers. They are always listed, because each one drops a value that the user has set.
    FirstRemovals,
    AllChanges,
}

pub(crate) fn lines(results: &Results<'_>, mode: &Mode, listing: Listing, paths: &Paths) -> Vec<String> {
    let mut lines = match listing {
        Listing::FirstRemovals => list_first_removals(results, paths),
        Listing::AllChanges => results.changes().map(|change| describe(change, paths)).collect(),
    };
    lines.push(headline(results, mode));
    let counts = change_counts(results);
    if !counts.is_empty() {
        lines.push(format!("  {counts}"));
    }
    lines.extend(classes::lines(results.classes, mode, listing, paths));
    if !results.unchecked_libraries.is_empty() {
        let libraries = results.unchecked_libraries.join(", ");
        lines.push(format!("Names in these libraries were not checked, because they were not found: {libraries}."));
    }
    if mode.converts() {
        lines.extend(checked::what_was_checked(results));
    }
    lines.push(diagnostic_counts(results));
    lines.extend(checked::changed_classes(results));
    lines.extend(checked::how_to_keep_defaults(results, mode));
    if *mode == Mode::InPlace && !results.files.is_empty() {
        lines.push("To restore the files, run `moconv undo` with the same path.".to_owned());
    }
    lines
}

fn list_first_removals(results: &Results<'_>, paths: &Paths) -> Vec<String> {
    let mut removals = results.changes().filter(|change| change.kind == ChangeKind::ModifierRemoved);
    let mut lines = Vec::new();
    for removal in removals.by_ref().take(MAX_LISTED_REMOVALS) {
        lines.push(describe(removal, paths));
    }
    let unlisted = removals.count();
    if unlisted > 0 {
        lines.push(format!("Use -v to see {}.", counted(unlisted, "more removed modifier")));
    }
    lines
}

/// The place is not written as `file:line`, because editors and CI services would take the change for a problem.
fn describe(change: &ChangeRecord, paths: &Paths) -> String {
    let place = format!("{}, line {}", paths.show(&change.location.path), change.location.line);
    if change.new.is_empty() {
        format!("{place}: removed {}", on_one_line(&change.old))
    } else {
        format!("{place}: {} → {}", on_one_line(&change.old), on_one_line(&change.new))
    }
}

fn on_one_line(code: &str) -> String {
    let words: Vec<&str> = code.split_whitespace().collect();
    shortened(&words.join(" "))
}

/// What the run has done, in one sentence.
pub(super) fn headline(results: &Results<'_>, mode: &Mode) -> String {
    let all_models = counted(results.files_read, "file");
    let verb = match mode {
        Mode::Check => return format!("Checked {all_models}."),
        Mode::Preview => "Would convert",
        Mode::Copy { .. } | Mode::InPlace => "Converted",
    };
    if results.files.is_empty() {
        return format!("Nothing to convert in {all_models}.");
    }

    let count = |kind| results.files.iter().filter(|file| FileKind::of(file.path) == kind).count();
    let mut sentence = format!("{verb} {} of {all_models}", count(Some(FileKind::Model)));
    for (files, noun) in [(count(Some(FileKind::Script)), "simulation script"), (count(None), "other file")] {
        if files > 0 {
            sentence += &format!(" and {}", counted(files, noun));
        }
    }
    if !results.upgrades.is_empty() {
        let upgrades = results.upgrades.iter().map(|it| format!("{} {} → {}", it.library, it.from, it.to));
        sentence += &format!(": {}", upgrades.collect::<Vec<_>>().join(", "));
    }
    sentence + "."
}

/// For example, "2 class names, 1 import". It is empty if nothing changes.
pub(super) fn change_counts(results: &Results<'_>) -> String {
    let counts = results.change_counts().into_iter().map(|(kind, count)| counted(count, change_noun(kind)));
    counts.collect::<Vec<_>>().join(", ")
}

/// The numbers of errors, of new warnings, and of earlier faults.
pub(super) fn diagnostic_counts(results: &Results<'_>) -> String {
    let mut text = match results.count_diagnostics(Severity::Error) {
        0 if !results.changed_classes.is_empty() => "No place needs an edit by hand.".to_owned(),
        0 => "Nothing needs manual review.".to_owned(),
        1 => "1 place needs manual review.".to_owned(),
        errors => format!("{errors} places need manual review."),
    };
    // `--deny` can make such a fault an error.
    let preexisting = results.diagnostics.iter().filter(|it| it.is_preexisting && !it.is_error()).count();
    let warnings = results.count_diagnostics(Severity::Warning) - preexisting;
    if warnings > 0 {
        text += &format!(" {}.", counted(warnings, "warning"));
    }
    if preexisting > 0 {
        text += &format!(" {} from before the run.", counted(preexisting, "fault"));
    }
    text
}

/// Explains why a library was not upgraded.
pub(crate) fn newest_version_line(newest: &NewestVersion, paths: &Paths) -> String {
    let NewestVersion { library, version, path } = newest;
    let path = paths.show(path);
    format!("{library} {version} is the newest version found, in {path}. To get a newer one, use --fetch or -L.")
}

/// Says what `--out` has done in the folder `out`.
pub(crate) fn copy_line(copied: &Copied, out: &Path) -> String {
    let mut line = format!("Wrote {} in {}.", counted(copied.written, "file"), out.display());
    if copied.removed > 0 {
        line += &format!(" Removed {} that the input no longer has.", counted(copied.removed, "file"));
    }
    line
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_diagnostics::{Code, Diagnostic};
    use moconv_driver::Outcome;

    use super::*;
    use crate::test_results::{changed_file, misspelled_name, outcome, paths};

    fn check(outcome: &Outcome, mode: &Mode, listing: Listing) -> String {
        lines(&Results::of_run(outcome), mode, listing, &paths()).join("\n")
    }

    fn model_and_script() -> Outcome {
        let model = changed_file("/here/M.mo", ChangeKind::ElementName, "speed =\n    3", 2);
        let script = changed_file("/here/run.mos", ChangeKind::ResultName, "speed=3", 1);
        outcome(vec![model, script], Vec::new())
    }

    #[test]
    fn a_conversion_counts_its_changes_and_mentions_undo() {
        assert_snapshot!(check(&model_and_script(), &Mode::InPlace, Listing::FirstRemovals), @"
        Converted 1 of 3 files and 1 simulation script: Lib 1 → 2.
          2 element names, 1 result name
        Checked names only. To compare defaults, units and equations too, get Lib 1 with --fetch or -L.
        Nothing needs manual review.
        To restore the files, run `moconv undo` with the same path.
        ");
    }

    #[test]
    fn each_change_is_listed_on_one_line() {
        assert_snapshot!(check(&model_and_script(), &Mode::Preview, Listing::AllChanges), @"
        M.mo, line 2: n=3 → speed = 3
        M.mo, line 2: n=3 → speed = 3
        run.mos, line 2: n=3 → speed=3
        Would convert 1 of 3 files and 1 simulation script: Lib 1 → 2.
          2 element names, 1 result name
        Checked names only. To compare defaults, units and equations too, get Lib 1 with --fetch or -L.
        Nothing needs manual review.
        ");
    }

    #[test]
    fn the_first_ten_removed_modifiers_are_listed() {
        let outcome = outcome(vec![changed_file("/here/M.mo", ChangeKind::ModifierRemoved, "", 11)], Vec::new());
        let summary = check(&outcome, &Mode::Preview, Listing::FirstRemovals);
        let listed = "M.mo, line 2: removed n=3\n".repeat(10) + "Use -v to see 1 more removed modifier.\n";
        assert!(summary.starts_with(&listed), "{summary}");
    }

    #[test]
    fn a_check_counts_errors_and_warnings_but_not_notes() {
        let warning = Diagnostic::new(Code::DeadLink, "");
        let note = Diagnostic::new(Code::UsesKept, "");
        let outcome = outcome(Vec::new(), vec![misspelled_name(), misspelled_name(), warning, note]);
        assert_snapshot!(check(&outcome, &Mode::Check, Listing::FirstRemovals), @"
        Checked 3 files.
        2 places need manual review. 1 warning.
        ");
    }

    #[test]
    fn a_conversion_without_changes_does_not_mention_undo() {
        assert_snapshot!(check(&outcome(Vec::new(), Vec::new()), &Mode::InPlace, Listing::FirstRemovals), @"
        Nothing to convert in 3 files.
        Checked names only. To compare defaults, units and equations too, get Lib 1 with --fetch or -L.
        Nothing needs manual review.
        ");
    }
}
