//! Applies `allow`, `deny` and the baseline to the findings of a run. It never sees the errors that stop a run.

use std::collections::BTreeSet;

use moconv_diagnostics::{Code, Diagnostic, Failure, Severity};
use moconv_project::{CodeLevels, Inputs, Level};

use super::baseline::Baseline;
use crate::cli::arguments::Models;
use crate::cli::settings::InputSettings;
use crate::output::words::counted;
use crate::paths::Paths;

pub(super) struct Filter {
    flags: CodeLevels,
    settings: InputSettings,
    baselines: Vec<Baseline>,
}

impl Filter {
    pub(super) fn new(models: &Models, settings: InputSettings, baselines: Vec<Baseline>) -> Result<Self, Failure> {
        let mut flags = CodeLevels::default();
        for (codes, level) in [(&models.allow, Level::Allow), (&models.deny, Level::Deny)] {
            for &code in codes {
                flags.add(code, level).map_err(|message| Diagnostic::new(Code::Usage, message))?;
            }
        }
        Ok(Self { flags, settings, baselines })
    }

    /// Returns the lines for the summary. They count what is hidden, so that nothing is hidden in silence.
    pub(super) fn apply(
        &self,
        findings: &mut Vec<Diagnostic>,
        inputs: &Inputs,
        paths: &Paths,
    ) -> Result<Vec<String>, Failure> {
        let allowed: Vec<Diagnostic> = findings.extract_if(.., |it| self.level(it) == Some(Level::Allow)).collect();
        for finding in findings.iter_mut().filter(|it| self.level(it) == Some(Level::Deny)) {
            finding.severity = Severity::Error;
        }
        let mut lines = Vec::new();
        if !allowed.is_empty() {
            let codes: BTreeSet<&str> = allowed.iter().map(|finding| finding.code.name()).collect();
            let count = counted(allowed.len(), "finding");
            lines.push(format!(
                "Not shown, because the code is allowed: {count} of {}.",
                Vec::from_iter(codes).join(", ")
            ));
        }
        for baseline in &self.baselines {
            lines.extend(baseline.apply(findings, inputs, paths)?);
        }
        Ok(lines)
    }

    pub(super) fn without_allowed(&self, findings: &[Diagnostic]) -> Vec<Diagnostic> {
        findings.iter().filter(|it| self.level(it) != Some(Level::Allow)).cloned().collect()
    }

    fn level(&self, finding: &Diagnostic) -> Option<Level> {
        let file = finding.location.as_ref().map(|location| &*location.path);
        self.flags.of(finding.code).or_else(|| self.settings.of_file(file)?.levels.of(finding.code))
    }
}
