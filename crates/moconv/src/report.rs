//! The result of a run. These types are also the JSON that `--format json` prints.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use moconv_driver::{ChangeRecord, ChangedFile, Outcome};
use moconv_files::{Disk, Storage};
use moconv_journal::Replacement;
use moconv_plan::ChangeKind;
use serde::Serialize;

/// What a run changed or would change, and what it has to say.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How many `.mo` files the run covered.
    pub files_read: usize,
    pub upgrades: Vec<Upgrade>,
    /// The number of changes of each kind.
    pub counts: BTreeMap<&'static str, usize>,
    /// The files that change.
    pub files: Vec<File>,
    pub diagnostics: Vec<Diagnostic>,
    /// What `script generate` has inferred.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) script: Option<String>,
}

/// A library whose version the models go from and to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Upgrade {
    pub library: String,
    pub from: String,
    pub to: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct File {
    /// From the current folder if it lies below that, with `/` between the names.
    pub path: String,
    pub changes: Vec<Change>,
    /// The bytes of the file as it was.
    #[serde(skip)]
    pub original: Vec<u8>,
    /// The bytes after the conversion, in the file's own encoding.
    #[serde(skip)]
    pub converted: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// Such as `class-name` or `modifier-removed`.
    pub kind: &'static str,
    /// In the original text.
    pub place: Place,
    pub old: String,
    pub new: String,
    pub rule: Option<Rule>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// The one rule as a call, also if the script has it in a vectorised one.
    pub text: String,
    pub place: Place,
}

/// Lines and columns count from 1, columns in characters. The end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    pub path: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    #[serde(skip)]
    pub(crate) excerpt: String,
    #[serde(skip)]
    pub(crate) highlight: (u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Note,
    Warning,
    /// A person must look.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Stable, such as `unresolved-name`.
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
    /// In the converted text after a conversion in place, and otherwise in the text as it is stored.
    pub place: Option<Place>,
    /// The rules that caused it, in their scripts.
    pub rules: Vec<Place>,
    /// What to do.
    pub help: Vec<String>,
}

/// A run that could not be done. Nothing was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    pub diagnostics: Vec<Diagnostic>,
}

/// Makes paths short.
pub(crate) struct Paths {
    base: PathBuf,
}

impl Paths {
    pub(crate) fn from_here() -> Self {
        Self::below(Disk.canonical(Path::new(".")).unwrap_or_default())
    }

    pub(crate) fn below(base: PathBuf) -> Self {
        Self { base }
    }

    pub(crate) fn show(&self, path: &Path) -> String {
        let shown = path.strip_prefix(&self.base).unwrap_or(path).to_string_lossy();
        if cfg!(windows) { shown.replace('\\', "/") } else { shown.into_owned() }
    }

    /// Shortens the paths that a message quotes.
    fn in_text(&self, text: &str) -> String {
        let base = format!("{}{}", self.base.display(), std::path::MAIN_SEPARATOR);
        text.replace(&format!("`{base}"), "`").replace(&format!(" {base}"), " ")
    }

    pub(crate) fn place(&self, place: &moconv_diagnostics::Location) -> Place {
        let moconv_diagnostics::Location { line, column, end_line, end_column, highlight, .. } = *place;
        Place {
            path: self.show(&place.path),
            line,
            column,
            end_line,
            end_column,
            excerpt: place.excerpt.clone(),
            highlight: (highlight.start().into(), highlight.end().into()),
        }
    }

    pub(crate) fn diagnostics(&self, diagnostics: &[moconv_diagnostics::Diagnostic]) -> Vec<Diagnostic> {
        let convert = |diagnostic: &moconv_diagnostics::Diagnostic| Diagnostic {
            code: diagnostic.code.name(),
            severity: match diagnostic.severity {
                moconv_diagnostics::Severity::Note => Severity::Note,
                moconv_diagnostics::Severity::Warning => Severity::Warning,
                moconv_diagnostics::Severity::Error => Severity::Error,
            },
            message: self.in_text(&diagnostic.message.to_string()),
            place: diagnostic.location.as_ref().map(|place| self.place(place)),
            rules: diagnostic.related.iter().map(|it| self.place(&it.location)).collect(),
            help: diagnostic.help.iter().map(|help| self.in_text(&help.to_string())).collect(),
        };
        diagnostics.iter().map(convert).collect()
    }

    fn change(&self, change: &ChangeRecord) -> Change {
        let rule = change.rule.as_ref().map(|rule| Rule { text: rule.text.clone(), place: self.place(&rule.location) });
        let (kind, place) = (kind_name(change.kind), self.place(&change.location));
        Change { kind, place, old: change.old.clone(), new: change.new.clone(), rule }
    }
}

fn kind_name(kind: ChangeKind) -> &'static str {
    match kind {
        ChangeKind::ClassName => "class-name",
        ChangeKind::ElementName => "element-name",
        ChangeKind::Import => "import",
        ChangeKind::Link => "link",
        ChangeKind::ResultName => "result-name",
        ChangeKind::Qualified => "qualified",
        ChangeKind::ModifierRemoved => "modifier-removed",
        ChangeKind::ModifierAdded => "modifier-added",
        ChangeKind::ModifierRecomputed => "modifier-recomputed",
        ChangeKind::Version => "version",
    }
}

impl Report {
    /// `replacements` has an entry for each file that changes, or is empty.
    pub(crate) fn new(outcome: &Outcome, replacements: Vec<Replacement>, paths: &Paths) -> Self {
        let upgrade = |it: &moconv_driver::Upgraded| Upgrade {
            library: it.library.clone(),
            from: it.from.clone(),
            to: it.to.clone(),
        };
        let (upgrades, diagnostics) =
            (outcome.upgrades.iter().map(upgrade).collect(), paths.diagnostics(&outcome.diagnostics));
        let mut report = Self { files_read: outcome.model_files, upgrades, diagnostics, ..Self::default() };
        let mut contents =
            replacements.into_iter().map(|it| (it.before.unwrap_or_default(), it.after.unwrap_or_default()));
        for ChangedFile { path, result } in &outcome.changed_files {
            for &(kind, count) in &result.counts {
                *report.counts.entry(kind_name(kind)).or_default() += count as usize;
            }
            let (changes, (original, converted)) =
                (result.changes.iter().map(|it| paths.change(it)).collect(), contents.next().unwrap_or_default());
            report.files.push(File { path: paths.show(path), changes, original, converted });
        }
        report
    }

    /// Whether a person must look at something: there is a diagnostic of [`Severity::Error`].
    pub fn needs_attention(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl File {
    /// The converted file, if it is UTF-8. A text from memory always is.
    pub fn converted_text(&self) -> Option<&str> {
        std::str::from_utf8(&self.converted).ok()
    }
}

impl Error {
    pub(crate) fn new(failure: &[moconv_diagnostics::Diagnostic], paths: &Paths) -> Self {
        Self { diagnostics: paths.diagnostics(failure) }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path, self.line, self.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.iter().try_for_each(|place| write!(f, "{place}: "))?;
        write!(f, "{} [{}]", self.message, self.code)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}
