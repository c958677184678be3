//! SARIF 2.1.0, the format that code scanning services read. The functions are named after its objects.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, Fix, Location, Relation, Severity};
use moconv_driver::ChangeRecord;
use moconv_plan::ChangeKind;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use crate::output::json::one_line;
use crate::output::words::{change_advice, change_description};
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
            "tool": { "driver": driver(results) },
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
fn driver(results: &Results<'_>) -> Value {
    let codes = |has_place: bool| -> BTreeSet<Code> {
        let diagnostics = results.diagnostics.iter().filter(|diagnostic| diagnostic.location.is_some() == has_place);
        diagnostics.map(|diagnostic| diagnostic.code).collect()
    };
    let kinds: BTreeSet<ChangeKind> = results.changes().map(|change| change.kind).collect();
    let mut rules: Vec<Value> = codes(true).into_iter().map(code_descriptor).collect();
    rules.extend(kinds.into_iter().map(change_descriptor));
    rules.sort_by(|a, b| a["id"].as_str().cmp(&b["id"].as_str()));
    let notifications: Vec<Value> = codes(false).into_iter().map(code_descriptor).collect();
    json!({ "name": "moconv", "version": env!("CARGO_PKG_VERSION"), "rules": rules, "notifications": notifications })
}

fn code_descriptor(code: Code) -> Value {
    reporting_descriptor(code.name(), code.severity(), code.cause(), code.cure())
}

fn change_descriptor(kind: ChangeKind) -> Value {
    reporting_descriptor(kind.name(), Severity::Note, change_description(kind), change_advice(kind))
}

/// GitHub's code scanning requires both descriptions and the help.
fn reporting_descriptor(id: &str, severity: Severity, description: &str, help: &str) -> Value {
    let first_sentence = description.find(". ").map_or(description, |end| &description[..=end]);
    json!({
        "id": id,
        "shortDescription": plain_message(first_sentence),
        "fullDescription": plain_message(description),
        "help": plain_message(help),
        "defaultConfiguration": { "level": severity.name() },
    })
}

/// Every text for a person goes through this function, so that a viewer takes no Modelica code for markup.
///
/// `{0}` would be a placeholder, so braces are doubled (section 3.11.5). `x[2](start=1)` would be a link (section
/// 3.11.6). SARIF has no escape for that outside a link, so it gets a space, which means nothing in Modelica.
fn plain_message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (") })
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
    if diagnostic.is_preexisting {
        result["properties"] = json!({ "preexisting": true });
    }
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
        "message": plain_message(&text),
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
    plain_message(&lines.join("\n"))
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
    json!({ "description": plain_message(&fix.title), "artifactChanges": changes })
}

fn related_location(id: usize, relation: Relation, location: &Location, paths: &Paths) -> Value {
    json!({ "id": id, "message": plain_message(relation.label()), "physicalLocation": physical_location(location, paths) })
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

/// A relative reference for a file below the current folder, and otherwise a `file` URI (section 3.10.2).
fn uri(path: &Path, paths: &Paths) -> String {
    let shown = paths.show_exactly(path);
    let (start, escaped) = if paths.starts_with_share(&shown) {
        ("file:", ESCAPED_IN_ABSOLUTE_PATH)
    } else if paths.starts_with_drive(&shown) {
        ("file:///", ESCAPED_IN_ABSOLUTE_PATH)
    } else if shown.starts_with(b"/") {
        ("file://", ESCAPED_IN_ABSOLUTE_PATH)
    } else {
        ("", ESCAPED_IN_RELATIVE_PATH)
    };
    format!("{start}{}", percent_encode(&shown, escaped))
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_diagnostics::Applicability;

    use super::*;
    use crate::test_results::{changed_file, in_model, misspelled_name, outcome, paths};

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
        assert_eq!(run["tool"]["driver"]["notifications"][0]["id"], "no-library");
    }

    #[test]
    fn a_change_is_a_note_that_points_to_its_rule() {
        let outcome = outcome(vec![changed_file("/here/M.mo", ChangeKind::ElementName, "speed=3", 1)], Vec::new());
        let run = check(&Results::of_run(&outcome));
        assert_eq!(run["tool"]["driver"]["rules"][0]["id"], "element-name");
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
    fn an_absolute_path_is_a_file_uri() {
        assert_eq!(uri(Path::new("/libs/a:b/Lib 2.mo"), &paths()), "file:///libs/a:b/Lib%202.mo");
    }

    #[test]
    fn a_file_on_another_drive_or_share_is_a_file_uri() {
        let uri = |path| uri(Path::new(path), &Paths::on_windows_below(r"C:\here"));
        assert_eq!(uri(r"\\?\C:\here\P\M.mo"), "P/M.mo");
        assert_eq!(uri(r"D:\Lib 2\M.mo"), "file:///D:/Lib%202/M.mo");
        assert_eq!(uri(r"\\?\D:\aux\M.mo"), "file:///D:/aux/M.mo");
        assert_eq!(uri(r"\\?\UNC\host\My share\M.mo"), "file://host/My%20share/M.mo");
    }

    #[test]
    #[cfg(unix)]
    fn a_name_that_is_not_unicode_keeps_its_bytes() {
        use std::os::unix::ffi::OsStrExt;
        assert_eq!(uri(Path::new(std::ffi::OsStr::from_bytes(b"/here/\xe4.mo")), &paths()), "%E4.mo");
    }

    #[test]
    fn code_in_a_message_is_no_placeholder_and_no_link() {
        let code = "x[2](start={0, 1})";
        let location = in_model("/here/M.mo", "sped");
        let fix = Fix::replace(location.clone(), code, Applicability::NeedsReview);
        let run = check(&Results::of_diagnostics(&[Diagnostic::new(Code::Syntax, code).at(location).with_fix(fix)]));
        let result = &run["results"][0];
        assert_eq!(result["message"]["text"], "x[2] (start={{0, 1}})");
        assert_eq!(result["fixes"][0]["description"]["text"], "replace it with `x[2] (start={{0, 1}})`");
        assert_eq!(result["fixes"][0]["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"], code);
    }

    #[test]
    fn a_rule_has_the_cause_and_the_cure_of_its_code() {
        let rule = code_descriptor(Code::Syntax);
        assert_eq!(rule["shortDescription"]["text"], "A file is not valid Modelica.");
        assert_eq!(rule["fullDescription"]["text"], Code::Syntax.cause());
        assert_eq!(rule["help"]["text"], Code::Syntax.cure());
        assert_eq!(rule["defaultConfiguration"]["level"], "error");
    }
}
