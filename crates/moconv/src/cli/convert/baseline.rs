//! Chooses the baselines of `check`, and applies or updates them.

use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_files::{Disk, Storage};
use moconv_journal::write_output;
use moconv_project::{Inputs, KnownFindings};

use crate::cli::arguments::BaselineOptions;
use crate::cli::settings::InputSettings;
use crate::output::words::counted;
use crate::paths::Paths;

pub(super) struct Baseline {
    known: KnownFindings,
    is_to_be_updated: bool,
}

impl Baseline {
    /// The baseline of the command line, or else those of the settings.
    pub(super) fn open_all(options: &BaselineOptions, settings: &InputSettings) -> Result<Vec<Self>, Failure> {
        if let Some(path) = &options.file {
            return Ok(vec![Self::open(path, options.update, true)?]);
        }
        let in_settings: Vec<_> = settings.files.iter().filter_map(|it| Some((it, it.baseline.as_ref()?))).collect();
        if options.update {
            // A settings file must not choose where a new file appears.
            let is_own = |folder: &Path, path: &Path| Disk.canonical(path).is_ok_and(|real| real.starts_with(folder));
            if !matches!(in_settings[..], [(settings, path)] if is_own(settings.folder(), path)) {
                let error = Diagnostic::new(Code::Usage, "--update-baseline needs --baseline FILE here");
                let help = "the settings can name only one baseline to update, which must exist and lie below them";
                return Err(error.help(help).into());
            }
        }
        in_settings.iter().map(|(_, path)| Self::open(path, options.update, false)).collect()
    }

    fn open(path: &Path, is_to_be_updated: bool, may_be_new: bool) -> Result<Self, Failure> {
        Ok(Self { known: KnownFindings::read(&Disk, path, is_to_be_updated && may_be_new)?, is_to_be_updated })
    }

    /// Removes the listed findings, after writing the file if that is asked for. Returns a line for the summary.
    pub(super) fn apply(
        &self,
        findings: &mut Vec<Diagnostic>,
        inputs: &Inputs,
        paths: &Paths,
    ) -> Result<Option<String>, Failure> {
        let shown = paths.show(&self.known.path);
        if self.is_to_be_updated {
            let listed: Vec<Diagnostic> = findings.extract_if(.., |finding| finding.location.is_some()).collect();
            write_output(&self.known.path, self.known.updated_text(&listed, inputs).as_bytes())?;
            return Ok(Some(format!("Wrote {} to {shown}.", counted(listed.len(), "finding"))));
        }
        let hidden = self.known.remove_from(findings);
        Ok((hidden > 0).then(|| format!("Not shown, because {shown} lists them: {}.", counted(hidden, "finding"))))
    }
}
