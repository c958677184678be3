//! Reads messages from the editor on a thread of its own, so that a cancellation is seen while a request runs.
//!
//! `lsp_server` ends its reading at the first malformed message. This reader goes on, and has the message answered.

use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Notification, Request, RequestId, Response};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use serde_json::Value;

/// A longer message is skipped. This is enough for the largest file that moconv reads, with its escapes.
const MAX_MESSAGE_BYTES: u64 = 4 * moconv_files::MAX_FILE_SIZE;
const MAX_HEADER_BYTES: u64 = 4096;

pub(crate) enum Event {
    Request(Request, Cancellation),
    Notification(Notification),
    Response(Response),
    /// A message that is not one of the three. `id` is null if it has none.
    Malformed {
        id: Value,
        code: ErrorCode,
        reason: String,
    },
    /// One of the server's own file watchers has something to report.
    FilesChanged,
    EndOfInput,
}

type OpenRequests = Arc<Mutex<FxHashMap<RequestId, Arc<AtomicBool>>>>;

/// Tells whether the editor has cancelled one request. Dropping it ends the request.
pub(crate) struct Cancellation {
    id: RequestId,
    flag: Arc<AtomicBool>,
    open: OpenRequests,
}

impl Cancellation {
    pub(crate) fn is_requested(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }
}

impl Drop for Cancellation {
    fn drop(&mut self) {
        self.open.lock().remove(&self.id);
    }
}

/// Sends an event for each message, until the input ends or the editor says `exit`.
pub(crate) fn read_messages(input: impl Read, events: &Sender<Event>) {
    let mut input = BufReader::new(input);
    let open = OpenRequests::default();
    while let Some(body) = read_body(&mut input) {
        let event = body.map_or_else(|reason| parse_error(&reason), |body| classify(&body, &open));
        let mut is_last = false;
        if let Event::Notification(notification) = &event {
            is_last = notification.method == "exit";
            if notification.method == "$/cancelRequest"
                && let Ok(id) = serde_json::from_value(notification.params["id"].clone())
                && let Some(flag) = open.lock().get(&id)
            {
                flag.store(true, Ordering::Relaxed);
            }
        }
        if events.send(event).is_err() || is_last {
            return;
        }
    }
    let _ = events.send(Event::EndOfInput);
}

/// Returns `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> Option<Result<Vec<u8>, String>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // After a message with a wrong length, the rest of its text stands before the next header.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else { return Some(Err("the header has no valid `Content-Length`".to_owned())) };
    if length > MAX_MESSAGE_BYTES {
        return Some(Err(format!("the message is longer than the limit of {} MiB", MAX_MESSAGE_BYTES >> 20)));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    Some(Ok(body))
}

fn parse_error(reason: &str) -> Event {
    Event::Malformed { id: Value::Null, code: ErrorCode::ParseError, reason: reason.to_owned() }
}

fn classify(body: &[u8], open: &OpenRequests) -> Event {
    let message: Value =
        match serde_json::from_slice(body).or_else(|_| serde_json::from_slice(&without_lone_surrogates(body))) {
            Ok(message) => message,
            Err(error) => return parse_error(&format!("the message is not JSON: {error}")),
        };
    let id = message.get("id").cloned();
    let is_response = message.get("result").or(message.get("error")).is_some() && message.get("method").is_none();
    let event = if is_response {
        serde_json::from_value(message).map(Event::Response)
    } else if id.is_some() {
        serde_json::from_value(message).map(|request: Request| {
            let flag = Arc::<AtomicBool>::default();
            open.lock().insert(request.id.clone(), flag.clone());
            let cancellation = Cancellation { id: request.id.clone(), flag, open: open.clone() };
            Event::Request(request, cancellation)
        })
    } else {
        serde_json::from_value(message).map(Event::Notification)
    };
    event.unwrap_or_else(|error| Event::Malformed {
        id: id.filter(|id| !is_response && (id.is_number() || id.is_string())).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        reason: format!("the message is no request, response or notification: {error}"),
    })
}

/// The text of an editor can hold half a character of UTF-16. It becomes U+FFFD, which takes one code unit too.
fn without_lone_surrogates(json: &[u8]) -> Vec<u8> {
    const LENGTH: usize = r"\uD800".len();
    let unit_at = |start: usize| {
        let digits = json.get(start..start + LENGTH)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let (mut repaired, mut position) = (json.to_vec(), 0);
    while position < json.len() {
        match (unit_at(position), unit_at(position + LENGTH)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => position += LENGTH,
            (Some(0xd800..0xe000), _) => repaired[position..position + LENGTH].copy_from_slice(br"\ufffd"),
            _ => {}
        }
        position += if json[position] == b'\\' { 2 } else { 1 };
    }
    repaired
}
