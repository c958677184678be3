//! Diagnostics as text for the console, each with the source lines of its places.
//!
//! The text has ANSI colours. The console removes them if it is not a terminal.

use std::io::Write;
use std::ops::Range;

use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::termcolor::Ansi;
use codespan_reporting::term::{self, Chars, Config};
use moconv_diagnostics::{Diagnostic, Location, Severity, printable};

use crate::output::causes::{Cause, Section, causes};
use crate::output::words::{counted, shortened};
use crate::paths::Paths;

/// How many further places of one cause are named.
const MAX_OTHER_PLACES: usize = 9;

/// Which diagnostics are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Selection {
    /// Like `FirstOfEachCause`, for the errors alone.
    ErrorsOnly,
    /// One message for each cause, with its first places. If there are many causes, only the first are shown.
    FirstOfEachCause,
    All,
}

pub(crate) fn render(diagnostics: &[Diagnostic], selection: Selection, paths: &Paths) -> Vec<u8> {
    let mut out = Ansi::new(Vec::new());
    let mut follows_preexisting = false;
    for section in Section::ALL {
        let of_section = || diagnostics.iter().filter(|diagnostic| Section::of(diagnostic) == section);
        if of_section().next().is_none() || (selection == Selection::ErrorsOnly && section != Section::Errors) {
            continue;
        }
        if section == Section::Preexisting {
            write_line(&mut out, "These faults were there before the run:\n");
        } else if follows_preexisting {
            write_line(&mut out, "These concern the conversion:\n");
        }
        follows_preexisting = section == Section::Preexisting;
        if selection == Selection::All {
            of_section().for_each(|diagnostic| render_one(diagnostic, None, paths, &mut out));
        } else {
            render_causes(&causes(diagnostics, section), section, paths, &mut out);
        }
    }
    out.into_inner()
}

fn render_causes(causes: &[Cause<'_>], section: Section, paths: &Paths, out: &mut Ansi<Vec<u8>>) {
    let (lines_with_source, short_lines) = section.room();
    let start = out.get_ref().len();
    let mut remaining = causes.iter();
    while out.get_ref()[start..].iter().filter(|&&byte| byte == b'\n').count() < lines_with_source {
        let Some(cause) = remaining.next() else { return };
        render_one(cause[0], other_places(cause, paths), paths, out);
    }
    if remaining.len() == 0 {
        return;
    }
    for cause in remaining.by_ref().take(short_lines) {
        write_line(out, &in_one_line(cause, paths));
    }
    if remaining.len() > 0 {
        let places = counted(remaining.clone().map(Vec::len).sum(), "place");
        write_line(
            out,
            &format!("Use -v to see {} of this kind, in {places}.", counted(remaining.len(), "more message")),
        );
    }
    write_line(out, "");
}

fn write_line(out: &mut Ansi<Vec<u8>>, line: &str) {
    // Writing to memory cannot fail.
    let _ = writeln!(out, "{line}");
}

fn other_places(cause: &Cause<'_>, paths: &Paths) -> Option<String> {
    let others = cause[1..].iter().filter_map(|diagnostic| diagnostic.location.as_ref());
    let places: Vec<String> = others.take(MAX_OTHER_PLACES).map(|location| place(location, paths)).collect();
    if places.is_empty() {
        return None;
    }
    let rest = if cause.len() > places.len() + 1 { ", … (-v shows all)" } else { "" };
    Some(format!("{} places in all, also {}{rest}", cause.len(), places.join(", ")))
}

fn place(location: &Location, paths: &Paths) -> String {
    format!("{}:{}:{}", printable(&paths.show(&location.path)).replace('\n', " "), location.line, location.column)
}

/// The form that compilers use, which editors can follow.
fn in_one_line(cause: &Cause<'_>, paths: &Paths) -> String {
    let first = cause[0];
    let start = first.location.as_ref().map(|location| place(location, paths) + ": ").unwrap_or_default();
    let message = shortened(&paths.render(&first.message).replace('\n', " "));
    let count = if cause.len() > 1 { format!(" ({} places)", cause.len()) } else { String::new() };
    format!("{start}{}[{}]: {message}{count}", first.severity.name(), first.code.name())
}

fn render_one(diagnostic: &Diagnostic, other_places: Option<String>, paths: &Paths, out: &mut Ansi<Vec<u8>>) {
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
        .with_notes(diagnostic.help.iter().map(|help| shortened(&paths.render(help))).chain(other_places).collect());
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
    fn one_cause_is_one_message_with_its_count_and_first_places() {
        let diagnostics = vec![Diagnostic::new(Code::UnresolvedName, "x").at(in_model("/here/M.mo", "sped")); 12];
        let text = check(&diagnostics, Selection::FirstOfEachCause);
        assert_eq!(text.matches("error[").count(), 1);
        assert!(
            text.contains(&format!("12 places in all, also {}… (-v shows all)", "M.mo:2:22, ".repeat(9))),
            "{text}"
        );
        assert_eq!(check(&diagnostics, Selection::All).matches("error[").count(), 12);
    }

    #[test]
    fn many_causes_are_cut_short_and_every_code_is_shown() {
        let at_a_place =
            |code, number: usize| Diagnostic::new(code, number.to_string()).at(in_model("/here/M.mo", "n=3"));
        let mut diagnostics: Vec<Diagnostic> = (0..1000).map(|it| at_a_place(Code::UnresolvedName, it)).collect();
        diagnostics.push(at_a_place(Code::NameCollision, 0));
        let text = check(&diagnostics, Selection::FirstOfEachCause);
        assert!(text.lines().count() < 120, "{text}");
        assert!(
            text.contains("error[name-collision]") && text.contains("M.mo:2:17: error[unresolved-name]: 20\n"),
            "{text}"
        );
        let shown = text.matches("error[").count();
        assert!(text.contains(&format!("Use -v to see {} more messages", 1001 - shown)), "{text}");
    }

    #[test]
    fn earlier_faults_come_first_and_errors_last() {
        let diagnostics = [
            Diagnostic::new(Code::UnresolvedName, "new"),
            Diagnostic::new(Code::Cycle, "old").preexisting(),
            Diagnostic::new(Code::DeadLink, "link"),
        ];
        assert_snapshot!(check(&diagnostics, Selection::FirstOfEachCause), @"
        These faults were there before the run:

        warning[cycle]: old

        These concern the conversion:

        warning[dead-link]: link

        error[unresolved-name]: new
        ");
        assert_eq!(check(&diagnostics, Selection::ErrorsOnly), "error[unresolved-name]: new\n\n");
    }
}
