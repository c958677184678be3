//! Reads what `moconv.toml` and the baseline say, and applies it to findings as `moconv check` does.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Severity};
use moconv_files::Storage;
use moconv_project::{KnownFindings, Level, Options, Settings, default_places};

/// The places for libraries that do not come from a settings file.
#[derive(Clone, Default)]
pub(crate) struct LibraryPlaces {
    /// Those of `-L`.
    pub(crate) given: Vec<PathBuf>,
    /// The folders of the workspace that are no part of the input. They are searched before the usual places of installed libraries.
    pub(crate) other_folders: Vec<PathBuf>,
}

pub(crate) struct Configuration {
    /// They have no inputs.
    pub(crate) options: Options,
    settings: Settings,
    known: Option<KnownFindings>,
    /// What is wrong with the two files. The server goes on without the parts that it cannot use.
    pub(crate) errors: Vec<Diagnostic>,
}

impl Configuration {
    pub(crate) fn read(storage: &dyn Storage, file: Option<&Path>, places: &LibraryPlaces) -> Self {
        let mut errors = Vec::new();
        let settings = file.and_then(|file| Settings::read(storage, file).map_err(|it| errors.extend(it)).ok());
        let settings = settings.unwrap_or_default();
        let known = settings.baseline.as_ref().map(|path| KnownFindings::read(storage, path, false));
        let known = known.and_then(|known| known.map_err(|it| errors.extend(it)).ok());
        let (in_settings, missing) = settings.library_places(storage);
        let severity = if places.given.is_empty() { Severity::Error } else { Severity::Warning };
        errors.extend(missing.into_iter().map(|error| error.with_severity(severity)));
        let options = Options {
            excludes: settings.excludes.clone(),
            library_paths_from_settings: in_settings.len(),
            library_paths: [places.given.clone(), in_settings].concat(),
            default_places: [places.other_folders.clone(), default_places()].concat(),
            ..Options::default()
        };
        Self { options, settings, known, errors }
    }

    /// Whether both find the same inputs and libraries.
    pub(crate) fn finds_the_same_as(&self, other: &Self) -> bool {
        let (own, other) = (&self.options, &other.options);
        own.library_paths == other.library_paths
            && own.default_places == other.default_places
            && own.excludes == other.excludes
    }

    /// Applies `allow` and `deny`.
    pub(crate) fn apply_levels(&self, findings: &mut Vec<Diagnostic>) {
        findings.retain(|finding| self.settings.levels.of(finding.code) != Some(Level::Allow));
        for finding in findings.iter_mut().filter(|it| self.settings.levels.of(it.code) == Some(Level::Deny)) {
            finding.severity = Severity::Error;
        }
    }

    pub(crate) fn apply_baseline(&self, findings: &mut Vec<Diagnostic>) {
        if let Some(known) = &self.known {
            known.remove_from(findings);
        }
    }
}
