//! Renames as `moconv rename` does, and returns the result as one edit.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use gen_lsp_types::{PrepareRenamePlaceholder, Range, RenameParams, TextDocumentPositionParams, WorkspaceEdit};
use moconv_authoring::{Loader, NamePair, RenameRequest, prepare_rename};
use moconv_diagnostics::Diagnostic;
use moconv_files::FileKind;
use moconv_parser::{NamePath, Symbol, has_identifier};
use moconv_project::Options;
use moconv_source::stored_text;

use crate::client::{Reply, cancelled, refusal};
use crate::diagnostics::{failure_text, message_type, with_place};
use crate::documents::FilePath;
use crate::navigation::name_at;
use crate::server::Context;
use crate::workspace::Workspace;
use crate::workspace_edit::EditBuilder;

/// A name that can be renamed.
struct Target {
    range: Range,
    full_name: NamePath,
    /// The analysis that has its declaration among the inputs, and the top-level package there.
    analysis: usize,
    package: PathBuf,
}

pub(crate) fn prepare(context: Context<'_>, at: TextDocumentPositionParams) -> Reply<PrepareRenamePlaceholder> {
    let Target { range, full_name, .. } = target(context.workspace, &at)?;
    Ok(PrepareRenamePlaceholder { range, placeholder: full_name.leaf().to_string() })
}

/// The new name is one identifier, or a full name to move a class.
pub(crate) fn rename(context: Context<'_>, params: RenameParams) -> Reply<WorkspaceEdit> {
    let Context { workspace, client, cancellation, .. } = context;
    let Target { full_name, analysis, package, .. } = target(workspace, &params.text_document_position_params)?;
    let also = users_of(workspace, full_name.head(), &package);
    let configuration = &workspace.analyses[analysis].configuration;
    if configuration.errors.iter().any(Diagnostic::is_error) {
        return Err(refusal(failure_text(workspace, &configuration.errors)));
    }
    let options = Options { excludes: Vec::new(), ..configuration.options.clone() };
    let loader = Loader { storage: workspace.documents.storage.clone(), options };
    let renames = &[NamePair::new(&full_name.to_string(), params.new_name.trim())];
    let prepared = prepare_rename(&loader, RenameRequest { package: &package, also: &also, renames, script: None });
    let prepared = prepared.map_err(|failure| refusal(failure_text(workspace, &failure)))?;
    if cancellation.is_requested() {
        return Err(cancelled());
    }
    let mut builder = EditBuilder::new(workspace, &client.capabilities);
    builder.replace(&prepared.files, &prepared.origins)?;
    let edit = builder.finish()?;

    for note in &prepared.notes {
        client.log(message_type(note.severity), with_place(workspace, note));
    }
    if let Some(worst) = prepared.notes.iter().map(|note| note.severity).max() {
        client.show(message_type(worst), failure_text(workspace, &prepared.notes));
    }
    Ok(edit)
}

fn target(workspace: &mut Workspace, at: &TextDocumentPositionParams) -> Reply<Target> {
    let (served, name) =
        name_at(workspace, at).ok_or_else(|| refusal("there is no name here whose declaration is known"))?;
    let range = workspace.lines(served.analysis, &served.path).range(name.range);
    let written = &workspace.text(served.analysis, &served.path)[name.range];
    let Some((full_name, declaration)) = name.full_name.zip(name.declaration) else {
        return Err(refusal(format!("`{written}` is no class or component of a package, so it cannot be renamed")));
    };
    if Symbol::of_identifier(written) != name.declared_name && !written.contains('%') {
        return Err(refusal(format!("`{written}` is only the name under which `{full_name}` is imported")));
    }
    let home = workspace.serve(&FilePath::new(declaration.path.to_path_buf()));
    let check = &workspace.analyses[home.analysis].check;
    let file = check.input_at(&home.path).filter(|_| home.is_checked);
    let project = check.inputs().zip(file).and_then(|(inputs, file)| inputs.project_of(file));
    let project =
        project.ok_or_else(|| refusal(format!("`{full_name}` is declared in a library, or in an excluded file")))?;
    Ok(Target { range, package: project.place().to_owned(), full_name, analysis: home.analysis })
}

/// The other packages and single models of the workspace whose text has the name of a library.
fn users_of(workspace: &mut Workspace, library: Symbol, package: &Path) -> Vec<PathBuf> {
    workspace.prepare_all();
    let mut users = BTreeSet::new();
    for check in workspace.analyses.iter().map(|analysis| &analysis.check) {
        let Some(inputs) = check.inputs() else { continue };
        for file in inputs.files.iter().filter(|file| file.kind == FileKind::Model && !file.path.starts_with(package)) {
            // A package of the same name is another version or a copy.
            if let Some(project) = inputs.project_of(file).filter(|project| !project.has_class(library))
                && !users.contains(project.place())
                && has_identifier(stored_text(check.db(), &file.path).source(check.db()), library)
            {
                users.insert(project.place().to_owned());
            }
        }
    }
    users.into_iter().collect()
}
