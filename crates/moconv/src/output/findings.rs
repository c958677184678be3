//! The diagnostics and the changed classes as the review page shows them: one entry for each cause, with its places.

use moconv_diagnostics::{Code, Diagnostic, Location, Topic, printable};
use moconv_driver::{ChangedClass, Closeness};
use serde::Serialize;

use crate::output::causes::{Cause, Section, causes};
use crate::output::words::shortened;
use crate::paths::Paths;
use crate::results::Results;

/// How many places of one cause are shown with their code. The others are only named.
const MAX_EXCERPTS: usize = 20;

#[derive(Default, Serialize)]
pub(super) struct Findings<'a> {
    pub(super) meanings: Vec<Finding<'a>>,
    pub(super) changed_classes: Vec<ChangedClassEntry<'a>>,
    pub(super) errors: Vec<Finding<'a>>,
    pub(super) warnings_and_notes: Vec<Finding<'a>>,
}

impl<'a> Findings<'a> {
    pub(super) fn new(results: &Results<'a>, paths: &Paths) -> Self {
        let mut findings = Self::default();
        for section in Section::ALL.into_iter().rev() {
            for cause in causes(results.diagnostics, section) {
                let code = cause[0].code;
                let class = results.changed_classes.iter().find(|it| Some(&it.name) == cause[0].subject.as_ref());
                let finding = Finding::new(&cause, paths);
                let is_about_meaning =
                    code.topic() == Topic::Meaning || matches!(code, Code::ChangedMeaning | Code::ExistingModifier);
                match (class.filter(|_| code == Code::OtherEquations), section) {
                    (Some(class), _) => findings.changed_classes.push(ChangedClassEntry::new(class, finding)),
                    (None, Section::Errors | Section::Warnings) if is_about_meaning => findings.meanings.push(finding),
                    (None, Section::Errors) => findings.errors.push(finding),
                    (None, _) => findings.warnings_and_notes.push(finding),
                }
            }
        }
        findings.changed_classes.sort_by_key(|entry| entry.closeness);
        findings
    }
}

/// A part of a sentence. In a message, code stands between backticks.
#[derive(Serialize)]
pub(super) struct Piece {
    text: String,
    is_code: bool,
}

pub(super) fn pieces(text: &str) -> Vec<Piece> {
    let count = text.split('`').count();
    // A last backtick that has no partner is text.
    let piece = |(position, text): (usize, &str)| match (position % 2 == 1, position + 1 == count) {
        (true, true) => Piece { text: format!("`{text}"), is_code: false },
        (is_code, _) => Piece { text: text.to_owned(), is_code },
    };
    text.split('`').enumerate().map(piece).collect()
}

#[derive(Serialize)]
pub(super) struct Finding<'a> {
    code: &'static str,
    severity: &'static str,
    message: Vec<Piece>,
    /// The help that all places have.
    help: Vec<Vec<Piece>>,
    /// Each is `label: path:line`.
    related: Vec<String>,
    places: Vec<Place<'a>>,
}

#[derive(Serialize)]
struct Place<'a> {
    /// `path:line:column`
    name: String,
    excerpt: Option<Excerpt<'a>>,
    /// The help that the other places do not have.
    help: Vec<Vec<Piece>>,
}

impl<'a> Finding<'a> {
    fn new(cause: &Cause<'a>, paths: &Paths) -> Self {
        let first = cause[0];
        let common: Vec<_> = first.help.iter().filter(|help| cause.iter().all(|it| it.help.contains(help))).collect();
        let mut related = Vec::new();
        for other in cause.iter().flat_map(|diagnostic| &diagnostic.related) {
            let line = format!("{}: {}", other.relation.label(), path_and_line(&other.location, paths));
            if !related.contains(&line) {
                related.push(line);
            }
        }
        let place = |(number, diagnostic): (usize, &&'a Diagnostic)| {
            let location = diagnostic.location.as_ref()?;
            let is_shown = number < MAX_EXCERPTS;
            // The later syntax errors of a file belong to the same cause, and have messages of their own.
            let own_message = Some(&diagnostic.message).filter(|&message| *message != first.message);
            let help =
                own_message.into_iter().chain(diagnostic.help.iter().filter(|help| is_shown && !common.contains(help)));
            Some(Place {
                name: format!("{}:{}", path_and_line(location, paths), location.column),
                excerpt: Excerpt::new(location).filter(|_| is_shown),
                help: help.map(|help| pieces(&paths.render(help))).collect(),
            })
        };
        Self {
            code: first.code.name(),
            severity: first.severity.name(),
            message: pieces(&paths.render(&first.message)),
            places: cause.iter().enumerate().filter_map(place).collect(),
            help: common.iter().map(|help| pieces(&paths.render(help))).collect(),
            related,
        }
    }
}

pub(super) fn path_and_line(location: &Location, paths: &Paths) -> String {
    format!("{}:{}", paths.show(&location.path), location.line)
}

/// A line of source, of which one part is highlighted.
#[derive(Serialize)]
struct Excerpt<'a> {
    before: &'a str,
    highlighted: &'a str,
    after: &'a str,
}

impl<'a> Excerpt<'a> {
    fn new(location: &'a Location) -> Option<Self> {
        let (before, rest) = location.excerpt.split_at_checked(location.highlight.start().into())?;
        let (highlighted, after) = rest.split_at_checked(location.highlight.len().into())?;
        Some(Self { before: before.trim_start(), highlighted, after })
    }
}

#[derive(Serialize)]
pub(super) struct ChangedClassEntry<'a> {
    name: &'a str,
    /// It is `None` if the class has kept its name.
    old_name: Option<&'a str>,
    #[serde(skip)]
    closeness: Closeness,
    usage: &'static str,
    old: String,
    new: String,
    models: &'a [String],
    finding: Finding<'a>,
}

impl<'a> ChangedClassEntry<'a> {
    fn new(class: &'a ChangedClass, finding: Finding<'a>) -> Self {
        let code =
            |lines: &[String]| lines.iter().map(|code| shortened(&printable(code))).collect::<Vec<_>>().join("\n");
        Self {
            name: &class.name,
            old_name: Some(class.old_name.as_str()).filter(|&old| old != class.name),
            closeness: class.closeness,
            usage: match class.closeness {
                Closeness::Called => "named in your own equations",
                Closeness::Used => "used by your classes",
                Closeness::Indirect => "used through other library classes",
            },
            old: code(&class.old),
            new: code(&class.new),
            models: &class.models,
            finding,
        }
    }
}
