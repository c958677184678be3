//! The baseline of `check`: a file that lists the findings that do not count. `docs/settings.md` describes its format.
//!
//! An entry has no line number and no message. So it still matches after lines have moved, and in a later release.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{Disk, Storage, relative_path};
use moconv_journal::write_output;
use moconv_project::Inputs;

use crate::cli::arguments::BaselineOptions;
use crate::cli::settings::InputSettings;
use crate::output::words::counted;
use crate::paths::Paths;

const HEADER: &str = "# moconv baseline ";
const VERSION: &str = "1";

pub(super) struct Baseline {
    /// Its folder is canonical.
    path: PathBuf,
    /// One for each finding: the file, the code and the text at the place, with tabs between them.
    entries: Vec<String>,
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
        let error = |reason: &dyn std::fmt::Display| {
            Diagnostic::new(Code::BadSettings, message!["cannot use the baseline `", path, format!("`: {reason}")])
        };
        let is_new = |bytes: &[u8]| bytes.is_empty() && is_to_be_updated && may_be_new;
        let bytes = match Disk.read(path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound && is_new(&[]) => Vec::new(),
            Err(cause) => {
                let help = "to write it, give its path with --baseline, and add --update-baseline";
                return Err(error(&cause).help(help).into());
            }
            Ok(bytes) => bytes,
        };
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.trim_start_matches('\u{feff}').lines();
        match lines.next().and_then(|line| line.strip_prefix(HEADER)).map(str::trim) {
            Some(VERSION) => {}
            None if is_new(&bytes) => {}
            Some(_) => return Err(error(&"a later version of moconv has written it").into()),
            None => return Err(error(&"it is not a baseline of moconv").into()),
        }
        let entries = lines.map(str::trim_end).filter(|line| line.contains('\t')).map(str::to_owned).collect();
        let folder = Disk.canonical(&path.with_file_name(".")).map_err(|cause| error(&cause))?;
        Ok(Self { path: folder.join(path.file_name().unwrap_or_default()), entries, is_to_be_updated })
    }

    /// Removes the listed findings, after writing the file if that is asked for. Returns a line for the summary.
    pub(super) fn apply(
        &self,
        findings: &mut Vec<Diagnostic>,
        inputs: &Inputs,
        paths: &Paths,
    ) -> Result<Option<String>, Failure> {
        let shown = paths.show(&self.path);
        if self.is_to_be_updated {
            let listed: Vec<Diagnostic> = findings.extract_if(.., |finding| finding.location.is_some()).collect();
            self.write(&listed, inputs)?;
            return Ok(Some(format!("Wrote {} to {shown}.", counted(listed.len(), "finding"))));
        }
        let mut unused: BTreeMap<&str, usize> = BTreeMap::new();
        for entry in &self.entries {
            *unused.entry(entry).or_default() += 1;
        }
        let mut is_listed = |finding: &mut Diagnostic| {
            let count = self.entry_for(finding).and_then(|entry| unused.get_mut(&*entry)).filter(|count| **count > 0);
            count.map(|count| *count -= 1).is_some()
        };
        let hidden = findings.extract_if(.., &mut is_listed).count();
        Ok((hidden > 0).then(|| format!("Not shown, because {shown} lists them: {}.", counted(hidden, "finding"))))
    }

    /// The entries for files outside the inputs stay.
    fn write(&self, findings: &[Diagnostic], inputs: &Inputs) -> Result<(), Failure> {
        let given: Vec<PathBuf> = inputs.paths.iter().map(|path| self.relative(path).into()).collect();
        let mut entries: Vec<String> = findings.iter().filter_map(|finding| self.entry_for(finding)).collect();
        let file_of = |entry: &str| PathBuf::from(entry.split('\t').next().unwrap_or_default());
        let is_outside = |entry: &&String| {
            let holds = |input: &PathBuf| file_of(entry).strip_prefix(input).is_ok_and(|rest| !rest.starts_with(".."));
            !given.iter().any(holds) && !entries.contains(entry)
        };
        entries.extend(self.entries.iter().filter(is_outside).cloned().collect::<Vec<_>>());
        entries.sort();
        let lines: String = entries.iter().flat_map(|entry| [entry, "\n"]).collect();
        write_output(&self.path, format!("{HEADER}{VERSION}\n{lines}").as_bytes())
    }

    /// `None` for a finding about the run as a whole.
    fn entry_for(&self, finding: &Diagnostic) -> Option<String> {
        let location = finding.location.as_ref()?;
        let words: Vec<&str> = location.excerpt[location.highlight].split_whitespace().collect();
        let entry = format!("{}\t{}\t{}", self.relative(&location.path), finding.code.name(), words.join(" "));
        Some(entry.trim_end().to_owned())
    }

    /// The way from the folder of the baseline to a path, with `/` on every system.
    fn relative(&self, path: &Path) -> String {
        relative_path(self.path.parent().unwrap_or(&self.path), path).replace(['\t', '\n', '\r'], " ")
    }
}
