//! Sends messages to the editor.

use std::io::Write;

use gen_lsp_types::{
    LogMessageNotification, LogMessageParams, MessageType, ShowMessageNotification, ShowMessageParams,
};
use lsp_server::{ErrorCode, RequestId, ResponseError};
use serde::Serialize;
use serde_json::{Value, json};

use crate::capabilities::Capabilities;

/// The result of a request, or the error that the editor shows.
pub(crate) type Reply<T> = Result<T, ResponseError>;

pub(crate) fn error(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

/// The request is valid, but cannot be carried out.
pub(crate) fn refusal(message: impl Into<String>) -> ResponseError {
    error(ErrorCode::RequestFailed, message)
}

pub(crate) fn cancelled() -> ResponseError {
    error(ErrorCode::RequestCanceled, "the request was cancelled")
}

pub(crate) struct Client {
    output: Box<dyn Write>,
    pub(crate) capabilities: Capabilities,
    /// Whether a message could not be written.
    pub(crate) is_gone: bool,
    requests_sent: i32,
}

impl Client {
    pub(crate) fn new(output: impl Write + 'static) -> Self {
        Self { output: Box::new(output), capabilities: Capabilities::default(), is_gone: false, requests_sent: 0 }
    }

    /// `id` is any JSON, because that of a malformed message may be null.
    pub(crate) fn reply(&mut self, id: impl Serialize, reply: Reply<Value>) {
        let mut message = json!({ "id": id });
        match reply {
            Ok(result) => message["result"] = result,
            Err(error) => message["error"] = json!(error),
        }
        self.send(message);
    }

    pub(crate) fn notify<N: gen_lsp_types::Notification>(&mut self, params: N::Params) {
        self.send(json!({ "method": N::METHOD.as_str(), "params": params }));
    }

    /// The server does not wait for the response.
    pub(crate) fn request<R: gen_lsp_types::Request>(&mut self, params: R::Params) {
        self.requests_sent += 1;
        self.send(json!({ "id": RequestId::from(self.requests_sent), "method": R::METHOD.as_str(), "params": params }));
    }

    pub(crate) fn show(&mut self, kind: MessageType, message: String) {
        self.notify::<ShowMessageNotification>(ShowMessageParams { kind, message });
    }

    pub(crate) fn log(&mut self, kind: MessageType, message: String) {
        self.notify::<LogMessageNotification>(LogMessageParams { kind, message });
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let body = serde_json::to_string(&message).unwrap_or_default();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.is_gone |= self.output.write_all(framed.as_bytes()).and_then(|()| self.output.flush()).is_err();
    }
}
