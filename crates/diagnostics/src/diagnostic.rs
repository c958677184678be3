//! What a run has to tell its user.

use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::code::{Code, Severity};
use crate::fix::Fix;
use crate::location::Location;
use crate::message;
use crate::message::Message;

/// One finding. Every pass reports with this type, and every output reads it.
///
/// `L` says how places are given. A finished diagnostic uses [`Location`]: a file and a byte range. A salsa query
/// uses places without positions, such as a node of a class, so that its result stays valid when lines move. The
/// caller of the query then uses [`Diagnostic::map_locations`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic<L = Location> {
    pub code: Code,
    pub severity: Severity,
    pub message: Message,
    /// The name that the diagnostic is about, for code that must tell diagnostics apart. See [`Code::UnresolvedName`].
    pub subject: Option<String>,
    pub location: Option<L>,
    pub related: Vec<Related<L>>,
    /// What to do.
    pub help: Vec<Message>,
    /// Only programs see the fix. So the message or the help must also say the correction in words.
    pub fix: Option<Fix<L>>,
    /// Whether the fault is known to have been there before a conversion, and to have nothing to do with it.
    pub is_preexisting: bool,
    /// The old version that the place is written for, if a rule of a library has replaced what stands there.
    pub written_for: Option<Box<OldVersion>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct OldVersion {
    pub library: String,
    pub version: String,
}

/// Another place that has to do with a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Related<L = Location> {
    pub relation: Relation,
    pub location: L,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Relation {
    /// The conversion rule that caused the diagnostic.
    Rule,
    /// A second rule, or a second entry of an annotation, that repeats or contradicts the first.
    Other,
}

impl Relation {
    /// The words that are shown at the place.
    pub fn label(self) -> &'static str {
        match self {
            Self::Rule => "the rule",
            Self::Other => "the other one",
        }
    }
}

/// The reasons why a run cannot go on. Nothing has been written.
pub type Failure = Vec<Diagnostic>;

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        vec![diagnostic]
    }
}

impl Diagnostic {
    pub fn unreadable(path: &Path, reason: impl Display) -> Self {
        Self::new(Code::Unreadable, message!["cannot read `", path, format!("`: {reason}")])
    }

    pub fn unwritable(path: &Path, reason: impl Display) -> Self {
        Self::new(Code::WriteFailed, message!["cannot write `", path, format!("`: {reason}")])
    }

    /// A fault of moconv itself, which stops the run.
    pub fn internal_error(what: impl Into<Message>) -> Self {
        Self::new(Code::InternalError, message!["internal error: ", what.into()])
            .help("nothing was written; please report this together with the input")
    }
}

impl<L> Diagnostic<L> {
    /// A diagnostic with the usual severity of its code.
    pub fn new(code: Code, message: impl Into<Message>) -> Self {
        Self {
            code,
            severity: code.severity(),
            message: message.into(),
            subject: None,
            location: None,
            related: Vec::new(),
            help: Vec::new(),
            fix: None,
            is_preexisting: false,
            written_for: None,
        }
    }

    pub fn at(self, location: L) -> Self {
        Self { location: Some(location), ..self }
    }

    pub fn about(self, subject: impl Display) -> Self {
        Self { subject: Some(subject.to_string()), ..self }
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// Marks a fault that was there before the conversion. Such a fault is a warning.
    pub fn preexisting(self) -> Self {
        Self { is_preexisting: true, severity: Severity::Warning, ..self }
    }

    pub fn with_related(mut self, relation: Relation, location: L) -> Self {
        self.related.push(Related { relation, location });
        self
    }

    pub fn with_fix(self, fix: Fix<L>) -> Self {
        Self { fix: Some(fix), ..self }
    }

    pub fn help(mut self, help: impl Into<Message>) -> Self {
        self.help.push(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The same diagnostic with its places given in another way. A place for which `locate` has no answer is left out.
    pub fn map_locations<M>(self, mut locate: impl FnMut(L) -> Option<M>) -> Diagnostic<M> {
        let location = self.location.and_then(&mut locate);
        let mut related = Vec::new();
        for Related { relation, location } in self.related {
            if let Some(location) = locate(location) {
                related.push(Related { relation, location });
            }
        }
        Diagnostic {
            code: self.code,
            severity: self.severity,
            message: self.message,
            subject: self.subject,
            location,
            related,
            help: self.help,
            fix: self.fix.and_then(|fix| fix.map_locations(locate)),
            is_preexisting: self.is_preexisting,
            written_for: self.written_for,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fix::{Applicability, FixEdit};

    #[test]
    fn a_fix_is_dropped_whole_when_one_of_its_places_is_lost() {
        let mut fix = Fix::replace(1, "a", Applicability::Safe);
        fix.edits.push(FixEdit { location: 2, text: "b".to_owned() });
        let diagnostic = Diagnostic::new(Code::Syntax, "x").at(1).with_related(Relation::Rule, 2).with_fix(fix);

        let whole = diagnostic.clone().map_locations(|place| Some(place * 10));
        assert_eq!((whole.location, whole.related.len(), whole.fix.unwrap().edits[1].location), (Some(10), 1, 20));

        let partial = diagnostic.map_locations(|place| (place == 1).then_some(place));
        assert_eq!((partial.location, partial.related.len(), partial.fix), (Some(1), 0, None));
    }
}
