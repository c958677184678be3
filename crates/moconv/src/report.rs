//! The public form of a run's result. These types are also the JSON that `--format json` prints.
//!
//! They are stable: a field may be added, but none may be renamed or removed. So they hold no type of an internal
//! crate. `report_builder` fills them in.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

/// What a run changed or would change, and its diagnostics.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The number of `.mo` files among the inputs.
    pub files_read: usize,
    pub upgrades: Vec<Upgrade>,
    /// The number of changes of each [kind](Change::kind).
    pub counts: BTreeMap<&'static str, usize>,
    /// The files that change.
    pub files: Vec<File>,
    pub diagnostics: Vec<Diagnostic>,
    /// What a conversion does with each top-level class.
    pub classes: Vec<TopLevelClass>,
    /// The used libraries that were not found, so that the names in them were not checked.
    pub unchecked_libraries: Vec<String>,
}

/// A package, or a model that lies in none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TopLevelClass {
    pub name: String,
    /// Its folder, or its only file.
    pub path: String,
    pub status: ClassStatus,
    /// Why it stays, or why it is not converted for one of its libraries.
    pub reasons: Vec<Reason>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ClassStatus {
    Converted,
    /// It needs no change.
    Unchanged,
    /// It cannot be converted, and none of its files changes.
    Stays,
}

/// The wording of both fields may change in any release.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reason {
    pub cause: String,
    pub cure: String,
}

/// A library, with the versions that the models are converted from and to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Upgrade {
    pub library: String,
    pub from: String,
    pub to: String,
    /// The installed old version that the result was compared with. If there is none, changed defaults, units and
    /// equations were not looked for.
    pub compared_with: Option<String>,
}

/// A file that the run changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct File {
    /// The path is relative if the file is below the current folder. Its separator is `/`.
    pub path: String,
    pub changes: Vec<Change>,
    /// The bytes before the conversion.
    #[serde(skip)]
    pub original: Vec<u8>,
    /// The bytes after the conversion, in the file's own encoding.
    #[serde(skip)]
    pub converted: Vec<u8>,
}

/// One change in a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// A stable name, such as `class-name` or `modifier-removed`.
    pub kind: &'static str,
    /// The place in the original text.
    pub place: Place,
    pub old: String,
    pub new: String,
    /// `None` if no single rule causes the change.
    pub rule: Option<Rule>,
}

/// A rule of a conversion script.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// The rule as a call of its own, even if the script gives several rules in one vectorised call.
    pub text: String,
    pub place: Place,
}

/// A range of a file. Lines and columns count from 1, and columns count characters. The end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    pub path: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Note,
    Warning,
    /// The place needs manual review, or the run failed.
    Error,
}

/// An error, a warning or a note.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A stable name, such as `unresolved-name`.
    pub code: &'static str,
    pub severity: Severity,
    /// The wording may change in any release. Use the code to tell diagnostics apart.
    pub message: String,
    /// After a conversion in place, the place is in the converted text. Otherwise it is in the text as it is stored.
    pub place: Option<Place>,
    /// The rules that caused the diagnostic, in their scripts. For a repeated or contradicting entry, the other entry.
    pub rules: Vec<Place>,
    /// What to do.
    pub help: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
    /// Whether the fault is known to have been there before the conversion.
    pub preexisting: bool,
}

/// A correction that a diagnostic offers. moconv does not apply it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fix {
    /// What the fix does, such as "replace it with `speed`".
    pub title: String,
    pub applicability: Applicability,
    /// Apply all of the edits or none. They do not overlap.
    pub edits: Vec<FixEdit>,
}

/// Whether a fix may be applied without asking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Applicability {
    /// The fix cannot change what the model means.
    Safe,
    /// The fix is a likely correction, which the user must confirm.
    NeedsReview,
}

/// Replaces the text at a place. An empty place inserts, and an empty text deletes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FixEdit {
    /// The place is in the same text as the [place of the diagnostic](Diagnostic::place).
    pub place: Place,
    pub text: String,
}

/// The reasons why a run failed. Nothing was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// Whether something needs manual review, that is, whether a diagnostic is a [`Severity::Error`].
    pub fn needs_attention(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl File {
    /// The converted file, if it is UTF-8. A text that was given in memory is always UTF-8.
    pub fn converted_text(&self) -> Option<&str> {
        std::str::from_utf8(&self.converted).ok()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path, self.line, self.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        write!(f, "{} [{}]", self.message, self.code)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.diagnostics.iter().map(ToString::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}
