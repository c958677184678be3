//! Turns the internal results into the public report. No other module creates a public type.

use moconv_diagnostics::{self as internal, Location};
use moconv_driver::{self as driver, AppliedRule, ChangeRecord, ClassResult, Upgraded};
use moconv_journal::Replacement;
use moconv_project::StayReason;

use crate::paths::Paths;
use crate::report::{
    Applicability, Change, ClassStatus, Diagnostic, Error, File, Fix, FixEdit, Place, Reason, Report, Rule, Severity,
    TopLevelClass, Upgrade,
};
use crate::results::{FileChanges, Results};

#[derive(Clone, Copy)]
pub(crate) struct ReportBuilder<'a> {
    paths: &'a Paths,
}

impl<'a> ReportBuilder<'a> {
    pub(crate) fn new(paths: &'a Paths) -> Self {
        Self { paths }
    }

    /// A report without the bytes of its files.
    pub(crate) fn report(self, results: &Results<'_>) -> Report {
        Report {
            files_read: results.files_read,
            upgrades: results.upgrades.iter().map(upgrade).collect(),
            counts: results.change_counts().into_iter().map(|(kind, count)| (kind.name(), count)).collect(),
            files: results.files.iter().map(|file| self.file(file)).collect(),
            diagnostics: results.diagnostics.iter().map(|diagnostic| self.diagnostic(diagnostic)).collect(),
            classes: results.classes.iter().map(|class| self.class(class)).collect(),
            unchecked_libraries: results.unchecked_libraries.to_vec(),
        }
    }

    /// `replacements` must have one entry for each file of the results, in the same order.
    pub(crate) fn report_with_contents(self, results: &Results<'_>, replacements: Vec<Replacement>) -> Report {
        let mut report = self.report(results);
        for (file, replacement) in report.files.iter_mut().zip(replacements) {
            file.original = replacement.before.unwrap_or_default();
            file.converted = replacement.after.unwrap_or_default();
        }
        report
    }

    pub(crate) fn error(self, failure: &[internal::Diagnostic]) -> Error {
        Error { diagnostics: failure.iter().map(|diagnostic| self.diagnostic(diagnostic)).collect() }
    }

    fn class(self, class: &ClassResult) -> TopLevelClass {
        let status = match class.status {
            driver::ClassStatus::Converted => ClassStatus::Converted,
            driver::ClassStatus::Unchanged => ClassStatus::Unchanged,
            driver::ClassStatus::Stays => ClassStatus::Stays,
        };
        let reason =
            |it: &StayReason| Reason { cause: self.paths.render(&it.cause), cure: self.paths.render(&it.cure) };
        let reasons = class.reasons.iter().map(reason).collect();
        TopLevelClass { name: class.name.clone(), path: self.paths.show(&class.path), status, reasons }
    }

    fn file(self, file: &FileChanges<'_>) -> File {
        File {
            path: self.paths.show(file.path),
            changes: file.changes.iter().map(|change| self.change(change)).collect(),
            original: Vec::new(),
            converted: Vec::new(),
        }
    }

    fn change(self, change: &ChangeRecord) -> Change {
        Change {
            kind: change.kind.name(),
            place: self.place(&change.location),
            old: change.old.clone(),
            new: change.new.clone(),
            rule: change.rule.as_ref().map(|rule| self.rule(rule)),
        }
    }

    fn rule(self, rule: &AppliedRule) -> Rule {
        Rule { text: rule.text.clone(), place: self.place(&rule.location) }
    }

    fn diagnostic(self, diagnostic: &internal::Diagnostic) -> Diagnostic {
        Diagnostic {
            code: diagnostic.code.name(),
            severity: severity(diagnostic.severity),
            message: self.paths.render(&diagnostic.message),
            place: diagnostic.location.as_ref().map(|location| self.place(location)),
            rules: diagnostic.related.iter().map(|related| self.place(&related.location)).collect(),
            help: diagnostic.help.iter().map(|help| self.paths.render(help)).collect(),
            fix: diagnostic.fix.as_ref().map(|fix| self.fix(fix)),
            preexisting: diagnostic.is_preexisting,
        }
    }

    fn fix(self, fix: &internal::Fix) -> Fix {
        let applicability = match fix.applicability {
            internal::Applicability::Safe => Applicability::Safe,
            internal::Applicability::NeedsReview => Applicability::NeedsReview,
        };
        let edits = fix.edits.iter().map(|edit| FixEdit { place: self.place(&edit.location), text: edit.text.clone() });
        Fix { title: fix.title.clone(), applicability, edits: edits.collect() }
    }

    fn place(self, location: &Location) -> Place {
        Place {
            path: self.paths.show(&location.path),
            line: location.line,
            column: location.column,
            end_line: location.end_line,
            end_column: location.end_column,
        }
    }
}

fn upgrade(upgraded: &Upgraded) -> Upgrade {
    let Upgraded { library, from, to, compared_with } = upgraded.clone();
    Upgrade { library, from, to, compared_with }
}

fn severity(severity: internal::Severity) -> Severity {
    match severity {
        internal::Severity::Note => Severity::Note,
        internal::Severity::Warning => Severity::Warning,
        internal::Severity::Error => Severity::Error,
    }
}
