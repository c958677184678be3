//! Diagnostics as text for the console, each with the source lines of its places.
//!
//! The text has ANSI colours. The console removes them if it is not a terminal.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;

use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::termcolor::Ansi;
use codespan_reporting::term::{self, Chars, Config};
use moconv_diagnostics::{Diagnostic, Location, Severity, printable};

use crate::output::words::{counted, shortened};
use crate::paths::Paths;

const MAX_WARNINGS_OF_ONE_CODE: usize = 10;

/// Which diagnostics are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Selection {
    ErrorsOnly,
    /// All errors and notes, and the first warnings of each code.
    FirstWarnings,
    All,
}

pub(crate) fn render(diagnostics: &[Diagnostic], selection: Selection, paths: &Paths) -> Vec<u8> {
    // Errors come last, so that they stay in view.
    let mut sorted: Vec<&Diagnostic> = diagnostics.iter().collect();
    sorted.sort_by_key(|diagnostic| diagnostic.severity);

    let mut out = Ansi::new(Vec::new());
    let mut warning_counts: BTreeMap<&str, usize> = BTreeMap::new();
    for diagnostic in sorted {
        if selection == Selection::ErrorsOnly && !diagnostic.is_error() {
            continue;
        }
        if selection == Selection::FirstWarnings && diagnostic.severity == Severity::Warning {
            let count = warning_counts.entry(diagnostic.code.name()).or_default();
            *count += 1;
            if *count > MAX_WARNINGS_OF_ONE_CODE {
                continue;
            }
        }
        render_one(diagnostic, paths, &mut out);
    }
    for (code, count) in warning_counts {
        if count > MAX_WARNINGS_OF_ONE_CODE {
            let hidden = counted(count - MAX_WARNINGS_OF_ONE_CODE, &format!("more `{code}` warning"));
            // Writing to memory cannot fail.
            let _ = writeln!(out, "Use -v to see {hidden}.");
        }
    }
    out.into_inner()
}

fn render_one(diagnostic: &Diagnostic, paths: &Paths, out: &mut Ansi<Vec<u8>>) {
    let mut excerpts = Excerpts { locations: Vec::new(), paths };
    let mut labels = Vec::new();
    if let Some(location) = &diagnostic.location {
        labels.push(Label::primary(excerpts.add(location), location.highlight));
    }
    for related in &diagnostic.related {
        let label = Label::secondary(excerpts.add(&related.location), related.location.highlight);
        labels.push(label.with_message(related.relation.label()));
    }
    let severity = match diagnostic.severity {
        Severity::Note => codespan::Severity::Note,
        Severity::Warning => codespan::Severity::Warning,
        Severity::Error => codespan::Severity::Error,
    };
    let shown = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code.name())
        .with_message(shortened(&paths.render(&diagnostic.message)))
        .with_labels(labels)
        .with_notes(diagnostic.help.iter().map(|help| shortened(&paths.render(help))).collect());
    let config = Config { chars: Chars::ascii(), ..Config::default() };
    // This cannot fail: each label is inside its excerpt, and the output is memory.
    let _ = term::emit_to_write_style(out, &config, &excerpts, &shown);
}

/// The files that codespan-reporting quotes from.
///
/// The text of the real files is no longer in memory. So the excerpt of each location acts as a file of one line,
/// which reports the line and the column that it has in the real file.
struct Excerpts<'a> {
    locations: Vec<&'a Location>,
    paths: &'a Paths,
}

#[derive(Clone, Copy, PartialEq)]
struct ExcerptId(usize);

impl<'a> Excerpts<'a> {
    fn add(&mut self, location: &'a Location) -> ExcerptId {
        self.locations.push(location);
        ExcerptId(self.locations.len() - 1)
    }

    fn location(&self, id: ExcerptId) -> Result<&'a Location, files::Error> {
        self.locations.get(id.0).copied().ok_or(files::Error::FileMissing)
    }
}

impl<'a> Files<'a> for Excerpts<'a> {
    type FileId = ExcerptId;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: ExcerptId) -> Result<String, files::Error> {
        let path = self.paths.show(&self.location(id)?.path);
        Ok(printable(&path).replace('\n', " "))
    }

    fn source(&'a self, id: ExcerptId) -> Result<&'a str, files::Error> {
        Ok(&self.location(id)?.excerpt)
    }

    fn line_index(&'a self, _: ExcerptId, _offset: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: ExcerptId, _line_index: usize) -> Result<usize, files::Error> {
        Ok(self.location(id)?.line as usize)
    }

    fn column_number(&'a self, id: ExcerptId, _line_index: usize, _offset: usize) -> Result<usize, files::Error> {
        Ok(self.location(id)?.column as usize)
    }

    fn line_range(&'a self, id: ExcerptId, _line_index: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.location(id)?.excerpt.len())
    }
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_diagnostics::{Code, Relation};

    use super::*;
    use crate::test_results::{in_model, in_script, misspelled_name, paths};

    fn check(diagnostics: &[Diagnostic], selection: Selection) -> String {
        let coloured = String::from_utf8(render(diagnostics, selection, &paths())).unwrap();
        anstream::adapter::strip_str(&coloured).to_string()
    }

    #[test]
    fn a_diagnostic_shows_its_place_its_rule_and_its_help() {
        assert_snapshot!(check(&[misspelled_name()], Selection::All), @r#"
        error[unresolved-name]: `Lib.Pump` has no `sped`
          --> M.mo:2:22
          |
        2 |   Lib.Pump pump(n=3, sped=2);
          |                      ^^^^
          |
          --> up.mos:1:1
          |
        1 | convertElement("Lib.Pump", "n", "speed")
          | ---------------------------------------- the rule
          |
          = did you mean `speed`?
        "#);
    }

    #[test]
    fn a_related_place_has_the_label_of_its_relation() {
        let repeated = Diagnostic::new(Code::DuplicateRule, "repeated").at(in_model("/here/M.mo", "n=3"));
        let text = check(&[repeated.with_related(Relation::Other, in_script())], Selection::All);
        assert!(text.contains("--- the other one"), "{text}");
    }

    #[test]
    fn errors_come_last_and_only_warnings_are_limited() {
        let mut diagnostics = vec![Diagnostic::new(Code::DeadLink, "x").with_severity(Severity::Error)];
        diagnostics.resize(13, Diagnostic::new(Code::DeadLink, "x"));

        let limited = check(&diagnostics, Selection::FirstWarnings);
        assert_eq!(limited.matches("warning[").count(), 10);
        assert!(limited.ends_with("error[dead-link]: x\n\nUse -v to see 2 more `dead-link` warnings.\n"), "{limited}");
        assert_eq!(check(&diagnostics, Selection::All).matches("warning[").count(), 12);
        assert_eq!(check(&diagnostics, Selection::ErrorsOnly), "error[dead-link]: x\n\n");
    }
}
