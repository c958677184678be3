//! The check of one folder or package with one settings file, which follows the changes of its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::{LiveCheck, ReloadReason, Watcher};
use moconv_project::Options;
use moconv_source::Db;

use crate::configuration::{Configuration, LibraryPlaces};
use crate::documents::Documents;

/// What tells analyses apart.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Scope {
    /// The input of the check.
    pub(crate) root: PathBuf,
    pub(crate) settings_file: Option<PathBuf>,
}

pub(crate) struct Analysis {
    pub(crate) scope: Scope,
    pub(crate) configuration: Configuration,
    pub(crate) check: LiveCheck,
    /// A check takes the library versions that `uses` names. If newer ones are installed too, this second check takes
    /// those, and so finds the names that they have replaced.
    with_newer: Option<(Vec<(String, String)>, LiveCheck)>,
    /// `None` if the editor watches the files. The number is [`moconv_source::Files::known_count`] at the last look.
    watcher: Option<(Watcher, usize)>,
}

impl Analysis {
    pub(crate) fn new(scope: Scope, documents: &Documents, places: &LibraryPlaces, watcher: Option<Watcher>) -> Self {
        let configuration = Configuration::read(&*documents.storage, scope.settings_file.as_deref(), places);
        let check = new_check(&scope, &configuration, documents, Vec::new());
        Self { scope, configuration, check, with_newer: None, watcher: watcher.map(|watcher| (watcher, 0)) }
    }

    /// Reads the settings again.
    pub(crate) fn reconfigure(&mut self, documents: &Documents, places: &LibraryPlaces) {
        let new = Configuration::read(&*documents.storage, self.scope.settings_file.as_deref(), places);
        if !new.finds_the_same_as(&self.configuration) {
            self.check = new_check(&self.scope, &new, documents, Vec::new());
            self.with_newer = None;
        }
        self.configuration = new;
    }

    fn checks(&mut self) -> impl Iterator<Item = &mut LiveCheck> {
        [&mut self.check].into_iter().chain(self.with_newer.as_mut().map(|(_, check)| check))
    }

    pub(crate) fn reload_text(&mut self, path: &Path) {
        self.checks().for_each(|check| check.reload_text(path));
    }

    /// Returns whether something has changed.
    pub(crate) fn reload(&mut self, path: &Path, reason: ReloadReason) -> bool {
        self.checks().filter_map(|check| check.reload(path, reason).then_some(())).count() > 0
    }

    /// Call it after changes, and before any question.
    pub(crate) fn prepare(&mut self, documents: &Documents) {
        let mut has_searched = self.check.prepare();
        let mut places = Vec::new();
        for file in self.check.linked_files().filter(|file| documents.at(file.real_path()).is_some()) {
            places.extend(documents.storage.add_place(file.real_path(), &file.path).then(|| file.path.clone()));
        }
        places.iter().for_each(|place| self.reload_text(place));
        has_searched |= self.check.prepare();

        if has_searched {
            let versions =
                self.check.libraries().filter_map(|it| Some((it.name.to_string(), it.newer_version()?.to_string())));
            let newer: Vec<(String, String)> = versions.collect();
            self.with_newer.take_if(|(known, _)| *known != newer);
            if self.with_newer.is_none() && !newer.is_empty() {
                self.with_newer = Some((newer.clone(), new_check(&self.scope, &self.configuration, documents, newer)));
            }
        }
        self.checks().for_each(|check| _ = check.prepare());
    }

    /// The check that has found a diagnostic.
    pub(crate) fn check_of(&mut self, finding: &Diagnostic) -> &mut LiveCheck {
        match &mut self.with_newer {
            Some((_, check)) if finding.code == Code::OldName => check,
            _ => &mut self.check,
        }
    }

    /// What [`LiveCheck::check`] finds, with the settings applied, and the names that newer libraries have replaced.
    pub(crate) fn findings(&mut self, paths: &[PathBuf]) -> Vec<Diagnostic> {
        let mut findings = self.check.check(paths);
        if let Some((versions, check)) = &mut self.with_newer {
            let found = check.check(paths).into_iter();
            let is_new = |it: &Diagnostic| findings.iter().all(|known| known.location != it.location);
            findings.extend(found.filter(is_new).filter_map(|it| as_old_name(it, versions)).collect::<Vec<_>>());
        }
        self.configuration.apply_levels(&mut findings);
        self.configuration.apply_baseline(&mut findings);
        findings.extend(self.configuration.errors.iter().cloned());
        findings
    }

    /// The paths that the server's own watcher has seen change.
    pub(crate) fn take_changes(&mut self) -> Vec<PathBuf> {
        self.watcher.as_mut().map(|(watcher, _)| watcher.take_changes()).unwrap_or_default()
    }

    /// Lets the server's own watcher follow all that has been read. Returns whether a file has changed before that.
    ///
    /// After a failure, the analysis has no watcher.
    pub(crate) fn follow_files(&mut self, after_changes: bool) -> Result<bool, Failure> {
        let Some((mut watcher, known_count)) = self.watcher.take() else { return Ok(false) };
        let count = self.check.db().files().known_count();
        let inputs = std::slice::from_ref(&self.scope.root);
        let new =
            if count != known_count || after_changes { watcher.follow(self.check.db(), inputs)? } else { Vec::new() };
        self.watcher = Some((watcher, count));
        Ok(new.iter().filter(|path| self.reload(path, ReloadReason::PossiblyMissed)).count() > 0)
    }
}

fn new_check(
    scope: &Scope,
    configuration: &Configuration,
    documents: &Documents,
    to: Vec<(String, String)>,
) -> LiveCheck {
    let options = Options { paths: vec![scope.root.clone()], to, ..configuration.options.clone() };
    LiveCheck::new(Arc::clone(&documents.storage) as _, options)
}

/// The name is right for the version in `uses`, so it is no fault.
fn as_old_name(found: Diagnostic, versions: &[(String, String)]) -> Option<Diagnostic> {
    let old = found.written_for.as_ref().filter(|_| found.code != Code::MixedVersions)?;
    let (library, version) = versions.iter().find(|(library, _)| *library == old.library)?;
    let note = Diagnostic::new(Code::OldName, format!("{library} {version} has replaced this name"));
    // The first help says what the rule does.
    let help = found.help.into_iter().take(1).collect();
    Some(Diagnostic { location: found.location, related: found.related, written_for: found.written_for, help, ..note })
}
