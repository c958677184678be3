//! Remembers which scripts each file has been through, so that none is applied twice, and which files were skipped.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_parser::Symbol;
use moconv_rules::{Action, Rule, Script, Version, rule_set};
use moconv_source::{Db, apply_edits_unchecked};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::database::Database;
use crate::inputs::Inputs;
use crate::outcome::{Failure, Outcome};
use crate::record::{FORMAT, RECORD_FOLDER, below, fingerprint, read_versioned, relative};
use crate::transaction::Replacement;

pub(crate) const LEDGER_FILE: &str = "ledger.json";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct ConversionHistory {
    format: u32,
    files: BTreeMap<String, History>,
    /// For each file that was left out, the version of each library that it is still written for.
    skipped: BTreeMap<String, BTreeMap<String, String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct History {
    /// The fingerprint of the text after the last script.
    text: String,
    applied: Vec<Application>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Application {
    script: String,
    /// The fingerprint of the text before the run.
    before: String,
    /// Whether the run raised `uses`.
    guarded: bool,
    /// The version that it raised `uses` to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    raised: Option<String>,
    /// The [`marks`] of the rules that changed the file.
    rules: Vec<String>,
}

pub(crate) enum HistoryStatus {
    Unconverted,
    Converted,
    EditedSince,
    /// It is not recorded, and a file that the same rules have changed is gone.
    PerhapsMoved,
}

/// By its rules, so that comments and layout do not make it another script.
#[salsa::tracked(returns(deref))]
fn script_fingerprint(db: &dyn Db, script: Script) -> String {
    let mut rules: Vec<String> = rule_set(db, script).rules().map(|(rule, _)| rule.to_string()).collect();
    rules.sort_unstable();
    fingerprint(rules.join("\n").as_bytes())
}

fn text_fingerprint(db: &Database, path: &Path) -> String {
    fingerprint(moconv_source::stored_text(db, path).source(db).as_bytes())
}

/// Fingerprints by which rules are known again: in any script by their text, and in this one by their subject.
pub(crate) fn marks(db: &Database, script: Script, rules: &[Arc<Rule>]) -> Vec<String> {
    let (path, change) = (script.text(db).path(db).display(), script.change(db).map(|(_, position)| position));
    let subjects = rules.iter().filter(|rule| matches!(rule.action, Action::Modifiers(_))).flat_map(|rule| {
        rule.elements().into_iter().map(|element| format!("{path} {} {} {element}", change.unwrap_or(0), rule.class))
    });
    rules.iter().map(ToString::to_string).chain(subjects).map(|text| fingerprint(text.as_bytes())).collect()
}

impl Application {
    pub(crate) fn new(
        db: &Database,
        path: &Path,
        script: Script,
        raised: Option<&Version>,
        rules: Vec<String>,
    ) -> Self {
        let (script, before) = (script_fingerprint(db, script).to_owned(), text_fingerprint(db, path));
        Self { script, before, guarded: raised.is_some(), raised: raised.map(ToString::to_string), rules }
    }
}

impl ConversionHistory {
    fn empty() -> Self {
        Self { format: FORMAT, ..Self::default() }
    }
}

impl History {
    /// What a text has been through: less than is recorded if it has been put back to an earlier state.
    fn of_text(&self, text: &str) -> &[Application] {
        let restored = self.applied.iter().position(|it| it.before == text);
        &self.applied[..restored.unwrap_or(self.applied.len())]
    }
}

/// The ledgers of all record folders above and below the inputs.
#[derive(Default)]
pub(crate) struct Histories {
    stored: Vec<(PathBuf, Vec<u8>, ConversionHistory)>,
    files: FxHashMap<PathBuf, Vec<History>>,
    by_text: FxHashMap<String, PathBuf>,
    skipped: BTreeMap<PathBuf, BTreeMap<String, String>>,
    /// What the recorded files that no longer exist had been through.
    vanished: OnceLock<Vec<Application>>,
}

impl Histories {
    pub(crate) fn read(db: &Database, homes: &[PathBuf]) -> Result<Self, Failure> {
        let mut ledgers = Self::default();
        for home in homes {
            let path = home.join(RECORD_FOLDER).join(LEDGER_FILE);
            let Ok(bytes) = db.files().storage().read(&path) else { continue };
            let ledger: ConversionHistory = read_versioned(&bytes).map_err(|error| {
                let error = Diagnostic::new(Code::BadRecord, format!("cannot read `{}`: {error}", path.display()));
                vec![error.help("it keeps scripts from being applied twice; remove it to go on without that")]
            })?;
            for (file, history) in &ledger.files {
                ledgers.by_text.insert(history.text.clone(), below(home, file).unwrap_or_default());
                ledgers.files.entry(below(home, file).unwrap_or_default()).or_default().push(history.clone());
            }
            ledgers
                .skipped
                .extend(ledger.skipped.iter().filter_map(|(file, it)| Some((below(home, file)?, it.clone()))));
            ledgers.stored.push((home.clone(), bytes, ledger));
        }
        Ok(ledgers)
    }

    pub(crate) fn contents(&self) -> impl Iterator<Item = &[u8]> {
        self.stored.iter().map(|(_, bytes, _)| &bytes[..])
    }

    /// `fired` gives the [`marks`] of the rules that are about to change the file. `guard` is the version in `uses`,
    /// if that says that the script is due.
    pub(crate) fn standing(
        &self,
        db: &Database,
        path: &Path,
        script: Script,
        guard: Option<&Version>,
        fired: impl Fn() -> Vec<String>,
    ) -> HistoryStatus {
        if self.files.is_empty() {
            return HistoryStatus::Unconverted;
        }
        let (text, script) = (text_fingerprint(db, path), script_fingerprint(db, script));
        let (histories, fired) = (self.histories(path, &text), fired());
        // A later step may have the same rules as one that is behind.
        let is_behind =
            |it: &Application| it.raised.as_ref().zip(guard).is_some_and(|(to, now)| Version::new(to) <= *now);
        let applied = || histories.iter().flat_map(|history| history.of_text(&text)).filter(|it| !is_behind(it));
        if applied().any(|it| it.script == script) && histories.iter().any(|history| history.text == text) {
            return HistoryStatus::Converted;
        }
        // If `uses` was raised and is low again, the user has gone back to the old version.
        let counts = |it: &&Application| guard.is_none() || !it.guarded;
        let overlaps = |it: &Application| it.rules.iter().any(|rule| fired.contains(rule));
        if applied().filter(counts).any(|it| it.script == script || overlaps(it)) {
            HistoryStatus::EditedSince
        } else if histories.is_empty() && self.vanished(db).iter().filter(counts).any(overlaps) {
            HistoryStatus::PerhapsMoved
        } else {
            HistoryStatus::Unconverted
        }
    }

    fn vanished(&self, db: &Database) -> &[Application] {
        self.vanished.get_or_init(|| {
            let gone = self.files.iter().filter(|(path, _)| db.files().storage().kind(path).is_err());
            gone.flat_map(|(_, histories)| histories).flat_map(|history| history.applied.clone()).collect()
        })
    }

    /// A file that has been moved or copied is known by its text.
    fn histories(&self, path: &Path, text: &str) -> &[History] {
        self.files.get(path).or_else(|| self.files.get(self.by_text.get(text)?)).map_or(&[], Vec::as_slice)
    }

    /// The recorded files that a script is kept from.
    pub(crate) fn converted_by(
        &self,
        db: &Database,
        script: Script,
        guard: Option<&Version>,
    ) -> impl Iterator<Item = Arc<Path>> {
        let wanted = script_fingerprint(db, script);
        let recorded = self
            .files
            .iter()
            .filter(move |(_, all)| all.iter().flat_map(|it| &it.applied).any(|it| it.script == wanted));
        let is_kept = move |path: &&PathBuf| {
            !matches!(self.standing(db, path, script, guard, Vec::new), HistoryStatus::Unconverted)
        };
        recorded.map(|(path, _)| path).filter(is_kept).map(|path| path.as_path().into())
    }

    pub(crate) fn was_skipped(&self, path: &Path) -> bool {
        self.skipped.contains_key(path)
    }

    /// The oldest version of a library that a skipped file of a project is still written for.
    pub(crate) fn oldest_skipped(&self, inputs: &Inputs, project: usize, library: Symbol) -> Option<Version> {
        let is_own = |path: &Path| inputs.units.iter().any(|unit| unit.project == Some(project) && *unit.path == *path);
        let versions =
            self.skipped.iter().filter(|(path, _)| is_own(path)).filter_map(|(_, it)| it.get(library.as_str()));
        versions.map(|version| Version::new(version)).min()
    }

    /// A warning for each skipped file that is gone, as it may live on under another name.
    pub(crate) fn lost_skipped(&self, inputs: &Inputs) -> impl Iterator<Item = Diagnostic> {
        let is_lost = |path: &Path| inputs.covers(path) && inputs.units.iter().all(|unit| *unit.path != *path);
        self.skipped.iter().filter(move |(path, _)| is_lost(path)).map(|(path, versions)| {
            let from: String =
                versions.iter().map(|(library, version)| format!(" --from {library}={version}")).collect();
            let message = format!("`{}` was left unconverted by an earlier run, and is gone", path.display());
            let help = format!("if it has a new name, convert it with `moconv convert FILE{from}`");
            Diagnostic { severity: Severity::Warning, ..Diagnostic::new(Code::Deferred, message).help(help) }
        })
    }

    /// The folders whose ledger has skipped one of the inputs.
    pub(crate) fn skipping(&self, inputs: &Inputs) -> impl Iterator<Item = &Path> {
        let skips = |home: &Path, ledger: &ConversionHistory| {
            ledger.skipped.keys().filter_map(|file| below(home, file)).any(|it| inputs.covers(&it))
        };
        self.stored.iter().filter(move |(home, _, ledger)| skips(home, ledger)).map(|(home, _, _)| home.as_path())
    }

    /// The ledgers at and below `home` that differ after a run over `inputs`.
    pub(crate) fn after(&self, db: &Database, home: &Path, inputs: &Inputs, outcome: &Outcome) -> Vec<Replacement> {
        let others = self.skipping(inputs).filter(|other| *other != home && other.starts_with(home));
        let updated = |folder: &Path| {
            let stored = self.stored.iter().find(|(other, _, _)| other == folder);
            let old = stored.map_or_else(ConversionHistory::empty, |(_, _, ledger)| ledger.clone());
            let mut ledger = old.clone();
            ledger.skipped.retain(|file, _| !below(folder, file).is_some_and(|path| inputs.covers(&path)));
            if folder == home {
                self.enter(db, outcome, &mut ledger, |path| relative(home, path));
            }
            let after = (ledger != old).then(|| serde_json::to_vec(&ledger).ok())??;
            let before = stored.map(|(_, bytes, _)| bytes.clone());
            Some(Replacement { path: folder.join(RECORD_FOLDER).join(LEDGER_FILE), before, after: Some(after) })
        };
        others.chain([home]).filter_map(updated).collect()
    }

    /// The ledger of a converted copy, in which each file has the name that `name` gives.
    pub(crate) fn of_copy(
        &self,
        db: &Database,
        outcome: &Outcome,
        name: impl Fn(&Path) -> Option<String> + Sync,
    ) -> Option<Vec<u8>> {
        let mut ledger = ConversionHistory::empty();
        ledger.files.extend(self.files.iter().filter_map(|(path, all)| Some((name(path)?, all.last()?.clone()))));
        self.enter(db, outcome, &mut ledger, name);
        serde_json::to_vec(&ledger).ok()
    }

    /// Adds what a run has converted and skipped.
    fn enter(
        &self,
        db: &Database,
        outcome: &Outcome,
        ledger: &mut ConversionHistory,
        name: impl Fn(&Path) -> Option<String> + Sync,
    ) {
        let changed: Vec<_> = outcome.files.iter().filter(|(_, result)| !result.applied.is_empty()).collect();
        let histories = db.map(&changed, |db, (path, result)| {
            let text = moconv_source::stored_text(db, path).source(db);
            let before = fingerprint(text.as_bytes());
            let earlier = self.histories(path, &before).iter().flat_map(|history| history.of_text(&before));
            let mut applied: Vec<Application> = Vec::new();
            earlier.chain(&result.applied).for_each(|it| applied.extend((!applied.contains(it)).then(|| it.clone())));
            let text =
                result.edits.iter().fold(text.to_owned(), |text, (_, edits)| apply_edits_unchecked(&text, edits));
            Some((name(path)?, History { text: fingerprint(text.as_bytes()), applied }))
        });
        ledger.files.extend(histories.into_iter().flatten());
        for (path, versions) in &outcome.skipped {
            let mut oldest: BTreeMap<String, String> = versions.iter().cloned().collect();
            oldest.extend(self.skipped.get(&**path).cloned().unwrap_or_default());
            ledger.skipped.extend(name(path).filter(|_| !oldest.is_empty()).map(|file| (file, oldest)));
        }
    }
}
