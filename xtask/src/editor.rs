//! Measures `moconv lsp` as an editor sees it: each time runs from a message to the answer on the standard output.

use std::fs;
use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use lsp_server::{Message, Notification, Request};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::{Value, json};

use crate::watch::resident_mebibytes;

const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b'#').add(b'?');

pub(crate) struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The version of the last change. It also numbers the requests.
    count: i32,
}

pub(crate) struct Document {
    uri: String,
    text: String,
}

impl Document {
    /// The position just after the first `text`. The lines up to there must be ASCII.
    pub(crate) fn after(&self, text: &str) -> Result<(usize, usize)> {
        let before =
            &self.text[..self.text.find(text).with_context(|| format!("{} has no `{text}`", self.uri))? + text.len()];
        Ok((before.matches('\n').count(), before.rsplit('\n').next().unwrap_or_default().len()))
    }
}

fn uri(path: &Path) -> String {
    format!("file://{}", utf8_percent_encode(&path.to_string_lossy(), ESCAPED))
}

fn position((line, character): (usize, usize)) -> Value {
    json!({ "line": line, "character": character })
}

pub(crate) fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1000.0
}

impl Editor {
    /// The editor does not offer to watch files, so the server does that too.
    pub(crate) fn start(mut command: Command, folder: &Path) -> Result<Self> {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("the server has no streams")?;
        let mut editor = Self { server, input, output: BufReader::new(output), count: 0 };
        editor.request("initialize", json!({ "rootUri": uri(folder), "capabilities": {} }))?;
        editor.notify("initialized", json!({}))?;
        Ok(editor)
    }

    /// Returns when the diagnostics have come.
    pub(crate) fn open(&mut self, path: &Path) -> Result<Document> {
        let document = Document { uri: uri(path), text: fs::read_to_string(path)? };
        self.count += 1;
        let item =
            json!({ "uri": document.uri, "languageId": "modelica", "version": self.count, "text": document.text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }))?;
        self.diagnostics()?;
        Ok(document)
    }

    /// Replaces a range, and returns the number of diagnostics that the document has then.
    pub(crate) fn change(&mut self, document: &Document, range: [(usize, usize); 2], text: &str) -> Result<usize> {
        self.count += 1;
        let change = json!({ "range": { "start": position(range[0]), "end": position(range[1]) }, "text": text });
        let versioned = json!({ "uri": document.uri, "version": self.count });
        self.notify("textDocument/didChange", json!({ "textDocument": versioned, "contentChanges": [change] }))?;
        self.diagnostics()
    }

    /// Returns the number of references.
    pub(crate) fn references(&mut self, document: &Document, at: (usize, usize)) -> Result<usize> {
        let context = json!({ "includeDeclaration": true });
        let params = json!({ "textDocument": { "uri": document.uri }, "position": position(at), "context": context });
        Ok(self.request("textDocument/references", params)?.as_array().context("no name was found")?.len())
    }

    pub(crate) fn mebibytes(&self) -> Option<u64> {
        resident_mebibytes(&self.server)
    }

    fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        Ok(Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input)?)
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        Message::from(Request::new(self.count.into(), method.to_owned(), params)).write(&mut self.input)?;
        loop {
            if let Message::Response(response) = self.receive()? {
                return response.response_result.map_err(|error| anyhow!("{method} failed: {}", error.message));
            }
        }
    }

    fn diagnostics(&mut self) -> Result<usize> {
        loop {
            let Message::Notification(Notification { method, params }) = self.receive()? else { continue };
            ensure!(method != "window/logMessage", "the server says: {params}");
            if params["version"] == self.count {
                return Ok(params["diagnostics"].as_array().map_or(0, Vec::len));
            }
        }
    }

    fn receive(&mut self) -> Result<Message> {
        Message::read(&mut self.output)?.context("the server has ended")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
