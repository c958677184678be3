//! Puts the settings files of the inputs together with the flags. The flags win.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_authoring::Loader;
use moconv_diagnostics::{Code, Diagnostic, Failure, Severity, message};
use moconv_files::{Disk, Storage};
use moconv_project::{Options, Settings, default_places};

use super::arguments::Libraries;

pub(super) struct InputSettings {
    /// Each file once, in the order of the inputs.
    pub(super) files: Vec<Settings>,
    /// Each canonical input, with the position of its settings in `files`.
    inputs: Vec<(PathBuf, Option<usize>)>,
}

impl InputSettings {
    /// An input that does not exist has no settings. The command reports it.
    pub(super) fn read<P: AsRef<Path>>(inputs: &[P]) -> Result<Self, Failure> {
        let mut found = Self { files: Vec::new(), inputs: Vec::new() };
        for input in inputs.iter().filter_map(|input| Disk.canonical(input.as_ref()).ok()) {
            let position = Settings::find(&Disk, &input).map(|path| found.add(&path)).transpose()?;
            found.inputs.push((input, position));
        }
        Ok(found)
    }

    fn add(&mut self, path: &Path) -> Result<usize, Failure> {
        if self.files.iter().all(|known| known.path != path) {
            self.files.push(Settings::read(&Disk, path)?);
        }
        Ok(self.files.iter().take_while(|known| known.path != path).count())
    }

    /// The settings of the innermost input that holds a file. For any other file, those of the first input.
    pub(super) fn of_file(&self, file: Option<&Path>) -> Option<&Settings> {
        let holding = self.inputs.iter().filter(|(input, _)| file.is_some_and(|file| file.starts_with(input)));
        let (_, position) = holding.max_by_key(|(input, _)| input.as_os_str().len()).or(self.inputs.first())?;
        Some(&self.files[(*position)?])
    }

    /// Options that say where to look for libraries, and a warning for each place of the settings that is missing.
    ///
    /// Such a place is an error, unless the command line has its own source of libraries.
    pub(super) fn library_options(
        &self,
        flags: &Libraries,
        fetches: bool,
    ) -> Result<(Options, Vec<Diagnostic>), Failure> {
        self.require_same_libraries()?;
        let mut library_paths = flags.paths.clone();
        let mut missing = Vec::new();
        for (places, errors) in self.files.iter().map(|settings| settings.library_places(&Disk)) {
            library_paths.extend(places);
            missing.extend(errors);
        }
        if !missing.is_empty() && flags.paths.is_empty() && !fetches {
            let help = "a path starts at the folder of this file; -L gives another place for this run";
            return Err(missing.into_iter().map(|error| error.help(help)).collect());
        }
        let options = Options {
            library_paths_from_settings: library_paths.len() - flags.paths.len(),
            library_paths,
            default_places: default_places(),
            ..Options::default()
        };
        Ok((options, missing.into_iter().map(|it| it.with_severity(Severity::Warning)).collect()))
    }

    /// A run has one set of libraries, so the places of one project would change the target of another.
    fn require_same_libraries(&self) -> Result<(), Failure> {
        let places = |settings: &Settings| BTreeSet::from_iter(settings.library_places(&Disk).0);
        let mut with_places = self.files.iter().filter(|settings| !settings.library_paths.is_empty());
        let Some(first) = with_places.next() else { return Ok(()) };
        let Some(other) = with_places.find(|other| places(other) != places(first)) else { return Ok(()) };
        let message = message!["`", &first.path, "` and `", &other.path, "` give different places for libraries"];
        Err(Diagnostic::new(Code::Usage, message).help("give their inputs to separate runs").into())
    }
}

/// For the commands that work on one whole package. They take only the places for libraries from its settings.
pub(super) fn package_options(package: &Path, flags: &Libraries) -> Result<Options, Failure> {
    Ok(InputSettings::read(&[package])?.library_options(flags, false)?.0)
}

pub(super) fn package_loader(package: &Path, flags: &Libraries) -> Result<Loader, Failure> {
    Ok(Loader { storage: Arc::new(Disk), options: package_options(package, flags)? })
}
