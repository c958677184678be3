//! SARIF 2.1.0, the format that code scanning services read. The functions are named after its objects.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use moconv_diagnostics::{Diagnostic, Fix, Location, Relation, Severity};
use moconv_driver::ChangeRecord;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::output::json::one_line;
use crate::paths::Paths;
use crate::results::Results;

const ESCAPED_IN_RELATIVE_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// An absolute path keeps the colon of `C:`. In a relative path, a colon would look like the end of a URI scheme.
const ESCAPED_IN_ABSOLUTE_PATH: &AsciiSet = &ESCAPED_IN_RELATIVE_PATH.remove(b':');

/// How the program has ended.
pub(crate) struct Invocation {
    pub(crate) exit_code: u8,
    /// Whether the run came to its end. It may still have found errors.
    pub(crate) is_successful: bool,
}

pub(crate) fn render(results: &Results<'_>, invocation: &Invocation, paths: &Paths) -> Vec<u8> {
    let mut sarif_results = Vec::new();
    let mut notifications = Vec::new();
    for diagnostic in results.diagnostics {
        match &diagnostic.location {
            Some(location) => sarif_results.push(diagnostic_result(diagnostic, location, paths)),
            // GitHub's code scanning rejects a result that has no location.
            None => notifications.push(notification(diagnostic, paths)),
        }
    }
    for change in results.changes() {
        sarif_results.push(change_result(change, paths));
    }
    one_line(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "moconv", "version": env!("CARGO_PKG_VERSION"), "rules": rules(results) } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": invocation.is_successful,
                "exitCode": invocation.exit_code,
                "toolExecutionNotifications": notifications,
            }],
            "results": sarif_results,
        }],
    }))
}

/// A rule of SARIF is not a conversion rule. It is a diagnostic code or a kind of change.
fn rules(results: &Results<'_>) -> Vec<Value> {
    let codes = results.diagnostics.iter().map(|diagnostic| diagnostic.code.name());
    let kinds = results.changes().map(|change| change.kind.name());
    let ids: BTreeSet<&str> = codes.chain(kinds).collect();
    ids.into_iter().map(|id| json!({ "id": id })).collect()
}

fn notification(diagnostic: &Diagnostic, paths: &Paths) -> Value {
    json!({
        "descriptor": { "id": diagnostic.code.name() },
        "level": diagnostic.severity.name(),
        "message": message(diagnostic, paths),
    })
}

fn diagnostic_result(diagnostic: &Diagnostic, location: &Location, paths: &Paths) -> Value {
    let mut related_locations = Vec::new();
    for (id, related) in diagnostic.related.iter().enumerate() {
        related_locations.push(related_location(id, related.relation, &related.location, paths));
    }
    let mut result = json!({
        "ruleId": diagnostic.code.name(),
        "level": diagnostic.severity.name(),
        "message": message(diagnostic, paths),
        "locations": [{ "physicalLocation": physical_location(location, paths) }],
        "relatedLocations": related_locations,
    });
    if let Some(offered) = &diagnostic.fix {
        result["fixes"] = json!([fix(offered, paths)]);
    }
    result
}

fn change_result(change: &ChangeRecord, paths: &Paths) -> Value {
    let text = if change.new.is_empty() {
        format!("`{}` is removed", change.old)
    } else {
        format!("`{}` becomes `{}`", change.old, change.new)
    };
    let mut related_locations = Vec::new();
    if let Some(rule) = &change.rule {
        related_locations.push(related_location(0, Relation::Rule, &rule.location, paths));
    }
    json!({
        "ruleId": change.kind.name(),
        "level": Severity::Note.name(),
        "message": { "text": text },
        "locations": [{ "physicalLocation": physical_location(&change.location, paths) }],
        "relatedLocations": related_locations,
    })
}

/// The message, followed by one line for each help.
fn message(diagnostic: &Diagnostic, paths: &Paths) -> Value {
    let mut lines = vec![paths.render(&diagnostic.message)];
    for help in &diagnostic.help {
        lines.push(paths.render(help));
    }
    json!({ "text": lines.join("\n") })
}

/// SARIF groups the edits of a fix by file.
fn fix(fix: &Fix, paths: &Paths) -> Value {
    let mut replacements_by_file: BTreeMap<&Path, Vec<Value>> = BTreeMap::new();
    for edit in &fix.edits {
        let replacement = json!({ "deletedRegion": region(&edit.location), "insertedContent": { "text": edit.text } });
        replacements_by_file.entry(&edit.location.path).or_default().push(replacement);
    }
    let mut changes = Vec::new();
    for (path, replacements) in replacements_by_file {
        changes.push(json!({ "artifactLocation": { "uri": uri(path, paths) }, "replacements": replacements }));
    }
    json!({ "description": { "text": fix.title }, "artifactChanges": changes })
}

fn related_location(id: usize, relation: Relation, location: &Location, paths: &Paths) -> Value {
    json!({ "id": id, "message": { "text": relation.label() }, "physicalLocation": physical_location(location, paths) })
}

fn physical_location(location: &Location, paths: &Paths) -> Value {
    json!({ "artifactLocation": { "uri": uri(&location.path, paths) }, "region": region(location) })
}

fn region(location: &Location) -> Value {
    json!({
        "startLine": location.line,
        "startColumn": location.column,
        "endLine": location.end_line,
        "endColumn": location.end_column,
    })
}

fn uri(path: &Path, paths: &Paths) -> String {
    let shown = paths.show(path);
    if Path::new(&shown).is_absolute() {
        format!("file:///{}", utf8_percent_encode(shown.trim_start_matches('/'), ESCAPED_IN_ABSOLUTE_PATH))
    } else {
        utf8_percent_encode(&shown, ESCAPED_IN_RELATIVE_PATH).to_string()
    }
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_diagnostics::Code;
    use moconv_plan::ChangeKind;

    use super::*;
    use crate::test_results::{changed_file, misspelled_name, outcome, paths};

    /// The only run of the log.
    fn check(results: &Results<'_>) -> Value {
        let log = render(results, &Invocation { exit_code: 1, is_successful: true }, &paths());
        serde_json::from_slice::<Value>(&log).unwrap()["runs"][0].take()
    }

    #[test]
    fn a_fix_replaces_a_region_of_a_file() {
        let run = check(&Results::of_diagnostics(&[misspelled_name()]));
        assert_snapshot!(format!("{:#}", run["results"][0]["fixes"]), @r#"
        [
          {
            "artifactChanges": [
              {
                "artifactLocation": {
                  "uri": "M.mo"
                },
                "replacements": [
                  {
                    "deletedRegion": {
                      "endColumn": 26,
                      "endLine": 2,
                      "startColumn": 22,
                      "startLine": 2
                    },
                    "insertedContent": {
                      "text": "speed"
                    }
                  }
                ]
              }
            ],
            "description": {
              "text": "replace it with `speed`"
            }
          }
        ]
        "#);
    }

    #[test]
    fn a_diagnostic_without_a_place_is_a_notification() {
        let run = check(&Results::of_diagnostics(&[Diagnostic::new(Code::NoLibrary, "missing").help("use -L")]));
        assert_eq!(run["results"], json!([]));
        let notification = &run["invocations"][0]["toolExecutionNotifications"][0];
        assert_eq!(notification["descriptor"]["id"], "no-library");
        assert_eq!(notification["level"], "error");
        assert_eq!(notification["message"]["text"], "missing\nuse -L");
    }

    #[test]
    fn a_change_is_a_note_that_points_to_its_rule() {
        let outcome = outcome(vec![changed_file("/here/M.mo", ChangeKind::ElementName, "speed=3", 1)], Vec::new());
        let run = check(&Results::of_run(&outcome));
        assert_eq!(run["tool"]["driver"]["rules"], json!([{ "id": "element-name" }]));
        let result = &run["results"][0];
        assert_eq!(result["level"], "note");
        assert_eq!(result["message"]["text"], "`n=3` becomes `speed=3`");
        assert_eq!(result["relatedLocations"][0]["physicalLocation"]["artifactLocation"]["uri"], "up.mos");
    }

    #[test]
    fn a_relative_path_is_percent_encoded() {
        assert_eq!(uri(Path::new("/here/a:b/Größe #1.mo"), &paths()), "a%3Ab/Gr%C3%B6%C3%9Fe%20%231.mo");
    }

    #[test]
    #[cfg(unix)]
    fn an_absolute_path_is_a_file_uri() {
        assert_eq!(uri(Path::new("/libs/a:b/Lib 2.mo"), &paths()), "file:///libs/a:b/Lib%202.mo");
    }
}
