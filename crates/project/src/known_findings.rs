//! The baseline of `check`: a file that lists the findings that do not count. `docs/settings.md` describes its format.
//!
//! An entry has no line number and no message. So it still matches after lines have moved, and in a later release.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::{Storage, relative_path};
use rustc_hash::FxHashMap;

use crate::inputs::Inputs;

const HEADER: &str = "# moconv baseline ";
const VERSION: &str = "1";

pub struct KnownFindings {
    /// Its folder is canonical.
    pub path: PathBuf,
    /// One for each finding: the file, the code and the text at the place, with tabs between them.
    entries: Vec<String>,
}

impl KnownFindings {
    /// With `may_be_new`, the file may be missing or empty.
    pub fn read(storage: &dyn Storage, path: &Path, may_be_new: bool) -> Result<Self, Failure> {
        let error = |reason: &dyn std::fmt::Display| {
            Diagnostic::new(Code::BadSettings, message!["cannot use the baseline `", path, format!("`: {reason}")])
        };
        let is_new = |bytes: &[u8]| bytes.is_empty() && may_be_new;
        let bytes = match storage.read(path) {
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
        let folder = storage.canonical(&path.with_file_name(".")).map_err(|cause| error(&cause))?;
        Ok(Self { path: folder.join(path.file_name().unwrap_or_default()), entries })
    }

    /// Removes the findings that the file lists, and returns their number.
    pub fn remove_from(&self, findings: &mut Vec<Diagnostic>) -> usize {
        let mut unused: FxHashMap<&str, usize> = FxHashMap::default();
        for entry in &self.entries {
            *unused.entry(entry).or_default() += 1;
        }
        let mut is_listed = |finding: &mut Diagnostic| {
            let count = self.entry_for(finding).and_then(|entry| unused.get_mut(&*entry)).filter(|count| **count > 0);
            count.map(|count| *count -= 1).is_some()
        };
        findings.extract_if(.., &mut is_listed).count()
    }

    /// The text of a file that lists `findings`. The entries for files outside the inputs stay.
    pub fn updated_text(&self, findings: &[Diagnostic], inputs: &Inputs) -> String {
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
        format!("{HEADER}{VERSION}\n{lines}")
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
