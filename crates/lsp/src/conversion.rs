//! The command that converts a package, as `moconv convert` does, and sends the result as one edit.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use gen_lsp_types::{
    ApplyWorkspaceEditParams, ApplyWorkspaceEditRequest, ExecuteCommandParams, MessageType, Uri, WorkspaceEdit,
};
use lsp_server::ErrorCode;
use moconv_diagnostics::{Diagnostic, Severity};
use moconv_driver::{ClassStatus, Outcome, Session};
use moconv_files::Storage;
use moconv_project::{Mode, Options};
use moconv_source::Mutability;

use crate::capabilities::CONVERT_COMMAND;
use crate::client::{Client, Reply, cancelled, error, refusal};
use crate::diagnostics::{failure_text, message_type, with_place};
use crate::documents::FilePath;
use crate::server::Context;
use crate::workspace::Workspace;
use crate::workspace_edit::EditBuilder;

/// The argument is the URI of a file of the package, or of a folder. Without one, it is the document that was changed
/// last, or else the first folder. An editor that cannot be asked to apply an edit gets it as the result.
pub(crate) fn execute(context: Context<'_>, params: ExecuteCommandParams) -> Reply<Option<WorkspaceEdit>> {
    let Context { workspace, client, cancellation, .. } = context;
    if params.command != CONVERT_COMMAND {
        return Err(error(ErrorCode::InvalidParams, format!("the only command is `{CONVERT_COMMAND}`")));
    }
    let target = match params.arguments.unwrap_or_default().first() {
        Some(argument) => {
            let uri = argument.as_str().ok_or_else(|| error(ErrorCode::InvalidParams, "the argument must be a URI"))?;
            workspace.documents.path_of(&Uri::from(uri))
        }
        None => {
            let last = workspace.documents.iter().next_back().map(|document| &document.path);
            last.or(workspace.folders.first()).cloned().ok_or_else(|| refusal("open a file of the package first"))?
        }
    };
    let (analysis, input) = input_for(workspace, &target)?;
    let configuration = &workspace.analyses[analysis].configuration;
    if configuration.errors.iter().any(Diagnostic::is_error) {
        return Err(refusal(failure_text(workspace, &configuration.errors)));
    }
    let options = Options { mode: Mode::Preview, paths: vec![input.clone()], ..configuration.options.clone() };
    let mut session = Session::new(workspace.documents.storage.clone(), options, Mutability::Fixed).on_disk();
    let converted = session.run().and_then(|outcome| Ok((session.replacements(&outcome, |_| true)?, outcome)));
    let (files, mut outcome) = converted.map_err(|failure| refusal(failure_text(workspace, &failure)))?;
    if cancellation.is_requested() {
        return Err(cancelled());
    }
    configuration.apply_levels(&mut outcome.diagnostics);

    let name = input.file_name().unwrap_or_default().display();
    let upgrades = outcome.upgrades.iter().map(|it| format!("{} {}", it.library, it.to));
    let label = format!("Convert {name} to {}", Vec::from_iter(BTreeSet::from_iter(upgrades)).join(" and "));
    let review = report(workspace, client, &outcome);
    if files.is_empty() {
        if review.is_none() {
            client.show(MessageType::Info, format!("{name} needs no change."));
        }
        return Ok(None);
    }
    let mut builder = EditBuilder::new(workspace, &client.capabilities).with_confirmation(label.clone(), review);
    builder.replace(&files, &BTreeMap::new())?;
    let edit = builder.finish()?;
    if !client.capabilities.apply_edit {
        return Ok(Some(edit));
    }
    client.request::<ApplyWorkspaceEditRequest>(ApplyWorkspaceEditParams { label: Some(label), edit, metadata: None });
    Ok(None)
}

/// The analysis whose settings count, and the folder or the top-level package to convert.
fn input_for(workspace: &mut Workspace, target: &FilePath) -> Reply<(usize, PathBuf)> {
    let served = workspace.serve(target);
    if workspace.documents.storage.is_folder(&target.real) {
        return Ok((served.analysis, target.real.clone()));
    }
    let check = &workspace.analyses[served.analysis].check;
    let file = check.input_at(&served.path).filter(|_| served.is_checked);
    let top = check
        .inputs()
        .zip(file)
        .and_then(|(inputs, file)| Some(&inputs.projects[inputs.version_givers(file.project?).last()?]));
    let not_own = || refusal(format!("`{}` is not one of the models of the workspace", workspace.show(&target.real)));
    Ok((served.analysis, top.ok_or_else(not_own)?.place().to_owned()))
}

/// Tells the user what the conversion has found, because no later check can find a changed meaning again.
///
/// Returns a sentence that says how much there is to review, if there is anything.
fn report(workspace: &Workspace, client: &mut Client, outcome: &Outcome) -> Option<String> {
    for finding in &outcome.diagnostics {
        client.log(message_type(finding.severity), with_place(workspace, finding));
    }
    for class in outcome.classes.iter().filter(|class| class.status == ClassStatus::Stays) {
        let causes = Vec::from_iter(class.reasons.iter().map(|reason| workspace.render(&reason.cause)));
        client.show(MessageType::Error, format!("{} stays as it is: {}", class.name, causes.join("; ")));
    }
    let uncompared = outcome.upgrades.iter().filter(|upgrade| upgrade.compared_with.is_none());
    for upgrade in uncompared.filter(|_| !outcome.changed_files.is_empty()) {
        let old = format!("{} {}", upgrade.library, upgrade.from);
        client.show(
            MessageType::Info,
            format!("{old} is not installed, so changed defaults and units were not looked for."),
        );
    }
    let is_new = |finding: &&Diagnostic| !finding.is_preexisting && finding.severity > Severity::Note;
    let findings: Vec<Diagnostic> = outcome.diagnostics.iter().filter(is_new).cloned().collect();
    let worst = findings.iter().map(|finding| finding.severity).max()?;
    let summary =
        format!("Findings of the conversion that need review: {}. The log of moconv lists all.", findings.len());
    client.show(message_type(worst), format!("{summary}\n{}", failure_text(workspace, &findings)));
    Some(summary)
}
