//! The result for one file while it goes through the steps.
//!
//! Each step reports ranges in the version of the text that it has read. The user sees only one version: the
//! converted text after a conversion in place, and the stored text otherwise. This module moves the ranges there.

use std::borrow::Cow;
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Fix, LineIndex, Location};
use moconv_parser::{TextRange, Tree};
use moconv_plan::{Change, ChangeKind};
use moconv_project::{Db, InputFile, Mode, Preflight};
use moconv_rewrite::{Preview, preview};
use moconv_rules::{Anchor, Rule, Script, rule_location};
use moconv_source::{Edit, InvalidEdit, TextVersion, range_after, range_before};

use crate::outcome::{AppliedRule, ChangeRecord, FileResult, StepEdits, invalid_edit};

/// A place of a diagnostic, before it is known how the later steps change the text.
#[derive(Clone)]
pub(super) enum PendingPlace {
    /// A range of this file.
    Range(TextRange),
    /// A place in a script.
    Elsewhere(Location),
}

pub(super) type PendingDiagnostic = Diagnostic<PendingPlace>;

/// Turns the places that a query has reported into ranges. `tree` is the tree of the query's class.
pub(super) fn with_ranges(db: &dyn Db, diagnostic: Diagnostic<Anchor>, tree: &Tree) -> PendingDiagnostic {
    diagnostic.map_locations(|anchor| match anchor {
        Anchor::Code(span) => Some(PendingPlace::Range(span.range(tree))),
        Anchor::Rule(script, rule) => rule_location(db, script, &rule).map(PendingPlace::Elsewhere),
    })
}

/// A change that is listed in the report. Its range is in the text that its step has read.
pub(super) struct PendingChange {
    pub(super) kind: ChangeKind,
    pub(super) preview: Preview,
    pub(super) rule: Option<Arc<Rule>>,
}

/// What one step does to one file.
#[derive(Default)]
pub(super) struct StepChanges {
    pub(super) edits: Vec<Edit>,
    /// The kind of every change.
    pub(super) kinds: Vec<ChangeKind>,
    pub(super) listed: Vec<PendingChange>,
    /// The first fault in the edits of a listed change.
    invalid: Option<InvalidEdit>,
}

impl StepChanges {
    /// Lists a change of the class whose tree is `tree`. `all` holds all changes of that class.
    pub(super) fn list(&mut self, change: &Change, all: &[Change], tree: &Tree, text: &str) {
        match preview(change, all, tree, text) {
            Ok(preview) => self.listed.push(PendingChange { kind: change.kind, preview, rule: change.rule.clone() }),
            Err(error) => self.invalid = self.invalid.or(Some(error)),
        }
    }
}

/// What a step would do to a file. The history may still forbid it.
#[derive(Default)]
pub(super) struct Proposal {
    pub(super) changes: StepChanges,
    pub(super) diagnostics: Vec<PendingDiagnostic>,
    pub(super) gained_libraries: Vec<String>,
    /// The rules that change something, each once.
    pub(super) rules: Vec<Arc<Rule>>,
}

impl Proposal {
    pub(super) fn count(&mut self, kind: ChangeKind, rule: Option<&Arc<Rule>>) {
        self.changes.kinds.push(kind);
        if let Some(rule) = rule
            && !self.rules.iter().any(|known| Arc::ptr_eq(known, rule))
        {
            self.rules.push(rule.clone());
        }
    }
}

#[derive(Clone)]
pub(super) struct FileConversion<'a> {
    pub(super) file: &'a InputFile,
    pub(super) result: FileResult,
    /// Each with the version of the text that its ranges refer to.
    pending: Vec<(TextVersion, PendingDiagnostic)>,
}

impl<'a> FileConversion<'a> {
    pub(super) fn new(file: &'a InputFile, result: FileResult) -> Self {
        Self { file, result, pending: Vec::new() }
    }

    pub(super) fn record_preflight(&mut self, preflight: Preflight) {
        self.result.diagnostics = preflight.diagnostics;
        self.result.is_skipped = preflight.is_unusable;
    }

    /// Adds a diagnostic about `version` of the text.
    pub(super) fn report(&mut self, version: TextVersion, diagnostic: PendingDiagnostic) {
        self.pending.push((version, diagnostic));
    }

    /// The ranges of the errors that have been reported, in the version `wanted` of the text.
    pub(super) fn error_ranges(&self, wanted: TextVersion) -> Vec<TextRange> {
        let mut ranges = Vec::new();
        for (version, diagnostic) in self.pending.iter().filter(|(_, diagnostic)| diagnostic.is_error()) {
            if let Some(PendingPlace::Range(range)) = diagnostic.location {
                ranges.push(self.range_in(*version, wanted, range));
            }
        }
        ranges
    }

    /// Removes the warnings with this code that an error at `range` of the version `wanted` makes needless.
    pub(super) fn drop_warnings(&mut self, code: Code, wanted: TextVersion, range: TextRange) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.retain(|(version, diagnostic)| match diagnostic.location {
            Some(PendingPlace::Range(own)) if diagnostic.code == code => {
                !self.range_in(*version, wanted, own).contains_range(range)
            }
            _ => true,
        });
        self.pending = pending;
    }

    /// Where a range of the version `from` is in the later version `to`.
    pub(super) fn range_in(&self, from: TextVersion, to: TextVersion, range: TextRange) -> TextRange {
        let steps = self.edits_since(from).filter(|step| step.version < to);
        steps.fold(range, |range, step| range_after(range, &step.edits))
    }

    /// Takes the changes that a step makes to `version` of the text. `script` holds the rules that cause them.
    pub(super) fn apply(&mut self, db: &dyn Db, version: TextVersion, script: Option<Script>, changes: StepChanges) {
        let StepChanges { mut edits, kinds, listed, invalid } = changes;
        for kind in kinds {
            match self.result.counts.iter_mut().find(|(counted, _)| *counted == kind) {
                Some((_, count)) => *count += 1,
                None => self.result.counts.push((kind, 1)),
            }
        }
        if !listed.is_empty() {
            self.record_changes(db, version, script, listed);
        }
        if edits.is_empty() {
            return;
        }
        Edit::sort(&mut edits);
        let text = db.files().text(db, self.file.file, version).source(db);
        match Edit::validate(text, &edits).err().or(invalid) {
            None => self.result.edits.push(StepEdits { version, edits: edits.into() }),
            Some(error) => self.result.diagnostics.push(invalid_edit(&self.file.path, error)),
        }
    }

    fn record_changes(
        &mut self,
        db: &dyn Db,
        version: TextVersion,
        script: Option<Script>,
        listed: Vec<PendingChange>,
    ) {
        let lines = LineIndex::new(self.stored_text(db));
        let applied = |rule: Arc<Rule>| {
            Some(AppliedRule { location: rule_location(db, script?, &rule)?, text: rule.to_string() })
        };
        for PendingChange { kind, preview: Preview { range, old, new }, rule } in listed {
            let location = lines.location(self.file.path.clone(), self.stored_range(version, range));
            self.result.changes.push(ChangeRecord { kind, location, old, new, rule: rule.and_then(applied) });
        }
        self.result.changes.sort_by_key(|change| (change.location.line, change.location.column));
    }

    /// Gives the diagnostics their locations in the text that the user sees.
    pub(super) fn finish(mut self, db: &dyn Db, mode: &Mode) -> FileResult {
        if self.pending.is_empty() {
            return self.result;
        }
        let shown = if *mode == Mode::InPlace { ShownText::Converted } else { ShownText::Stored };
        let text = match shown {
            ShownText::Converted => self.result.converted_text(self.stored_text(db)),
            ShownText::Stored => Ok(Cow::Borrowed(self.stored_text(db))),
        };
        match text {
            Ok(text) => self.locate_diagnostics(shown, &LineIndex::new(&text)),
            Err(error) => self.result.diagnostics.push(invalid_edit(&self.file.path, error)),
        }
        self.result
    }

    fn locate_diagnostics(&mut self, shown: ShownText, lines: &LineIndex<'_>) {
        for (version, mut diagnostic) in std::mem::take(&mut self.pending) {
            diagnostic.fix.take_if(|fix| !self.fits_shown_text(fix, version, shown));
            let located = diagnostic.map_locations(|place| {
                let range = match (place, shown) {
                    (PendingPlace::Elsewhere(location), _) => return Some(location),
                    (PendingPlace::Range(range), ShownText::Stored) => self.stored_range(version, range),
                    (PendingPlace::Range(range), ShownText::Converted) => self.converted_range(version, range),
                };
                Some(lines.location(self.file.path.clone(), range))
            });
            self.result.diagnostics.push(located);
        }
        self.result.diagnostics.sort_by_key(|it| it.location.as_ref().map(|place| (place.line, place.column)));
    }

    /// Whether a fix that was made for `version` is still right in the text that the user sees.
    fn fits_shown_text(&self, fix: &Fix<PendingPlace>, version: TextVersion, shown: ShownText) -> bool {
        match shown {
            // A fix for converted code may name things that the old library does not have.
            ShownText::Stored => self.edits_before(version).next().is_none(),
            ShownText::Converted => fix.edits.iter().all(|edit| match edit.location {
                PendingPlace::Range(range) => !self.is_edited_since(version, range),
                PendingPlace::Elsewhere(_) => true,
            }),
        }
    }

    fn is_edited_since(&self, version: TextVersion, mut range: TextRange) -> bool {
        for step in self.edits_since(version) {
            if step.edits.iter().any(|edit| edit.range.intersect(range).is_some()) {
                return true;
            }
            range = range_after(range, &step.edits);
        }
        false
    }

    pub(super) fn stored_text<'db>(&self, db: &'db dyn Db) -> &'db str {
        db.files().text(db, self.file.file, TextVersion::STORED).source(db)
    }

    fn edits_before(&self, version: TextVersion) -> impl DoubleEndedIterator<Item = &StepEdits> {
        self.result.edits.iter().filter(move |step| step.version < version)
    }

    fn edits_since(&self, version: TextVersion) -> impl Iterator<Item = &StepEdits> {
        self.result.edits.iter().filter(move |step| step.version >= version)
    }

    pub(super) fn stored_range(&self, version: TextVersion, range: TextRange) -> TextRange {
        self.edits_before(version).rfold(range, |range, step| range_before(range, &step.edits))
    }

    fn converted_range(&self, version: TextVersion, range: TextRange) -> TextRange {
        self.edits_since(version).fold(range, |range, step| range_after(range, &step.edits))
    }
}

#[derive(Clone, Copy)]
enum ShownText {
    Stored,
    Converted,
}
