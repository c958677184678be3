//! Describes the JSON report of a run on the corpus by facts alone, for a snapshot.
//!
//! The corpus belongs to its authors. So the description holds names, counts and positions, and never a value, a
//! comment or a line of source. It holds no message either, so that new wording changes no snapshot.

use std::collections::BTreeMap;

use moconv_lexer::significant_tokens;
use serde::Deserialize;

/// Words of the language that stand beside the names in an edit.
const IGNORED_WORDS: [&str; 9] =
    ["each", "final", "import", "model", "package", "redeclare", "replaceable", "type", "uses"];
const POSITIONS_PER_LINE: usize = 12;

#[derive(Deserialize)]
pub(crate) struct Report {
    files_read: usize,
    upgrades: Vec<Upgrade>,
    files: Vec<File>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

#[derive(Deserialize)]
struct Upgrade {
    library: String,
    from: String,
    to: String,
}

#[derive(Deserialize)]
struct File {
    changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Change {
    kind: String,
    place: Place,
    old: String,
    new: String,
}

#[derive(Deserialize)]
pub(crate) struct Diagnostic {
    pub(crate) severity: String,
    code: String,
    pub(crate) place: Option<Place>,
}

#[derive(Deserialize)]
pub(crate) struct Place {
    pub(crate) path: String,
    line: u32,
    column: u32,
}

/// `short_path` must turn a path of the report into one that is the same on every machine.
pub(crate) fn summarize(report: &Report, short_path: &dyn Fn(&str) -> String) -> String {
    let mut lines = vec![format!("{} of {} files change", report.files.len(), report.files_read)];
    for upgrade in &report.upgrades {
        lines.push(format!("{} {} → {}", upgrade.library, upgrade.from, upgrade.to));
    }
    lines.extend(edit_lines(report, short_path));
    lines.extend(finding_lines(report, short_path));
    lines.join("\n")
}

/// Each distinct edit with its count and its first place, grouped by kind.
fn edit_lines(report: &Report, short_path: &dyn Fn(&str) -> String) -> Vec<String> {
    let mut edits_by_kind: BTreeMap<&str, BTreeMap<String, Vec<&Place>>> = BTreeMap::new();
    for file in &report.files {
        for change in &file.changes {
            let edits = edits_by_kind.entry(&change.kind).or_default();
            edits.entry(describe_edit(change)).or_default().push(&change.place);
        }
    }
    let mut lines = Vec::new();
    for (kind, edits) in edits_by_kind {
        let total: usize = edits.values().map(Vec::len).sum();
        lines.push(format!("\nedit {kind}: {total}"));
        for (edit, places) in edits {
            let first = places[0];
            lines.push(format!("{:6}  {edit}  ({}:{})", places.len(), short_path(&first.path), first.line));
        }
    }
    lines
}

/// The names that an edit takes away and adds. If it changes only values, all its names.
fn describe_edit(change: &Change) -> String {
    let old = names_in(&change.old, &change.kind);
    let new = names_in(&change.new, &change.kind);
    if old == new {
        return format!("values of {}", old.join(", "));
    }
    let removed: Vec<&str> = old.iter().filter(|name| !new.contains(name)).map(String::as_str).collect();
    let added: Vec<&str> = new.iter().filter(|name| !old.contains(name)).map(String::as_str).collect();
    match (removed.as_slice(), added.as_slice()) {
        ([old_name], [new_name]) => describe_rename(old_name, new_name),
        ([], _) => format!("+ {}", added.join(", ")),
        (_, []) => format!("- {}", removed.join(", ")),
        _ => format!("{} → {}", removed.join(", "), added.join(", ")),
    }
}

/// Shows an unchanged last name as `*`, so that all classes that move with their package share one line.
fn describe_rename(old: &str, new: &str) -> String {
    if let Some((old_parent, old_last)) = old.rsplit_once('.')
        && let Some((new_parent, new_last)) = new.rsplit_once('.')
        && old_last == new_last
    {
        return format!("{old_parent}.* → {new_parent}.*");
    }
    format!("{old} → {new}")
}

/// The dotted names in a piece of Modelica, without those in values and subscripts.
fn names_in(text: &str, kind: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let mut continues_name = false;
    for token in tokens_outside_values(text, kind) {
        let is_name = token.starts_with(|first: char| first.is_alphabetic() || first == '_' || first == '\'');
        if is_name && !IGNORED_WORDS.contains(&token) {
            match names.last_mut() {
                Some(name) if continues_name => *name += &format!(".{token}"),
                _ => names.push(token.to_owned()),
            }
        }
        continues_name = token == ".";
    }
    names
}

fn tokens_outside_values<'a>(text: &'a str, kind: &str) -> Vec<&'a str> {
    let mut tokens = Vec::new();
    let mut depth = 0;
    let mut open_subscripts = 0;
    // While a value is being skipped, the depth of brackets at which it began.
    let mut value_depth = None;
    for token in significant_tokens(text) {
        let token = &text[token.range];
        if open_subscripts == 0 && value_depth == Some(depth) && matches!(token, "," | ";" | ")") {
            value_depth = None;
        }
        match token {
            "(" | "{" => depth += 1,
            ")" | "}" => depth -= 1,
            "[" => open_subscripts += 1,
            "]" => open_subscripts -= 1,
            _ if open_subscripts > 0 || value_depth.is_some() => {}
            // In an import, `=` is followed by a name and not by a value.
            "=" | ":=" if kind != "import" => value_depth = Some(depth),
            _ => tokens.push(token),
        }
    }
    tokens
}

/// The position of each diagnostic, grouped by code and file.
fn finding_lines(report: &Report, short_path: &dyn Fn(&str) -> String) -> Vec<String> {
    let mut positions_by_code: BTreeMap<String, BTreeMap<String, Vec<String>>> = BTreeMap::new();
    for diagnostic in &report.diagnostics {
        let heading = format!("{} {}", diagnostic.severity, diagnostic.code);
        let (file, position) = match &diagnostic.place {
            Some(place) => (short_path(&place.path), format!("{}:{}", place.line, place.column)),
            None => ("(no file)".to_owned(), "-".to_owned()),
        };
        positions_by_code.entry(heading).or_default().entry(file).or_default().push(position);
    }
    let mut lines = Vec::new();
    for (heading, positions_by_file) in positions_by_code {
        let total: usize = positions_by_file.values().map(Vec::len).sum();
        lines.push(format!("\n{heading}: {total}"));
        for (file, positions) in positions_by_file {
            let rows: Vec<String> = positions.chunks(POSITIONS_PER_LINE).map(|row| row.join(" ")).collect();
            lines.push(format!("  {file} {}", rows.join("\n      ")));
        }
    }
    lines
}

#[test]
fn values_subscripts_and_comments_are_left_out() {
    let text = r#"final a[i, j].b(c=f(x, y), /* why */ each d={p, q} "text"), e = z"#;
    assert_eq!(names_in(text, "element-name"), ["a.b", "c", "d", "e"]);
    assert_eq!(names_in("import S = Lib.Units", "import"), ["S", "Lib.Units"]);
}
