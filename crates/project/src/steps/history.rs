//! Connects scripts, rules and texts with the conversion history, which knows them only by fingerprints.
//!
//! The fingerprints are stored, so the way in which they are computed must not change.

use std::path::Path;
use std::sync::Arc;

use moconv_journal::{AppliedScript, Histories, HistoryStatus, ScriptToApply, UsesGuard, fingerprint};
use moconv_parser::Symbol;
use moconv_rules::{Action, Rule, Script, Version, rule_set};
use moconv_source::{FileId, stored_text};

use super::selection::Upgrade;
use crate::db::Db;
use crate::inputs::{InputFile, Inputs, ProjectId};
use crate::libraries::Library;

/// A script is known by its rules, so other comments or another layout do not make it another script. The
/// fingerprint is cached because it is needed for every converted file.
#[salsa::tracked(returns(deref))]
fn script_fingerprint(db: &dyn moconv_source::Db, script: Script) -> String {
    let mut rules: Vec<String> = rule_set(db, script).rules().map(|(rule, _)| rule.to_string()).collect();
    rules.sort_unstable();
    fingerprint(rules.join("\n").as_bytes())
}

fn text_fingerprint(db: &dyn Db, path: &Path) -> String {
    fingerprint(stored_text(db, path).source(db).as_bytes())
}

/// The fingerprints by which a later run recognizes rules that have been applied.
///
/// Every rule is recognized by its text, in any script. A `convertModifiers` rule is also recognized by its script
/// and the elements that it is about, so that a value is not scaled again after the rule has been corrected.
pub fn rule_marks(db: &dyn Db, script: Script, rules: &[Arc<Rule>]) -> Vec<String> {
    let mut marks: Vec<String> = rules.iter().map(|rule| fingerprint(rule.to_string().as_bytes())).collect();
    let path = script.text(db).path(db).display();
    let position = script.change(db).map_or(0, |(_, position)| position);
    for rule in rules.iter().filter(|rule| matches!(rule.action, Action::Modifiers(_))) {
        for element in rule.elements() {
            marks.push(fingerprint(format!("{path} {position} {} {element}", rule.class).as_bytes()));
        }
    }
    marks
}

/// The entry that records that `script` was applied to the file at `path`. `library` is that of the upgrade.
pub fn application(
    db: &dyn Db,
    path: &Path,
    upgrade: &Upgrade,
    library: Option<&Library>,
    script: Script,
    rules: &[Arc<Rule>],
) -> AppliedScript {
    let raises_uses = upgrade.start.as_ref().is_some_and(|start| start.is_guarded_by_uses);
    let raised_to = if raises_uses { library.and_then(|library| library.target.as_ref()) } else { None };
    AppliedScript::new(
        script_fingerprint(db, script).to_owned(),
        text_fingerprint(db, path),
        raised_to.map(ToString::to_string),
        rule_marks(db, script, rules),
    )
}

/// Whether a file has had `script` applied to it before. `rules` are those that are about to change it.
pub fn history_status(
    db: &dyn Db,
    histories: &Histories,
    file: &InputFile,
    upgrade: &Upgrade,
    script: Script,
    rules: &[Arc<Rule>],
) -> HistoryStatus {
    if !histories.has_converted_files() {
        return HistoryStatus::Unconverted;
    }
    let text = text_fingerprint(db, &file.path);
    let marks = rule_marks(db, script, rules);
    with_script_to_apply(db, upgrade, script, |to_apply| {
        let status = |path| histories.status(&**db.files().storage(), path, &text, to_apply, &marks);
        let certainty = |status: &HistoryStatus| match status {
            HistoryStatus::Unconverted => 0,
            HistoryStatus::PerhapsMoved => 1,
            HistoryStatus::EditedSince => 2,
            HistoryStatus::Converted => 3,
        };
        file.known_paths().map(status).max_by_key(certainty).unwrap_or(HistoryStatus::Unconverted)
    })
}

/// The recorded files to which `script` must not be applied again.
pub(super) fn converted_files(db: &dyn Db, histories: &Histories, upgrade: &Upgrade, script: Script) -> Vec<FileId> {
    if !histories.has_converted_files() {
        return Vec::new();
    }
    let paths = with_script_to_apply(db, upgrade, script, |to_apply| {
        histories.converted_by(&**db.files().storage(), to_apply, |path| text_fingerprint(db, path))
    });
    paths.into_iter().map(|path| db.files().id(path)).collect()
}

fn with_script_to_apply<T>(
    db: &dyn Db,
    upgrade: &Upgrade,
    script: Script,
    ask: impl FnOnce(ScriptToApply<'_>) -> T,
) -> T {
    let fingerprint = script_fingerprint(db, script);
    match &upgrade.start {
        Some(start) if start.is_guarded_by_uses && upgrade.own_scripts.contains(&script) => {
            let has_reached = |version: &str| Version::new(version) <= start.version;
            ask(ScriptToApply { fingerprint, guard: UsesGuard::Present { has_reached: &has_reached } })
        }
        _ => ask(ScriptToApply { fingerprint, guard: UsesGuard::Absent }),
    }
}

/// Whether an earlier run has left a file unconverted.
pub fn was_skipped(histories: &Histories, file: &InputFile) -> bool {
    file.known_paths().any(|path| histories.was_skipped(path))
}

/// The oldest version of a library that a skipped file of a project is still written for.
pub(super) fn oldest_skipped_version(
    histories: &Histories,
    inputs: &Inputs,
    project: ProjectId,
    library: Symbol,
) -> Option<Version> {
    let is_own = |path: &Path| inputs.files_of(project).flat_map(InputFile::known_paths).any(|known| known == path);
    let own_skipped = histories.skipped().filter(|(path, _)| is_own(path));
    own_skipped.filter_map(|(_, versions)| versions.get(library.as_str())).map(|version| Version::new(version)).min()
}
