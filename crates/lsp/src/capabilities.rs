//! What the editor can do, and what the server offers.
//!
//! The editor's capabilities are read one by one, so that one which it spells wrongly costs only itself.

use serde_json::{Value, json};

use crate::positions::Encoding;

/// The command that converts a package.
pub(crate) const CONVERT_COMMAND: &str = "moconv.convertPackage";
pub(crate) const FIX_ALL_KIND: &str = "source.fixAll.moconv";

#[derive(Clone, Default)]
pub(crate) struct Capabilities {
    pub(crate) encoding: Encoding,
    pub(crate) hover_in_markdown: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) apply_edit: bool,
    pub(crate) document_changes: bool,
    /// Those of `create`, `rename` and `delete` that an edit may hold.
    pub(crate) file_operations: Vec<String>,
    /// Whether a move may be that of a whole folder, and may lead into a folder that does not exist yet.
    pub(crate) moves_folders: bool,
    /// Whether it asks for the confirmation of an edit as a whole. The protocol does not tell, and Neovim asks for each
    /// file, so that one "no" would leave a package half converted. The extension for VS Code sets an option for this.
    pub(crate) previews_edits: bool,
    pub(crate) watches_files: bool,
    /// Whether it can watch a folder outside the workspace.
    pub(crate) watches_any_folder: bool,
}

impl Capabilities {
    /// `params` are those of the `initialize` request.
    pub(crate) fn read(params: &Value) -> Self {
        let get = |path: &str| params["capabilities"].pointer(path).unwrap_or(&Value::Null);
        let is_set = |path: &str| get(path) == true;
        let list = |path: &str| get(path).as_array().into_iter().flatten().filter_map(Value::as_str);
        let offers_utf8 = list("/general/positionEncodings").any(|it| it == "utf-8");
        Self {
            encoding: if offers_utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            hover_in_markdown: list("/textDocument/hover/contentFormat").any(|it| it == "markdown"),
            nested_symbols: is_set("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            apply_edit: is_set("/workspace/applyEdit"),
            document_changes: is_set("/workspace/workspaceEdit/documentChanges"),
            file_operations: list("/workspace/workspaceEdit/resourceOperations").map(str::to_owned).collect(),
            // Helix creates no folder for a move. If it moves a folder, its open files keep their old paths.
            moves_folders: params["clientInfo"]["name"] != "helix",
            previews_edits: get("/workspace/workspaceEdit/changeAnnotationSupport").is_object()
                && params["initializationOptions"]["previewConversion"] == true,
            watches_files: is_set("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            watches_any_folder: is_set("/workspace/didChangeWatchedFiles/relativePatternSupport"),
        }
    }

    /// The result of the `initialize` request.
    pub(crate) fn offer(&self) -> Value {
        const INCREMENTAL: u8 = 2;
        json!({
            "capabilities": {
                "positionEncoding": if self.encoding == Encoding::Utf8 { "utf-8" } else { "utf-16" },
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "codeActionProvider": { "codeActionKinds": ["quickfix", FIX_ALL_KIND] },
                "completionProvider": { "triggerCharacters": [".", "("] },
                "definitionProvider": true,
                "documentSymbolProvider": true,
                "executeCommandProvider": { "commands": [CONVERT_COMMAND] },
                "hoverProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "workspaceSymbolProvider": true,
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
            "serverInfo": { "name": "moconv", "version": env!("CARGO_PKG_VERSION") },
        })
    }
}
