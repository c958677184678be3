//! The review page that `--report` writes. This module computes the values, and the template `page.html` shows them.
//!
//! The template escapes every value, so text from a user's file never becomes markup.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use moconv_diagnostics::printable;
use moconv_driver::{ChangeRecord, ClassResult};
use moconv_files::{decode, is_package_file, model_stem};
use moconv_journal::Replacement;
use moconv_project::{Mode, StayReason};
use rayon::prelude::*;
use serde::Serialize;
use similar::ChangeTag;

use crate::output::diff::hunks;
use crate::output::findings::{Findings, Piece, path_and_line, pieces};
use crate::output::words::{change_noun, review_action, shortened};
use crate::output::{checked, summary};
use crate::paths::Paths;
use crate::results::{FileChanges, Results};

/// The number of bars in the chart. It includes the bar for all other packages.
const MAX_BARS: usize = 12;
/// The number of files that are named for one rule.
const MAX_FILES_OF_RULE: usize = 30;
/// The number of unchanged lines around each change in a diff.
const CONTEXT_LINES: usize = 1;

#[derive(Serialize)]
struct Page<'a> {
    headline: String,
    diagnostic_counts: String,
    change_counts: String,
    checked: Vec<String>,
    changed_class_count: Option<String>,
    #[serde(flatten)]
    findings: Findings<'a>,
    /// The top-level classes that are not converted, or only in part.
    staying: Vec<Vec<Piece>>,
    modifier_changes: Vec<ModifierChange<'a>>,
    rename_count: usize,
    rename_groups: Vec<RenameGroup<'a>>,
    bars: Vec<Bar>,
    diffs: Vec<FileDiff>,
}

/// `replacements` must have one entry for each file of the results, in the same order.
pub(crate) fn page(
    results: &Results<'_>,
    replacements: &[Replacement],
    mode: &Mode,
    paths: &Paths,
) -> Result<String, minijinja::Error> {
    let mut modifier_changes = Vec::new();
    let mut renames = Vec::new();
    for change in results.changes() {
        match review_action(change.kind) {
            Some(action) => modifier_changes.push(ModifierChange::new(action, change, paths)),
            None => renames.push(change),
        }
    }

    let files = results.files.par_iter().zip(replacements);
    let page = Page {
        headline: summary::headline(results, mode),
        diagnostic_counts: summary::diagnostic_counts(results),
        change_counts: summary::change_counts(results),
        checked: if mode.converts() { checked::what_was_checked(results) } else { Vec::new() },
        changed_class_count: checked::changed_classes(results),
        findings: Findings::new(results, paths),
        staying: staying_classes(results, paths),
        modifier_changes,
        rename_count: renames.len(),
        rename_groups: group_by_rule(&renames, paths),
        bars: bars(&results.files, paths),
        diffs: files.map(|(file, replacement)| FileDiff::new(file, replacement, paths)).collect(),
    };
    let mut templates = minijinja::Environment::new();
    templates.set_trim_blocks(true);
    // The extension of this name turns on the escaping.
    templates.render_named_str("page.html", include_str!("page.html"), page)
}

fn staying_classes(results: &Results<'_>, paths: &Paths) -> Vec<Vec<Piece>> {
    let reasons = results.classes.iter().flat_map(|class| class.reasons.iter().map(move |reason| (class, reason)));
    let line = |(class, reason): (&ClassResult, &StayReason)| {
        pieces(&format!("`{}`: {}; {}", class.name, paths.render(&reason.cause), paths.render(&reason.cure)))
    };
    reasons.map(line).collect()
}

/// A change that can alter how a model behaves.
#[derive(Serialize)]
struct ModifierChange<'a> {
    action: &'static str,
    place: String,
    old: &'a str,
    new: &'a str,
    rule: &'a str,
}

impl<'a> ModifierChange<'a> {
    fn new(action: &'static str, change: &'a ChangeRecord, paths: &Paths) -> Self {
        let rule = change.rule.as_ref().map_or("", |rule| &rule.text);
        Self { action, place: path_and_line(&change.location, paths), old: &change.old, new: &change.new, rule }
    }
}

/// All renames of one rule, with the first one as an example.
#[derive(Serialize)]
struct RenameGroup<'a> {
    rule: &'a str,
    count: usize,
    example_old: &'a str,
    example_new: &'a str,
    files: Vec<String>,
    unlisted_files: usize,
}

/// The largest group comes first. Renames that have no rule are grouped by their kind.
fn group_by_rule<'a>(renames: &[&'a ChangeRecord], paths: &Paths) -> Vec<RenameGroup<'a>> {
    let mut by_rule: BTreeMap<&str, Vec<&ChangeRecord>> = BTreeMap::new();
    for &rename in renames {
        let rule = rename.rule.as_ref().map_or(change_noun(rename.kind), |rule| &rule.text);
        by_rule.entry(rule).or_default().push(rename);
    }

    let mut groups = Vec::new();
    for (rule, renames) in by_rule {
        let Some(example) = renames.first() else {
            continue;
        };
        let mut files: Vec<&Path> = renames.iter().map(|rename| &*rename.location.path).collect();
        files.dedup();
        groups.push(RenameGroup {
            rule,
            count: renames.len(),
            example_old: &example.old,
            example_new: &example.new,
            files: files.iter().take(MAX_FILES_OF_RULE).map(|file| paths.show(file)).collect(),
            unlisted_files: files.len().saturating_sub(MAX_FILES_OF_RULE),
        });
    }
    groups.sort_by_key(|group| Reverse(group.count));
    groups
}

#[derive(Serialize)]
struct Bar {
    name: String,
    changes: usize,
}

/// The number of changes in each member of the innermost folder that contains all files. The largest comes first.
fn bars(files: &[FileChanges<'_>], paths: &Paths) -> Vec<Bar> {
    let shown_paths: Vec<String> = files.iter().map(|file| paths.show(file.path)).collect();
    let split_paths: Vec<Vec<&str>> = shown_paths.iter().map(|path| path.split('/').collect()).collect();
    let depth = count_shared_folders(&split_paths);

    let mut changes_by_name: BTreeMap<&str, usize> = BTreeMap::new();
    for (file, parts) in files.iter().zip(&split_paths) {
        let mut name = parts[depth];
        if is_package_file(Path::new(name)) && depth > 0 {
            name = parts[depth - 1];
        }
        *changes_by_name.entry(model_stem(name).unwrap_or(name)).or_default() += file.changes.len();
    }

    let mut bars: Vec<Bar> =
        changes_by_name.into_iter().map(|(name, changes)| Bar { name: name.to_owned(), changes }).collect();
    bars.sort_by_key(|bar| Reverse(bar.changes));
    if bars.len() > MAX_BARS {
        let others = bars.split_off(MAX_BARS - 1);
        bars.push(Bar {
            name: format!("{} others", others.len()),
            changes: others.iter().map(|bar| bar.changes).sum(),
        });
    }
    bars
}

/// The number of leading folders that all paths have in common. Every path has at least one more part than that.
fn count_shared_folders(split_paths: &[Vec<&str>]) -> usize {
    let Some(first) = split_paths.first() else {
        return 0;
    };
    let mut depth = 0;
    while split_paths.iter().all(|parts| parts.len() > depth + 1 && parts.get(depth) == first.get(depth)) {
        depth += 1;
    }
    depth
}

#[derive(Serialize)]
struct FileDiff {
    path: String,
    changes: usize,
    /// Each line starts with `-`, `+`, a space or `@`. The script in the page colours the lines by that character.
    text: String,
}

impl FileDiff {
    fn new(file: &FileChanges<'_>, replacement: &Replacement, paths: &Paths) -> Self {
        let old = readable_text(replacement.before.clone().unwrap_or_default());
        let new = readable_text(replacement.after.clone().unwrap_or_default());
        let mut text = String::new();
        for hunk in hunks(old.as_bytes(), new.as_bytes(), CONTEXT_LINES) {
            text += &format!("@ line {}\n", hunk.old.start + 1);
            for (tag, line) in hunk.lines {
                let line = String::from_utf8_lossy(line);
                // A changed line is never shortened, because the change may be at its end.
                let shown = match tag {
                    ChangeTag::Equal => shortened(&line),
                    ChangeTag::Delete | ChangeTag::Insert => printable(line.trim_end_matches('\n')),
                };
                text += &format!("{tag}{shown}\n");
            }
        }
        Self { path: paths.show(file.path), changes: file.changes.len(), text }
    }
}

/// The decoded text, with a line feed at the end of each line.
fn readable_text(bytes: Vec<u8>) -> String {
    match decode(bytes, |_| true) {
        Ok((text, _)) => text.replace("\r\n", "\n").replace('\r', "\n"),
        Err(_) => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_plan::ChangeKind;

    use super::*;
    use crate::test_results::{changed_file, misspelled_name, outcome, paths};

    /// The chart for files that have one change each.
    fn chart(files: &[&str]) -> String {
        let files = files.iter().map(|path| changed_file(path, ChangeKind::ElementName, "speed=3", 1));
        let outcome = outcome(files.collect(), Vec::new());
        let bars = bars(&Results::of_run(&outcome).files, &paths());
        bars.iter().map(|bar| format!("{}: {}", bar.name, bar.changes)).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn the_chart_starts_below_the_shared_folders() {
        let files = ["/here/P/package.mo", "/here/P/M.mo", "/here/P/Sub/A.mo", "/here/P/Sub/package.mo"];
        assert_snapshot!(chart(&files), @"Sub: 2, M: 1, P: 1");
    }

    #[test]
    fn the_smallest_packages_share_the_last_bar() {
        let files: Vec<String> = ('A'..='N').map(|name| format!("/here/{name}.mo")).collect();
        let files: Vec<&str> = files.iter().map(String::as_str).collect();
        assert!(chart(&files).ends_with("K: 1, 3 others: 3"));
    }

    #[test]
    fn the_page_shows_diagnostics_and_changes_as_escaped_text() {
        let file = changed_file("/here/M.mo", ChangeKind::ModifierRecomputed, "n=<b>", 1);
        let outcome = outcome(vec![file], vec![misspelled_name()]);
        let replacement = Replacement::new("/here/M.mo".into(), Some("n=3\r\n".into()), Some("n=<b>\r\n".into()));
        let html = page(&Results::of_run(&outcome), &[replacement], &Mode::Preview, &paths()).unwrap();
        for part in [
            "<pre>Lib.Pump pump(n=3, <mark>sped</mark>=2);</pre>",
            "the rule: up.mos:1",
            "<td>recomputed</td>",
            "<ins>n=&lt;b&gt;</ins>",
            "<pre>@ line 1\n-n=3\n+n=&lt;b&gt;\n</pre>",
        ] {
            assert!(html.contains(part), "the page does not contain {part:?}:\n{html}");
        }
    }
}
