//! Checks the open files, and sends the diagnostics that have changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use gen_lsp_types::{
    self as lsp, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, MessageType,
    PublishDiagnosticsNotification, PublishDiagnosticsParams, Uri,
};
use moconv_diagnostics::{Code, Diagnostic, Location, Severity};
use moconv_files::{is_order_file, is_package_file, package_file};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::client::Client;
use crate::workspace::Workspace;

/// What the editor has been told.
#[derive(Default)]
pub(crate) struct Published {
    files: FxHashMap<Uri, FileFindings>,
    /// The findings without a place. Each is shown once while it holds.
    messages: FxHashSet<String>,
}

#[derive(Default)]
pub(crate) struct FileFindings {
    /// `None` for a file that is not open.
    version: Option<i32>,
    /// Each as the passes have made it, and as it was sent.
    pub(crate) findings: Vec<(Diagnostic, lsp::Diagnostic)>,
}

impl Published {
    pub(crate) fn of(&self, uri: &Uri) -> Option<&FileFindings> {
        self.files.get(uri)
    }

    /// An editor that opens a file expects diagnostics for it, even if they are the same as the last time.
    pub(crate) fn expect_again(&mut self, uri: &Uri) {
        self.files.entry(uri.clone()).and_modify(|file| file.version = None);
    }

    pub(crate) fn update(&mut self, workspace: &mut Workspace, client: &mut Client) {
        let (mut files, messages) = check_open_files(workspace);
        for (message, kind) in messages.iter().filter(|(message, _)| !self.messages.contains(*message)) {
            client.show(*kind, message.clone());
        }
        self.messages = messages.into_keys().collect();

        for uri in self.files.keys() {
            files.entry(uri.clone()).or_default();
        }
        // The file that was changed last comes last. An editor that waits for it then has the others too.
        let order: FxHashMap<&Uri, usize> = workspace.documents.iter().map(|it| &it.uri).zip(1..).collect();
        let mut files = Vec::from_iter(files);
        files.sort_by_key(|(uri, _)| (order.get(uri).copied(), uri.to_string()));
        for (uri, file) in &files {
            let sent = |file: &FileFindings| Vec::from_iter(file.findings.iter().map(|(_, sent)| sent.clone()));
            let diagnostics = sent(file);
            if self.files.get(uri).is_none_or(|before| before.version != file.version || sent(before) != diagnostics) {
                let params = PublishDiagnosticsParams { uri: uri.clone(), version: file.version, diagnostics };
                client.notify::<PublishDiagnosticsNotification>(params);
            }
        }
        self.files =
            files.into_iter().filter(|(_, file)| file.version.is_some() || !file.findings.is_empty()).collect();
    }
}

/// The findings of each file, and those that have no place.
fn check_open_files(workspace: &mut Workspace) -> (FxHashMap<Uri, FileFindings>, BTreeMap<String, MessageType>) {
    let mut files: FxHashMap<Uri, FileFindings> = FxHashMap::default();
    let mut by_analysis: BTreeMap<usize, Vec<PathBuf>> = BTreeMap::new();
    let open: Vec<_> = workspace.documents.iter().map(|it| (it.uri.clone(), it.path.clone(), it.version)).collect();
    for (uri, path, version) in open {
        files.insert(uri, FileFindings { version: Some(version), findings: Vec::new() });
        let served = workspace.serve(&path);
        by_analysis.entry(served.analysis).or_default().extend(served.is_checked.then_some(served.path));
    }

    let mut messages = BTreeMap::new();
    for (&analysis, open) in by_analysis.iter().filter(|(_, open)| !open.is_empty()) {
        let models: Vec<PathBuf> =
            open.iter().map(|it| if is_order_file(it) { package_beside(it) } else { it.clone() }).collect();
        let mut findings = workspace.analyses[analysis].findings(&Vec::from_iter(FxHashSet::from_iter(models)));
        let has_failed = workspace.analyses[analysis].check.inputs().is_none();
        // Editors seldom send a `package.order` to a server, so its findings are shown while its package is open.
        let is_shown = |path: &Path| {
            let real = workspace.documents.storage.target_of(path);
            let is_of_open_package =
                is_order_file(path) && open.iter().any(|it| is_package_file(it) && it.parent() == path.parent());
            open.iter().any(|it| *it == *real) || is_of_open_package
        };
        let concerns_all = |it: &Diagnostic| has_failed || it.code == Code::BadSettings;
        findings.retain(|it| concerns_all(it) || it.location.as_ref().is_none_or(|location| is_shown(&location.path)));
        for finding in findings.iter().filter(|it| it.location.is_none() || concerns_all(it)) {
            messages.insert(with_place(workspace, finding), message_type(finding.severity));
        }
        findings.retain(|finding| finding.location.is_some());
        findings.sort_by_key(|it| it.location.as_ref().map(|location| (location.path.clone(), location.range.start())));
        let path_of = |finding: &Diagnostic| finding.location.as_ref().map(|location| location.path.clone());
        for of_file in findings.chunk_by(|a, b| path_of(a) == path_of(b)) {
            let Some(path) = path_of(&of_file[0]) else { continue };
            let sent = translate(workspace, analysis, &path, of_file);
            let known = &mut files.entry(workspace.uri(&path)).or_default().findings;
            // Two analyses can have the same settings file.
            if known.is_empty() {
                known.extend(of_file.iter().cloned().zip(sent));
            }
        }
    }
    workspace.keep_only(&Vec::from_iter(by_analysis.into_keys()));
    (files, messages)
}

fn package_beside(order: &Path) -> PathBuf {
    package_file(order.parent().unwrap_or(order))
}

/// All of `findings` lie in the file at `path`.
fn translate(workspace: &Workspace, analysis: usize, path: &Path, findings: &[Diagnostic]) -> Vec<lsp::Diagnostic> {
    let lines = workspace.lines(analysis, path);
    // Many findings have a rule of one long script as their related place.
    let mut related_lines = FxHashMap::default();
    let mut translate = |finding: &Diagnostic| {
        let mut related = Vec::new();
        for other in &finding.related {
            let Location { path, range, .. } = &other.location;
            let (lines, uri) = related_lines.entry(path.clone()).or_insert_with(|| {
                (workspace.lines(analysis, path), workspace.can_be_opened(path).then(|| workspace.uri(path)))
            });
            let location = uri.clone().map(|uri| lsp::Location::new(uri, lines.range(*range)));
            related.extend(location.map(|it| DiagnosticRelatedInformation::new(it, other.relation.label().to_owned())));
        }
        let is_old = finding.written_for.is_some() && finding.code != Code::MixedVersions;
        lsp::Diagnostic {
            range: lines.range(finding.location.as_ref().map(|location| location.range).unwrap_or_default()),
            severity: Some(match finding.severity {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
                Severity::Note if finding.code == Code::OldName => DiagnosticSeverity::Hint,
                Severity::Note => DiagnosticSeverity::Information,
            }),
            code: Some(finding.code.name().to_owned().into()),
            source: Some("moconv".to_owned()),
            message: with_help(workspace, finding).into(),
            tags: (is_old || finding.code == Code::Obsolete).then(|| vec![DiagnosticTag::Deprecated]),
            related_information: (!related.is_empty()).then_some(related),
            ..lsp::Diagnostic::default()
        }
    };
    findings.iter().map(&mut translate).collect()
}

fn with_help(workspace: &Workspace, finding: &Diagnostic) -> String {
    let help = finding.help.iter().map(|help| format!("\nhelp: {}", workspace.render(help)));
    workspace.render(&finding.message) + &String::from_iter(help)
}

/// The text of a finding for a message box or the log.
pub(crate) fn with_place(workspace: &Workspace, finding: &Diagnostic) -> String {
    let place = finding.location.as_ref().map(|it| format!("{}:{}: ", workspace.show(&it.path), it.line));
    place.unwrap_or_default() + &with_help(workspace, finding).replace("\nhelp:", "; help:")
}

/// The text for an error reply.
pub(crate) fn failure_text(workspace: &Workspace, failure: &[Diagnostic]) -> String {
    const SHOWN: usize = 5;
    let mut sorted = Vec::from_iter(failure);
    sorted.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
    let mut lines: Vec<String> = sorted.iter().take(SHOWN).map(|finding| with_place(workspace, finding)).collect();
    lines.extend((failure.len() > SHOWN).then(|| format!("… and {} more", failure.len() - SHOWN)));
    lines.join("\n")
}

pub(crate) fn message_type(severity: Severity) -> MessageType {
    match severity {
        Severity::Error => MessageType::Error,
        Severity::Warning => MessageType::Warning,
        Severity::Note => MessageType::Info,
    }
}
