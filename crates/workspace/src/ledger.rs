//! Remembers which scripts each file has been through, so that none is applied twice, and which files were skipped.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_parser::Symbol;
use moconv_rules::{Script, Version, rule_set};
use moconv_source::{Code, Db, Diagnostic, apply_edits};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::database::Database;
use crate::inputs::Inputs;
use crate::outcome::{Failure, Outcome};
use crate::record::{FORMAT, RECORD_FOLDER, below, fingerprint, read_versioned, relative};
use crate::transaction::Replacement;

pub(crate) const LEDGER_FILE: &str = "ledger.json";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Ledger {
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
    /// The fingerprints of the rules that changed the file.
    rules: Vec<String>,
}

pub(crate) enum Standing {
    Unconverted,
    Converted,
    EditedSince,
}

/// By its rules, so that comments and layout do not make it another script.
#[salsa::tracked(returns(deref))]
fn script_fingerprint(db: &dyn Db, script: Script) -> String {
    let mut rules: Vec<String> = rule_set(db, script).rules().map(|(rule, _)| rule.to_string()).collect();
    rules.sort_unstable();
    fingerprint(rules.join("\n").as_bytes())
}

fn text_fingerprint(db: &Database, path: &Path) -> String {
    fingerprint(db.files().text(db, path, 0).source(db).as_bytes())
}

impl Application {
    pub(crate) fn new(db: &Database, path: &Path, script: Script, guarded: bool, rules: Vec<String>) -> Self {
        Self { script: script_fingerprint(db, script).to_owned(), before: text_fingerprint(db, path), guarded, rules }
    }
}

impl History {
    /// What a text has been through: less than is recorded if it has been put back to an earlier state.
    fn of_text(&self, text: &str) -> &[Application] {
        let restored = self.applied.iter().position(|it| it.before == text).filter(|_| self.text != text);
        &self.applied[..restored.unwrap_or(self.applied.len())]
    }
}

/// The ledgers of all record folders above and below the inputs.
#[derive(Default)]
pub(crate) struct Ledgers {
    stored: Vec<(PathBuf, Vec<u8>, Ledger)>,
    files: FxHashMap<PathBuf, Vec<History>>,
    by_text: FxHashMap<String, PathBuf>,
    skipped: BTreeMap<PathBuf, BTreeMap<String, String>>,
}

impl Ledgers {
    pub(crate) fn read(db: &Database, homes: &[PathBuf]) -> Result<Self, Failure> {
        let mut ledgers = Self::default();
        for home in homes {
            let path = home.join(RECORD_FOLDER).join(LEDGER_FILE);
            let Ok(bytes) = db.files().storage().read(&path) else { continue };
            let ledger: Ledger = read_versioned(&bytes).map_err(|error| {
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

    /// `fired` gives the rules that are about to change the file.
    pub(crate) fn standing(
        &self,
        db: &Database,
        path: &Path,
        script: Script,
        is_guarded: bool,
        fired: impl Fn() -> Vec<String>,
    ) -> Standing {
        if self.files.is_empty() {
            return Standing::Unconverted;
        }
        let (text, script) = (text_fingerprint(db, path), script_fingerprint(db, script));
        let (histories, fired) = (self.histories(path, &text), fired());
        let applied = || histories.iter().flat_map(|history| history.of_text(&text));
        if applied().any(|it| it.script == script) && histories.iter().any(|history| history.text == text) {
            return Standing::Converted;
        }
        // If `uses` was raised and is low again, the user has gone back to the old version.
        let repeats = |it: &Application| match is_guarded {
            true => it.script == script && !it.guarded,
            false => it.script == script || (!it.guarded && it.rules.iter().any(|rule| fired.contains(rule))),
        };
        if applied().any(repeats) { Standing::EditedSince } else { Standing::Unconverted }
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
        is_guarded: bool,
    ) -> impl Iterator<Item = Arc<Path>> {
        let wanted = script_fingerprint(db, script);
        let recorded = self
            .files
            .iter()
            .filter(move |(_, all)| all.iter().flat_map(|it| &it.applied).any(|it| it.script == wanted));
        let is_kept = move |path: &&PathBuf| {
            !matches!(self.standing(db, path, script, is_guarded, Vec::new), Standing::Unconverted)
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

    /// The ledger of `home` after a run over `inputs`, if it differs.
    pub(crate) fn after(&self, db: &Database, home: &Path, inputs: &Inputs, outcome: &Outcome) -> Option<Replacement> {
        let stored = self.stored.iter().find(|(folder, _, _)| folder == home);
        let old =
            stored.map_or_else(|| Ledger { format: FORMAT, ..Ledger::default() }, |(_, _, ledger)| ledger.clone());
        let mut ledger = old.clone();
        let changed: Vec<_> = outcome.files.iter().filter(|(_, result)| !result.applied.is_empty()).collect();
        let histories = db.map(&changed, |db, (path, result)| {
            let text = db.files().text(db, path, 0).source(db);
            let before = fingerprint(text.as_bytes());
            let earlier = self.histories(path, &before).iter().flat_map(|history| history.of_text(&before));
            let mut applied: Vec<Application> = Vec::new();
            earlier.chain(&result.applied).for_each(|it| applied.extend((!applied.contains(it)).then(|| it.clone())));
            let text = result.edits.iter().fold(text.to_owned(), |text, (_, edits)| apply_edits(&text, edits));
            Some((relative(home, path)?, History { text: fingerprint(text.as_bytes()), applied }))
        });
        ledger.files.extend(histories.into_iter().flatten());
        let is_input =
            |file: &str| below(home, file).is_some_and(|path| inputs.paths.iter().any(|it| path.starts_with(it)));
        ledger.skipped.retain(|file, _| !is_input(file));
        for (path, versions) in &outcome.skipped {
            let mut oldest: BTreeMap<String, String> = versions.iter().cloned().collect();
            oldest.extend(self.skipped.get(&**path).cloned().unwrap_or_default());
            ledger.skipped.extend(relative(home, path).filter(|_| !oldest.is_empty()).map(|file| (file, oldest)));
        }
        let after = (ledger != old).then(|| serde_json::to_vec(&ledger).ok())??;
        let before = stored.map(|(_, bytes, _)| bytes.clone());
        Some(Replacement { path: home.join(RECORD_FOLDER).join(LEDGER_FILE), before, after: Some(after) })
    }
}
