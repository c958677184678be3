//! The result for one file while it goes through the passes.

use moconv_parser::transition::OldRange;
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Diagnostic, LineIndex, Location};
use moconv_parser::{TextRange, Tree};
use moconv_plan::Operation;
use moconv_plan::{Change, ChangeKind};
use moconv_rewrite::rewrite;
use moconv_rules::{Rule, Script, rule_set};
use moconv_source::{Db, Edit, apply_edits_unchecked, range_after, range_before};

use crate::database::Database;
use crate::outcome::{ChangeRecord, FileResult};

pub(crate) struct FileConversion {
    pub(crate) path: Arc<Path>,
    pub(crate) result: FileResult,
    /// Diagnostics whose place is a range of the text at some stage.
    pub(crate) unplaced: Vec<(u16, TextRange, Diagnostic)>,
}

/// Where a rule is written.
pub(crate) fn rule_place(db: &Database, script: Script, rule: &Rule) -> Option<Location> {
    places(db, script).get(&rule_set(db, script).origin(rule)?.lo()).cloned()
}

/// Indexes the lines of a script once, however many changes ask.
#[salsa::tracked(no_eq)]
fn places(db: &dyn Db, script: Script) -> rustc_hash::FxHashMap<u32, Location> {
    let (text, mut places) = (script.text(db), rustc_hash::FxHashMap::default());
    let lines = LineIndex::new(text.source(db));
    for (_, call) in rule_set(db, script).rules() {
        places.entry(call.lo()).or_insert_with(|| lines.location(text.path(db).clone(), call));
    }
    places
}

/// A change before its place is known.
pub(crate) struct PendingChange {
    pub(crate) kind: ChangeKind,
    pub(crate) range: TextRange,
    pub(crate) old: String,
    pub(crate) new: String,
    pub(crate) rule: Option<Arc<Rule>>,
}

impl PendingChange {
    /// What a change does by itself, together with the renames inside the values that it moves.
    pub(crate) fn of(change: &Change, all: &[Change], tree: &Tree, text: &str) -> Self {
        let mut range = change.subject.range(tree);
        let mut edits = rewrite(tree, text, &change.operations);
        if change.kind != ChangeKind::ModifierRemoved {
            // An equation that a rule adds may be far from the modifier that it is made of.
            for edit in edits.iter().filter(|edit| edit.range.hi().abs_diff(change.subject.range(tree).hi()) < 2000) {
                range = moconv_parser::transition::old_range(
                    range.lo().min(edit.range.lo()),
                    range.hi().max(edit.range.hi()),
                );
            }
        }
        // A modifier that is added last ends before the parenthesis of its list.
        let (rest, count) = (&text[range.hi() as usize..], |mark| text[range].matches(mark).count());
        if count('(') > count(')') && rest.trim_start().starts_with(')') {
            range = moconv_parser::transition::old_range(
                range.lo(),
                range.hi() + (rest.len() - rest.trim_start().len()) as u32 + 1,
            );
        }
        if change.kind == ChangeKind::ModifierRecomputed {
            let is_inside = |it: &&Operation| matches!(it, Operation::Rename(span, _) if range.lo() <= span.range(tree).lo() && span.range(tree).hi() <= range.hi());
            edits = rewrite(
                tree,
                text,
                all.iter().flat_map(|it| &it.operations).filter(is_inside).chain(&change.operations),
            );
        }
        edits.retain(|edit| range.lo() <= edit.range.lo() && edit.range.hi() <= range.hi());
        edits.iter_mut().for_each(|edit| edit.range -= TextRange::start(range));
        let is_gone =
            change.operations.iter().all(|it| matches!(it, Operation::RemoveArgument(_) | Operation::RemoveElement(_)));
        let new = if is_gone { String::new() } else { apply_edits_unchecked(&text[range], &edits) };
        Self { kind: change.kind, range, old: text[range].to_owned(), new, rule: change.rule.clone() }
    }
}

impl FileConversion {
    pub(crate) fn new(path: Arc<Path>, result: FileResult) -> Self {
        Self { path, result, unplaced: Vec::new() }
    }

    fn original_range(&self, stage: u16, range: TextRange) -> TextRange {
        let earlier = self.result.edits.iter().rev().filter(|(at, _)| *at <= stage);
        earlier.fold(range, |range, (_, edits)| range_before(range, edits))
    }

    /// Takes the edits that make `stage + 1`, and the changes to list.
    pub(crate) fn advance(
        &mut self,
        db: &Database,
        stage: u16,
        script: Option<Script>,
        mut edits: Vec<Edit>,
        sketches: Vec<PendingChange>,
    ) {
        if !sketches.is_empty() {
            let lines = LineIndex::new(moconv_source::stored_text(db, &self.path).source(db));
            for PendingChange { kind, range, old, new, rule } in sketches {
                let rule = rule
                    .zip(script)
                    .and_then(|(rule, script)| Some((rule.to_string(), rule_place(db, script, &rule)?)));
                let place = lines.location(self.path.clone(), self.original_range(stage, range));
                self.result.changes.push(ChangeRecord { kind, place, old, new, rule });
            }
            self.result.changes.sort_by_key(|change| (change.place.line, change.place.column));
        }
        if !edits.is_empty() {
            edits.sort_by_key(|edit| (edit.range.lo(), edit.range.hi()));
            self.result.edits.push((stage + 1, edits.into()));
        }
    }

    /// Gives the diagnostics their places, in the original text or in the converted one.
    pub(crate) fn finish(mut self, db: &Database, in_converted_text: bool) -> FileResult {
        if self.unplaced.is_empty() {
            return self.result;
        }
        let mut text = Cow::Borrowed(moconv_source::stored_text(db, &self.path).source(db));
        for (_, edits) in self.result.edits.iter().filter(|_| in_converted_text) {
            text = apply_edits_unchecked(&text, edits).into();
        }
        let lines = LineIndex::new(&text);
        for (stage, range, diagnostic) in std::mem::take(&mut self.unplaced) {
            let later = self.result.edits.iter().filter(|(at, _)| *at > stage);
            let range = if !in_converted_text {
                self.original_range(stage, range)
            } else {
                later.fold(range, |range, (_, edits)| range_after(range, edits))
            };
            self.result.diagnostics.push(diagnostic.at(lines.location(self.path.clone(), range)));
        }
        self.result.diagnostics.sort_by_key(|it| it.location.as_ref().map(|place| (place.line, place.column)));
        self.result
    }
}
