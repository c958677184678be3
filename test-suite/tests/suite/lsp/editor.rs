//! An editor for the tests. It has buffers, counts positions by itself, and applies the server's edits.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, as_shown};

/// Only a server that hangs makes a test wait this long.
const PATIENCE: Duration = Duration::from_secs(120);
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b':').add(b'%').add(b'#');

/// Those of an editor that can do everything.
pub(super) fn capabilities() -> Value {
    json!({
        "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        },
        "workspace": {
            "applyEdit": true,
            "workspaceEdit": {
                "documentChanges": true,
                "resourceOperations": ["create", "rename", "delete"],
                "changeAnnotationSupport": {},
            },
            "didChangeWatchedFiles": { "dynamicRegistration": true, "relativePatternSupport": true },
        },
    })
}

/// Files are named by their paths from the work folder of the sandbox.
pub(super) struct Editor<'s> {
    sandbox: &'s Sandbox,
    pub(super) server: Child,
    messages: Receiver<Value>,
    /// It numbers the requests and the versions.
    count: i64,
    counts_bytes: bool,
    buffers: BTreeMap<String, (i64, String)>,
    pub(super) published: BTreeMap<String, Vec<Value>>,
    /// The other notifications and the requests of the server.
    pub(super) received: Vec<Value>,
}

impl<'s> Editor<'s> {
    /// The work folder is the workspace.
    pub(super) fn start(sandbox: &'s Sandbox) -> Self {
        Self::with(sandbox, &[""], capabilities())
    }

    pub(super) fn with(sandbox: &'s Sandbox, folders: &[&str], capabilities: Value) -> Self {
        let mut editor = Self::spawn(sandbox, &["lsp"]);
        editor.initialize(folders, capabilities);
        editor
    }

    pub(super) fn spawn(sandbox: &'s Sandbox, arguments: &[&str]) -> Self {
        let mut command = sandbox.command(arguments);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).is_ok_and(|length| length > 0) {
                let Some(lines) = header.strip_suffix("\r\n\r\n") else { continue };
                let mut body = vec![0; lines.strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let (buffers, published) = Default::default();
        Self { sandbox, server, messages, count: 0, counts_bytes: false, buffers, published, received: Vec::new() }
    }

    pub(super) fn initialize(&mut self, folders: &[&str], capabilities: Value) {
        let folders = Vec::from_iter(folders.iter().map(|folder| json!({ "uri": self.uri(folder), "name": folder })));
        let result = self.request("initialize", json!({ "workspaceFolders": folders, "capabilities": capabilities }));
        self.counts_bytes = result["capabilities"]["positionEncoding"] == "utf-8";
        self.notify("initialized", json!({}));
    }

    /// It is spelled as in VS Code: on Windows, with a small drive letter and an escaped colon.
    pub(super) fn uri(&self, file: &str) -> String {
        if file.starts_with("untitled:") {
            return file.to_owned();
        }
        let work = as_shown(&self.sandbox.work);
        let mut path = match file.strip_prefix("../") {
            Some(rest) => format!("{}{rest}", work.strip_suffix("work").unwrap()),
            None => format!("{work}/{file}"),
        };
        path[..1].make_ascii_lowercase();
        format!("file:///{}", utf8_percent_encode(path.trim_matches('/'), ESCAPED))
    }

    pub(super) fn file(&self, uri: &Value) -> String {
        let decoded = percent_decode_str(uri.as_str().unwrap()).decode_utf8().unwrap();
        let home = self.sandbox.work.parent().unwrap().file_name().unwrap().to_str().unwrap();
        let Some((_, inside)) = decoded.split_once(&format!("{home}/")) else { return decoded.into_owned() };
        inside.strip_prefix("work/").map_or_else(|| format!("../{inside}"), str::to_owned)
    }

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(super) fn framed(body: &str) -> Vec<u8> {
        format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send_bytes(&Self::framed(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string()));
    }

    /// Takes one message, and returns it if it is a response.
    pub(super) fn receive(&mut self) -> Option<Value> {
        let message = self.messages.recv_timeout(PATIENCE).expect("the server does not answer");
        match message["method"].as_str() {
            None => return Some(message),
            Some("textDocument/publishDiagnostics") => {
                let diagnostics = message["params"]["diagnostics"].as_array().unwrap().clone();
                self.published.insert(self.file(&message["params"]["uri"]), diagnostics);
            }
            Some(_) => self.received.push(message),
        }
        None
    }

    pub(super) fn next_response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    pub(super) fn response_to(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let request = json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params });
        self.send_bytes(&Self::framed(&request.to_string()));
        let response = self.next_response();
        assert_eq!(response["id"], self.count);
        response
    }

    #[track_caller]
    pub(super) fn request(&mut self, method: &str, params: Value) -> Value {
        let response = self.response_to(method, params);
        response.get("result").unwrap_or_else(|| panic!("{method} has failed: {response}")).clone()
    }

    /// The server sends all diagnostics that are due before it answers a request.
    pub(super) fn synchronize(&mut self) {
        self.response_to("test/synchronize", Value::Null);
    }

    pub(super) fn open(&mut self, file: &str) {
        self.open_with(file, &self.text(file));
    }

    pub(super) fn open_with(&mut self, file: &str, text: &str) {
        self.count += 1;
        self.buffers.insert(file.to_owned(), (self.count, text.to_owned()));
        let item = json!({ "uri": self.uri(file), "languageId": "modelica", "version": self.count, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub(super) fn close(&mut self, file: &str) {
        self.buffers.remove(file);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(file) } }));
    }

    pub(super) fn open_files(&self) -> Vec<String> {
        self.buffers.keys().cloned().collect()
    }

    /// The buffer, or else the file. One that is not UTF-8 is read as Latin-1.
    pub(super) fn text(&self, file: &str) -> String {
        if let Some((_, text)) = self.buffers.get(file) {
            return text.clone();
        }
        let text = String::from_utf8(fs::read(self.path(file)).unwrap());
        text.unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
    }

    fn path(&self, file: &str) -> PathBuf {
        self.sandbox.work.join(file)
    }

    /// Replaces bytes of a buffer, and sends only that change.
    pub(super) fn change(&mut self, file: &str, range: Range<usize>, new: &str) {
        let mut text = self.text(file);
        let sent = json!({ "start": self.position(&text, range.start), "end": self.position(&text, range.end) });
        text.replace_range(range, new);
        self.count += 1;
        self.buffers.insert(file.to_owned(), (self.count, text));
        let document = json!({ "uri": self.uri(file), "version": self.count });
        let changes = json!([{ "range": sent, "text": new }]);
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    #[track_caller]
    pub(super) fn replace(&mut self, file: &str, old: &str, new: &str) {
        let start = self.text(file).find(old).unwrap();
        self.change(file, start..start + old.len(), new);
    }

    pub(super) fn report_change(&mut self, file: &str) {
        self.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": self.uri(file), "type": 2 }] }));
    }

    pub(super) fn save_all(&self) {
        self.buffers.iter().for_each(|(file, (_, text))| _ = self.sandbox.write(file, text));
    }

    fn position(&self, text: &str, offset: usize) -> Value {
        let before = text[..offset].replace("\r\n", "\n");
        let line = before.rsplit(['\n', '\r']).next().unwrap();
        let character = if self.counts_bytes { line.len() } else { line.encode_utf16().count() };
        json!({ "line": before.matches(['\n', '\r']).count(), "character": character })
    }

    #[track_caller]
    pub(super) fn offsets(&self, text: &str, range: &Value) -> Range<usize> {
        let offset = |position: &Value| {
            let is_inside_break = |it: usize| text[..it].ends_with('\r') && text[it..].starts_with('\n');
            let mut boundaries = (0..=text.len()).filter(|&it| text.is_char_boundary(it) && !is_inside_break(it));
            boundaries.find(|&it| self.position(text, it) == *position).expect("the position is not in the text")
        };
        offset(&range["start"])..offset(&range["end"])
    }

    /// The parameters for the place that `|` marks in a piece of a file.
    #[track_caller]
    pub(super) fn at(&self, file: &str, marked: &str) -> Value {
        let text = self.text(file);
        let offset = text.find(&marked.replace('|', "")).unwrap() + marked.find('|').unwrap();
        json!({ "textDocument": { "uri": self.uri(file) }, "position": self.position(&text, offset) })
    }

    /// A location as `file:line text`.
    pub(super) fn show(&self, location: &Value) -> String {
        let file = self.file(&location["uri"]);
        let (text, line) = (self.text(&file), location["range"]["start"]["line"].as_u64().unwrap() + 1);
        format!("{file}:{line} {}", &text[self.offsets(&text, &location["range"])])
    }

    /// Each diagnostic of a file as `code at text`.
    pub(super) fn diagnostics(&mut self, file: &str) -> Vec<String> {
        self.synchronize();
        let text = self.text(file);
        let show =
            |it: &Value| format!("{} at {}", it["code"].as_str().unwrap(), &text[self.offsets(&text, &it["range"])]);
        self.published.get(file).unwrap_or_else(|| panic!("{file} has got no diagnostics")).iter().map(show).collect()
    }

    /// The texts of all message boxes so far.
    pub(super) fn shown(&mut self) -> String {
        self.synchronize();
        let boxes = self.received.iter().filter(|it| it["method"] == "window/showMessage");
        Vec::from_iter(boxes.map(|it| it["params"]["message"].as_str().unwrap())).join("\n")
    }

    pub(super) fn edited(&self, file: &str, edits: &Value) -> String {
        let before = self.text(file);
        let mut text = before.clone();
        for edit in edits.as_array().unwrap().iter().rev() {
            text.replace_range(self.offsets(&before, &edit["range"]), edit["newText"].as_str().unwrap());
        }
        text
    }

    /// Applies a workspace edit. Text goes into buffers, and files are created, moved and removed at once.
    pub(super) fn apply(&mut self, edit: &Value) {
        for change in edit["documentChanges"].as_array().unwrap() {
            // Windows cannot move a file while the server is reading it.
            self.synchronize();
            match change["kind"].as_str() {
                Some("create") => _ = self.sandbox.write(&self.file(&change["uri"]), ""),
                Some("delete") => fs::remove_file(self.path(&self.file(&change["uri"]))).unwrap(),
                Some(_) => self.rename(&self.file(&change["oldUri"]), &self.file(&change["newUri"])),
                None => {
                    let (file, version) =
                        (self.file(&change["textDocument"]["uri"]), &change["textDocument"]["version"]);
                    assert_eq!(*version, json!(self.buffers.get(&file).map(|(version, _)| version)), "{file}");
                    let text = self.edited(&file, &change["edits"]);
                    self.open_with(&file, &text);
                }
            }
        }
    }

    fn rename(&mut self, old: &str, new: &str) {
        fs::create_dir_all(self.path(new).parent().unwrap()).unwrap();
        fs::rename(self.path(old), self.path(new)).unwrap();
        for file in self.open_files().into_iter().filter(|file| format!("{file}/").starts_with(&format!("{old}/"))) {
            let text = self.text(&file);
            self.close(&file);
            self.open_with(&file.replacen(old, new, 1), &text);
        }
        [old, new].into_iter().for_each(|file| self.report_change(file));
    }
}

impl Drop for Editor<'_> {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
