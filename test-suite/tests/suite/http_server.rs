//! An HTTP server on the loopback address, which can also misbehave.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

#[derive(Clone)]
pub(crate) enum Reply {
    Body(Vec<u8>),
    /// Like GitHub, it sends the body in chunks and gives no length.
    Chunked(Vec<u8>),
    Status(u16),
    Redirect(String),
    /// It sends half of the body, and closes the connection.
    Cut(Vec<u8>),
    /// It sends half of the body, and the rest only after [`Server::release`].
    Stalled(Vec<u8>),
    /// It sends nothing, not even a header.
    Silent,
    /// It sends a header with this length, and no body.
    Announces(u64),
}

#[derive(Default)]
struct State {
    /// Each request takes the first reply for its path. The last one stays.
    replies: Mutex<BTreeMap<String, VecDeque<Reply>>>,
    requests: Mutex<Vec<String>>,
    is_released: AtomicBool,
    is_stopped: AtomicBool,
}

pub(crate) struct Server {
    pub(crate) address: SocketAddr,
    scheme: &'static str,
    state: Arc<State>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    pub(crate) fn start() -> Self {
        Self::listen("http", |mut stream, state| answer(&mut stream, state))
    }

    /// Also returns the certificate of the server in PEM. Nobody else has signed it.
    pub(crate) fn start_with_tls() -> (Self, String) {
        let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let key = rustls::pki_types::PrivatePkcs8KeyDer::from(identity.signing_key.serialize_der());
        let config = rustls::ServerConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into());
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let config = Arc::new(config.with_single_cert(vec![identity.cert.der().clone()], key.into()).unwrap());
        let server = Self::listen("https", move |stream, state| {
            let connection = rustls::ServerConnection::new(config.clone()).unwrap();
            answer(&mut rustls::StreamOwned::new(connection, stream), state)
        });
        (server, identity.cert.pem())
    }

    fn listen(
        scheme: &'static str,
        serve: impl Fn(TcpStream, &State) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let state = Arc::new(State::default());
        let (shared, serve) = (state.clone(), Arc::new(serve));
        let thread = std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !shared.is_stopped.load(Ordering::SeqCst)) {
                let (state, serve) = (shared.clone(), serve.clone());
                // A client that has gone away is no fault of the test.
                std::thread::spawn(move || serve(stream, &state).ok());
            }
        });
        Self { address, scheme, state, thread: Some(thread) }
    }

    pub(crate) fn url(&self, path: &str) -> String {
        format!("{}://{}{path}", self.scheme, self.address)
    }

    pub(crate) fn serve(&self, path: &str, replies: impl IntoIterator<Item = Reply>) {
        self.state.replies.lock().unwrap().insert(path.to_owned(), replies.into_iter().collect());
    }

    /// The paths that were asked for, in order. A tunnel of a proxy shows as `host:port`.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.state.requests.lock().unwrap().clone()
    }

    pub(crate) fn count(&self, path: &str) -> usize {
        self.requests().iter().filter(|request| *request == path).count()
    }

    pub(crate) fn wait_for(&self, path: &str) {
        for _ in 0..12_000 {
            if self.count(path) > 0 {
                return;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("nobody has asked for {path}");
    }

    pub(crate) fn release(&self) {
        self.state.is_released.store(true, Ordering::SeqCst);
    }

    pub(crate) fn stop(&mut self) {
        self.state.is_stopped.store(true, Ordering::SeqCst);
        self.release();
        if let Some(thread) = self.thread.take() {
            // This wakes the thread, which then closes the port.
            drop(TcpStream::connect(self.address));
            thread.join().unwrap();
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}

fn answer(stream: &mut (impl Read + Write), state: &State) -> io::Result<()> {
    let mut request = Vec::new();
    while !request.ends_with(b"\r\n\r\n") {
        let mut byte = [0];
        stream.read_exact(&mut byte)?;
        request.extend(byte);
    }
    let request = String::from_utf8(request).unwrap();
    let path = request.split(' ').nth(1).unwrap();
    state.requests.lock().unwrap().push(path.to_owned());
    // As a proxy, the server leads every tunnel to itself.
    if request.starts_with("CONNECT ") {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        return answer(stream, state);
    }
    let reply = state.replies.lock().unwrap().get_mut(path).and_then(|replies| match replies.len() {
        1 => replies.front().cloned(),
        _ => replies.pop_front(),
    });
    send(stream, reply.unwrap_or(Reply::Status(404)), state)?;
    stream.flush()
}

fn send(stream: &mut impl Write, reply: Reply, state: &State) -> io::Result<()> {
    let header = |status: u16, field: &str| format!("HTTP/1.1 {status} Test\r\nConnection: close\r\n{field}\r\n\r\n");
    let with_length = |length: u64| header(200, &format!("Content-Length: {length}")).into_bytes();
    let first_half = |body: &[u8]| [&with_length(body.len() as u64), &body[..body.len() / 2]].concat();
    let wait = || {
        while !state.is_released.load(Ordering::SeqCst) {
            std::thread::sleep(Duration::from_millis(10));
        }
    };
    match reply {
        Reply::Body(body) => stream.write_all(&[with_length(body.len() as u64), body].concat()),
        Reply::Chunked(body) => {
            stream.write_all(header(200, "Transfer-Encoding: chunked").as_bytes())?;
            for chunk in body.chunks(1000).chain([&[][..]]) {
                stream.write_all(&[format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat())?;
            }
            Ok(())
        }
        Reply::Status(status) => stream.write_all(header(status, "Content-Length: 0").as_bytes()),
        Reply::Redirect(to) => {
            stream.write_all(header(302, &format!("Location: {to}\r\nContent-Length: 0")).as_bytes())
        }
        Reply::Cut(body) => stream.write_all(&first_half(&body)),
        Reply::Stalled(body) => {
            stream.write_all(&first_half(&body))?;
            wait();
            stream.write_all(&body[body.len() / 2..])
        }
        Reply::Silent => {
            wait();
            Ok(())
        }
        Reply::Announces(length) => stream.write_all(&with_length(length)),
    }
}
