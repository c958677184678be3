//! The formats for programs: moconv's JSON, described in `docs/formats.md`, and SARIF 2.1.0.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::{Value, json};

use super::Status;
use crate::report::{Change, Diagnostic, Place, Report};

/// Raised only if a field is removed or changes its meaning, which the stability promise rules out.
const FORMAT: u32 = 1;

/// One line, so that `--watch` prints one for each round.
fn line(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec(value).unwrap_or_default();
    bytes.push(b'\n');
    bytes
}

pub(super) fn json(report: &Report, status: Status) -> Vec<u8> {
    #[derive(Serialize)]
    struct Document<'a> {
        format: u32,
        exit_code: u8,
        #[serde(flatten)]
        report: &'a Report,
    }
    line(&Document { format: FORMAT, exit_code: status as u8, report })
}

pub(super) fn sarif(report: &Report, status: Status) -> Vec<u8> {
    let changes = || report.files.iter().flat_map(|file| &file.changes);
    let codes: BTreeSet<&str> =
        report.diagnostics.iter().map(|it| it.code).chain(changes().map(|it| it.kind)).collect();
    let rules: Vec<Value> = codes.into_iter().map(|code| json!({ "id": code })).collect();
    // Code scanning refuses a result without a place, so those are said about the run.
    let (placed, general): (Vec<&Diagnostic>, Vec<&Diagnostic>) =
        report.diagnostics.iter().partition(|it| it.place.is_some());
    let notification =
        |it: &Diagnostic| json!({ "descriptor": { "id": it.code }, "level": it.severity, "message": message(it) });
    let results: Vec<Value> = placed.into_iter().map(diagnostic_result).chain(changes().map(change_result)).collect();
    line(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "moconv", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": status != Status::Failed,
                "exitCode": status as u8,
                "toolExecutionNotifications": general.into_iter().map(notification).collect::<Vec<_>>(),
            }],
            "results": results,
        }],
    }))
}

fn message(diagnostic: &Diagnostic) -> Value {
    json!({ "text": diagnostic.help.iter().fold(diagnostic.message.clone(), |text, help| text + "\n" + help) })
}

fn diagnostic_result(diagnostic: &Diagnostic) -> Value {
    let locations: Vec<Value> = diagnostic.place.iter().map(location).collect();
    let (code, level, related) = (diagnostic.code, diagnostic.severity, rule_locations(diagnostic.rules.iter()));
    json!({ "ruleId": code, "level": level, "message": message(diagnostic), "locations": locations, "relatedLocations": related })
}

fn change_result(change: &Change) -> Value {
    let text = if change.new.is_empty() {
        format!("`{}` is removed", change.old)
    } else {
        format!("`{}` becomes `{}`", change.old, change.new)
    };
    let (locations, related) = ([location(&change.place)], rule_locations(change.rule.iter().map(|rule| &rule.place)));
    json!({ "ruleId": change.kind, "level": "note", "message": { "text": text }, "locations": locations, "relatedLocations": related })
}

fn rule_locations<'a>(places: impl Iterator<Item = &'a Place>) -> Vec<Value> {
    let related = |(id, place)| json!({ "id": id, "message": { "text": "the rule" }, "physicalLocation": location(place)["physicalLocation"] });
    places.enumerate().map(related).collect()
}

fn location(place: &Place) -> Value {
    let is_absolute = std::path::Path::new(&place.path).is_absolute();
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) || (is_absolute && byte == b':');
    let encoded: String = place
        .path
        .bytes()
        .map(|it| if is_plain(it) { char::from(it).to_string() } else { format!("%{it:02X}") })
        .collect();
    let uri = if is_absolute { format!("file:///{}", encoded.trim_start_matches('/')) } else { encoded };
    let region = json!({ "startLine": place.line, "startColumn": place.column, "endLine": place.end_line, "endColumn": place.end_column });
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } })
}
