//! The few lines that end a run.

use super::console::shortened;
use crate::report::{Change, Report, Severity};

/// How many removed modifiers are listed without `-v`.
const REMOVALS_SHOWN: usize = 10;

/// Each kind of change with its name for one of them.
pub(super) const KINDS: &[(&str, &str)] = &[
    ("class-name", "class name"),
    ("element-name", "element name"),
    ("import", "import"),
    ("link", "link"),
    ("result-name", "result name"),
    ("qualified", "qualified name"),
    ("modifier-removed", "removed modifier"),
    ("modifier-added", "added modifier"),
    ("modifier-recomputed", "recomputed modifier"),
    ("version", "version number"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Checked,
    WouldConvert,
    Copied,
    Converted,
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!(
        "{count} {noun}{}",
        if count == 1 {
            ""
        } else if noun.ends_with('s') {
            "es"
        } else {
            "s"
        }
    )
}

/// What was done, in one sentence.
pub(super) fn headline(report: &Report, verb: Verb) -> String {
    let upgrades: Vec<String> =
        report.upgrades.iter().map(|it| format!("{} {} → {}", it.library, it.from, it.to)).collect();
    let upgrades = if upgrades.is_empty() { String::new() } else { format!(": {}", upgrades.join(", ")) };
    let scripts = report.files.iter().filter(|file| !file.path.to_lowercase().ends_with(".mo")).count();
    let mut share = format!("{} of {}", report.files.len() - scripts, counted(report.files_read, "file"));
    share.extend((scripts > 0).then(|| format!(" and {}", counted(scripts, "simulation script"))));
    match verb {
        Verb::Checked => format!("Checked {}.", counted(report.files_read, "file")),
        _ if report.files.is_empty() => format!("Nothing to convert in {}.", counted(report.files_read, "file")),
        Verb::WouldConvert => format!("Would convert {share}{upgrades}."),
        Verb::Copied | Verb::Converted => format!("Converted {share}{upgrades}."),
    }
}

/// How many diagnostics there are of each severity.
pub(super) fn verdict(report: &Report) -> String {
    let count = |severity| report.diagnostics.iter().filter(|it| it.severity == severity).count();
    let warnings = Some(count(Severity::Warning))
        .filter(|&count| count > 0)
        .map(|count| format!(" {}.", counted(count, "warning")));
    let errors = match count(Severity::Error) {
        0 => "No place needs a person.".to_owned(),
        1 => "1 place needs a person.".to_owned(),
        errors => format!("{errors} places need a person."),
    };
    errors + &warnings.unwrap_or_default()
}

pub(super) fn summary(report: &Report, verb: Verb, is_verbose: bool) -> String {
    let one_line = |text: &str| shortened(&text.split_whitespace().collect::<Vec<_>>().join(" "));
    // Editors and CI take `file:line` for a problem, which a change is not.
    let describe = |Change { place, old, new, .. }: &Change| match &new[..] {
        "" => format!("{}, line {}: removed {}", place.path, place.line, one_line(old)),
        new => format!("{}, line {}: {} → {}", place.path, place.line, one_line(old), one_line(new)),
    };
    let changes =
        || report.files.iter().flat_map(|file| &file.changes).filter(|it| is_verbose || it.kind == "modifier-removed");
    let shown = if is_verbose { usize::MAX } else { REMOVALS_SHOWN };
    let mut lines: Vec<String> = changes().take(shown).map(describe).collect();
    lines.extend(
        changes()
            .count()
            .checked_sub(shown)
            .filter(|&more| more > 0)
            .map(|more| format!("{more} more removals are listed with -v.")),
    );
    lines.push(headline(report, verb));
    let counts: Vec<String> =
        KINDS.iter().filter_map(|(kind, noun)| Some(counted(*report.counts.get(kind)?, noun))).collect();
    lines.extend((!counts.is_empty()).then(|| format!("  {}", counts.join(", "))));
    lines.push(verdict(report));
    lines.extend(
        (verb == Verb::Converted && !report.files.is_empty())
            .then(|| "`moconv undo` with the same path takes the changes back.".to_owned()),
    );
    lines.join("\n")
}
