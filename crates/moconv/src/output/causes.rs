//! Groups diagnostics by their cause, and decides how much of each group fits into output that a person reads.

use std::collections::HashMap;
use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, Message, Severity};

/// The parts of the output, in their order. Errors come last, so that they stay in view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Section {
    Preexisting,
    Notes,
    Warnings,
    Errors,
}

impl Section {
    pub(super) const ALL: [Self; 4] = [Self::Preexisting, Self::Notes, Self::Warnings, Self::Errors];

    pub(super) fn of(diagnostic: &Diagnostic) -> Self {
        match diagnostic.severity {
            _ if diagnostic.is_preexisting => Self::Preexisting,
            Severity::Note => Self::Notes,
            Severity::Warning => Self::Warnings,
            Severity::Error => Self::Errors,
        }
    }

    /// After how many lines the section stops showing source code, and how many causes it then names in one line each.
    pub(super) fn room(self) -> (usize, usize) {
        match self {
            Self::Preexisting => (12, 8),
            Self::Notes => (14, 6),
            Self::Warnings => (24, 10),
            Self::Errors => (80, 25),
        }
    }
}

/// The diagnostics that one correction mends, in the order in which they were reported. There is at least one.
pub(super) type Cause<'a> = Vec<&'a Diagnostic>;

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Message(Code, &'a Message),
    /// The later syntax errors of a file mostly follow from its first one.
    SyntaxOf(&'a Path),
}

/// The causes of one section. Each code has its first cause early, so that no kind of fault is crowded out.
pub(super) fn causes(diagnostics: &[Diagnostic], section: Section) -> Vec<Cause<'_>> {
    let mut causes: Vec<Cause<'_>> = Vec::new();
    let mut positions: HashMap<Key<'_>, usize> = HashMap::new();
    for diagnostic in diagnostics.iter().filter(|diagnostic| Section::of(diagnostic) == section) {
        let key = match &diagnostic.location {
            Some(location) if diagnostic.code == Code::Syntax => Key::SyntaxOf(&location.path),
            _ => Key::Message(diagnostic.code, &diagnostic.message),
        };
        let position = *positions.entry(key).or_insert(causes.len());
        match causes.get_mut(position) {
            Some(cause) => cause.push(diagnostic),
            None => causes.push(vec![diagnostic]),
        }
    }
    let mut counts: HashMap<Code, usize> = HashMap::new();
    let mut is_repeated = |cause: &Cause<'_>| *counts.entry(cause[0].code).and_modify(|it| *it += 1).or_insert(1) > 1;
    let (mut first, repeated): (Vec<_>, Vec<_>) = causes.into_iter().partition(|cause| !is_repeated(cause));
    first.extend(repeated);
    first
}
