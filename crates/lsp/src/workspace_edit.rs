//! Puts changes to files into one edit, in the form that the editor accepts.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use gen_lsp_types::{
    AnnotatedTextEdit, ChangeAnnotation, CreateFile, DeleteFile, DocumentChange,
    OptionalVersionedTextDocumentIdentifier, RenameFile, RenameFileOptions, TextDocumentEdit, TextDocumentIdentifier,
    TextEdit, WorkspaceEdit,
};
use moconv_files::{EntryKind, Storage, decode};
use moconv_journal::Replacement;
use moconv_parser::parse_file;
use moconv_source::Edit;

use crate::capabilities::Capabilities;
use crate::client::{Reply, refusal};
use crate::text_diff::diff;
use crate::workspace::Workspace;

const ANNOTATION_ID: &str = "moconv";

pub(crate) struct EditBuilder<'a> {
    workspace: &'a Workspace,
    capabilities: &'a Capabilities,
    changes: Vec<DocumentChange>,
    annotation: Option<ChangeAnnotation>,
}

impl<'a> EditBuilder<'a> {
    pub(crate) fn new(workspace: &'a Workspace, capabilities: &'a Capabilities) -> Self {
        Self { workspace, capabilities, changes: Vec::new(), annotation: None }
    }

    /// Asks the editor to show the edit before it applies it, if it can.
    pub(crate) fn with_confirmation(self, label: String, description: Option<String>) -> Self {
        let can_ask = self.capabilities.previews_edits && self.capabilities.document_changes;
        Self {
            annotation: can_ask.then_some(ChangeAnnotation { label, needs_confirmation: Some(true), description }),
            ..self
        }
    }

    /// `text` is what the file at `path` holds now.
    pub(crate) fn edit(&mut self, path: &Path, text: &str, edits: Vec<Edit>) {
        if edits.is_empty() {
            return;
        }
        let lines = self.workspace.documents.lines(path, text);
        let translate = |edit: Edit| TextEdit::new(lines.range(edit.range), edit.text).into();
        // VS Code leaves out each edit that needs a confirmation until the user ticks it, which would give half a
        // conversion. So only an edit that changes nothing asks for one. That is enough to open the preview.
        let confirmation = (self.annotation.is_some() && self.changes.is_empty())
            .then(|| AnnotatedTextEdit { annotation_id: ANNOTATION_ID.into(), text_edit: TextEdit::default() }.into());
        let edits = confirmation.into_iter().chain(edits.into_iter().map(translate)).collect();
        let text_document = OptionalVersionedTextDocumentIdentifier {
            version: self.workspace.documents.at(path).map(|document| document.version),
            text_document_identifier: TextDocumentIdentifier::new(self.workspace.uri(path)),
        };
        self.changes.push(TextDocumentEdit { text_document, edits }.into());
    }

    /// `origins` has the old path of each file that moves whole, by its new path.
    ///
    /// A file is edited before it moves, because the editor knows its version under the old name.
    pub(crate) fn replace(&mut self, files: &[Replacement], origins: &BTreeMap<PathBuf, PathBuf>) -> Reply<()> {
        let by_path: BTreeMap<&Path, &Replacement> = files.iter().map(|file| (&*file.path, file)).collect();
        let destinations: BTreeMap<&Path, &Path> = origins.iter().map(|(new, old)| (&**old, &**new)).collect();
        for file in files {
            let after = destinations.get(&*file.path).and_then(|new| by_path.get(new)).unwrap_or(&file).after.as_ref();
            if let Some((before, after)) = file.before.as_ref().zip(after) {
                self.edit_bytes(&file.path, before, after)?;
            }
        }
        let (uri, storage) = (|path: &Path| self.workspace.uri(path), &self.workspace.documents.storage);
        for (old, new) in self.moves(&destinations) {
            // To create a file also creates its folder.
            let has_folder = self.capabilities.moves_folders || new.parent().is_some_and(|it| storage.is_folder(it));
            self.changes.extend((!has_folder).then(|| CreateFile::new(uri(new), None, None).into()));
            let options = (!has_folder).then(|| RenameFileOptions::new(Some(true), None));
            self.changes.push(RenameFile::new(uri(old), uri(new), options, None).into());
        }
        for file in
            files.iter().filter(|file| !origins.contains_key(&file.path) && !destinations.contains_key(&*file.path))
        {
            match (&file.before, &file.after) {
                (None, Some(after)) => {
                    self.changes.push(CreateFile::new(self.workspace.uri(&file.path), None, None).into());
                    self.edit_bytes(&file.path, &[], after)?;
                }
                (Some(_), None) => {
                    self.changes.push(DeleteFile::new(self.workspace.uri(&file.path), None, None).into())
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn edit_bytes(&mut self, path: &Path, before: &[u8], after: &[u8]) -> Reply<()> {
        if before == after {
            return Ok(());
        }
        let before = decode(before.to_vec(), |text| parse_file(text).errors.is_empty()).ok();
        let texts = before.and_then(|(before, encoding)| Some((before, encoding.decode(after)?)));
        let (before, after) =
            texts.ok_or_else(|| refusal(format!("`{}` cannot be edited as text", self.workspace.show(path))))?;
        self.edit(path, &before, diff(&before, &after));
        Ok(())
    }

    /// The old and the new path of what moves. If all that a folder holds moves together, the folder moves.
    fn moves<'p>(&self, destinations: &BTreeMap<&'p Path, &'p Path>) -> Vec<(&'p Path, &'p Path)> {
        let mut moves: Vec<(&Path, &Path)> = Vec::new();
        for (&old, &new) in destinations {
            if moves.last().is_some_and(|(folder, _)| old.starts_with(folder)) {
                continue;
            }
            let folders = old.ancestors().zip(new.ancestors()).skip(1).filter(|_| self.capabilities.moves_folders);
            let is_free = |folder: &Path| {
                !self.workspace.documents.storage.exists(folder)
                    && moves.iter().all(|(_, taken)| !taken.starts_with(folder))
            };
            let whole = folders.take_while(|&(from, to)| is_free(to) && self.moves_whole(from, to, destinations));
            let outermost = whole.last().unwrap_or((old, new));
            moves.push(outermost);
        }
        moves
    }

    fn moves_whole(&self, from: &Path, to: &Path, destinations: &BTreeMap<&Path, &Path>) -> bool {
        self.workspace.documents.storage.list_with_broken_links(from).is_ok_and(|entries| {
            entries.iter().all(|entry| {
                let (old, new) = (from.join(&entry.name), to.join(&entry.name));
                match entry.kind {
                    EntryKind::Folder => !entry.is_link && self.moves_whole(&old, &new, destinations),
                    EntryKind::File => destinations.get(&*old) == Some(&&*new),
                }
            })
        })
    }

    /// Fails if the edit needs something that the editor cannot do.
    pub(crate) fn finish(self) -> Reply<WorkspaceEdit> {
        let mut has_operations = false;
        for change in &self.changes {
            let operation = match change {
                DocumentChange::TextDocumentEdit(_) => continue,
                DocumentChange::CreateFile(_) => "create",
                DocumentChange::RenameFile(_) => "rename",
                DocumentChange::DeleteFile(_) => "delete",
            };
            has_operations = true;
            if !self.capabilities.file_operations.iter().any(|it| it == operation) {
                return Err(refusal(format!("the editor cannot {operation} files, so use the command line for this")));
            }
        }
        if self.capabilities.document_changes || has_operations {
            let change_annotations = self.annotation.map(|it| HashMap::from([(ANNOTATION_ID.into(), it)]));
            return Ok(WorkspaceEdit { changes: None, document_changes: Some(self.changes), change_annotations });
        }
        let mut by_uri: HashMap<_, Vec<TextEdit>> = HashMap::new();
        for change in self.changes {
            let DocumentChange::TextDocumentEdit(TextDocumentEdit { text_document, edits }) = change else { continue };
            let plain = edits
                .into_iter()
                .filter_map(|edit| if let gen_lsp_types::Edit::TextEdit(it) = edit { Some(it) } else { None });
            by_uri.entry(text_document.text_document_identifier.uri).or_default().extend(plain);
        }
        Ok(WorkspaceEdit { changes: Some(by_uri), ..WorkspaceEdit::default() })
    }
}
