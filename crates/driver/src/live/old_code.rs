//! The fixes for places that are written for an old version of a library, and which of them are safe.

use std::path::Path;

use moconv_diagnostics::{Message, OldVersion};
use moconv_parser::TextRange;

use super::LiveCheck;
use super::converter::{CodeChange, PlannedChange};

/// The text of a file after some of its places have been converted.
pub struct OldCodeFix {
    pub text: String,
    pub renames: Vec<CodeChange>,
    /// The values that the fix changes.
    pub changed_values: Vec<CodeChange>,
    /// The changes that the rules ask for in the same statement, that the fix leaves out, and of which no diagnostic
    /// would remind the user.
    pub skipped_values: Vec<CodeChange>,
    /// What a conversion would report at these places.
    pub problems: Vec<Message>,
}

impl OldCodeFix {
    /// Whether it only gives things their new names, and loses nothing by that.
    pub fn is_safe(&self) -> bool {
        self.changed_values.is_empty() && self.skipped_values.is_empty() && self.problems.is_empty()
    }
}

impl LiveCheck {
    /// The ways to convert the statement around `place`, which is written for `old`: as a whole, and its names alone.
    pub fn fixes_at(&mut self, path: &Path, place: TextRange, old: &OldVersion) -> Vec<OldCodeFix> {
        let Some(mut converter) = self.converter(path, old) else { return Vec::new() };
        let statements = converter.statements.with_dependents(place);
        let is_inside =
            |range: TextRange| statements.iter().any(|it| it.contains_range(range)) || range.contains_range(place);
        let Some(whole) = converter.convert(is_inside, |_| true) else { return Vec::new() };
        let taken = |it: &&PlannedChange| it.range.intersect(place).is_some();
        let mut fixes = Vec::new();
        if whole.changes.iter().any(|it| !it.is_rename()) && whole.changes.iter().filter(taken).any(|it| it.is_rename())
        {
            fixes.extend(converter.convert(is_inside, PlannedChange::is_rename).map(|names| OldCodeFix {
                renames: shown(&names.changes, |_| true),
                text: names.text,
                changed_values: Vec::new(),
                skipped_values: shown(&whole.changes, PlannedChange::is_lost_in_silence),
                problems: whole.messages(),
            }));
        }
        if whole.changes.iter().any(|it| taken(&it)) {
            fixes.push(OldCodeFix {
                renames: shown(&whole.changes, PlannedChange::is_rename),
                changed_values: shown(&whole.changes, |it| !it.is_rename()),
                skipped_values: Vec::new(),
                problems: whole.messages(),
                text: whole.text,
            });
        }
        fixes.sort_by_key(|fix| !fix.skipped_values.is_empty());
        fixes
    }

    /// The text with the new names in every statement in which that is [safe](OldCodeFix::is_safe).
    pub fn with_safe_renames(&mut self, path: &Path, old: &OldVersion) -> Option<String> {
        let mut converter = self.converter(path, old)?;
        let all = converter.convert(|_| true, |_| true)?;
        let doubts = all.changes.iter().filter(|it| it.is_lost_in_silence()).map(|it| it.range);
        let doubts: Vec<TextRange> = doubts.chain(all.problems.iter().map(|&(range, _)| range)).collect();
        let statements = &converter.statements;
        let has_doubt = |range: &TextRange| doubts.iter().any(|doubt| range.contains_range(*doubt));
        let mut unsafe_statements = statements.with_unresolved_names();
        unsafe_statements.retain(|&it| !doubts.is_empty() && statements.with_dependents(it).iter().any(has_doubt));
        // A statement that is left out can reveal nothing, so this ends.
        loop {
            let is_safe = |range: TextRange| unsafe_statements.iter().all(|it| !it.contains_range(range));
            let renamed = converter.convert(is_safe, PlannedChange::is_rename)?;
            let reveals =
                |it: &&PlannedChange| renamed.revealed.iter().any(|(name, _)| it.elements_with_rules.contains(name));
            let revealing: Vec<TextRange> = renamed.changes.iter().filter(reveals).map(|it| it.range).collect();
            if revealing.is_empty() {
                return Some(renamed.text);
            }
            unsafe_statements.extend(revealing.into_iter().map(|range| converter.statements.around(range)));
        }
    }
}

/// The changes that are `wanted`. If a later step goes on from the result of an earlier one, the two count as one.
fn shown(changes: &[PlannedChange], wanted: fn(&PlannedChange) -> bool) -> Vec<CodeChange> {
    let mut shown: Vec<(TextRange, CodeChange)> = Vec::new();
    for PlannedChange { range, code, .. } in changes.iter().filter(|it| wanted(it)) {
        let is_continued = |(other, earlier): &&mut (TextRange, CodeChange)| {
            other.intersect(*range).is_some() && earlier.new.contains(&code.old)
        };
        match shown.iter_mut().find(is_continued) {
            Some((_, earlier)) => earlier.new = earlier.new.replacen(&code.old, &code.new, 1),
            None => shown.push((*range, code.clone())),
        }
    }
    shown.into_iter().map(|(_, code)| code).collect()
}
