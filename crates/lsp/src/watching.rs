//! Learns of the changes to files that are not open: from the editor if it can watch files, and else from the system.
//!
//! The editor is preferred, because a second watcher costs as much again, and on Windows it can keep a folder from
//! being renamed.

use std::path::PathBuf;

use gen_lsp_types::{MessageType, Registration, RegistrationParams, RegistrationRequest};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use crate::analysis::Analysis;
use crate::client::Client;
use crate::diagnostics::failure_text;
use crate::uri::uri_of;
use crate::workspace::Workspace;

#[derive(Default)]
pub(crate) struct Watching {
    /// The folders outside the workspace that the editor has been asked to watch.
    registered: FxHashSet<PathBuf>,
    /// Whether files have changed since the server's own watchers were last told what to follow.
    has_changes: bool,
}

impl Watching {
    /// Any file matters, because a model may link to it.
    pub(crate) fn start(&self, client: &mut Client) {
        if client.capabilities.watches_files {
            register(client, "workspace".to_owned(), "**/*".into());
        }
    }

    /// Takes over what the server's own watchers have seen. Returns whether there was anything.
    pub(crate) fn take_changes(&mut self, workspace: &mut Workspace) -> bool {
        let paths: Vec<PathBuf> = workspace.analyses.iter_mut().flat_map(Analysis::take_changes).collect();
        if !paths.is_empty() {
            workspace.reload(&paths);
            self.has_changes = true;
        }
        !paths.is_empty()
    }

    /// Watches all that the analyses have come to depend on. Returns whether a file has changed before that.
    pub(crate) fn follow(&mut self, workspace: &mut Workspace, client: &mut Client) -> bool {
        let mut has_missed = false;
        let after_changes = std::mem::take(&mut self.has_changes);
        for analysis in &mut workspace.analyses {
            has_missed |=
                analysis.follow_files(after_changes).map_err(|it| workspace.watcher_errors.extend(it)) == Ok(true);
        }
        let errors = std::mem::take(&mut workspace.watcher_errors);
        if !errors.is_empty() {
            let reason = failure_text(workspace, &errors);
            client.show(MessageType::Warning, format!("Changes to files that are not open will be missed: {reason}"));
        }
        if client.capabilities.watches_files && client.capabilities.watches_any_folder {
            self.register_other_folders(workspace, client);
        }
        has_missed
    }

    fn register_other_folders(&mut self, workspace: &Workspace, client: &mut Client) {
        for analysis in &workspace.analyses {
            let libraries = analysis.check.libraries().filter_map(|library| library.chosen.path.parent());
            let given = analysis.configuration.options.library_paths.iter().chain([&analysis.scope.root]);
            for folder in given.map(PathBuf::as_path).chain(libraries) {
                let mut watched = workspace.folders.iter().map(|it| &it.real).chain(&self.registered);
                if !watched.any(|outer| folder.starts_with(outer)) && folder.is_dir() {
                    self.registered.insert(folder.to_owned());
                    let uri = uri_of(folder);
                    register(client, uri.to_string(), json!({ "baseUri": uri, "pattern": "**/*" }));
                }
            }
        }
    }
}

fn register(client: &mut Client, id: String, pattern: Value) {
    let method = "workspace/didChangeWatchedFiles".to_owned();
    let register_options = Some(json!({ "watchers": [{ "globPattern": pattern }] }));
    client.request::<RegistrationRequest>(RegistrationParams::new(vec![Registration { id, method, register_options }]));
}
