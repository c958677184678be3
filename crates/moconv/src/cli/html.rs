//! The page for a reviewer. The template escapes every value, so a user's text stays text.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::Serialize;
use similar::ChangeTag;

use super::console::shortened;
use super::diff::hunks;
use super::summary::{KINDS, Verb, counted, headline, verdict};
use crate::report::{Change, Diagnostic, File, Report, Severity};

/// How many bars the chart has, the one for all other packages included.
const BARS: usize = 12;
/// How many files are named for a rule that only renames.
const FILES_NAMED: usize = 30;

#[derive(Serialize)]
struct Finding<'a> {
    #[serde(flatten)]
    diagnostic: &'a Diagnostic,
    /// Before, at and after the place.
    excerpt: Option<[&'a str; 3]>,
}

#[derive(Serialize)]
struct Group<'a> {
    rule: &'a str,
    example: &'a Change,
    count: usize,
    files: Vec<&'a str>,
    more: usize,
}

#[derive(Serialize)]
struct Diff<'a> {
    path: &'a str,
    changes: usize,
    /// Each line starts with `-`, `+`, a space, or `@` and a line number.
    text: String,
}

pub(super) fn page(report: &Report, verb: Verb) -> Result<String, minijinja::Error> {
    let findings = |wanted: &dyn Fn(Severity) -> bool| -> Vec<Finding<'_>> {
        report.diagnostics.iter().filter(|it| wanted(it.severity)).map(finding).collect()
    };
    let (risky, plain): (Vec<&Change>, Vec<&Change>) =
        report.files.iter().flat_map(|it| &it.changes).partition(|it| it.kind.starts_with("modifier-"));
    let counts: Vec<String> =
        KINDS.iter().filter_map(|(kind, noun)| Some(counted(*report.counts.get(kind)?, noun))).collect();
    let context = minijinja::context! {
        headline => headline(report, verb),
        verdict => verdict(report),
        counts,
        errors => findings(&|severity| severity == Severity::Error),
        warnings => findings(&|severity| severity != Severity::Error),
        risky,
        renames => plain.len(),
        groups => groups(&plain),
        bars => bars(&report.files),
        diffs => report.files.par_iter().map(diff).collect::<Vec<_>>(),
    };
    let mut templates = minijinja::Environment::new();
    templates.set_trim_blocks(true);
    templates.render_named_str("report.html", include_str!("report.html"), context)
}

fn finding(diagnostic: &Diagnostic) -> Finding<'_> {
    let excerpt = diagnostic.place.as_ref().and_then(|place| {
        let (start, end) = (place.highlight.0 as usize, place.highlight.1 as usize);
        Some([place.excerpt.get(..start)?.trim_start(), place.excerpt.get(start..end)?, place.excerpt.get(end..)?])
    });
    Finding { diagnostic, excerpt }
}

/// One line for each rule, the most frequent first.
fn groups<'a>(changes: &[&'a Change]) -> Vec<Group<'a>> {
    let mut groups: BTreeMap<&str, Group<'a>> = BTreeMap::new();
    for &change in changes {
        let kind = || KINDS.iter().find(|(kind, _)| *kind == change.kind).map_or("", |(_, noun)| noun);
        let rule = change.rule.as_ref().map_or_else(kind, |rule| &rule.text);
        let group =
            groups.entry(rule).or_insert_with(|| Group { rule, example: change, count: 0, files: Vec::new(), more: 0 });
        group.count += 1;
        group.files.push(&change.place.path);
    }
    let mut groups: Vec<Group<'a>> = groups.into_values().collect();
    for group in &mut groups {
        group.files.dedup();
        group.more = group.files.len().saturating_sub(FILES_NAMED);
        group.files.truncate(FILES_NAMED);
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.count));
    groups
}

/// The changes in each package, at the first level at which the files differ.
fn bars(files: &[File]) -> Vec<(String, usize)> {
    let parts: Vec<Vec<&str>> = files.iter().map(|file| file.path.split('/').collect()).collect();
    let is_shared = |depth: &usize| parts.iter().all(|path| path.len() > depth + 1 && path[*depth] == parts[0][*depth]);
    let depth = (0..parts.first().map_or(0, Vec::len)).take_while(is_shared).count();
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for (path, file) in parts.iter().zip(files) {
        let name = if path[depth] == moconv_files::PACKAGE_FILE { path[depth.saturating_sub(1)] } else { path[depth] };
        *counts.entry(name.strip_suffix(".mo").unwrap_or(name)).or_default() += file.changes.len();
    }
    let mut bars: Vec<(String, usize)> = counts.into_iter().map(|(name, count)| (name.to_owned(), count)).collect();
    bars.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    if bars.len() > BARS {
        let rest = bars.split_off(BARS - 1);
        bars.push((format!("{} others", rest.len()), rest.iter().map(|(_, count)| count).sum()));
    }
    bars
}

fn diff(file: &File) -> Diff<'_> {
    let decoded = |bytes: &[u8]| {
        moconv_files::decode(bytes.to_vec(), |_| true).map(|(text, _)| text.replace("\r\n", "\n").replace('\r', "\n"))
    };
    let (old, new) = (decoded(&file.original).unwrap_or_default(), decoded(&file.converted).unwrap_or_default());
    let mut text = String::new();
    for hunk in hunks(old.as_bytes(), new.as_bytes(), 1) {
        text += &format!("@ line {}\n", hunk.old.start + 1);
        for (tag, line) in hunk.lines {
            let line = String::from_utf8_lossy(line);
            let shown = if tag == ChangeTag::Equal {
                shortened(&line)
            } else {
                moconv_diagnostics::printable(line.trim_end_matches('\n'))
            };
            text += &format!("{tag}{shown}\n");
        }
    }
    Diff { path: &file.path, changes: file.changes.len(), text }
}
