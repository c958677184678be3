//! The life of the server: it starts, hands each message to its feature, survives a panic there, and ends.

use std::io::{Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use gen_lsp_types::{self as lsp, MessageType, Uri};
use lsp_server::{ErrorCode, Notification, Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::capabilities::Capabilities;
use crate::client::{Client, Reply, cancelled, error};
use crate::diagnostics::Published;
use crate::documents::FilePath;
use crate::transport::{Cancellation, Event, read_messages};
use crate::uri::{path_of, uri_of};
use crate::watching::Watching;
use crate::workspace::Workspace;
use crate::{actions, completion, conversion, navigation, rename, symbols};

/// To start watching takes a while, so it waits until the editor has no more questions.
const PAUSE_BEFORE_WATCHING: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The editor has sent `shutdown` first, as the protocol asks.
    Orderly,
    Abrupt,
}

/// Serves one editor until it leaves. `library_paths` are the places that `-L` gives.
pub fn serve(input: impl Read + Send + 'static, output: impl Write + 'static, library_paths: Vec<PathBuf>) -> Ending {
    let (sender, events) = channel();
    let for_reader = sender.clone();
    std::thread::spawn(move || read_messages(input, &for_reader));
    let mut server = Server { client: Client::new(output), state: None, is_shut_down: false, library_paths, sender };
    while !server.client.is_gone {
        // While the user types faster than the files are checked, the texts in between are not checked at all.
        let mut event = events.try_recv().ok();
        if event.is_none() {
            server.in_background(State::check);
            event = events.recv_timeout(PAUSE_BEFORE_WATCHING).ok();
        }
        if event.is_none() {
            server.in_background(State::watch);
            event = events.recv().ok();
        }
        let Some(event) = event else { break };
        match event {
            Event::Notification(notification) if notification.method == "exit" => break,
            Event::EndOfInput => break,
            event => server.handle(event),
        }
    }
    // To free the databases would take long, and the process ends now.
    std::mem::forget(server.state);
    if server.is_shut_down { Ending::Orderly } else { Ending::Abrupt }
}

struct Server {
    client: Client,
    /// `None` until the editor has sent `initialize`.
    state: Option<State>,
    is_shut_down: bool,
    library_paths: Vec<PathBuf>,
    sender: Sender<Event>,
}

struct State {
    workspace: Workspace,
    published: Published,
    watching: Watching,
    /// Whether anything has changed since the open files were checked.
    needs_check: bool,
}

/// What a feature gets to answer a request.
pub(crate) struct Context<'a> {
    pub(crate) workspace: &'a mut Workspace,
    pub(crate) client: &'a mut Client,
    pub(crate) published: &'a Published,
    pub(crate) cancellation: &'a Cancellation,
}

impl Server {
    fn handle(&mut self, event: Event) {
        match event {
            Event::Request(request, cancellation) => {
                let id = request.id.clone();
                let reply = self.answer(request, &cancellation);
                self.client.reply(id, reply);
            }
            Event::Notification(notification) => self.in_background(|state, client| {
                let method = notification.method.clone();
                if let Err(error) = state.take_note(notification, client) {
                    client.log(MessageType::Error, format!("`{method}` was ignored: {}", error.message));
                }
                state.needs_check = true;
            }),
            Event::FilesChanged => {
                self.in_background(|state, _| state.needs_check |= state.watching.take_changes(&mut state.workspace))
            }
            Event::Response(Response { response_result, .. }) => {
                let reason =
                    response_result.map_or_else(|error| error.message.into(), |result| result["failureReason"].clone());
                if let Some(reason) = reason.as_str() {
                    self.client.log(MessageType::Warning, format!("the editor has refused a request: {reason}"));
                }
            }
            Event::Malformed { id, code, reason } => self.client.reply(id, Err(error(code, reason))),
            Event::EndOfInput => {}
        }
    }

    /// Runs work that no request waits for.
    fn in_background(&mut self, work: impl FnOnce(&mut State, &mut Client)) {
        let reply = self.guarded(|state, client| {
            work(state, client);
            Ok(())
        });
        if let Some(error) = reply.err().filter(|error| error.code == ErrorCode::InternalError as i32) {
            self.client.log(MessageType::Error, error.message);
        }
    }

    fn guarded<T>(&mut self, work: impl FnOnce(&mut State, &mut Client) -> Reply<T>) -> Reply<T> {
        if self.is_shut_down {
            return Err(error(ErrorCode::InvalidRequest, "the server has been shut down"));
        }
        let state = self
            .state
            .as_mut()
            .ok_or_else(|| error(ErrorCode::ServerNotInitialized, "`initialize` must come first"))?;
        catch_unwind(AssertUnwindSafe(|| work(state, &mut self.client))).unwrap_or_else(|panic| {
            // An analysis may be half updated. It holds nothing that cannot be made again from the documents.
            state.workspace.analyses.clear();
            let reason = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let message = format!("internal error: {}; please report this", reason.unwrap_or("a panic"));
            Err(error(ErrorCode::InternalError, message))
        })
    }

    fn answer(&mut self, request: Request, cancellation: &Cancellation) -> Reply<Value> {
        if request.method == "initialize" && self.state.is_none() {
            return self.initialize(&request.params);
        }
        if request.method == "shutdown" {
            self.guarded(|_, _| Ok(()))?;
            self.is_shut_down = true;
            return Ok(Value::Null);
        }
        self.in_background(State::check);
        self.guarded(|state, client| {
            if cancellation.is_requested() {
                return Err(cancelled());
            }
            let State { workspace, published, .. } = state;
            dispatch(Context { workspace, client, published, cancellation }, request)
        })
    }

    fn initialize(&mut self, params: &Value) -> Reply<Value> {
        if !params["capabilities"].is_object() {
            return Err(error(ErrorCode::InvalidParams, "`initialize` needs the editor's `capabilities`"));
        }
        let capabilities = Capabilities::read(params);
        let own_watchers = (!capabilities.watches_files).then(|| self.sender.clone());
        let mut workspace = Workspace::new(capabilities.encoding, self.library_paths.clone(), own_watchers);
        let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let mut folders: Vec<Uri> = listed.filter_map(Value::as_str).map(Uri::from).collect();
        if folders.is_empty() {
            let root_path = || params["rootPath"].as_str().map(|path| uri_of(path.as_ref()));
            folders.extend(params["rootUri"].as_str().map(Uri::from).or_else(root_path));
        }
        workspace.change_folders(folders.iter(), &[]);
        self.state = Some(State {
            workspace,
            published: Published::default(),
            watching: Watching::default(),
            needs_check: false,
        });
        self.client.capabilities = capabilities;
        Ok(self.client.capabilities.offer())
    }
}

fn dispatch(context: Context<'_>, Request { method, params, .. }: Request) -> Reply<Value> {
    fn call<P: DeserializeOwned, R: Serialize>(
        context: Context<'_>,
        params: Value,
        feature: fn(Context<'_>, P) -> Reply<R>,
    ) -> Reply<Value> {
        let result = feature(context, parse(params)?)?;
        serde_json::to_value(result).map_err(|reason| error(ErrorCode::InternalError, reason.to_string()))
    }
    match method.as_str() {
        "textDocument/codeAction" => call(context, params, actions::code_actions),
        "textDocument/completion" => call(context, params, completion::complete),
        "textDocument/definition" => call(context, params, navigation::definition),
        "textDocument/documentSymbol" => call(context, params, symbols::of_document),
        "textDocument/hover" => call(context, params, navigation::hover),
        "textDocument/prepareRename" => call(context, params, rename::prepare),
        "textDocument/references" => call(context, params, navigation::references),
        "textDocument/rename" => call(context, params, rename::rename),
        "workspace/executeCommand" => call(context, params, conversion::execute),
        "workspace/symbol" => call(context, params, symbols::of_workspace),
        "initialize" => Err(error(ErrorCode::InvalidRequest, "the server has been initialized already")),
        #[cfg(debug_assertions)]
        "moconv/panic" => panic!("a test has asked for this"),
        _ => Err(error(ErrorCode::MethodNotFound, format!("the server does not know `{method}`"))),
    }
}

fn parse<P: DeserializeOwned>(params: Value) -> Reply<P> {
    serde_json::from_value(params)
        .map_err(|reason| error(ErrorCode::InvalidParams, format!("wrong parameters: {reason}")))
}

impl State {
    fn check(&mut self, client: &mut Client) {
        if std::mem::take(&mut self.needs_check) {
            self.published.update(&mut self.workspace, client);
        }
    }

    fn watch(&mut self, client: &mut Client) {
        while self.watching.follow(&mut self.workspace, client) {
            self.published.update(&mut self.workspace, client);
        }
    }

    fn take_note(&mut self, Notification { method, params }: Notification, client: &mut Client) -> Reply<()> {
        let workspace = &mut self.workspace;
        match method.as_str() {
            "initialized" => self.watching.start(client),
            "textDocument/didOpen" => {
                let item = parse::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
                self.published.expect_again(&item.uri);
                let places = workspace.documents.open(item);
                workspace.reload(&places);
            }
            "textDocument/didChange" => {
                let lsp::DidChangeTextDocumentParams { text_document, content_changes } = parse(params)?;
                let uri = &text_document.text_document_identifier.uri;
                let places = workspace.documents.change(uri, text_document.version, content_changes);
                workspace.reload_texts(
                    &places.ok_or_else(|| error(ErrorCode::InvalidParams, format!("{uri} is not open")))?,
                );
            }
            "textDocument/didClose" => {
                let places =
                    workspace.documents.close(&parse::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri);
                workspace.reload(&places);
            }
            // A settings file above the workspace is not watched.
            "textDocument/didSave" => workspace.reconfigure(),
            "workspace/didChangeWatchedFiles" => {
                let changes = parse::<lsp::DidChangeWatchedFilesParams>(params)?.changes;
                let files = changes.iter().filter_map(|change| path_of(&change.uri)).map(FilePath::new);
                let mut paths: Vec<PathBuf> = files.flat_map(|file| workspace.spellings(file)).collect();
                paths.sort();
                paths.dedup();
                workspace.reload(&paths);
            }
            "workspace/didChangeWorkspaceFolders" => {
                let event = parse::<lsp::DidChangeWorkspaceFoldersParams>(params)?.event;
                let removed = Vec::from_iter(event.removed.into_iter().map(|folder| folder.uri));
                workspace.change_folders(event.added.iter().map(|folder| &folder.uri), &removed);
            }
            _ => {}
        }
        Ok(())
    }
}
